// The fewest nodes that separate a root from the sources, by augmenting paths as in FlowMap (Cong and Ding). The paths
// are sought from the root back, so that a search which fails sees only the root's side of the cut.
import { IntList } from '../../base/columns.js';
import { emptyIds, NONE } from '../../base/ids.js';
import type { Cut } from '../../synth/live/wide-cuts.js';
import { type GateNetwork, isInput } from './gates.js';

// A node has two ends, and can carry one path between them.
const outOf = (node: number): number => node * 2;
const into = (node: number): number => node * 2 + 1;
const ROOT = -2;

export class MinCut {
  /** Where each node's path goes on to, or NONE. */
  private readonly next: Int32Array;
  private readonly carriers = new IntList();
  /** For each node end: the stamp of the last search that visited it, and the end that the search came from. */
  private readonly seen: Int32Array;
  private readonly cameFrom: Int32Array;
  private readonly visited = new IntList();
  private readonly pending = new IntList();
  private stamp = 0;
  private frontier: Cut = [];

  constructor(
    private readonly gates: GateNetwork,
    private readonly isSource = (node: number): boolean => isInput(gates, node),
  ) {
    this.next = emptyIds(gates.table.length);
    this.seen = new Int32Array(2 * gates.table.length);
    this.cameFrom = new Int32Array(2 * gates.table.length);
  }

  /** The cut nearest to the nodes that the root reads, unless it has more than `most`. */
  nearest(frontier: Cut, most: number): Cut | undefined {
    while (this.carriers.length > 0) this.next[this.carriers.pop()] = NONE;
    this.frontier = frontier;
    for (let paths = 0; this.augment(); paths++) if (paths === most) return undefined;
    return this.halfSeen(outOf, into);
  }

  /** After `nearest`: the cut of the same size with the largest cone. */
  farthest(): Cut {
    const { gates, next, pending } = this;
    const cone = new Set(this.frontier);
    this.restart();
    for (const node of cone) {
      if (this.isSource(node)) this.visit(into(node), NONE);
      else for (const fanin of gates.fanins[node]) cone.add(fanin);
    }
    while (pending.length > 0) {
      const end = pending.pop();
      const node = end >> 1;
      if ((next[node] === NONE) === (end === into(node))) this.visit(end ^ 1, end);
      if (end === outOf(node)) {
        for (const reader of gates.readers[node]) if (cone.has(reader)) this.visit(into(reader), end);
      } else {
        for (const fanin of gates.fanins[node]) if (next[fanin] === node) this.visit(outOf(fanin), end);
      }
    }
    return this.halfSeen(into, outOf);
  }

  private halfSeen(reached: typeof into, missed: typeof into): Cut {
    const ends = [...this.visited.toArray()];
    return ends.flatMap((end) =>
      end === reached(end >> 1) && this.seen[missed(end >> 1)] !== this.stamp ? end >> 1 : [],
    );
  }

  private restart(): void {
    this.stamp++;
    this.visited.length = this.pending.length = 0;
  }

  private visit(end: number, from: number): void {
    if (this.seen[end] === this.stamp) return;
    this.seen[end] = this.stamp;
    this.cameFrom[end] = from;
    this.visited.push(end);
    this.pending.push(end);
  }

  private augment(): boolean {
    const { next, pending } = this;
    this.restart();
    for (const node of this.frontier) this.visit(outOf(node), ROOT);
    while (pending.length > 0) {
      const end = pending.pop();
      const node = end >> 1;
      if (end === outOf(node)) {
        if (next[node] !== ROOT) this.visit(into(next[node] === NONE ? node : next[node]), end);
        continue;
      }
      if (this.isSource(node)) return this.sendAlong(end);
      if (next[node] !== NONE) this.visit(outOf(node), end);
      for (const fanin of this.gates.fanins[node]) this.visit(outOf(fanin), end);
    }
    return false;
  }

  private sendAlong(last: number): true {
    for (let end = last; end !== ROOT; end = this.cameFrom[end]) {
      const node = end >> 1;
      const from = this.cameFrom[end];
      if (end === into(node)) continue;
      this.next[node] = from === ROOT ? ROOT : from === into(node) ? NONE : from >> 1;
      this.carriers.push(node);
    }
    return true;
  }
}
