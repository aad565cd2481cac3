// The placer for a tree. A net takes a track above every subtree that holds some of its pins and not all, so a
// placement's demand is known exactly. Its cost rises steeply with each channel's load.
import type { Groups } from '../../../base/columns.js';
import type { TotalledCost } from '../../../place/anneal.js';
import type { FlatPlacer } from '../../../place/flat.js';
import { scatter } from '../../../place/global.js';
import type { Move, Placement } from '../../../place/placement.js';
import { cellsOnNets } from '../../../timing/estimates.js';
import { annealAsVplace } from '../../place/vplace.js';
import { sizeOf } from '../sized.js';
import { FIRST_LEVEL_CLASS, leafAt, levelsBetween } from './tree.js';

/** The factor on the moves at each temperature, in place of VPlace's. */
const MOVES_FACTOR = 3;

class TreeCost implements TotalledCost {
  private readonly cellsOf: Groups;
  private readonly netsOf: Groups;
  private readonly leaves: number;
  private readonly leafOfSite: Int32Array;
  private readonly leafOf: Int32Array;
  /** The nets above each subtree. The root is 1, and the children of `n` are `2n` and `2n + 1`. */
  private readonly demand: Int32Array;
  /** For each level: a channel's width against a leaf's. */
  private readonly widths: Float64Array;

  constructor({ fabric, design, siteOf }: Placement) {
    const { sites, wires, metric } = fabric;
    ({ cellsOf: this.cellsOf, netsOf: this.netsOf } = cellsOnNets(design));
    this.leaves = 2 ** metric.longest;
    this.leafOfSite = Int32Array.from(sites.x, (x, site) => leafAt(x, sites.y[site]));
    this.leafOf = siteOf.map((site) => this.leafOfSite[site]);
    this.demand = new Int32Array(2 * this.leaves);
    this.widths = new Float64Array(metric.longest);
    for (const wireClass of wires.class) {
      const level = wireClass - FIRST_LEVEL_CLASS;
      if (level >= 0) this.widths[level] += 1 / (sizeOf(fabric).channelWidth * (this.leaves >> level));
    }
    const { first, items } = this.cellsOf;
    for (let net = 0; net < design.nets.count; net++) {
      const own = [...items.subarray(first[net], first[net + 1])].map(
        (cell) => this.leaves + this.leafOf[cell],
      );
      for (let held = new Set(own); held.size > 1; held = new Set([...held].map((subtree) => subtree >> 1)))
        for (const subtree of held) this.demand[subtree]++;
    }
  }

  total(): number {
    return this.demand.reduce(
      (sum, nets, at) => (at > 1 ? sum + this.costOf(nets, Math.clz32(at) - Math.clz32(this.leaves)) : 0),
      0,
    );
  }

  refresh(): void {}

  delta({ cell, to, count }: Move): number {
    let delta = 0;
    for (let index = 0; index < count; index++) delta += this.move(cell[index], this.leafOfSite[to[index]]);
    return delta;
  }

  accept(): void {}

  reject({ cell, from, count }: Move): void {
    for (let index = 0; index < count; index++) this.move(cell[index], this.leafOfSite[from[index]]);
  }

  /** A channel's cost: its width times its load cubed. */
  private costOf(nets: number, level: number): number {
    return (nets * nets * nets) / (this.widths[level] * this.widths[level]);
  }

  private move(cell: number, to: number): number {
    const { netsOf } = this;
    const from = this.leafOf[cell];
    const apart = levelsBetween(from, to);
    let delta = 0;
    for (let at = netsOf.first[cell]; at < netsOf.first[cell + 1]; at++)
      delta +=
        this.pass(netsOf.items[at], cell, from, apart, -1) + this.pass(netsOf.items[at], cell, to, apart, 1);
    this.leafOf[cell] = to;
    return delta;
  }

  /**
   * Updates the demand as a net's pin enters or leaves the subtrees over a leaf. Only subtrees with none or all of the
   * net's other pins change.
   */
  private pass(net: number, cell: number, leaf: number, levels: number, change: number): number {
    const { first, items } = this.cellsOf;
    let nearest = 32;
    let furthest = 0;
    for (let pin = first[net]; pin < first[net + 1]; pin++) {
      if (items[pin] === cell) continue;
      const apart = levelsBetween(leaf, this.leafOf[items[pin]]);
      nearest = Math.min(nearest, apart);
      furthest = Math.max(furthest, apart);
    }
    let delta = 0;
    for (let level = 0; level < levels; level++) {
      if (level >= nearest && level < furthest) continue;
      const subtree = (this.leaves + leaf) >> level;
      delta -= this.costOf(this.demand[subtree], level);
      this.demand[subtree] += level < nearest ? change : -change;
      delta += this.costOf(this.demand[subtree], level);
    }
    return delta;
  }
}

export const TREE: FlatPlacer = {
  start: scatter,
  finish: (problem, placement) =>
    annealAsVplace(problem, placement, new TreeCost(placement), {
      movesFactor: MOVES_FACTOR,
      limiter: 'weighted',
    }),
};
