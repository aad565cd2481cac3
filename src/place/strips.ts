// Anneals a large design in strips of the chip, each a task. At one temperature a cell stays in its strip, and sees the
// other strips' cells where they were before. The strips are columns and rows in turn, so no cell is held back for long.
import { IntList } from '../base/columns.js';
import { mix } from '../base/hash.js';
import { type Monitor, unmonitored } from '../base/monitor.js';
import { Random } from '../base/random.js';
import { type Replica, type ReplicaKind, Team } from '../base/team.js';
import { positionsOf } from '../timing/estimates.js';
import {
  type DesignOnFabric,
  fromPortable,
  type Portable,
  taskCountOf,
  toPortable,
} from '../timing/portable.js';
import type { Problem } from '../timing/problem.js';
import { runStep, type TemperatureStep } from './anneal.js';
import { Move, Placement } from './placement.js';
import { freeCells, SwapMoves } from './swap-moves.js';
import type { TimingWeights, Weights } from './weights.js';
import { WireTimingCost } from './wire-timing-cost.js';

/** How long a timing analysis takes, against all the moves of a step. */
const ANALYSIS_SHARE = 0.15;

interface Step extends TemperatureStep, Pick<Weights, 'weight' | 'period'> {
  sites: Int32Array;
  axis: 'x' | 'y';
  strips: number;
  criticalShare: number;
  seed: number;
}

/** The weights that came with the step. Only the calling thread has a timing analysis. */
class GivenWeights implements Weights {
  weight: Float32Array = new Float32Array(0);
  readonly delay = new Float32Array(0);
  period = 1;
  exponent = 0;
  update(): void {}
}

/** Refuses a move that leaves a strip, or reaches into another. */
class Confined {
  constructor(
    private readonly placement: Placement,
    private readonly coordinate: Uint8Array,
    private readonly start: number,
    private readonly end: number,
  ) {}

  has(site: number): boolean {
    return this.coordinate[site] >= this.start && this.coordinate[site] < this.end;
  }

  tryMove(move: Move): boolean {
    for (let index = 0; index < move.count; index++)
      if (!this.has(move.from[index]) || !this.has(move.to[index])) return false;
    return this.placement.tryMove(move);
  }

  /** Those of some cells that are in the strip. */
  cellsAmong({ items, length }: IntList): IntList {
    const own = new IntList(length);
    for (let at = 0; at < length; at++) if (this.has(this.placement.siteOf[items[at]])) own.push(items[at]);
    return own;
  }
}

/** A task gives each cell's site after the moves in one strip. */
class StripAnnealer implements Replica<Step, Int32Array> {
  private readonly placement: Placement;
  private readonly weights = new GivenWeights();
  private readonly cost: WireTimingCost;
  private readonly movers: IntList;
  private readonly move: Move;
  private step!: Step;
  /** The first column or row of each strip, and the end of the last. Unset until a task of this step runs here. */
  private cuts?: number[];

  constructor(
    private readonly problem: DesignOnFabric,
    private readonly monitor: Monitor,
  ) {
    this.placement = new Placement(problem.fabric, problem.design);
    this.cost = new WireTimingCost(problem, this.placement, this.weights);
    this.movers = freeCells(problem.design);
    this.move = new Move(problem.design.cells.count);
  }

  begin(step: Step): void {
    [this.step, this.cuts] = [step, undefined];
    [this.weights.weight, this.weights.period] = [step.weight, step.period];
  }

  runTask(task: number): Int32Array {
    const { placement, cost, step, problem, monitor } = this;
    placement.restore(step.sites);
    if (this.cuts) cost.measureBoxes();
    else cost.refresh();
    const cuts = (this.cuts ??= this.findCuts());
    const strip = new Confined(placement, problem.fabric.sites[step.axis], cuts[task], cuts[task + 1]);
    const [movers, critical] = [strip.cellsAmong(this.movers), strip.cellsAmong(cost.critical)];
    const [forMover, forCritical] = this.sharesOfMoves();
    const share = forMover * movers.length + forCritical * critical.length;
    const random = new Random(mix(step.seed, task));
    const criticalShare = (forCritical * critical.length) / share;
    const moves = new SwapMoves({ ...problem, random }, placement, {
      guide: cost,
      movers,
      critical,
      criticalShare,
    });
    const { temperature, range } = step;
    const own = { temperature, range, moves: Math.round(share * step.moves) };
    runStep({ random, monitor }, strip, { cost, moves }, own, this.move);
    return placement.siteOf.slice();
  }

  /** The share of all moves that start from each movable cell, and the further share for a critical one. */
  private sharesOfMoves(): [number, number] {
    const { length } = this.cost.critical;
    const critical = length > 0 ? this.step.criticalShare : 0;
    return [(1 - critical) / this.movers.length, critical / Math.max(1, length)];
  }

  /** Cuts the chip so that the strips get about as many moves each. The last gets fewer, to make up for the analysis. */
  private findCuts(): number[] {
    const { width, height, sites } = this.problem.fabric;
    const { axis, strips } = this.step;
    const shareAt = new Float64Array(axis === 'x' ? width : height);
    const shares = this.sharesOfMoves();
    [this.movers, this.cost.critical].forEach(({ items, length }, kind) => {
      for (let at = 0; at < length; at++)
        shareAt[sites[axis][this.placement.siteOf[items[at]]]] += shares[kind];
    });
    const cuts = [0];
    for (let [cut, before] = [0, 0]; cuts.length < strips; cuts.push(cut))
      while (
        cut < shareAt.length &&
        before + shareAt[cut] / 2 < (cuts.length * (1 + ANALYSIS_SHARE)) / strips
      )
        before += shareAt[cut++];
    return [...cuts, shareAt.length];
  }
}

export const STRIP_ANNEALER: ReplicaKind<Portable, Step, Int32Array> = {
  name: 'strip annealer',
  make: (setup) => new StripAnnealer(fromPortable(setup), unmonitored),
};

export function annealInStrips(
  problem: Problem,
  placement: Placement,
  weights: TimingWeights,
  { schedule, criticalShare }: { schedule: Iterable<TemperatureStep>; criticalShare: number },
): void {
  const { fabric, design, monitor, random } = problem;
  const strips = taskCountOf(problem);
  const team = new Team(problem.pool, monitor, {
    kind: STRIP_ANNEALER,
    setup: () => toPortable(problem),
    own: new StripAnnealer({ fabric, design }, monitor),
    mostTasks: strips,
  });
  weights.exponent = fabric.tuning.criticalityExponent;
  let [sites, axis] = [placement.siteOf, 'x' as Step['axis']];
  // A step has the weights from before the last one, so that the analysis runs beside its moves.
  const analyse = (): void => weights.update(positionsOf(fabric, sites));
  analyse();
  for (const step of schedule) {
    const [weight, { period }, seed] = [weights.weight.slice(), weights, random.below(2 ** 30)];
    const round = { ...step, sites, weight, period, axis, strips, criticalShare, seed };
    sites = merged(sites, team.run(round, strips, analyse));
    axis = axis === 'x' ? 'y' : 'x';
  }
  placement.restore(sites);
}

/** The sites after all the strips' moves. No two strips move the same cell. */
function merged(before: Int32Array, strips: Int32Array[]): Int32Array {
  const sites = before.slice();
  for (const own of strips)
    for (let cell = 0; cell < sites.length; cell++) if (own[cell] !== before[cell]) sites[cell] = own[cell];
  return sites;
}
