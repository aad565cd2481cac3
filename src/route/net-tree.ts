// The routing tree of the one net that is being worked on, indexed by wire.
import { checkRange, IntList } from '../base/columns.js';
import { type NetId, NONE, type SwitchId, type WireId } from '../base/ids.js';
import { DELAY_STRIDE, type Fabric, isSingleExit, wireDelay } from '../fabric/fabric.js';
import { infoOf, sourceOf, targetOf } from '../fabric/switches.js';
import { MOST_STAMP, Spares } from './spares.js';

interface Arrays {
  driver: Int32Array;
  arrival: Float32Array;
  member: Int32Array;
  stamp: number;
}

const SPARES = new Spares<Arrays>(({ wires: { count } }) => ({
  driver: new Int32Array(count),
  arrival: new Float32Array(count),
  member: new Int32Array(count),
  stamp: 0,
}));

export class NetTree {
  net: NetId = NONE;
  /** The root wire once it has taken its single exit, and NONE until then. */
  closed: WireId = NONE;
  /** The root first, and each wire after its parent. */
  readonly wires = new IntList();
  /** The switch that drives each wire of the tree, and the delay up to that switch. */
  readonly driver: Int32Array;
  readonly arrival: Float32Array;
  private readonly member: Int32Array;
  private stamp: number;

  constructor(private readonly fabric: Fabric) {
    checkRange('The distance between opposite corners', fabric.width + fabric.height - 2, DELAY_STRIDE - 1);
    ({
      driver: this.driver,
      arrival: this.arrival,
      member: this.member,
      stamp: this.stamp,
    } = SPARES.take(fabric));
  }

  release(): void {
    const { fabric, driver, arrival, member, stamp } = this;
    if (stamp < MOST_STAMP) SPARES.giveBack(fabric, { driver, arrival, member, stamp });
  }

  reset(net: NetId, root: WireId): void {
    this.net = net;
    this.closed = NONE;
    this.stamp++;
    this.wires.length = 0;
    this.insert(root, NONE, 0);
  }

  /** Changes whenever the tree is begun again. */
  get version(): number {
    return this.stamp;
  }

  has(wire: WireId): boolean {
    return this.member[wire] === this.stamp;
  }

  /** Makes `has` true for a wire, and records nothing else. */
  mark(wire: WireId): void {
    this.member[wire] = this.stamp;
  }

  /** Adds a switch whose source is in the tree. False if its target already was. */
  extend(id: SwitchId): boolean {
    const { switches } = this.fabric;
    const target = targetOf(switches, id);
    if (this.has(target)) return false;
    const source = sourceOf(switches, id);
    if (isSingleExit(this.fabric, id)) this.closed = source;
    this.insert(target, id, this.delayTo(source, infoOf(switches, id)));
    return true;
  }

  /** The delay from the root to a position on one of the tree's wires. */
  delayTo(wire: WireId, position: number): number {
    const { switches } = this.fabric;
    const driver = this.driver[wire];
    return driver === NONE
      ? 0
      : this.arrival[wire] + wireDelay(switches.delay, infoOf(switches, driver), position);
  }

  private insert(wire: WireId, driver: SwitchId, arrival: number): void {
    this.member[wire] = this.stamp;
    this.driver[wire] = driver;
    this.arrival[wire] = arrival;
    this.wires.push(wire);
  }
}
