// Looks for a quicker layout when there is time to spare: by annealing the best so far, and by starting afresh.
import { isFault } from '../base/diagnostic.js';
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

/** It ends after this many tries in a row that gain nothing, so that a hopeless constraint does not keep a core busy. */
const MOST_FRUITLESS_TRIES = 10;
/** Each of those is given this much more effort than the one before, up to a limit. */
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

/** The standard flow's `retry`. Every third starts afresh, since annealing keeps the overall shape. */
export function annealAgain(job: LayoutJob, best: Layout, attempt: number): Layout {
  const sites = attempt % 3 === 2 ? placeFlat(job) : annealed(job, best);
  return repairTiming(job, { sites, routes: job.router(job, sites).routes }, 0);
}

/** Undefined if it came to nothing. */
function attempt(job: LayoutJob, best: Layout, number: number): Layout | undefined {
  try {
    return job.flow.retry(job, best, number);
  } catch (thrown) {
    if (isFault(thrown, 'unplaceable', 'unroutable')) return undefined;
    throw thrown;
  }
}

/** Each layout is quicker than the one before, and the timing is left updated for it. One that meets the constraints is the last. */
export function* improvements(
  job: LayoutJob,
  start: Layout,
): Generator<LayoutResult & { baseline: TimingBaseline }> {
  const { timing, seed, effort } = job;
  timing.update(start.routes.delay);
  let [best, worstPeriodRatio, isMet] = [start, timing.worstPeriodRatio, timing.missed().length === 0];
  for (let number = 0, fruitless = 0; !isMet && fruitless < MOST_FRUITLESS_TRIES; number++) {
    const retried = {
      ...job,
      random: new Random(mix(seed, number)),
      effort: effort * Math.min(MOST_EFFORT, EFFORT_GROWTH ** fruitless++),
    };
    const layout = attempt(retried, best, number);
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
