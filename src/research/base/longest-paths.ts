// Longest paths (Bellman and Ford). They solve systems of difference constraints, such as schedules and retimings.
import { IntList } from '../../base/columns.js';
import { emptyIds, NONE } from '../../base/ids.js';

export class Arcs {
  readonly from = new IntList();
  readonly to = new IntList();
  readonly weight: number[] = [];

  /** Requires `to` to be at least `weight` beyond `from`, and returns the arc's number. -Infinity disables the arc. */
  add(from: number, to: number, weight: number): number {
    this.from.push(from);
    this.to.push(to);
    return this.weight.push(weight) - 1;
  }

  /** Raises `length` until every arc holds. If that would never end, returns the arcs of a positive cycle, in order. */
  relax(length: Float64Array): number[] | undefined {
    const { weight } = this;
    const [from, to] = [this.from.items, this.to.items];
    const raisedBy = emptyIds(length.length);
    // Passes alternate in direction, since arcs that lead back would otherwise advance one step in each.
    for (let step = 1, isRaised = true; isRaised; step = -step) {
      isRaised = false;
      for (let arc = step > 0 ? 0 : weight.length - 1; arc >= 0 && arc < weight.length; arc += step) {
        if (!(length[from[arc]] + weight[arc] > length[to[arc]])) continue;
        length[to[arc]] = length[from[arc]] + weight[arc];
        raisedBy[to[arc]] = arc;
        isRaised = true;
      }
      const cycle = isRaised ? this.cycleAmong(raisedBy) : undefined;
      if (cycle) return cycle;
    }
    return undefined;
  }

  private cycleAmong(raisedBy: Int32Array): number[] | undefined {
    const from = this.from.items;
    const walk = emptyIds(raisedBy.length);
    for (let start = 0; start < walk.length; start++) {
      let node = start;
      for (; walk[node] === NONE && raisedBy[node] !== NONE; node = from[raisedBy[node]]) walk[node] = start;
      if (walk[node] !== start) continue;
      const cycle = [raisedBy[node]];
      while (from[cycle.at(-1)!] !== node) cycle.push(raisedBy[from[cycle.at(-1)!]]);
      return cycle.reverse();
    }
    return undefined;
  }
}

/**
 * The least whole factor at which no cycle has more delay than the factor times its registers, with the arcs of a cycle
 * that needs it. Every cycle must have a register.
 */
export function leastFactor(
  nodes: number,
  edges: readonly { from: number; to: number; delay: number; distance: number }[],
): { factor: number; cycle: number[] } {
  const arcs = new Arcs();
  for (const { from, to } of edges) arcs.add(from, to, 0);
  for (let [factor, cycle]: [number, number[]] = [1, []]; ;) {
    edges.forEach(({ delay, distance }, arc) => (arcs.weight[arc] = delay - factor * distance));
    const found = arcs.relax(new Float64Array(nodes));
    if (!found) return { factor, cycle };
    const sumOf = (key: 'delay' | 'distance'): number => found.reduce((sum, arc) => sum + edges[arc][key], 0);
    [factor, cycle] = [Math.ceil(sumOf('delay') / sumOf('distance')), found];
  }
}
