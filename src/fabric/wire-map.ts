// A number for each of some wires. It is kept in pages, so that its size follows the design and not the chip.
import { IntList } from '../base/columns.js';
import { NONE, type SwitchId, type WireId } from '../base/ids.js';
import type { Fabric } from './fabric.js';
import { targetOf } from './switches.js';

const PAGE_BITS = 7;
const PAGE = 1 << PAGE_BITS;
/** A small chip's map starts with room for all its wires, and so never grows. */
const MOST_FIRST_ROOM = 1 << 18;

export class WireMap {
  /** Where each page starts in `values`. Those with no entry share the first, which stays blank. */
  private readonly starts: Int32Array;
  /** Each value plus one, so that new memory reads as NONE. */
  private readonly values: IntList;

  constructor({ wires }: Fabric) {
    this.starts = new Int32Array((wires.count >> PAGE_BITS) + 1);
    this.values = new IntList(Math.min((this.starts.length + 1) * PAGE, MOST_FIRST_ROOM));
    this.values.extend(PAGE);
  }

  /** The switch that drives each wire, if those in `on` are on. */
  static ofSwitches(fabric: Fabric, on: ArrayLike<SwitchId>): WireMap {
    const driverOf = new WireMap(fabric);
    for (let at = 0; at < on.length; at++) driverOf.set(targetOf(fabric.switches, on[at]), on[at]);
    return driverOf;
  }

  /** NONE if the wire has no entry. */
  get(wire: WireId): number {
    return this.values.items[this.starts[wire >> PAGE_BITS] + (wire & (PAGE - 1))] - 1;
  }

  set(wire: WireId, value: number): void {
    const start = (this.starts[wire >> PAGE_BITS] ||= this.values.extend(PAGE));
    this.values.items[start + (wire & (PAGE - 1))] = value + 1;
  }

  /** The wires that have an entry, in rising order. */
  wires(): Int32Array {
    const { starts } = this;
    const { items, length } = this.values;
    const found = new IntList(length >> 3);
    for (let page = 0; page < starts.length; page++) {
      const start = starts[page];
      for (let at = 0; start !== 0 && at < PAGE; at++)
        if (items[start + at] !== NONE + 1) found.push((page << PAGE_BITS) + at);
    }
    return found.items.subarray(0, found.length);
  }
}
