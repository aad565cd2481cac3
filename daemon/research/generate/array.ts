// Generates one word-level array that runs any of several kernels.
import { unmonitored } from '../../../src/base/monitor.js';
import { Random } from '../../../src/base/random.js';
import { rapidArchitecture } from '../../../src/research/fabrics/rapid/architecture.js';
import { areaOf } from '../../../src/research/fabrics/totem/area.js';
import { tracksAt } from '../../../src/research/fabrics/totem/array.js';
import { bindKernels, wireArray } from '../../../src/research/fabrics/totem/generate.js';
import { MOST_LATENCY } from '../../../src/research/fabrics/word/architecture.js';
import { withExchanges } from '../../../src/research/fabrics/word/exchanges.js';
import { checkLatencies, kernelOf } from '../../../src/research/fabrics/word/target.js';
import { round } from '../../compile/reports/rounding.js';
import type { Settings } from '../../project/settings-schema.js';
import { type Generated, type GenerateOptions, readEach } from './circuits.js';

export async function generateWordArray(
  options: GenerateOptions,
  { seed, set }: Settings,
): Promise<Generated> {
  const { sharing = 'greedy' } = options;
  const { format } = rapidArchitecture(set);
  const kernels = await readEach(options, 'rapid', (netlist, warnings) => {
    const kernel = withExchanges(kernelOf(netlist, format, warnings));
    checkLatencies(kernel, MOST_LATENCY);
    return kernel;
  });
  const tools = { random: new Random(seed), monitor: unmonitored, effort: set.effort };
  const array = wireArray(kernels, format, bindKernels(kernels, tools), sharing, tools);
  const units: Record<string, number> = {};
  for (const kind of array.units.toSorted()) units[kind] = (units[kind] ?? 0) + 1;
  const area = Object.fromEntries(
    Object.entries(areaOf(array)).map(([part, size]) => [part, round(size, 2)]),
  );
  const figures = {
    circuits: kernels.map(({ name }) => name),
    units,
    buses: array.buses.length,
    tracks: Math.max(...tracksAt(array)),
    area,
  };
  const counted = Object.entries(units).map(([kind, count]) => `${count} ${kind}`);
  return {
    fabric: { kind: 'totem', sharing, area, ...array },
    figures,
    lines: [
      `${counted.join(', ')} units; ${figures.buses} buses in ${figures.tracks} tracks`,
      `Area ${area.total}: its units alone take ${area.units}, and a RaPiD with as many ${area.rapid}`,
    ],
  };
}
