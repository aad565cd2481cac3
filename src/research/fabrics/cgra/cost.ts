// SPR's placement cost (Friedman and others): the multiplexers that each connection is likely to take at its latency. A
// connection with less latency than its distance forces is broken, and pays for the shortfall.
import { sum } from '../../../base/arrays.js';
import type { Groups } from '../../../base/columns.js';
import type { TotalledCost } from '../../../place/anneal.js';
import type { Move } from '../../../place/placement.js';
import type { Timetable } from './timetable.js';

/**
 * The cost of a hop between clusters, in multiplexers. A cycle of waiting takes one, though the readers of a net share
 * theirs.
 */
const HOP = 2;
/**
 * The cost of each missing cycle. Padding repairs a broken connection at the price of a longer schedule, but inside a
 * recurrence at the price of a longer interval.
 */
const BROKEN = 2;
const BROKEN_RECURRENCE = 24;
const FORBIDDEN = 1e6;

export class MuxCost implements TotalledCost {
  private readonly price: Float32Array;
  private readonly waiting: Float32Array;
  private readonly touched: Int32Array;
  private readonly trialPrice: Float32Array;
  private readonly touchedIn: Int32Array;
  private touchedCount = 0;
  private stamp = 0;

  constructor(
    private readonly table: Timetable,
    private readonly mayBreak: boolean,
  ) {
    const { nets, connections } = table.design;
    this.price = new Float32Array(connections.count);
    this.trialPrice = new Float32Array(connections.count);
    this.touched = new Int32Array(connections.count);
    this.touchedIn = new Int32Array(connections.count);
    this.waiting = Float32Array.from(
      connections.net,
      (net) => (nets.firstConnection[net + 1] - nets.firstConnection[net]) ** -0.5,
    );
  }

  refresh(): void {
    for (let connection = 0; connection < this.price.length; connection++)
      this.price[connection] = this.priceOf(connection);
  }

  total(): number {
    return sum(this.price);
  }

  /** The moves have already set the trial's times. */
  delta({ cell, to, count }: Move): number {
    const { table } = this;
    this.stamp++;
    this.touchedCount = 0;
    for (let index = 0; index < count; index++) table.trialSite[cell[index]] = to[index];
    let delta = 0;
    for (let index = 0; index < count; index++)
      delta += this.reprice(table.into, cell[index]) + this.reprice(table.outOf, cell[index]);
    return delta;
  }

  accept({ cell, count }: Move): void {
    for (let index = 0; index < count; index++)
      this.table.time[cell[index]] = this.table.trialTime[cell[index]];
    for (let at = 0; at < this.touchedCount; at++) this.price[this.touched[at]] = this.trialPrice[at];
  }

  reject({ cell, from, count }: Move): void {
    for (let index = 0; index < count; index++) {
      this.table.trialSite[cell[index]] = from[index];
      this.table.trialTime[cell[index]] = this.table.time[cell[index]];
    }
  }

  private reprice({ first, items }: Groups, cell: number): number {
    let delta = 0;
    for (let at = first[cell]; at < first[cell + 1]; at++) {
      const connection = items[at];
      if (connection >= this.price.length || this.touchedIn[connection] === this.stamp) continue;
      this.touchedIn[connection] = this.stamp;
      this.touched[this.touchedCount] = connection;
      delta +=
        (this.trialPrice[this.touchedCount++] = Math.fround(this.priceOf(connection))) -
        this.price[connection];
    }
    return delta;
  }

  private priceOf(connection: number): number {
    const need = this.table.needOf(connection);
    const spare = this.table.latencyOf(connection) - need;
    const way = 1 + HOP * (need - 1);
    if (spare >= 0) return way + spare * this.waiting[connection];
    return (
      way -
      spare * (!this.mayBreak ? FORBIDDEN : this.table.isRecurrent[connection] ? BROKEN_RECURRENCE : BROKEN)
    );
  }
}
