// Flat placement: a global placer says where cells should be, and annealing finishes.
import { NONE } from '../base/ids.js';
import { taskCountOf } from '../timing/portable.js';
import type { Problem } from '../timing/problem.js';
import { heap, simpl } from './analytic.js';
import { anneal } from './anneal.js';
import { type GlobalPlacer, scatter } from './global.js';
import { legalize, putFixedCells } from './legalize.js';
import { DistanceLimiter } from './limiter.js';
import { liquid } from './liquid.js';
import { Placement } from './placement.js';
import { coolGeometrically } from './schedules.js';
import { annealInStrips } from './strips.js';
import { freeCells, SwapMoves } from './swap-moves.js';
import { TimingWeights } from './weights.js';
import { WireTimingCost } from './wire-timing-cost.js';

/** An annealing schedule. Temperatures are in tiles of wirelength. */
interface Cooling {
  from: number;
  to: number;
  steps: number;
  range: number;
  movesForEachCell: number;
  hasLimiter: boolean;
}

/**
 * A low-temperature anneal: warm enough to repair what legalising broke, and cool enough to keep the global structure.
 */
const REFINEMENT: Cooling = {
  from: 4,
  to: 0.15,
  steps: 60,
  range: 2,
  movesForEachCell: 250,
  hasLimiter: false,
};
/** A full anneal, hot enough to start from a random placement. */
const FULL_ANNEAL: Cooling = {
  from: 40,
  to: 0.15,
  steps: 150,
  range: 4,
  movesForEachCell: 3000,
  hasLimiter: true,
};
/** The share of moves that start from a critical cell. It reaches the same clock with a third of the moves. */
const CRITICAL_SHARE = 0.5;
/** A small design gets at least this many moves, which take no time worth saving. */
const LEAST_MOVES = 200_000;
/** With a smaller share of the cells movable, most of a step is timing analysis, which strips do not divide. */
const LEAST_SHARE_FOR_STRIPS = 0.5;

export interface FlatPlacer {
  start: GlobalPlacer;
  finish(problem: Problem, placement: Placement, weights: TimingWeights): void;
}

export const FLAT_PLACERS = {
  analytic: { start: simpl, finish: refine },
  heap: { start: heap, finish: refine },
  liquid: { start: liquid, finish: refine },
  anneal: { start: scatter, finish: (...given) => refine(...given, FULL_ANNEAL) },
} satisfies Record<string, FlatPlacer>;

/** Anneals every cell that is not fixed. */
export function refine(
  problem: Problem,
  placement: Placement,
  weights = new TimingWeights(problem),
  finish = REFINEMENT,
): void {
  const { design, fabric, monitor, effort, random } = problem;
  if (!design.cells.fixedSite.includes(NONE)) return;
  const movers = freeCells(design);
  const movesInStep =
    (effort * Math.max(LEAST_MOVES, finish.movesForEachCell * movers.length)) / finish.steps;
  const onStep = (fraction: number): void => monitor.progress('place', fraction);
  const schedule = coolGeometrically({ ...finish, movesInStep, onStep });
  // Strips would stop the limiter's long moves.
  if (
    taskCountOf(problem) > 1 &&
    !finish.hasLimiter &&
    movers.length >= LEAST_SHARE_FOR_STRIPS * design.cells.count
  )
    return annealInStrips(problem, placement, weights, { schedule, criticalShare: CRITICAL_SHARE });
  const cost = new WireTimingCost(problem, placement, weights);
  const limiter = finish.hasLimiter ? new DistanceLimiter(random, fabric.metric) : undefined;
  const moves = new SwapMoves(problem, placement, {
    movers,
    guide: cost,
    limiter,
    criticalShare: CRITICAL_SHARE,
  });
  anneal(problem, placement, { cost, moves, schedule });
}

/** Returns each cell's site. The default placer is the one that does best in the benchmark. */
export function placeFlat(problem: Problem, { start, finish }: FlatPlacer = FLAT_PLACERS.heap): Int32Array {
  const placement = new Placement(problem.fabric, problem.design);
  putFixedCells(placement);
  if (!placement.siteOf.includes(NONE)) return placement.siteOf;
  const weights = new TimingWeights(problem);
  legalize(placement, start(problem, placement, weights));
  finish(problem, placement, weights);
  return placement.siteOf;
}
