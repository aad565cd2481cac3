// A placement cost for what a bounding box cannot see: how a net's pins lie within it. At each of a few scales, a net
// pays for every square that holds one of its pins. At the finest that is the number of clusters which it enters; over
// all of them it follows the length of its Steiner tree.
import type { Groups } from '../../base/columns.js';
import { mix } from '../../base/hash.js';
import { emptyIds, NONE, type SiteId } from '../../base/ids.js';
import type { Cost } from '../../place/anneal.js';
import type { Move, Placement } from '../../place/placement.js';
import { cellsOnNets } from '../../timing/estimates.js';

/** A net with more pins keeps a count for each square. One with fewer pays at the finest scale alone. */
export const MOST_SCANNED_PINS = 6;

export class CoverageCost implements Cost {
  private readonly cellsOf: Groups;
  private readonly netsOf: Groups;
  private readonly siteOf: Int32Array;
  /** Where each large net's counts start, and within those, each scale's and the length of its rows. */
  private readonly start: Int32Array;
  private readonly scaleStart: Int32Array;
  private readonly stride: Int32Array;
  private readonly counts: Uint16Array;
  /** Each net's squares are shifted by their own amount, so that no line on the chip is special. */
  private readonly shift: Int32Array;

  /** `prices` has the cost of a square for each scale, whose sides are 1, 2, 4 and so on. */
  constructor(
    private readonly placement: Placement,
    private readonly prices: readonly number[],
  ) {
    const { design, fabric } = placement;
    const { cellsOf } = ({ cellsOf: this.cellsOf, netsOf: this.netsOf } = cellsOnNets(design));
    this.siteOf = placement.siteOf.slice();
    this.stride = Int32Array.from(prices, (_, scale) => (fabric.width >> scale) + 2);
    this.scaleStart = new Int32Array(prices.length + 1);
    this.stride.forEach(
      (stride, scale) =>
        (this.scaleStart[scale + 1] = this.scaleStart[scale] + stride * ((fabric.height >> scale) + 2)),
    );
    let size = 0;
    this.start = emptyIds(design.nets.count).map((_, net) =>
      cellsOf.first[net + 1] - cellsOf.first[net] > MOST_SCANNED_PINS
        ? size++ * this.scaleStart[prices.length]
        : NONE,
    );
    this.counts = new Uint16Array(size * this.scaleStart[prices.length]);
    this.shift = this.start.map((_, net) => mix(net, 1));
    this.start.forEach((start, net) => {
      for (let pin = cellsOf.first[net]; start !== NONE && pin < cellsOf.first[net + 1]; pin++) {
        const site = this.siteOf[cellsOf.items[pin]];
        for (let scale = 0; site !== NONE && scale < prices.length; scale++)
          this.counts[this.squareOf(net, scale, site)]++;
      }
    });
  }

  refresh(): void {}

  delta({ cell, to, count }: Move): number {
    let delta = 0;
    for (let index = 0; index < count; index++) delta += this.move(cell[index], to[index], true);
    return delta;
  }

  accept(): void {}

  reject({ cell, from, count }: Move): void {
    for (let index = 0; index < count; index++) this.move(cell[index], from[index], false);
  }

  private squareOf(net: number, scale: number, site: SiteId): number {
    const { x, y } = this.placement.fabric.sites;
    const mask = (1 << scale) - 1;
    const column = (x[site] + (this.shift[net] & mask)) >> scale;
    const row = (y[site] + ((this.shift[net] >> 8) & mask)) >> scale;
    return this.start[net] + this.scaleStart[scale] + row * this.stride[scale] + column;
  }

  private move(cell: number, to: SiteId, isPriced: boolean): number {
    const { first, items } = this.netsOf;
    let delta = 0;
    for (let index = first[cell]; index < first[cell + 1]; index++) {
      const net = items[index];
      if (this.start[net] !== NONE) delta += this.recount(net, this.siteOf[cell], to);
      else if (isPriced && this.prices[0] > 0) delta += this.scan(net, cell, to);
    }
    this.siteOf[cell] = to;
    return delta;
  }

  private recount(net: number, from: SiteId, to: SiteId): number {
    const { counts, prices } = this;
    let delta = 0;
    for (let scale = 0; scale < prices.length; scale++) {
      const left = this.squareOf(net, scale, from);
      const entered = this.squareOf(net, scale, to);
      if (left === entered) break;
      if (--counts[left] === 0) delta -= prices[scale];
      if (counts[entered]++ === 0) delta += prices[scale];
    }
    return delta;
  }

  private scan(net: number, cell: number, to: SiteId): number {
    const { first, items } = this.cellsOf;
    const { placement, siteOf } = this;
    const left = placement.clusterOf(siteOf[cell]);
    const entered = placement.clusterOf(to);
    let stays = 0;
    let isThere = 0;
    for (let pin = first[net]; pin < first[net + 1]; pin++) {
      if (items[pin] === cell || siteOf[items[pin]] === NONE) continue;
      const cluster = placement.clusterOf(siteOf[items[pin]]);
      if (cluster === left) stays = 1;
      if (cluster === entered) isThere = 1;
    }
    return this.prices[0] * (stays - isThere);
  }
}
