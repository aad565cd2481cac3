// What SPR's steps share: the design's dependences, and each operation's site and cycle.
import { groupBy, type Groups } from '../../../base/columns.js';
import type { Design } from '../../../design/design.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { Placement } from '../../../place/placement.js';
import { pipelineOf } from '../../kernel/dependences.js';
import type { Dependence } from '../../schedule/loop.js';
import { unrollingOf } from '../word/unroll.js';

/** A dependence for each connection, and then for each precedence constraint. Every operation takes a cycle. */
export function dependencesOf(design: Design): Dependence[] {
  const { nets, connections } = design;
  const pipeline = pipelineOf(design);
  const routed = Array.from(pipeline.distance, (distance, at) => ({
    from: nets.driver[connections.net[at]],
    to: connections.cell[at],
    distance,
  }));
  return [...routed, ...pipeline.orders].map((each) => ({ ...each, delay: 1 }));
}

/** 1 for each dependence that lies on a cycle, by Kosaraju's two searches. */
function markRecurrences({ from, to, into, outOf }: Timetable): Uint8Array {
  const count = into.first.length - 1;
  const finished: number[] = [];
  const next = outOf.first.slice();
  const isSeen = new Uint8Array(count);
  for (let start = 0; start < count; start++) {
    for (const stack = isSeen[start] ? [] : [start]; stack.length > 0;) {
      const top = stack.at(-1)!;
      isSeen[top] = 1;
      if (next[top] === outOf.first[top + 1]) finished.push(stack.pop()!);
      else if (!isSeen[to[outOf.items[next[top]++]]]) stack.push(to[outOf.items[next[top] - 1]]);
    }
  }
  const component = new Int32Array(count);
  for (const start of finished.reverse()) {
    for (const stack = [start]; stack.length > 0;) {
      const top = stack.pop()!;
      if (component[top] !== 0) continue;
      component[top] = start + 1;
      for (let at = into.first[top]; at < into.first[top + 1]; at++) stack.push(from[into.items[at]]);
    }
  }
  return Uint8Array.from(from, (cell, at) => Number(component[cell] === component[to[at]]));
}

/** The cycles from one site's start to another's: one to compute, and one for each hop. */
export const leastLatency = ({ sites: { x, y } }: Fabric, a: number, b: number): number =>
  1 + Math.abs(x[a] - x[b]) + Math.abs(y[a] - y[b]);

export class Timetable {
  readonly phases: number;
  readonly dependences: Dependence[];
  /** For each dependence: its ends, and its distance in iterations times the phases. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly carried: Int32Array;
  readonly into: Groups;
  readonly outOf: Groups;
  readonly isRecurrent: Uint8Array;
  readonly placement: Placement;
  readonly time: Int32Array;
  /** Each operation's site and cycle after the move that is being tried. */
  readonly trialSite: Int32Array;
  readonly trialTime: Int32Array;

  constructor(
    readonly fabric: Fabric,
    readonly design: Design,
  ) {
    const { count } = design.cells;
    this.phases = unrollingOf(fabric).phases;
    this.dependences = dependencesOf(design);
    [this.from, this.to] = (['from', 'to'] as const).map((end) =>
      Int32Array.from(this.dependences, (each) => each[end]),
    );
    this.carried = Int32Array.from(this.dependences, ({ distance }) => distance * this.phases);
    [this.into, this.outOf] = [groupBy(this.to, count), groupBy(this.from, count)];
    this.isRecurrent = markRecurrences(this);
    this.placement = new Placement(fabric, design);
    this.time = new Int32Array(count);
    this.trialSite = new Int32Array(count);
    this.trialTime = new Int32Array(count);
  }

  set(sites: Int32Array, time: Int32Array): void {
    this.placement.restore(sites);
    this.trialSite.set(sites);
    this.time.set(time);
    this.trialTime.set(time);
  }

  latencyOf(dependence: number): number {
    return (
      this.trialTime[this.to[dependence]] + this.carried[dependence] - this.trialTime[this.from[dependence]]
    );
  }

  /** The least latency that a dependence needs. A precedence constraint takes no wires, so it needs 1. */
  needOf(dependence: number): number {
    if (dependence >= this.design.connections.count) return 1;
    return leastLatency(
      this.fabric,
      this.trialSite[this.from[dependence]],
      this.trialSite[this.to[dependence]],
    );
  }
}
