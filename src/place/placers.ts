// The placers that `--placer` can name.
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

/** Returns each cell's site. */
export type Placer = (problem: Problem) => Int32Array;

/** In tiles of wire: warm enough to mend what legalising broke, too cool to melt the global structure. */
const FINISH = { from: 4, to: 0.15, steps: 80, range: 2 };
const MOVES_FOR_EACH_CELL = 600;
/** A small design gets at least this many, which take no time worth saving. */
const LEAST_MOVES = 300_000;

function analytic(problem: Problem): Int32Array {
  const { fabric, design, monitor, effort } = problem;
  const placement = new Placement(fabric, design);
  putFixedCells(placement);
  const movers = new IntList(design.cells.count);
  placement.siteOf.forEach((site, cell) => site === NONE && movers.push(cell));
  if (movers.length === 0) return placement.siteOf;

  const weights = new TimingWeights(problem);
  legalize(placement, placeAnalytically(problem, placement, weights));
  const cost = new WireTimingCost(problem, placement, weights);
  const movesInStep = (effort * Math.max(LEAST_MOVES, MOVES_FOR_EACH_CELL * movers.length)) / FINISH.steps;
  const onStep = (fraction: number): void => monitor.progress('place', fraction);
  anneal(problem, placement, {
    cost,
    moves: new SwapMoves(problem, placement, cost, movers),
    schedule: coolGeometrically({ ...FINISH, movesInStep, onStep }),
  });
  return placement.siteOf;
}

export const PLACERS: Readonly<Record<string, Placer>> = { analytic };
