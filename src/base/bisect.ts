// Min-cut bisection of a hypergraph (Fiduccia and Mattheyses), with a heap in place of their gain buckets.
import { indicesOf, largest, sum } from './arrays.js';
import { type Groups, inverted } from './columns.js';
import { Heap } from './heap.js';

export interface Hypergraph {
  readonly weight: ArrayLike<number>;
  /** The distinct vertices on each edge. */
  readonly edges: Groups;
}

/** Neither side may hold more than this share of the weight, unless one vertex forces it. */
const MOST_SHARE = 0.56;
const MOST_PASSES = 8;
/** A pass ends after this many moves without a new best. */
const PATIENCE = 200;

class Bisection {
  readonly side: Uint8Array;
  private readonly edgesOf: Groups;
  /** How many vertices of edge `e` are on side `s`, at `e * 2 + s`. */
  private readonly count: Int32Array;
  private readonly gain: Int32Array;
  private readonly load = [0, 0];
  private readonly mostLoad: number;

  constructor(private readonly graph: Hypergraph) {
    const { weight, edges } = graph;
    this.edgesOf = inverted(edges, weight.length);
    this.side = new Uint8Array(weight.length);
    this.gain = new Int32Array(weight.length);
    this.count = new Int32Array((edges.first.length - 1) * 2);
    for (const edge of this.edgesOf.items) this.count[edge * 2]++;
    this.load[0] = sum(weight);
    this.mostLoad = Math.max(MOST_SHARE * this.load[0], this.load[0] / 2 + largest(weight));
  }

  /** Grows side 1 from one vertex, breadth first, which already gives a fair cut. */
  start(seed: number): void {
    const { edges, weight } = this.graph;
    const queue = new Set([seed]);
    const isExpanded = new Uint8Array(edges.first.length);
    let [unqueued, visited] = [0, 0];
    for (const vertex of queue) {
      if (this.load[1] > 0 && this.load[1] + weight[vertex] > this.load[0]) return;
      this.flip(vertex);
      for (let at = this.edgesOf.first[vertex]; at < this.edgesOf.first[vertex + 1]; at++) {
        const edge = this.edgesOf.items[at];
        for (let pin = edges.first[edge]; pin < edges.first[edge + 1] && !isExpanded[edge]; pin++)
          queue.add(edges.items[pin]);
        isExpanded[edge] = 1;
      }
      while (queue.has(unqueued)) unqueued++;
      if (unqueued < weight.length && ++visited === queue.size) queue.add(unqueued);
    }
  }

  /** Moves every vertex at most once, best first, and keeps the best prefix. Returns what that gained. */
  pass(): number {
    const { side, gain, load } = this;
    const { weight } = this.graph;
    const heap = new Heap();
    const isLocked = new Uint8Array(side.length);
    const offer = (vertex: number): void => {
      if (!isLocked[vertex]) heap.push(-(gain[vertex] = this.gainOf(vertex)), vertex);
    };
    side.forEach((_, vertex) => offer(vertex));
    const moved: number[] = [];
    let [total, best, bestLength] = [0, 0, 0];
    while (heap.size > 0 && moved.length < bestLength + PATIENCE) {
      const queuedGain = -heap.leastKey;
      const vertex = heap.pop();
      const fits =
        load[1 - side[vertex]] + weight[vertex] <= this.mostLoad && load[side[vertex]] > weight[vertex];
      if (isLocked[vertex] || queuedGain !== gain[vertex] || !fits) continue;
      isLocked[vertex] = 1;
      total += queuedGain;
      this.flip(vertex, offer);
      moved.push(vertex);
      if (total > best) [best, bestLength] = [total, moved.length];
    }
    for (const vertex of moved.slice(bestLength)) this.flip(vertex);
    return best;
  }

  get cut(): number {
    return this.count.filter((count, at) => at % 2 === 0 && count > 0 && this.count[at + 1] > 0).length;
  }

  private gainOf(vertex: number): number {
    const own = this.side[vertex];
    let gain = 0;
    for (let at = this.edgesOf.first[vertex]; at < this.edgesOf.first[vertex + 1]; at++) {
      const edge = this.edgesOf.items[at];
      gain += Number(this.count[edge * 2 + own] === 1) - Number(this.count[edge * 2 + 1 - own] === 0);
    }
    return gain;
  }

  private flip(vertex: number, onChange?: (neighbour: number) => void): void {
    const { edges, weight } = this.graph;
    const from = this.side[vertex];
    const { first, items } = this.edgesOf;
    this.side[vertex] = 1 - from;
    this.load[from] -= weight[vertex];
    this.load[1 - from] += weight[vertex];
    for (let at = first[vertex]; at < first[vertex + 1]; at++) {
      this.count[items[at] * 2 + from]--;
      this.count[items[at] * 2 + 1 - from]++;
    }
    for (let at = first[vertex]; onChange && at < first[vertex + 1]; at++) {
      const edge = items[at];
      // Only an edge with a side that is empty or nearly so changes anyone's gain.
      if (this.count[edge * 2 + from] > 1 && this.count[edge * 2 + 1 - from] > 2) continue;
      for (let pin = edges.first[edge]; pin < edges.first[edge + 1]; pin++) onChange(edges.items[pin]);
    }
  }
}

/** Each vertex's side, 0 or 1. There must be at least two vertices, each of some weight. */
export function bisect(graph: Hypergraph): Uint8Array {
  const tries = [0, graph.weight.length >> 1].map((seed) => {
    const bisection = new Bisection(graph);
    bisection.start(seed);
    for (let pass = 0; pass < MOST_PASSES && bisection.pass() > 0; pass++);
    return bisection;
  });
  return tries.sort((a, b) => a.cut - b.cut)[0].side;
}

/** The hypergraph of some vertices, renumbered in order, with the edges that still join two of them. */
export function subgraph({ weight, edges }: Hypergraph, vertices: readonly number[]): Hypergraph {
  const index = new Int32Array(weight.length).fill(-1);
  vertices.forEach((vertex, at) => (index[vertex] = at));
  const first = [0];
  const items: number[] = [];
  for (let edge = 0; edge < edges.first.length - 1; edge++) {
    for (let pin = edges.first[edge]; pin < edges.first[edge + 1]; pin++) {
      if (index[edges.items[pin]] >= 0) items.push(index[edges.items[pin]]);
    }
    if (items.length - first[first.length - 1] > 1) first.push(items.length);
    else items.length = first[first.length - 1];
  }
  return {
    weight: vertices.map((vertex) => weight[vertex]),
    edges: { first: new Int32Array(first), items: new Int32Array(items) },
  };
}

/** Bisects some vertices again and again, until no part has more than `most`. */
export function cutDownTo(graph: Hypergraph, vertices: number[], most: number): number[][] {
  if (vertices.length <= most) return [vertices];
  const own = subgraph(graph, vertices);
  const side = bisect(own);
  return [0, 1].flatMap((wanted) =>
    cutDownTo(own, indicesOf(side, wanted), most).map((part) => part.map((at) => vertices[at])),
  );
}
