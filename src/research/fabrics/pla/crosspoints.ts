// Totem-PLA's cost (Holland): the crosspoints that any circuit needs, and a little more for each further circuit that
// needs one. A plain count would hide progress.
import { groupBy, type Groups } from '../../../base/columns.js';
import type { TotalledCost } from '../../../place/anneal.js';
import type { Move } from '../../../place/placement.js';
import type { Line } from '../word/line.js';

export const MOST_CIRCUITS = 256;
/** What each further circuit adds to a crosspoint. The sum for x of them is 2 - 0.5^(x - 1). */
const PRICES = Float64Array.from({ length: MOST_CIRCUITS }, (_, sharers) => 2 ** -sharers);

/** A point joins a term's row and a pin's column. */
export interface CrosspointList {
  readonly term: number[];
  readonly pin: number[];
  /** 1 for an input's true column. */
  readonly offset: number[];
}

export class Crosspoints implements TotalledCost {
  readonly users: Uint16Array;
  private readonly own: Groups;
  private readonly placeOf: Int32Array;
  private sum = 0;

  constructor(
    private readonly line: Line,
    private readonly points: CrosspointList,
    rows: number,
    private readonly width: number,
  ) {
    const all = [...points.term.keys()];
    this.users = new Uint16Array(rows * width);
    this.own = groupBy([...points.term, ...points.pin], line.siteOf.length, [...all, ...all]);
    this.placeOf = line.siteOf.map((site) => line.sites.place[site]);
    for (const point of all) this.count(point, 1);
  }

  refresh(): void {}
  accept(): void {}

  total(): number {
    return this.sum;
  }

  delta(move: Move): number {
    const before = this.sum;
    this.shift(move, move.to);
    return this.sum - before;
  }

  reject(move: Move): void {
    this.shift(move, move.from);
  }

  private shift(move: Move, sites: Int32Array): void {
    this.countAll(move, -1);
    for (let index = 0; index < move.count; index++)
      this.placeOf[move.cell[index]] = this.line.sites.place[sites[index]];
    this.countAll(move, 1);
  }

  private countAll({ cell, count }: Move, change: number): void {
    const { first, items } = this.own;
    for (let index = 0; index < count; index++)
      for (let at = first[cell[index]]; at < first[cell[index] + 1]; at++) this.count(items[at], change);
  }

  private count(point: number, change: number): void {
    const { points, placeOf, users } = this;
    const at = placeOf[points.term[point]] * this.width + placeOf[points.pin[point]] + points.offset[point];
    this.sum += change * PRICES[change > 0 ? users[at]++ : --users[at]];
  }
}
