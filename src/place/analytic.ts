// Global placement by solving a bound-to-bound spring model, spreading the result, and anchoring the next solve to
// it ever more firmly. SimPL (Kim, Lee and Markov) and HeAP (Gort and Anderson) differ in how they spread and stop.
import type { Groups } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { cellsOnNets, dependsOnPlacement, treeFactor, wireLength } from '../timing/estimates.js';
import type { Problem } from '../timing/problem.js';
import { type GlobalPlacer, MovableObjects } from './global.js';
import type { Placement } from './placement.js';
import { Springs } from './springs.js';
import type { TimingWeights } from './weights.js';

/** The number of solves with almost no anchor pull, which erase the random start. */
const FREE_ROUNDS = 4;
const SOLVER_ITERATIONS = 8;
/** An anchor's pull in the first round, where a two-pin net pulls with 1. */
const FIRST_ANCHOR = 0.04;
const SIMPL = { rounds: 60, lastAnchor: 1 };
/** HeAP stops once the solved wirelength reaches `convergedRatio` of the spread wirelength. */
const HEAP = { anchorGrowth: 1.11, convergedRatio: 0.8, mostRounds: 60 };
/** The pull of a fully critical connection. */
const CRITICAL_PULL = 15;
/** In tiles. Springs stiffen as they shorten, down to this length. */
const SHORTEST_SPRING = 1;

class Solver {
  readonly objects: MovableObjects;
  private readonly objectOf: Int32Array;
  private readonly shift: Float64Array;
  private readonly springs: Springs;
  private readonly cellsOf: Groups;

  constructor(
    private readonly problem: Problem,
    placement: Placement,
    private readonly weights: TimingWeights,
    private readonly scope: 'chip' | 'regions',
  ) {
    this.objects = new MovableObjects(problem, placement);
    this.objectOf = this.objects.objectOf;
    this.shift = new Float64Array(this.objects.count);
    this.cellsOf = cellsOnNets(problem.design).cellsOf;
    this.springs = new Springs(
      this.shift.length,
      this.cellsOf.items.length * 2 + problem.design.connections.count,
    );
    for (let round = 0; round < FREE_ROUNDS; round++) this.solve(1e-4);
  }

  round(anchorPull: number): void {
    this.problem.monitor.poll();
    this.weights.update(this.objects.spread);
    this.solve(anchorPull);
  }

  private solve(anchorPull: number): void {
    const { solved, spread } = this.objects;
    this.solveAxis(solved.x, spread.x, anchorPull);
    this.solveAxis(solved.y, spread.y, anchorPull);
    this.objects.spreadOut(this.scope);
  }

  private link(at: Float32Array, a: number, b: number, pull: number): void {
    const stretch = at[b] - at[a];
    this.springs.add(
      this.objectOf[a],
      this.objectOf[b],
      stretch,
      pull / Math.max(SHORTEST_SPRING, Math.abs(stretch)),
    );
  }

  private addNets(at: Float32Array): void {
    const { first, items } = this.cellsOf;
    for (let net = 0; net < first.length - 1; net++) {
      const pins = first[net + 1] - first[net];
      if (pins < 2) continue;
      let lowest = items[first[net]];
      let highest = lowest;
      for (let pin = first[net] + 1; pin < first[net + 1]; pin++) {
        if (at[items[pin]] < at[lowest]) lowest = items[pin];
        else if (at[items[pin]] >= at[highest]) highest = items[pin];
      }
      const pull = treeFactor(pins) / (pins - 1);
      for (let pin = first[net]; pin < first[net + 1]; pin++) {
        if (items[pin] !== lowest) this.link(at, lowest, items[pin], pull);
        if (items[pin] !== lowest && items[pin] !== highest) this.link(at, items[pin], highest, pull);
      }
    }
  }

  private solveAxis(at: Float32Array, anchor: Float32Array, anchorPull: number): void {
    const { objectOf, springs, shift } = this;
    const { design } = this.problem;
    const { nets, connections } = design;
    springs.clear();
    this.addNets(at);
    for (let connection = 0; connection < connections.count; connection++) {
      const pull = this.weights.weight[connection] * CRITICAL_PULL;
      if (pull < 0.02 || !dependsOnPlacement(design, connection)) continue;
      this.link(at, nets.driver[connections.net[connection]], connections.cell[connection], pull);
    }
    for (let cell = 0; cell < objectOf.length; cell++) {
      const stretch = anchor[cell] - at[cell];
      springs.add(objectOf[cell], NONE, stretch, anchorPull / Math.max(SHORTEST_SPRING, Math.abs(stretch)));
    }
    springs.solve(shift, SOLVER_ITERATIONS);
    this.objects.shift(at, shift);
  }
}

export const simpl: GlobalPlacer = (problem, placement, weights) => {
  const solver = new Solver(problem, placement, weights, 'chip');
  const { rounds, lastAnchor } = SIMPL;
  for (let round = 0; round < rounds; round++)
    solver.round(FIRST_ANCHOR * (lastAnchor / FIRST_ANCHOR) ** (round / (rounds - 1)));
  return solver.objects.spread;
};

export const heap: GlobalPlacer = (problem, placement, weights) => {
  const solver = new Solver(problem, placement, weights, 'regions');
  const { solved, spread } = solver.objects;
  for (let round = 0; round < HEAP.mostRounds; round++) {
    solver.round(FIRST_ANCHOR * HEAP.anchorGrowth ** round);
    const wire = { solved: wireLength(problem.design, solved), spread: wireLength(problem.design, spread) };
    problem.monitor.trace?.('solve', wire);
    if (wire.solved >= HEAP.convergedRatio * wire.spread) break;
  }
  return spread;
};
