// Flat placement: an analytic start and an annealed finish.
import { IntList } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { placeAnalytically } from './analytic.js';
import { anneal, coolGeometrically } from './anneal.js';
import { legalize, putFixedCells } from './legalize.js';
import { Placement } from './placement.js';
import type { Problem } from './problem.js';
import { SwapMoves } from './swap-moves.js';
import { TimingWeights } from './weights.js';
import { WireTimingCost } from './wire-timing-cost.js';

/** In tiles of wire: warm enough to mend what legalising broke, too cool to melt the global structure. */
const FINISH = { from: 4, to: 0.15, steps: 80, range: 2 };
const MOVES_FOR_EACH_CELL = 600;
/** A small design gets at least this many, which take no time worth saving. */
const LEAST_MOVES = 200_000;

/** Anneals every cell that is not fixed, from a low temperature. */
export function refine(problem: Problem, placement: Placement, weights = new TimingWeights(problem)): void {
  const { design, monitor, effort } = problem;
  const movers = new IntList(design.cells.count);
  design.cells.fixedSite.forEach((site, cell) => site === NONE && movers.push(cell));
  if (movers.length === 0) return;
  const cost = new WireTimingCost(problem, placement, weights);
  const movesInStep = (effort * Math.max(LEAST_MOVES, MOVES_FOR_EACH_CELL * movers.length)) / FINISH.steps;
  const onStep = (fraction: number): void => monitor.progress('place', fraction);
  const moves = new SwapMoves(problem, placement, cost, movers);
  anneal(problem, placement, {
    cost,
    moves,
    schedule: coolGeometrically({ ...FINISH, movesInStep, onStep }),
  });
}

/** Returns each cell's site. */
export function placeFlat(problem: Problem): Int32Array {
  const placement = new Placement(problem.fabric, problem.design);
  putFixedCells(placement);
  if (!placement.siteOf.includes(NONE)) return placement.siteOf;
  const weights = new TimingWeights(problem);
  legalize(placement, placeAnalytically(problem, placement, weights));
  refine(problem, placement, weights);
  return placement.siteOf;
}
