// The one timing engine: each clock's shortest period, and how critical each connection is.
// Clocks are ideal. Paths between clocks, or to and from unclocked pads, limit no clock; they are only kept short.
import { members } from '../base/columns.js';
import { type ConnectionId, NONE } from '../base/ids.js';
import type { Design } from '../design/design.js';
import { coneOf, topologicalOrder } from './order.js';

/** The highest criticality that an untimed path gets, so that such paths never compete with timed ones. */
const UNTIMED_CRITICALITY = 0.7;

export interface PathStep {
  connection: ConnectionId;
  /** Nanoseconds after the clock edge at which the signal leaves its driver, and reaches the pin. */
  departure: number;
  arrival: number;
}

export class Timing {
  /** Nanoseconds for each clock; 0 where no path runs from the clock back to it. */
  readonly period: Float64Array;
  /** For each connection, 1 on the worst path and 0 with a whole period of slack. */
  readonly criticality: Float32Array;

  private readonly cones: Int32Array[];
  private readonly arrival: Float32Array[];
  private readonly required: Float32Array;
  private readonly worstEnd: Int32Array;
  private readonly worstDomain: Int32Array;
  private longestUntimed = 0;

  /** `waived` names the clocks that may miss their constraint without counting as violations. */
  constructor(
    readonly design: Design,
    private readonly waived: readonly string[] = [],
  ) {
    const { clocks, nets, connections } = design;
    const order = topologicalOrder(design);
    this.cones = Array.from({ length: clocks.length * 2 + 1 }, (_, domain) => coneOf(design, order, domain));
    this.arrival = this.cones.map((cone) => new Float32Array(cone.length > 0 ? nets.count : 0));
    this.required = new Float32Array(nets.count);
    this.period = new Float64Array(clocks.length);
    this.worstEnd = new Int32Array(clocks.length);
    this.worstDomain = new Int32Array(clocks.length);
    this.criticality = new Float32Array(connections.count);
  }

  /** `delay` holds each connection's nanoseconds. */
  update(delay: Float32Array): void {
    this.period.fill(0);
    this.worstEnd.fill(NONE);
    this.longestUntimed = 0;
    for (let domain = 0; domain < this.cones.length; domain++) this.propagateArrivals(domain, delay);
    this.criticality.fill(0);
    const worstPeriodRatio = this.worstPeriodRatio;
    for (let domain = 0; domain < this.cones.length; domain++) this.weigh(domain, delay, worstPeriodRatio);
  }

  /**
   * The one figure that placers and routers lower: the worst ratio of a clock's period to its constraint.
   * A clock without a constraint is measured against the slowest constraint, or else 1 ns.
   */
  get worstPeriodRatio(): number {
    let worst = 0;
    for (let clock = 0; clock < this.period.length; clock++) {
      worst = Math.max(worst, this.period[clock] / this.budget(clock));
    }
    return worst;
  }

  /** The clocks that are slower than their constraint. */
  missed(): number[] {
    const { clocks } = this.design;
    return [...clocks.keys()].filter(
      (clock) => this.period[clock] * (clocks[clock].constraintMHz ?? 0) > 1000,
    );
  }

  /** The clocks that miss their constraint and are not waived. */
  violations(): number[] {
    return this.missed().filter((clock) => !this.waived.includes(this.design.clocks[clock].name));
  }

  /** A clock's worst path under the delays of the last update. */
  criticalPath(clock: number, delay: Float32Array): PathStep[] {
    const { cells, nets, connections } = this.design;
    const arrival = this.arrival[this.worstDomain[clock]];
    const inCone = new Uint8Array(nets.count);
    this.cones[this.worstDomain[clock]].forEach((net) => (inCone[net] = 1));
    const steps: PathStep[] = [];
    for (let connection = this.worstEnd[clock]; connection !== NONE;) {
      const net = connections.net[connection];
      steps.push({ connection, departure: arrival[net], arrival: arrival[net] + delay[connection] });
      connection = NONE;
      let latest = -Infinity;
      for (const input of members(cells.inputs, nets.driver[net])) {
        for (let arc = connections.firstArc[input]; arc < connections.firstArc[input + 1]; arc++) {
          const time = arrival[connections.net[input]] + delay[input] + connections.arcDelay[arc];
          if (connections.arcNet[arc] !== net || !inCone[connections.net[input]] || time <= latest) continue;
          latest = time;
          connection = input;
        }
      }
    }
    return steps.reverse();
  }

