// One kind of check, setup or hold, over all paths. Hold runs on negated delays, so that for both a path *needs* some
// time, its rule *allows* some, and the slack is the difference.
import { largeColumn } from '../base/arrays.js';
import { NONE } from '../base/ids.js';
import { type Check, clockElementsOf, factorsOf, measureLatencies } from './delays.js';
import { factsAt } from './graph.js';
import type { Terminals } from './path-graph.js';
import { entriesOf, Propagation } from './propagation.js';
import { joinsOf } from './reconvergence.js';
import type { Requirement } from './rules.js';
import type { TimingSetup } from './setup.js';

/** A path: where it starts, its edges in order, and where it ends. */
export interface Path {
  readonly start: number;
  readonly edges: readonly number[];
  readonly end: number;
}

function edgeDelaysOf({ graph, network, paths }: TimingSetup, factors: Float32Array): Float32Array {
  const [{ edgeArc }, { arcDelay }, { arcs }] = [paths, graph, clockElementsOf(network)];
  const delays = largeColumn(Float32Array, edgeArc.length);
  for (let edge = 0; edge < edgeArc.length; edge++)
    delays[edge] = arcDelay[edgeArc[edge]] * factors[arcs[edgeArc[edge]]];
  return delays;
}

function startDelaysOf(
  { graph, network, paths }: TimingSetup,
  factors: Float32Array,
  isStart?: (start: number) => boolean,
): Float32Array {
  const [{ count, endpoint }, { launches }] = [paths.starts, clockElementsOf(network)];
  const delays = largeColumn(Float32Array, count);
  for (let start = 0; start < count; start++) {
    const launch = endpoint[start];
    if (launch !== NONE) delays[start] = factsAt(graph.launches, launch).delay * factors[launches[launch]];
    if (isStart !== undefined && !isStart(start)) delays[start] = -Infinity;
  }
  return delays;
}

function endMarginsOf({ graph, paths }: TimingSetup, check: Check): Float32Array {
  const [{ count, endpoint }, { kind, kinds }] = [paths.ends, graph.checks];
  const ofKind = Float32Array.from(kinds, ({ delay, hold = 0 }) => (check === 'setup' ? delay : hold));
  const margins = largeColumn(Float32Array, count);
  for (let end = 0; end < count; end++)
    if (endpoint[end] !== NONE) margins[end] = ofKind[kind[endpoint[end]]];
  return margins;
}

export class Analysis {
  /** 1 for setup, and -1 for hold. */
  readonly sign: number;
  readonly propagation: Propagation;
  /** For each rule, the most that one of its paths needs at the slow corner, and that path's end. */
  readonly worstNeed: Float64Array;
  readonly worstEnd: Int32Array;
  /** Each start's clock-to-output time, and each end's setup or hold time. */
  readonly startDelay: Float32Array;
  readonly endMargin: Float32Array;

  /** The late delay of every pin. Those of points are 0. */
  private readonly lateDelay: Float32Array;
  private readonly pinDelay: Float32Array;
  /** From a late delay to this check's: for data, and for the clock network. */
  private readonly factors: Float32Array;
  /** Each clock state's latency, by the way that is worst for a launch, and by that which is worst for a capture. */
  private readonly launchLatency: Float32Array;
  private readonly captureLatency: Float32Array;
  /** For each rule, the join of the clock network that its launch and capture share, or NONE. */
  private readonly sharedJoin: Int32Array;
  private readonly startTime: Float32Array;
  private readonly endOffset: Float32Array;
  private readonly endTime: Float64Array;

  /** With `isStart`, only the paths from some starts count. */
  constructor(
    readonly setup: TimingSetup,
    readonly check: Check,
    isStart?: (start: number) => boolean,
  ) {
    const { graph, network, paths } = setup;
    const { starts, ends, rules } = paths;
    const sign = (this.sign = check === 'setup' ? 1 : -1);
    const factors = Float32Array.from(factorsOf(network, check), (factor) => sign * factor);
    this.propagation = new Propagation(paths, edgeDelaysOf(setup, factors), graph.pinCount);
    this.startDelay = startDelaysOf(setup, factors, isStart);
    this.endMargin = endMarginsOf(setup, check);
    this.lateDelay = largeColumn(Float32Array, graph.pinCount);
    this.pinDelay = check === 'setup' ? this.lateDelay : largeColumn(Float32Array, graph.pinCount);
    this.factors = factors;
    this.launchLatency = new Float32Array(network.states.length);
    this.captureLatency = new Float32Array(network.states.length);
    this.sharedJoin = Int32Array.from(rules, ({ launch, capture, ignoresLatency }) =>
      ignoresLatency ? NONE : joinsOf(network).sharedBy(launch.join ?? NONE, capture.join ?? NONE),
    );
    this.startTime = largeColumn(Float32Array, starts.count);
    this.endOffset = largeColumn(Float32Array, ends.count);
    this.endTime = largeColumn(Float64Array, ends.count);
    this.worstNeed = new Float64Array(rules.length);
    this.worstEnd = new Int32Array(rules.length);
  }

  /** Updates the arrival times. `delay` holds each connection's late nanoseconds. */
  forward(delay: Float32Array): void {
    const { network, paths } = this.setup;
    const { sign, lateDelay, pinDelay, startTime } = this;
    lateDelay.set(delay);
    if (pinDelay !== lateDelay) this.scaleDelays();
    measureLatencies(network, lateDelay, sign, this.launchLatency);
    measureLatencies(network, lateDelay, -sign, this.captureLatency);
    for (let start = 0; start < paths.starts.count; start++)
      startTime[start] = sign * this.latencyAt(paths.starts, start) + this.startDelay[start];
    this.propagation.forward(pinDelay, startTime);
    this.findWorstEnds();
  }

