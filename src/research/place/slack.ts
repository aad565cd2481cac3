// Placement with incremental slack, as Eguro and Hauck give it. T-VPlace holds criticalities still for a whole
// temperature; here each move's change in delay comes off its connections' slack at once, and criticality may pass 1.
import { groupBy, type Groups } from '../../base/columns.js';
import { lookaheadOf } from '../../fabric/lookahead.js';
import { sumOf, type TotalledCost } from '../../place/anneal.js';
import type { FlatPlacer } from '../../place/flat.js';
import { scatter } from '../../place/global.js';
import type { Move, Placement } from '../../place/placement.js';
import { TimingWeights } from '../../place/weights.js';
import { WireTimingCost } from '../../place/wire-timing-cost.js';
import { estimateDelays, dependsOnPlacement, positionsOf } from '../../timing/estimates.js';
import type { Problem } from '../../timing/problem.js';
import { power } from '../../timing/timing.js';
import { knobsIn } from '../settings.js';
import { annealAsVplace, exponentAt } from './vplace.js';

/** Timing's share of the cost. Most connections of a pipelined design are critical, so it takes less there. */
const TRADEOFF = 0.1;
const PIPELINED_TRADEOFF = 0.05;
const PIPELINED_SHARE = 0.5;
const LAST_EXPONENT = 12;

export class SlackCost implements TotalledCost {
  exponent = 1;
  readonly delay: Float32Array;
  /** Each connection's criticality at the last analysis, plus each accepted move's change in delay over the period. */
  readonly criticality: Float32Array;
  private period = 1;
  /** Brings the total at the last analysis to `share`. */
  scale = 1;
  private readonly own: Groups;
  private readonly driver: Int32Array;
  private readonly siteDelay: Float32Array;
  private readonly trialSite: Int32Array;
  /** The connections that the move being tried has changed, and by how much. */
  private readonly touched: Int32Array;
  private readonly change: Float32Array;
  private readonly touchedIn: Int32Array;
  private touchedCount = 0;
  private stamp = 0;

  constructor(
    private readonly problem: Problem,
    private readonly placement: Placement,
    private readonly share: number,
  ) {
    const { design, fabric } = problem;
    const { count, net, cell } = design.connections;
    this.driver = net.map((each) => design.nets.driver[each]);
    const movable = [...cell.keys()].filter((connection) => dependsOnPlacement(design, connection));
    this.own = groupBy(
      movable.flatMap((at) => [this.driver[at], cell[at]]),
      design.cells.count,
      movable.flatMap((at) => [at, at]),
    );
    this.delay = new Float32Array(count);
    this.criticality = new Float32Array(count);
    this.change = new Float32Array(count);
    this.touched = new Int32Array(count);
    this.touchedIn = new Int32Array(count);
    this.siteDelay = lookaheadOf(fabric).siteDelay;
    this.trialSite = placement.siteOf.slice();
  }

  refresh(): void {
    const { problem, delay, criticality } = this;
    estimateDelays(problem, positionsOf(problem.fabric, this.placement.siteOf), delay);
    problem.timing.update(delay);
    criticality.set(problem.timing.criticality);
    this.period = Math.max(0, ...problem.timing.period) || 1;
    this.scale = this.share / (delay.reduce((sum, _, at) => sum + this.priceOf(at, 0), 0) || 1);
  }

  total(): number {
    return this.share;
  }

  /** The cost of a connection whose delay has changed by `change`. */
  priceOf(connection: number, change: number): number {
    return (
      (this.delay[connection] + change) *
      power(Math.max(0, this.criticality[connection] + change / this.period), this.exponent)
    );
  }

  delta({ cell, to, count }: Move): number {
    const { first, items } = this.own;
    this.stamp++;
    this.touchedCount = 0;
    for (let index = 0; index < count; index++) this.trialSite[cell[index]] = to[index];
    let delta = 0;
    for (let index = 0; index < count; index++) {
      for (let at = first[cell[index]]; at < first[cell[index] + 1]; at++) {
        const connection = items[at];
        if (this.touchedIn[connection] === this.stamp) continue;
        this.touchedIn[connection] = this.stamp;
        const change =
          this.delayOn(this.trialSite, connection) - this.delayOn(this.placement.siteOf, connection);
        if (change === 0) continue;
        this.touched[this.touchedCount] = connection;
        this.change[this.touchedCount++] = change;
        delta += this.priceOf(connection, change) - this.priceOf(connection, 0);
      }
    }
    return delta * this.scale;
  }

  accept(): void {
    for (let at = 0; at < this.touchedCount; at++) {
      this.delay[this.touched[at]] += this.change[at];
      this.criticality[this.touched[at]] += this.change[at] / this.period;
    }
  }

  reject({ cell, from, count }: Move): void {
    for (let index = 0; index < count; index++) this.trialSite[cell[index]] = from[index];
  }

  private delayOn(siteOf: Int32Array, connection: number): number {
    const { width, sites } = this.problem.fabric;
    const from = siteOf[this.driver[connection]];
    const to = siteOf[this.problem.design.connections.cell[connection]];
    return this.siteDelay[
      Math.abs(sites.y[from] - sites.y[to]) * width + Math.abs(sites.x[from] - sites.x[to])
    ];
  }
}

export interface SlackPricing {
  /** The cost of wire and timing together. */
  readonly cost: TotalledCost;
  readonly slack: SlackCost;
  /** Raises the exponent as the range shrinks. */
  onRange(range: number): void;
}

export function slackPricing(problem: Problem, placement: Placement): SlackPricing {
  const { launchDomain } = problem.design.nets;
  const isPipelined =
    launchDomain.filter((domain) => domain >= 0).length > PIPELINED_SHARE * launchDomain.length;
  const { tradeoff = isPipelined ? PIPELINED_TRADEOFF : TRADEOFF, exponent = LAST_EXPONENT } =
    knobsIn(problem);
  // The wire cost is normalised to 1.
  const wire = new WireTimingCost(problem, placement, new TimingWeights(problem), {
    tradeoff: 0,
    isExact: true,
  });
  const slack = new SlackCost(problem, placement, tradeoff / Math.max(1e-3, 1 - tradeoff));
  return {
    cost: { ...sumOf(wire, slack), total: () => wire.total() + slack.total() },
    slack,
    onRange: (range) => (slack.exponent = exponentAt(problem, range, exponent)),
  };
}

export const SLACK: FlatPlacer = {
  start: scatter,
  finish(problem, placement) {
    const { cost, onRange } = slackPricing(problem, placement);
    annealAsVplace(problem, placement, cost, { onRange });
  },
};
