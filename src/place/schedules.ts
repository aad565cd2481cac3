// The annealer's schedules: one of fixed length, and VPR's, which follows the acceptance rate.
import type { AnnealerContext, MoveSet, TemperatureStep, TotalledCost } from './anneal.js';
import { Move } from './placement.js';

export interface Cooling {
  from: number;
  to: number;
  steps: number;
  movesInStep: number;
  range: number;
  onStep?(fraction: number): void;
}

/** Geometric cooling in a set number of steps, so that its time is known, and then a quench. */
export function* coolGeometrically(cooling: Cooling): Generator<TemperatureStep, void, unknown> {
  const { from, to, steps, range } = cooling;
  const moves = Math.ceil(cooling.movesInStep);
  for (let step = 0; step < steps; step++) {
    cooling.onStep?.(step / steps);
    yield { temperature: from * (to / from) ** (step / steps), moves, range };
  }
  yield { temperature: 0, moves, range };
}

export const TARGET_ACCEPTANCE = 0.44;
/** The first temperature, in standard deviations of a random move's change in cost. */
const FIRST_DEVIATIONS = 20;
/** Annealing ends when the temperature falls to this share of an average net's cost. */
const LAST_SHARE = 0.005;

export interface Adaptive {
  cost: TotalledCost;
  moves: MoveSet;
  /** The moves at each temperature are this times the cell count to the power of 4/3. */
  movesFactor: number;
  deviations?: number;
}

export const spanOf = ({ fabric }: AnnealerContext): number => fabric.metric.longest;

export const movesInStepOf = ({ design, effort }: AnnealerContext, factor: number): number =>
  Math.ceil(effort * factor * design.cells.count ** (4 / 3));

/** The range limit that brings the acceptance rate nearer to its target. */
export const nextRange = (problem: AnnealerContext, range: number, acceptance: number): number =>
  Math.min(spanOf(problem), Math.max(1, range * (1 - TARGET_ACCEPTANCE + acceptance)));

/** The starting temperature, from the cost changes of one trial move for each cell. No move is made. */
export function firstTemperature(
  problem: AnnealerContext,
  { cost, moves, deviations = FIRST_DEVIATIONS }: Omit<Adaptive, 'movesFactor'>,
): number {
  const { count } = problem.design.cells;
  const move = new Move(count);
  let [sum, squares, priced] = [0, 0, 0];
  cost.refresh();
  for (let attempt = 0; attempt < 20 * count && priced < count; attempt++) {
    move.count = 0;
    if (!moves.propose(move, spanOf(problem))) continue;
    const delta = cost.delta(move);
    cost.reject(move);
    [sum, squares, priced] = [sum + delta, squares + delta * delta, priced + 1];
  }
  return deviations * Math.sqrt(Math.max(0, squares / priced - (sum / priced) ** 2) || 0);
}

const coolingAt = (acceptance: number): number =>
  acceptance > 0.96 ? 0.5 : acceptance > 0.8 ? 0.9 : acceptance > 0.15 ? 0.95 : 0.8;

/** VPlace's schedule (Betz and Rose). `onRange` receives each range limit before its step. */
export function* coolAdaptively(
  problem: AnnealerContext,
  adaptive: Adaptive,
  onRange?: (range: number) => void,
): Generator<TemperatureStep, void, number> {
  const moves = movesInStepOf(problem, adaptive.movesFactor);
  const first = firstTemperature(problem, adaptive);
  const last = (): number => (LAST_SHARE * adaptive.cost.total()) / problem.design.nets.count;
  let range = spanOf(problem);
  for (let temperature = first; temperature > last() && last() > 0;) {
    problem.monitor.progress('place', Math.log(first / temperature) / Math.log(first / last()));
    onRange?.(range);
    const acceptance = yield { temperature, moves, range: Math.round(range) };
    temperature *= coolingAt(acceptance);
    range = nextRange(problem, range, acceptance);
  }
  yield { temperature: 0, moves, range: Math.round(range) };
}
