// Arrival and required times over a path graph, kept up to date incrementally: a changed delay visits only the states
// whose times it may change. It takes the longest path; given negated delays, that is the shortest.
import { largeColumn } from '../base/arrays.js';
import { groupBy, type Groups, IntList } from '../base/columns.js';
import { memoized } from '../base/maps.js';
import { countWork } from '../base/work.js';
import type { PathGraph } from './path-graph.js';

/** With more than this share of its inputs changed, one pass over everything is quicker than following the changes. */
const MOST_CHANGED_SHARE = 1 / 32;

/** Following changes needs an index, which costs as much as this many passes. */
const UPDATES_BEFORE_INDEXING = 3;

/** The edges and starts that lead to each state. Tracing a path back needs only these. */
export const entriesOf = memoized(
  ({ stateCount, edgeTo, starts }: PathGraph): Record<'edgesInto' | 'startsAt', Groups> => ({
    edgesInto: groupBy(edgeTo, stateCount),
    startsAt: groupBy(starts.state, stateCount),
  }),
);

type Index = ReturnType<typeof entriesOf> & Record<'edgesFrom' | 'edgesOn' | 'endsAt' | 'endsOn', Groups>;

/** The edges, starts and ends at each state, and on each pin. */
const indexOf = memoized((graph: PathGraph, pinCount: number): Index => ({
  ...entriesOf(graph),
  edgesFrom: groupBy(graph.edgeFrom, graph.stateCount),
  edgesOn: groupBy(graph.edgePin, pinCount),
  endsAt: groupBy(graph.ends.state, graph.stateCount),
  endsOn: groupBy(graph.ends.pin, pinCount),
}));

/** Copies `values` into `kept`, and lists where they differed. False if that is too many places to follow. */
function takeChanges<Column extends Float32Array | Float64Array>(
  kept: Column,
  values: Column,
  changed: IntList,
): boolean {
  const most = 1 + kept.length * MOST_CHANGED_SHARE;
  changed.length = 0;
  for (let at = 0; at < kept.length && changed.length <= most; at++)
    if (kept[at] !== values[at]) changed.push(at);
  kept.set(values);
  return changed.length <= most;
}

/** Sets `flags` at `column[item]`, for each item of a group. */
function mark({ first, items }: Groups, group: number, column: Int32Array, flags: Uint8Array): void {
  for (let at = first[group]; at < first[group + 1]; at++) flags[column[items[at]]] = 1;
}

/** Each update is a call of `forward`, and then perhaps of `backward` and `slacks`, in that order. */
export class Propagation {
  readonly arrival: Float32Array;
  readonly required: Float32Array;
  readonly pinDelay: Float32Array;
  readonly startTime: Float32Array;
  /** The states that were worked out so far: the measure of its work. */
  visits = 0;

  private readonly endTime: Float64Array;
  private readonly isDue: Uint8Array;
  /** 1 for each pin whose slack may have changed in this update. */
  private readonly isTouched: Uint8Array;
  private readonly changedPins = new IntList();
  private readonly changed = new IntList();
  /** How far the last update got, in steps, and whether this one has followed changes alone so far. */
  private stepsDone = 0;
  private stepsBefore = 0;
  private isPartial = false;
  /** The updates so far that had few changes. */
  private updates = 0;
  /** The array that the last slacks went to. */
  private lastSlacks?: Float64Array;

  constructor(
    private readonly graph: PathGraph,
    readonly edgeDelay: Float32Array,
    private readonly pinCount: number,
  ) {
    this.arrival = largeColumn(Float32Array, graph.stateCount);
    this.required = largeColumn(Float32Array, graph.stateCount);
    this.isDue = new Uint8Array(graph.stateCount);
    this.pinDelay = largeColumn(Float32Array, pinCount);
    this.isTouched = new Uint8Array(pinCount);
    this.startTime = largeColumn(Float32Array, graph.starts.count);
    this.endTime = largeColumn(Float64Array, graph.ends.count);
  }

