// Global placement by solving a bound-to-bound spring model, spreading the result, and anchoring the next solve to
// it ever more firmly. SimPL (Kim, Lee and Markov) and HeAP (Gort and Anderson) differ in how they spread and stop.
import { Team } from '../base/team.js';
import { type Positions, wireLength } from '../timing/estimates.js';
import { taskCountOf, toPortable } from '../timing/portable.js';
import type { Problem } from '../timing/problem.js';
import { ANALYTIC_TASKS, AnalyticTasks, type Points } from './analytic-tasks.js';
import { type GlobalPlacer, MovableObjects, type SpreadScope } from './global.js';
import type { Placement } from './placement.js';
import { SpringModel } from './spring-model.js';
import type { TimingWeights } from './weights.js';

/** The number of solves with almost no anchor pull, which erase the random start. */
const FREE_ROUNDS = 4;
/** An anchor's pull in the first round, where a two-pin net pulls with 1. */
const FIRST_ANCHOR = 0.04;
const SIMPL = { rounds: 60, lastAnchor: 1 };
/** HeAP stops once the solved wirelength reaches `convergedRatio` of the spread wirelength. */
const HEAP = { anchorGrowth: 1.11, convergedRatio: 0.8, mostRounds: 60 };
/** Each anchor's pull in those solves. */
const FREE_PULL = 1e-4;

type WireLengths = Record<keyof Points, number>;

/** Solves and spreads once, and gives the wirelengths. `isTimed` says whether the timing weights are updated. */
type Round = (anchorPull: number, isTimed: boolean) => WireLengths;

interface Start {
  problem: Problem;
  placement: Placement;
  weights: TimingWeights;
  scope: SpreadScope;
}

function roundsOf({ problem: { design }, weights, scope }: Start, objects: MovableObjects): Round {
  const { solved, spread } = objects;
  const model = new SpringModel(design, objects);
  return (anchorPull, isTimed) => {
    if (isTimed) weights.update(spread);
    for (const axis of ['x', 'y'] as const)
      model.solve(solved[axis], spread[axis], { anchorPull, weight: weights.weight });
    objects.spreadOut(scope);
    return { solved: wireLength(design, solved), spread: wireLength(design, spread) };
  };
}

/** So that there is always work for two threads, a round has the weights and the wirelengths of the one before. */
function roundsInTasks({ problem, placement, weights, scope }: Start, objects: MovableObjects): Round {
  const { spread } = objects;
  const sites = placement.siteOf;
  const team = new Team(problem.pool, problem.monitor, {
    kind: ANALYTIC_TASKS,
    setup: () => ({ ...toPortable(problem), sites }),
    own: new AnalyticTasks(problem, sites),
    mostTasks: taskCountOf(problem),
  });
  return (anchorPull, isTimed) => {
    const solve = {
      type: 'solve',
      solved: objects.solved,
      spread,
      anchorPull,
      weight: weights.weight,
    } as const;
    const [x, y, ...lengths] = team.run(solve, 4);
    const solved = { x, y } as Positions;
    const [points] = team.run(
      { type: 'spread', solved, spread, scope },
      1,
      () => isTimed && weights.update(spread),
    );
    objects.startFrom(points as Points);
    return { solved: lengths[0], spread: lengths[1] } as WireLengths;
  };
}

class Solver {
  readonly objects: MovableObjects;
  private readonly solve: Round;

  constructor(private readonly start: Start) {
    this.objects = new MovableObjects(start.problem, start.placement);
    this.solve = (taskCountOf(start.problem) > 1 ? roundsInTasks : roundsOf)(start, this.objects);
    for (let round = 0; round < FREE_ROUNDS; round++) this.solve(FREE_PULL, false);
  }

  round(anchorPull: number): WireLengths {
    this.start.problem.monitor.poll();
    return this.solve(anchorPull, true);
  }
}

export const simpl: GlobalPlacer = (problem, placement, weights) => {
  const solver = new Solver({ problem, placement, weights, scope: 'chip' });
  const { rounds, lastAnchor } = SIMPL;
  for (let round = 0; round < rounds; round++)
    solver.round(FIRST_ANCHOR * (lastAnchor / FIRST_ANCHOR) ** (round / (rounds - 1)));
  return solver.objects.spread;
};

export const heap: GlobalPlacer = (problem, placement, weights) => {
  const solver = new Solver({ problem, placement, weights, scope: 'regions' });
  for (let round = 0; round < HEAP.mostRounds; round++) {
    const wire = solver.round(FIRST_ANCHOR * HEAP.anchorGrowth ** round);
    problem.monitor.trace?.('solve', wire);
    if (wire.solved >= HEAP.convergedRatio * wire.spread) break;
  }
  return solver.objects.spread;
};