  private scaleDelays(): void {
    const { lateDelay, pinDelay, factors } = this;
    const { pins } = clockElementsOf(this.setup.network);
    for (let pin = 0; pin < pins.length; pin++) pinDelay[pin] = lateDelay[pin] * factors[pins[pin]];
  }

  /** It does what `latencyAt` and `needAt` do, without a call for each end. */
  private findWorstEnds(): void {
    const { count, clockState, clockPin, rule, state, pin } = this.setup.paths.ends;
    const {
      sign,
      lateDelay,
      pinDelay,
      endMargin,
      endOffset,
      worstNeed,
      worstEnd,
      launchLatency,
      captureLatency,
    } = this;
    const { arrival } = this.propagation;
    const credit = Float64Array.from(this.sharedJoin, (join) =>
      join === NONE ? 0 : launchLatency[join] - captureLatency[join],
    );
    worstNeed.fill(-Infinity);
    worstEnd.fill(NONE);
    for (let end = 0; end < count; end++) {
      const latency =
        (clockState[end] === NONE ? 0 : captureLatency[clockState[end]]) +
        (clockPin[end] === NONE ? 0 : lateDelay[clockPin[end]]) +
        credit[rule[end]];
      endOffset[end] = endMargin[end] - sign * latency;
      const need = arrival[state[end]] + pinDelay[pin[end]] + endOffset[end];
      if (need <= worstNeed[rule[end]]) continue;
      worstNeed[rule[end]] = need;
      worstEnd[rule[end]] = end;
    }
  }

  /** Updates the required times. `limits` has the most that each rule's paths may need. */
  backward(limits: Float64Array): void {
    const { count, rule } = this.setup.paths.ends;
    const { endTime, endOffset } = this;
    for (let end = 0; end < count; end++) endTime[end] = limits[rule[end]] - endOffset[end];
    this.propagation.backward(endTime);
  }

  /** Nanoseconds from a clock's edge until it reaches a start or an end. An end takes its start's way where it can. */
  latencyAt(terminals: Terminals, at: number): number {
    const { clockState, clockPin } = terminals;
    const { launchLatency, captureLatency } = this;
    const { ends } = this.setup.paths;
    const latency = terminals === ends ? captureLatency : launchLatency;
    const join = terminals === ends ? this.sharedJoin[ends.rule[at]] : NONE;
    return (
      (clockState[at] === NONE ? 0 : latency[clockState[at]]) +
      (clockPin[at] === NONE ? 0 : this.lateDelay[clockPin[at]]) +
      (join === NONE ? 0 : launchLatency[join] - captureLatency[join])
    );
  }

  needAt(end: number): number {
    const { state, pin } = this.setup.paths.ends;
    return this.propagation.arrival[state[end]] + this.pinDelay[pin[end]] + this.endOffset[end];
  }

  requirementAt(end: number): Requirement | undefined {
    const { rules, ends } = this.setup.paths;
    return rules[ends.rule[end]][this.check];
  }

  /** The factor on the chip's delays at the corner where an end's slack is least. Time to spare shrinks at the fast one. */
  cornerAt(end: number): number {
    return this.needAt(end) < 0 ? this.setup.fastCorner : 1;
  }

  /** The least slack at an end, over both corners. Infinite if it has no such check. */
  slackAt(end: number): number {
    return (this.requirementAt(end)?.allowed ?? Infinity) - this.needAt(end) * this.cornerAt(end);
  }

  /** As `slackAt`, but infinite too where the check only guides the optimisers. */
  constrainedSlackAt(end: number): number {
    return this.requirementAt(end)?.isConstrained ? this.slackAt(end) : Infinity;
  }

  leastSlackOf(ends: readonly number[]): number {
    return ends.reduce((least, end) => Math.min(least, this.constrainedSlackAt(end)), Infinity);
  }

  /** The most that a path may need at the slow corner, if it is to meet a requirement at both. */
  limitOf({ allowed }: Requirement): number {
    return allowed < 0 ? allowed / this.setup.fastCorner : allowed;
  }

  /** Each pin's least slack at the slow corner, against `limits`. */
  pinSlacks(limits: Float64Array): Float64Array {
    const slacks = new Float64Array(this.setup.graph.pinCount);
    this.backward(limits);
    this.propagation.slacks(slacks, new Float64Array(this.setup.paths.tagCount).fill(1), false);
    return slacks;
  }

  /** The worst path to an end. */
  trace(end: number): Path {
    const { paths } = this.setup;
    const { edgesInto, startsAt } = entriesOf(paths);
    const { propagation, startTime } = this;
    const edges: number[] = [];
    for (let state = paths.ends.state[end]; ; state = paths.edgeFrom[edges.at(-1)!]) {
      const isLatest = (time: number): boolean => Math.fround(time) === propagation.arrival[state];
      const start = startsAt.items
        .subarray(startsAt.first[state], startsAt.first[state + 1])
        .find((each) => isLatest(startTime[each]));
      if (start !== undefined) return { start, edges: edges.reverse(), end };
      edges.push(
        edgesInto.items
          .subarray(edgesInto.first[state], edgesInto.first[state + 1])
          .find((edge) => isLatest(propagation.arrivalBy(edge)))!,
      );
    }
  }
}
