// Generates a CPLD for a set of circuits. Each circuit at each size of PLA is one job for a sweep's executor.
import { fail } from '../../../src/base/diagnostic.js';
import { getOrMake } from '../../../src/base/maps.js';
import { unmonitored } from '../../../src/base/monitor.js';
import {
  describeSize,
  type PlaSize,
  programmableBits,
  switchesOf,
  tracksOf,
} from '../../../src/research/fabrics/cpld/chip.js';
import {
  areaDelay,
  chipFor,
  meanDelay,
  sparsest,
  STOCK_SIZES,
  type PlaNeeds,
  needsOf,
  UNCONSTRAINED,
} from '../../../src/research/fabrics/cpld/generate.js';
import { mapToPlas } from '../../../src/research/fabrics/cpld/map.js';
import { type CpldNetwork, networkOf } from '../../../src/research/fabrics/cpld/network.js';
import { searchSize } from '../../../src/research/fabrics/cpld/search.js';
import { mappingOf, plaSizeOf } from '../../../src/research/targets.js';
import { round } from '../../compile/reports/rounding.js';
import { cacheFaults, openCache } from '../../project/open-cache.js';
import type { Settings } from '../../project/settings-schema.js';
import { keyOf } from '../../sweep/executor.js';
import { encodeSpec } from '../../compile/job-spec.js';
import { openExecutor, widthOf } from '../../sweep/open-executor.js';
import { Pool } from '../../sweep/pool.js';
import { readSurvey } from '../../sweep/research/survey.js';
import { type Generated, type GenerateOptions, readEach } from './circuits.js';

const USUAL_PASSES = 2;
const USUAL_SPARE = 20;

interface Found {
  size: PlaSize;
  evaluations: number;
  /** The area-delay of each stock size over the winner's, all with full crossbars. */
  againstStock: Record<string, number | null>;
}

async function search(options: GenerateOptions, settings: Settings, networks: CpldNetwork[]): Promise<Found> {
  const pool = new Pool(widthOf(options));
  const cache = openCache(options.folder, settings);
  const executor = await openExecutor(pool, options).catch((thrown) =>
    cache.store.close().then(() => Promise.reject(thrown)),
  );

  async function survey(
    { netlist }: CpldNetwork,
    { inputs, terms, outputs }: PlaSize,
  ): Promise<PlaNeeds | undefined> {
    const set = { ...settings.set, plaInputs: inputs, plaTerms: terms, plaOutputs: outputs };
    const spec = encodeSpec({
      settings: { ...settings, device: 'cpld', set },
      netlist,
      constraints: UNCONSTRAINED,
      synth: 'quick',
      isSurvey: true,
    });
    const task = { spec, seed: 1 };
    const stored = await cache.attempt(keyOf(task));
    const bytes = stored ?? (await executor.layOut(task));
    const read = readSurvey(bytes);
    if (!stored) cache.putAttempt(keyOf(task), bytes);
    return read;
  }

  const costs = new Map<string, Promise<number>>();
  const costOf = (size: PlaSize): Promise<number> =>
    getOrMake(costs, describeSize(size), async () => {
      const all = await Promise.all(networks.map((network) => survey(network, size)));
      await cache.store.flush();
      return all.includes(undefined)
        ? Infinity
        : areaDelay(chipFor(size, all as PlaNeeds[]), all as PlaNeeds[]);
    });

  try {
    const { size, cost, evaluations } = await searchSize(
      options.search ?? 'points',
      options.passes ?? USUAL_PASSES,
      costOf,
    );
    const stock = await Promise.all(STOCK_SIZES.map(costOf));
    const ratios = STOCK_SIZES.map((each, at) => [
      describeSize(each),
      Number.isFinite(stock[at] / cost) ? round(stock[at] / cost, 2) : null,
    ]);
    return { size, evaluations, againstStock: Object.fromEntries(ratios) };
  } finally {
    await Promise.all([executor.close(), pool.close()]);
    await cache.store.close();
    cacheFaults(cache, settings).forEach(options.onWarning);
  }
}

/** Generates the CPLD. If the settings give a PLA size, the search is skipped. */
export async function generateCpld(options: GenerateOptions, settings: Settings): Promise<Generated> {
  const { seed, set } = settings;
  if (set.preset || set.plas || set.crossbarDensity || set.utilization)
    fail('usage', 'A generated CPLD takes no preset, plas, crossbarDensity or utilization.');
  const networks = await readEach(options, 'cpld', networkOf);
  const found =
    set.plaInputs || set.plaTerms || set.plaOutputs ? undefined : await search(options, settings, networks);
  const size = found?.size ?? plaSizeOf(settings);
  // The workers' results only steer the search: the winning size is mapped and routed here.
  const circuits = networks.map((network) => ({
    network,
    plas: mapToPlas(network, size, mappingOf(settings), unmonitored),
  }));
  const surveys = circuits.map(needsOf);
  const chip = sparsest(chipFor(size, surveys, (options.spare ?? USUAL_SPARE) / 100), circuits, {
    seed,
    monitor: unmonitored,
  });
  const figures = {
    circuits: networks.map(({ netlist }) => netlist.top),
    ...found,
    size,
    plas: chip.plas,
    crossbarDensity: round(switchesOf(chip) / (tracksOf(chip) * size.inputs), 3),
    programmableBits: programmableBits(chip),
    meanDelayNs: round(meanDelay(chip, surveys), 2),
  };
  const stock = Object.entries(found?.againstStock ?? {}).map(
    ([name, ratio]) => `${ratio ?? '?'}x at ${name}`,
  );
  return {
    fabric: { kind: 'totem-cpld', ...chip },
    figures,
    lines: [
      `${chip.plas} PLAs of ${describeSize(size)} on a crossbar with ${(100 * figures.crossbarDensity).toFixed(1)}% of its switches: ${figures.programmableBits} programmable bits`,
      ...(found
        ? [`That is the best of ${found.evaluations} sizes. Area-delay would be ${stock.join(', ')}`]
        : []),
    ],
  };
}
