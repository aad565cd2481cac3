// A job that only maps a circuit to PLAs, and says how many it takes.
import { z } from 'zod';
import { decode, encode } from '../../../cache/codec.js';
import { fail, isFault } from '../../../src/base/diagnostic.js';
import type { Monitor } from '../../../src/base/monitor.js';
import { type PlaNeeds, needsOf } from '../../../src/research/fabrics/cpld/generate.js';
import { mapToPlas } from '../../../src/research/fabrics/cpld/map.js';
import { networkOf } from '../../../src/research/fabrics/cpld/network.js';
import { mappingOf, plaSizeOf } from '../../../src/research/targets.js';
import type { JobSpec } from '../../compile/job-spec.js';

const count = z.number().int().min(0);
const resultSchema = z.object({
  survey: z.object({ plas: count, inputs: count, outputs: count, depth: count }).optional(),
});

export function survey({ netlist, settings }: JobSpec, monitor: Monitor): Uint8Array {
  const network = networkOf(netlist, []);
  try {
    return encode({
      survey: needsOf({
        network,
        plas: mapToPlas(network, plaSizeOf(settings), mappingOf(settings), monitor),
      }),
    });
  } catch (thrown) {
    if (!isFault(thrown, 'does-not-fit', 'limit')) throw thrown;
    return encode({});
  }
}

/** Undefined if the circuit cannot be mapped to that size. */
export const readSurvey = (bytes: Uint8Array): PlaNeeds | undefined =>
  (resultSchema.safeParse(decode(bytes)).data ?? fail('worker', "A worker's answer is damaged.")).survey;
