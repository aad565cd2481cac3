// Gathers the wires and switches of a generated fabric in any order, and turns them into the fabric's columns.
import { checkRange, groupBy, IntList, MOST_IN_BYTE, MOST_IN_TWO_BYTES } from '../../base/columns.js';
import type { WireId } from '../../base/ids.js';
import { getOrMake } from '../../base/maps.js';
import { DELAY_STRIDE, packSwitch, positionX, positionY, type Wires } from '../../fabric/fabric.js';
import type { Switches } from '../../fabric/switches.js';

export interface WireClass {
  /** The name of such wires in output files. */
  readonly name: string;
  readonly cost: number;
  /** The wire leads only to pins of its own tile, so the switches to it are entries. */
  readonly isEntry?: boolean;
  /** The most tiles that such a wire adds to the wirelength. */
  readonly length?: number;
  /** The wire is a register: it carries what its switch gave it a cycle before. */
  readonly isRegister?: boolean;
  /** Its switch is the same in every phase of a schedule. */
  readonly isStatic?: boolean;
}

export interface RoutingGraph {
  readonly wires: Wires;
  readonly switches: Switches;
  readonly classes: readonly WireClass[];
  /** Each wire's track or pin number. */
  readonly numbers: Int32Array;
}

/** Delays are rounded to this many nanoseconds, so that few kinds of switch remain. */
const DELAY_STEP = 0.001;

export class GraphBuilder {
  private readonly box = new IntList();
  private readonly class = new IntList();
  private readonly numbers = new IntList();
  private readonly source = new IntList();
  private readonly target = new IntList();
  /** Each switch's position, with its model in the upper 16 bits. */
  private readonly info = new IntList();
  private readonly pattern = new IntList();

  constructor(private readonly classes: readonly WireClass[]) {}

  get wireCount(): number {
    return this.box.length;
  }

  classOf(wire: WireId): WireClass {
    return this.classes[this.class.items[wire]];
  }

  addWire(wireClass: number, box: number, number: number): WireId {
    this.class.push(wireClass);
    this.numbers.push(number);
    this.box.push(box);
    return this.box.length - 1;
  }

  /** `model` is the caller's own number for the sort of switch. A wire's switches keep their order. */
  addSwitch(source: WireId, target: WireId, position: number, model: number, pattern = 0): void {
    checkRange("A switch's pattern", pattern, MOST_IN_TWO_BYTES);
    this.source.push(source);
    this.target.push(target);
    this.info.push(position | (model << 16));
    this.pattern.push(pattern);
  }

  /** `delayOf` gives the nanoseconds through a switch and all along the wire that it drives. */
  finish(delayOf: (model: number, target: WireId) => number): RoutingGraph {
    const { classes, wireCount } = this;
    const count = this.source.length;
    checkRange('The number of wire classes', classes.length, MOST_IN_BYTE + 1);
    const wireClass = new Uint8Array(this.class.toArray());
    const isEntry = Uint8Array.from(classes, (each) => Number(each.isEntry ?? false));
    const keys = new Int32Array(count);
    for (let at = 0; at < count; at++)
      keys[at] = this.source.items[at] * 2 + isEntry[wireClass[this.target.items[at]]];
    const { first, items: order } = groupBy(keys, wireCount * 2);

    const kinds = new Map<number, number>();
    const newKind = (): number => kinds.size;
    const source = new Int32Array(count);
    const target = new Int32Array(count);
    const info = new Int32Array(count);
    const pattern = new Uint16Array(count);
    for (let id = 0; id < count; id++) {
      const at = order[id];
      const given = this.info.items[at];
      source[id] = this.source.items[at];
      target[id] = this.target.items[at];
      pattern[id] = this.pattern.items[at];
      const kind = getOrMake(kinds, Math.round(delayOf(given >> 16, target[id]) / DELAY_STEP), newKind);
      info[id] = packSwitch(positionX(given), positionY(given), kind);
    }
    const delay = new Float32Array(kinds.size * DELAY_STRIDE);
    for (const [steps, kind] of kinds)
      delay.fill(steps * DELAY_STEP, kind * DELAY_STRIDE, (kind + 1) * DELAY_STRIDE);

    const wires = {
      count: wireCount,
      box: this.box.toArray(),
      class: wireClass,
      classCost: Float32Array.from(classes, ({ cost }) => cost),
      firstSwitch: new Int32Array(wireCount + 1).map((_, wire) => first[wire * 2]),
      firstEntry: new Int32Array(wireCount).map((_, wire) => first[wire * 2 + 1]),
    };
    const switches = { count, source, target, info, pattern, delay };
    return { wires, switches, classes, numbers: this.numbers.toArray() };
  }
}
