// The one annealing loop. A placer supplies the cost, the moves and the schedule.
import type { Fabric } from '../fabric/fabric.js';
import type { Problem } from '../timing/problem.js';
import { Move, type Placement } from './placement.js';

/** The part of a problem that the loop and its schedules need. Not all that is annealed is a design on a fabric. */
export interface AnnealerContext extends Pick<Problem, 'random' | 'monitor' | 'effort'> {
  readonly fabric: Pick<Fabric, 'metric'>;
  readonly design: Record<'cells' | 'nets', { readonly count: number }>;
}

type Movable = Pick<Placement, 'tryMove'>;

export interface Cost {
  /** Called before each temperature, for timing analysis and the like. */
  refresh(): void;
  /** What a move would add to the cost. Exactly one of `accept` and `reject` follows. */
  delta(move: Move): number;
  accept(move: Move): void;
  reject(move: Move): void;
}

/** A cost with a total, which an adaptive schedule needs to know when to stop. */
export interface TotalledCost extends Cost {
  /** The total cost as of the last refresh. */
  total(): number;
}

export interface MoveSet {
  /** Fills the empty `move`, going at most `range` tiles. False if it found no move. */
  propose(move: Move, range: number): boolean;
  /** `accept` is called when the last proposal is accepted, and `retune` at the end of each temperature. */
  accept?(): void;
  retune?(): void;
}

export interface TemperatureStep {
  temperature: number;
  moves: number;
  range: number;
  /** A factor on the temperature after every move. */
  decay?: number;
}

export interface Annealer {
  cost: Cost;
  moves: MoveSet;
  /** Yields the temperature steps, and receives each step's acceptance rate. */
  schedule: Generator<TemperatureStep, void, number>;
}

const POLL_MASK = 0x3fff;
/** An uphill move of this many times the temperature is rejected without drawing a random number. */
const MOST_UPHILL_RATIO = 8;

/** Makes one temperature's moves, and gives the share that was accepted. `move` is scratch space. */
export function runStep(
  problem: Pick<AnnealerContext, 'random' | 'monitor'>,
  placement: Movable,
  { cost, moves }: Omit<Annealer, 'schedule'>,
  step: TemperatureStep,
  move: Move,
): number {
  const { random, monitor } = problem;
  const { range, decay = 1 } = step;
  let { temperature } = step;
  let proposed = 0;
  let accepted = 0;
  for (let attempt = 0; attempt < step.moves; attempt++, temperature *= decay) {
    if ((attempt & POLL_MASK) === 0) monitor.poll();
    move.count = 0;
    if (!moves.propose(move, range)) continue;
    proposed++;
    const delta = cost.delta(move);
    const isWanted =
      delta <= 0 ||
      (delta < MOST_UPHILL_RATIO * temperature && random.next() < Math.exp(-delta / temperature));
    if (isWanted && placement.tryMove(move)) {
      cost.accept(move);
      moves.accept?.();
      accepted++;
    } else {
      cost.reject(move);
    }
  }
  moves.retune?.();
  const acceptance = accepted / Math.max(1, proposed);
  monitor.trace?.('anneal', { temperature: step.temperature, range, moves: step.moves, acceptance });
  return acceptance;
}

export function anneal(problem: AnnealerContext, placement: Movable, annealer: Annealer): void {
  const move = new Move(problem.design.cells.count);
  let next = annealer.schedule.next(1);
  while (!next.done) {
    annealer.cost.refresh();
    next = annealer.schedule.next(runStep(problem, placement, annealer, next.value, move));
  }
}

/** The sum of two costs. */
export function sumOf(first: Cost, second: Cost): Cost {
  return {
    refresh() {
      first.refresh();
      second.refresh();
    },
    delta: (move) => first.delta(move) + second.delta(move),
    accept(move) {
      first.accept(move);
      second.accept(move);
    },
    reject(move) {
      first.reject(move);
      second.reject(move);
    },
  };
}
