// Totem-CPLD's four searches (Holland) for the size of PLA that suits a set of circuits. Each looks along one axis at a
// time: the inputs, with the rest in proportion, then the outputs, and then the terms.
import { getOrMake } from '../../../base/maps.js';
import type { SearchName } from '../../names.js';
import { describeSize, LARGEST_PLA, type PlaSize, USUAL_PLA } from './chip.js';

/** The cost of a size, infinite if some circuit does not fit. Several calls may run at once. */
export type CostOf = (size: PlaSize) => Promise<number>;

interface Axis {
  readonly least: number;
  readonly most: number;
  /** The step of hill descent, and the spacing of the first samples. */
  readonly step: number;
  readonly spacing: number;
  readonly budget: number;
}

const AXES: Readonly<Record<'inputs' | 'outputs' | 'terms', Axis>> = {
  inputs: { least: 4, most: 28, step: 2, spacing: 4, budget: 15 },
  outputs: { least: 1, most: 25, step: 1, spacing: 4, budget: 15 },
  terms: { least: 10, most: 90, step: 2, spacing: 8, budget: 21 },
};
const SMALLEST_PLA = { inputs: 2, terms: 2, outputs: 1 };
const COARSE_SPACING = 8;
const REGIONS = 2;
/** A best size with no more inputs than this may be a local minimum, so the search also goes on from the usual size. */
const FEW_INPUTS = 6;

/** The points that have been tried on one axis. */
class Samples {
  readonly costs = new Map<number, number>();

  constructor(
    readonly axis: Axis,
    readonly exists: (value: number) => boolean,
    private readonly costAt: (value: number) => Promise<number>,
  ) {}

  /** The values tried, the cheapest first. */
  get ranked(): number[] {
    return this.values.sort((a, b) => this.compare(a, b));
  }

  get values(): number[] {
    return [...this.costs.keys()].sort((a, b) => a - b);
  }

  compare(a: number, b: number): number {
    return this.costs.get(a)! - this.costs.get(b)! || 0;
  }

  async probe(...values: number[]): Promise<void> {
    await Promise.all(
      values.filter(this.exists).map(async (value) => this.costs.set(value, await this.costAt(value))),
    );
  }

  probeEvery(spacing: number): Promise<void> {
    const { least, most } = this.axis;
    return this.probe(
      ...Array.from({ length: 1 + (most - least) / spacing }, (_, at) => least + at * spacing),
    );
  }
}

async function hillDescent(samples: Samples, start: number): Promise<void> {
  const { step } = samples.axis;
  await samples.probe(start, start + step);
  const way = samples.ranked[0] === start ? -step : step;
  for (let best = NaN; best !== samples.ranked[0];) await samples.probe((best = samples.ranked[0]) + way);
  if (step > 1) await samples.probe(samples.ranked[0] - 1, samples.ranked[0] + 1);
}

async function successiveRefinement(samples: Samples): Promise<void> {
  await samples.probeEvery(COARSE_SPACING);
  let kept = samples.values;
  for (let step = COARSE_SPACING / 2; step >= 1; step /= 2) {
    const isValley = ([a, b, c]: number[]): boolean =>
      c === undefined || (samples.compare(b, a) < 0 && samples.compare(b, c) < 0);
    for (let end = 0; end < 2; end++, kept.reverse())
      while (kept[0] !== samples.ranked[0] && !isValley(kept)) kept.shift();
    await samples.probe(...kept.slice(1).map((value) => value - step));
    kept = samples.values.filter((value) => value >= kept[0] && value <= kept.at(-1)!);
  }
}

async function chooseRegions(samples: Samples): Promise<void> {
  await samples.probeEvery(samples.axis.spacing);
  for (let width = samples.axis.spacing; width > 1; width /= 2) {
    const regions = samples.values
      .filter((value) => samples.costs.has(value + width))
      .map((value) => [value, value + width].sort((a, b) => samples.compare(a, b)));
    regions.sort((a, b) => samples.compare(a[0], b[0]) || samples.compare(a[1], b[1]));
    await samples.probe(...regions.slice(0, REGIONS).map(([a, b]) => (a + b) / 2));
  }
}

async function runPoints(samples: Samples): Promise<void> {
  const { spacing, budget } = samples.axis;
  await samples.probeEvery(spacing);
  const steps = Array.from({ length: Math.log2(spacing) }, (_, at) => spacing >> (at + 1));
  const untried = (value: number, step: number): number[] =>
    [value - step, value + step].filter((each) => samples.exists(each) && !samples.costs.has(each));
  while (samples.costs.size < budget) {
    const next = samples.ranked
      .flatMap((value) => steps.map((step) => untried(value, step)))
      .find(({ length }) => length > 0);
    if (!next) return;
    await samples.probe(...next.slice(0, budget - samples.costs.size));
  }
}

const SEARCHES: Readonly<Record<SearchName, (samples: Samples, start: number) => Promise<void>>> = {
  hill: hillDescent,
  refinement: successiveRefinement,
  regions: chooseRegions,
  points: runPoints,
};

/** Each pass after the first keeps the winner's proportions. `costOf` is asked once for each size. */
export async function searchSize(
  name: SearchName,
  passes: number,
  costOf: CostOf,
): Promise<{ size: PlaSize; cost: number; evaluations: number }> {
  const known = new Map<string, Promise<{ size: PlaSize; cost: number }>>();
  const tryOut = (size: PlaSize): Promise<{ size: PlaSize; cost: number }> =>
    getOrMake(known, describeSize(size), async () => ({ size, cost: await costOf(size) }));
  const within = (key: keyof typeof AXES, value: number): number =>
    Math.min(LARGEST_PLA[key], Math.max(SMALLEST_PLA[key], Math.round(value)));

  async function along(key: keyof typeof AXES, from: PlaSize): Promise<PlaSize> {
    const scaled = (other: keyof typeof AXES, value: number): number =>
      other === key
        ? value
        : key === 'inputs'
          ? within(other, (value * from[other]) / from.inputs)
          : from[other];
    const sizeAt = (value: number): PlaSize => ({
      inputs: scaled('inputs', value),
      terms: scaled('terms', value),
      outputs: scaled('outputs', value),
    });
    const samples = new Samples(
      AXES[key],
      (value) => within(key, value) === value,
      async (value) => (await tryOut(sizeAt(value))).cost,
    );
    await SEARCHES[name](samples, from[key]);
    return sizeAt(samples.ranked[0]);
  }

  let best = { size: USUAL_PLA, cost: Infinity };
  for (let pass = 0; pass < passes; pass++) {
    const first = await along('inputs', best.size);
    for (const from of first.inputs <= FEW_INPUTS && pass === 0 ? [first, USUAL_PLA] : [first])
      await along('terms', await along('outputs', from));
    best = (await Promise.all(known.values())).reduce((a, b) => (b.cost < a.cost ? b : a));
  }
  return { ...best, evaluations: known.size };
}