  /** Each connection's slack in nanoseconds, against its clock's constraint or else its period. Infinite if untimed. */
  slacks(delay: Float32Array): Float32Array {
    const slacks = new Float32Array(delay.length).fill(Infinity);
    this.design.clocks.forEach(({ constraintMHz }, clock) => {
      const period = constraintMHz ? 1000 / constraintMHz : this.period[clock];
      for (const domain of this.period[clock] > 0 ? [clock * 2, clock * 2 + 1] : []) {
        const shares = new Float32Array(delay.length).fill(-Infinity);
        this.propagateSlacks(domain, delay, { period, untimed: Infinity, most: Infinity }, shares);
        shares.forEach((share, at) => (slacks[at] = Math.min(slacks[at], (1 - share) * period)));
      }
    });
    return slacks;
  }

  /** Nanoseconds that the slowest constraint allows, or else 1. */
  get longestBudget(): number {
    let slowest = 1000;
    for (const { constraintMHz = Infinity } of this.design.clocks) slowest = Math.min(slowest, constraintMHz);
    return 1000 / slowest;
  }

  private budget(clock: number): number {
    const { constraintMHz } = this.design.clocks[clock];
    return constraintMHz === undefined ? this.longestBudget : 1000 / constraintMHz;
  }

  private propagateArrivals(domain: number, delay: Float32Array): void {
    const { firstConnection, launchDomain, launchDelay } = this.design.nets;
    const { firstArc, arcNet, arcDelay, captureDomain, setup } = this.design.connections;
    const cone = this.cones[domain];
    const arrival = this.arrival[domain].fill(0);
    const clock = domain >> 1;
    const isClocked = clock < this.period.length;
    for (let index = 0; index < cone.length; index++) {
      const net = cone[index];
      if (launchDomain[net] === domain) arrival[net] = Math.max(arrival[net], launchDelay[net]);
      for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
        const time = arrival[net] + delay[connection];
        for (let arc = firstArc[connection]; arc < firstArc[connection + 1]; arc++) {
          if (time + arcDelay[arc] > arrival[arcNet[arc]]) arrival[arcNet[arc]] = time + arcDelay[arc];
        }
        const capture = captureDomain[connection];
        if (capture === NONE) continue;
        const end = time + setup[connection];
        if (!isClocked || capture >> 1 !== clock) {
          this.longestUntimed = Math.max(this.longestUntimed, end);
          continue;
        }
        // From one edge to the opposite one a path has half the period.
        const period = capture === domain ? end : end * 2;
        if (period <= this.period[clock]) continue;
        this.period[clock] = period;
        this.worstEnd[clock] = connection;
        this.worstDomain[clock] = domain;
      }
    }
  }

  private weigh(domain: number, delay: Float32Array, worstPeriodRatio: number): void {
    const clock = domain >> 1;
    let untimed = this.longestUntimed;
    for (const period of this.period) untimed = Math.max(untimed, period);
    untimed /= UNTIMED_CRITICALITY;
    // Criticality is measured against the mean of the clock's own period and the period that it would have at the worst
    // period ratio, so a clock with slack counts for less than the worst one.
    const period = this.isTimed(clock)
      ? (this.period[clock] + worstPeriodRatio * this.budget(clock)) / 2
      : untimed;
    this.propagateSlacks(domain, delay, { period, untimed, most: 1 }, this.criticality);
  }

  private isTimed(clock: number): boolean {
    return clock < this.period.length && this.period[clock] > 0;
  }

  /** Raises each connection's `criticality` to the share of the period that its paths take, up to `most`. */
  private propagateSlacks(
    domain: number,
    delay: Float32Array,
    { period, untimed, most }: { period: number; untimed: number; most: number },
    criticality: Float32Array,
  ): void {
    const { firstConnection } = this.design.nets;
    const { firstArc, arcNet, arcDelay, captureDomain, setup } = this.design.connections;
    const { required } = this;
    const cone = this.cones[domain];
    const arrival = this.arrival[domain];
    const clock = domain >> 1;
    const isTimed = this.isTimed(clock);
    for (let index = cone.length - 1; index >= 0; index--) {
      const net = cone[index];
      let earliest = Infinity;
      for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
        let latest = Infinity;
        const capture = captureDomain[connection];
        if (capture !== NONE) {
          const allowed =
            !isTimed || capture >> 1 !== clock ? untimed : capture === domain ? period : period / 2;
          latest = allowed - setup[connection];
        }
        for (let arc = firstArc[connection]; arc < firstArc[connection + 1]; arc++) {
          latest = Math.min(latest, required[arcNet[arc]] - arcDelay[arc]);
        }
        latest -= delay[connection];
        if (latest < earliest) earliest = latest;
        const value = 1 - (latest - arrival[net]) / period;
        if (value > criticality[connection]) criticality[connection] = Math.min(value, most);
      }
      required[net] = earliest;
    }
  }
}

/** Raises a criticality to a whole power by squaring, which is several times quicker than `**`. */
export function power(base: number, exponent: number): number {
  let result = 1;
  for (let square = base, rest = exponent; rest > 0; square *= square, rest >>= 1)
    if (rest & 1) result *= square;
  return result;
}
