// Runs a property on a fixed series of seeds. REFIT_TEST_SCALE=100 makes every series a hundred times as long.
import fc from 'fast-check';

const SCALE = Number(process.env.REFIT_TEST_SCALE ?? 1);

/** A seed has no simpler form, so a failure is reported as found. */
export function forSeeds(count, property) {
  const seeds = fc.noShrink(fc.noBias(fc.nat()));
  fc.assert(
    fc.property(seeds, (seed) => void property(seed)),
    { seed: 1, numRuns: count * SCALE },
  );
}

/** The seeds from 0, for a property that takes long enough to be a test for each. */
export const seeds = (count) => Array.from({ length: count * SCALE }, (_, seed) => seed);
