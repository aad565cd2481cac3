// Looks for a faster layout when there is time to spare: by annealing the best so far, and by starting afresh.
import { unlessFault } from '../base/diagnostic.js';
import { mix } from '../base/hash.js';
import { Random } from '../base/random.js';
import type { Layout } from '../design/design.js';
import { placeFlat, refine } from '../place/flat.js';
import { Placement } from '../place/placement.js';
import type { Problem } from '../timing/problem.js';
import { fullResultOf } from './full.js';
import type { LayoutJob, LayoutResult } from './job.js';
import type { TimingBaseline } from './record.js';
import { measureBaseline, repairTiming } from './timing-repair.js';

/** The search ends after this many tries in a row without gain, so a hopeless constraint does not keep a core busy. */
const MOST_FRUITLESS_TRIES = 10;
/** Each try without gain multiplies the next one's effort by this, up to MOST_EFFORT. */
const EFFORT_GROWTH = 1.3;
const MOST_EFFORT = 6;
/** A smaller gain is not worth a new bitstream, unless it meets the constraints. */
const LEAST_GAIN = 1.002;

function annealed(problem: Problem, { sites }: Layout): Int32Array {
  const placement = new Placement(problem.fabric, problem.design);
  placement.restore(sites);
  refine(problem, placement);
  return placement.siteOf;
}

/** The standard flow's `retry`. Every third attempt starts afresh, since annealing keeps the overall shape. */
export function annealAgain(job: LayoutJob, best: Layout, attempt: number): Layout {
  const sites = attempt % 3 === 2 ? placeFlat(job) : annealed(job, best);
  return repairTiming(job, { sites, routes: job.router(job, sites).routes }, 0);
}

/** Yields ever faster layouts, with the timing updated for each. It stops at one that meets the constraints. */
export function* improvements(
  job: LayoutJob,
  start: Layout,
  beforeTry?: () => void,
): Generator<LayoutResult & { baseline: TimingBaseline }> {
  const { timing, seed, effort } = job;
  timing.update(start.routes.delay);
  let [best, worstPeriodRatio, isMet] = [start, timing.worstPeriodRatio, timing.missed().length === 0];
  for (let number = 0, fruitless = 0; !isMet && fruitless < MOST_FRUITLESS_TRIES; number++) {
    beforeTry?.();
    const retried = {
      ...job,
      random: new Random(mix(seed, number)),
      effort: effort * Math.min(MOST_EFFORT, EFFORT_GROWTH ** fruitless++),
    };
    const layout = unlessFault(['unplaceable', 'unroutable'], () => job.flow.retry(retried, best, number));
    if (!layout || (timing.missed().length > 0 && timing.worstPeriodRatio * LEAST_GAIN >= worstPeriodRatio))
      continue;
    [best, worstPeriodRatio, isMet, fruitless] = [
      layout,
      timing.worstPeriodRatio,
      timing.missed().length === 0,
      0,
    ];
    const outcome = fullResultOf(job, layout, layout.routes, 'a quicker layout was found in the background');
    yield { ...outcome, baseline: measureBaseline(retried, layout) };
  }
}