  /** Updates the arrival times. */
  forward(pinDelay: Float32Array, startTime: Float32Array): void {
    [this.stepsBefore, this.stepsDone] = [this.stepsDone, 1];
    const hasFewPins = takeChanges(this.pinDelay, pinDelay, this.changedPins);
    const hasFewStarts = takeChanges(this.startTime, startTime, this.changed);
    this.isPartial = hasFewStarts && hasFewPins && ++this.updates > UPDATES_BEFORE_INDEXING;
    if (this.isPartial) this.followForward();
    else this.passForward();
  }

  /** Updates the required times. `endTime` has the latest time at which a signal may reach each end's pin. */
  backward(endTime: Float64Array): void {
    this.stepsDone = 2;
    this.isPartial =
      takeChanges(this.endTime, endTime, this.changed) && this.isPartial && this.stepsBefore >= 2;
    if (this.isPartial) this.followBackward();
    else this.passBackward();
  }

  /**
   * Updates each pin's least slack in `slacks`, as a share of its tag's `scale`. `isScaleSame` says that the scales are
   * those of the last update.
   */
  slacks(slacks: Float64Array, scale: Float64Array, isScaleSame: boolean): void {
    const { edgePin, ends } = this.graph;
    const { isTouched } = this;
    this.stepsDone = 3;
    const isSame = isScaleSame && slacks === this.lastSlacks;
    this.lastSlacks = slacks;
    if (this.isPartial && isSame && this.stepsBefore >= 3) {
      const { edgesOn, endsOn } = indexOf(this.graph, this.pinCount);
      for (let pin = isTouched.indexOf(1); pin >= 0; pin = isTouched.indexOf(1, pin + 1)) {
        slacks[pin] = Infinity;
        for (let at = edgesOn.first[pin]; at < edgesOn.first[pin + 1]; at++)
          this.lowerByEdge(slacks, scale, edgesOn.items[at]);
        for (let at = endsOn.first[pin]; at < endsOn.first[pin + 1]; at++)
          this.lowerByEnd(slacks, scale, endsOn.items[at]);
      }
    } else {
      slacks.fill(Infinity);
      for (let edge = 0; edge < edgePin.length; edge++) this.lowerByEdge(slacks, scale, edge);
      for (let end = 0; end < ends.count; end++) this.lowerByEnd(slacks, scale, end);
    }
    isTouched.fill(0);
  }

  arrivalBy(edge: number): number {
    return (
      this.arrival[this.graph.edgeFrom[edge]] + this.pinDelay[this.graph.edgePin[edge]] + this.edgeDelay[edge]
    );
  }

  private requiredBy(edge: number): number {
    return (
      this.required[this.graph.edgeTo[edge]] - this.edgeDelay[edge] - this.pinDelay[this.graph.edgePin[edge]]
    );
  }

  private requiredByEnd(end: number): number {
    return this.endTime[end] - this.pinDelay[this.graph.ends.pin[end]];
  }

  private lowerByEdge(slacks: Float64Array, scale: Float64Array, edge: number): void {
    const { edgeFrom, edgePin, stateTag } = this.graph;
    const slack = (this.requiredBy(edge) - this.arrival[edgeFrom[edge]]) / scale[stateTag[edgeFrom[edge]]];
    if (slack < slacks[edgePin[edge]]) slacks[edgePin[edge]] = slack;
  }

  private lowerByEnd(slacks: Float64Array, scale: Float64Array, end: number): void {
    const { state, pin } = this.graph.ends;
    const slack =
      (this.requiredByEnd(end) - this.arrival[state[end]]) / scale[this.graph.stateTag[state[end]]];
    if (slack < slacks[pin[end]]) slacks[pin[end]] = slack;
  }

  private passForward(): void {
    const { edgeTo, starts, stateCount } = this.graph;
    const { arrival, startTime } = this;
    arrival.fill(-Infinity);
    for (let start = 0; start < starts.count; start++)
      if (startTime[start] > arrival[starts.state[start]]) arrival[starts.state[start]] = startTime[start];
    for (let edge = 0; edge < edgeTo.length; edge++) {
      const time = this.arrivalBy(edge);
      if (time > arrival[edgeTo[edge]]) arrival[edgeTo[edge]] = time;
    }
    this.visits += stateCount;
    countWork('arcs timed', edgeTo.length);
  }

