// Generates one PLA or PAL that runs any of several circuits.
import { fail } from '../../../src/base/diagnostic.js';
import { unmonitored } from '../../../src/base/monitor.js';
import { Random } from '../../../src/base/random.js';
import { describeSize, programmableBits } from '../../../src/research/fabrics/cpld/chip.js';
import { networkOf } from '../../../src/research/fabrics/cpld/network.js';
import { fullBitsOf } from '../../../src/research/fabrics/pla/array.js';
import { MOST_CIRCUITS } from '../../../src/research/fabrics/pla/crosspoints.js';
import { generateArray } from '../../../src/research/fabrics/pla/generate.js';
import { TwoLevel } from '../../../src/research/fabrics/pla/two-level.js';
import type { Settings } from '../../project/settings-schema.js';
import { type Generated, type GenerateOptions, readEach } from './circuits.js';

export async function generatePla(
  options: GenerateOptions,
  { seed, set }: Settings,
  isPal: boolean,
): Promise<Generated> {
  if (options.sources.length > MOST_CIRCUITS)
    fail('limit', `One array can be made for ${MOST_CIRCUITS} circuits.`);
  const circuits = await readEach(options, 'cpld', (netlist, warnings) => ({
    name: netlist.top,
    cover: new TwoLevel(networkOf(netlist, warnings)).minimize(isPal, unmonitored),
  }));
  const tools = { random: new Random(seed), monitor: unmonitored, effort: set.effort };
  const array = generateArray(
    circuits.map(({ cover }) => cover),
    { isPal, hasFixedPins: options.fixedPins },
    tools,
  );
  const [bits, fullBits] = [programmableBits(array), fullBitsOf(array)];
  const figures = {
    circuits: circuits.map(({ name }) => name),
    size: array.size,
    programmableBits: bits,
    fullBits,
  };
  return {
    fabric: { kind: 'totem-pla', ...array },
    figures,
    lines: [
      `A ${isPal ? 'PAL' : 'PLA'} of ${describeSize(array.size)} with ${bits} programmable bits: ${(100 * (1 - bits / fullBits)).toFixed(1)}% fewer than a full one`,
    ],
  };
}
