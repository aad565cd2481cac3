import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** Decoding and simulating bitstreams takes one worker for most of the run, so it must start first. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlowest = ({ moduleId }) => Number(moduleId.endsWith('bitstreams.test.js'));
    return (await super.sort(files)).toSorted((a, b) => isSlowest(b) - isSlowest(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/{unit,integration}/**/*.test.js'],
    // Tests run the compiled code as Node does: transformed imports slow the hot loops severalfold.
    server: { deps: { external: [/\/dist\//] } },
    // Files share a process, so that the engine is loaded and compiled once. Tests must not mock modules.
    isolate: false,
    maxWorkers: 2,
    sequence: { sequencer: SlowestFirst },
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