  private passBackward(): void {
    const { edgeFrom, ends, stateCount } = this.graph;
    const { required } = this;
    required.fill(Infinity);
    for (let end = 0; end < ends.count; end++) {
      const time = this.requiredByEnd(end);
      if (time < required[ends.state[end]]) required[ends.state[end]] = time;
    }
    for (let edge = edgeFrom.length - 1; edge >= 0; edge--) {
      const time = this.requiredBy(edge);
      if (time < required[edgeFrom[edge]]) required[edgeFrom[edge]] = time;
    }
    this.visits += stateCount;
    countWork('arcs timed', edgeFrom.length);
  }

  private followForward(): void {
    const { edgeTo, edgePin, starts, ends } = this.graph;
    const { arrival, isDue, isTouched, changed, changedPins } = this;
    if (changed.length + changedPins.length === 0) return;
    const { edgesInto, edgesFrom, edgesOn, startsAt, endsAt } = indexOf(this.graph, this.pinCount);
    for (let at = 0; at < changed.length; at++) isDue[starts.state[changed.items[at]]] = 1;
    for (let at = 0; at < changedPins.length; at++) mark(edgesOn, changedPins.items[at], edgeTo, isDue);
    for (let state = isDue.indexOf(1); state >= 0; state = isDue.indexOf(1, state)) {
      isDue[state] = 0;
      this.visits++;
      countWork('arcs timed', edgesInto.first[state + 1] - edgesInto.first[state]);
      let time = -Infinity;
      for (let at = startsAt.first[state]; at < startsAt.first[state + 1]; at++)
        time = Math.max(time, this.startTime[startsAt.items[at]]);
      for (let at = edgesInto.first[state]; at < edgesInto.first[state + 1]; at++)
        time = Math.max(time, this.arrivalBy(edgesInto.items[at]));
      if (Math.fround(time) === arrival[state]) continue;
      arrival[state] = time;
      mark(edgesFrom, state, edgeTo, isDue);
      mark(edgesFrom, state, edgePin, isTouched);
      mark(endsAt, state, ends.pin, isTouched);
    }
  }

  private followBackward(): void {
    const { edgeFrom, edgePin, ends } = this.graph;
    const { required, isDue, isTouched, changed, changedPins } = this;
    if (changed.length + changedPins.length === 0) return;
    const { edgesInto, edgesFrom, edgesOn, endsAt, endsOn } = indexOf(this.graph, this.pinCount);
    for (let at = 0; at < changed.length; at++)
      isDue[ends.state[changed.items[at]]] = isTouched[ends.pin[changed.items[at]]] = 1;
    for (let at = 0; at < changedPins.length; at++) {
      isTouched[changedPins.items[at]] = 1;
      mark(edgesOn, changedPins.items[at], edgeFrom, isDue);
      mark(endsOn, changedPins.items[at], ends.state, isDue);
    }
    for (let state = isDue.lastIndexOf(1); state >= 0; state = isDue.lastIndexOf(1, state)) {
      isDue[state] = 0;
      this.visits++;
      countWork('arcs timed', edgesFrom.first[state + 1] - edgesFrom.first[state]);
      let time = Infinity;
      for (let at = endsAt.first[state]; at < endsAt.first[state + 1]; at++)
        time = Math.min(time, this.requiredByEnd(endsAt.items[at]));
      for (let at = edgesFrom.first[state]; at < edgesFrom.first[state + 1]; at++)
        time = Math.min(time, this.requiredBy(edgesFrom.items[at]));
      if (Math.fround(time) === required[state]) continue;
      required[state] = time;
      mark(edgesInto, state, edgeFrom, isDue);
      mark(edgesInto, state, edgePin, isTouched);
    }
  }
}
