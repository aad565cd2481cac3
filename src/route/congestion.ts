// PathFinder's price of a wire (McMurchie and Ebeling): its base cost, its history and its present users.
import { IntList } from '../base/columns.js';
import type { NetId, SwitchId, WireId } from '../base/ids.js';
import type { Fabric } from '../fabric/fabric.js';
import { targetOf } from '../fabric/switches.js';
import { Spares } from './spares.js';

/** Changes are noted for pages of 2 to this power of wires, and only those pages are cleared afterwards. */
const PAGE_BITS = 8;

function setBasePrices({ wires }: Fabric, price: Float32Array, start: WireId, end: WireId): Float32Array {
  for (let wire = start; wire < end; wire++) price[wire] = wires.classCost[wires.class[wire]];
  return price;
}

interface Arrays {
  users: Uint16Array;
  userSum: Int32Array;
  isListed: Uint8Array;
  price: Float32Array;
  isChanged: Uint8Array;
}

const SPARES = new Spares<Arrays>((fabric) => {
  const { count } = fabric.wires;
  return {
    users: new Uint16Array(count),
    userSum: new Int32Array(count),
    isListed: new Uint8Array(count),
    price: setBasePrices(fabric, new Float32Array(count), 0, count),
    isChanged: new Uint8Array((count >> PAGE_BITS) + 1),
  };
});

export class Congestion {
  /** The number of nets on each wire. */
  readonly users: Uint16Array;
  /** Base cost times history. */
  readonly price: Float32Array;
  /** 1 for a net that may be on an overused wire, so that late iterations need not look at the others. */
  readonly mayBeCongested: Uint8Array;
  /** What each net already on a wire adds to its price, as a factor. */
  presentFactor = 0;
  /** How `use` has changed the sum of all wires' users, and of those beyond each wire's first. */
  uses = 0;
  overuse = 0;

  /** The exclusive or of a wire's users, which for a single user is that net. */
  private readonly userSum: Int32Array;
  private readonly contested = new IntList();
  private readonly isListed: Uint8Array;
  private readonly isChanged: Uint8Array;

  constructor(
    protected readonly fabric: Fabric,
    nets: number,
  ) {
    const spare = SPARES.take(fabric);
    this.users = spare.users;
    this.userSum = spare.userSum;
    this.isListed = spare.isListed;
    this.price = spare.price;
    this.isChanged = spare.isChanged;
    this.mayBeCongested = new Uint8Array(nets);
  }

  release(): void {
    const { fabric, users, userSum, isListed, price, isChanged } = this;
    for (let page = isChanged.indexOf(1); page >= 0; page = isChanged.indexOf(1, page)) {
      const start = page << PAGE_BITS;
      for (; isChanged[page] === 1; page++) isChanged[page] = 0;
      const end = Math.min(page << PAGE_BITS, users.length);
      users.fill(0, start, end);
      userSum.fill(0, start, end);
      isListed.fill(0, start, end);
      setBasePrices(fabric, price, start, end);
    }
    SPARES.giveBack(fabric, { users, userSum, isListed, price, isChanged });
  }

  /** Gives a net a wire that no other net has. It may be called again; each call adds `share` of the base cost. */
  occupy(wire: WireId, net: NetId, share: number): void {
    if (share > 0) this.price[wire] += share * this.fabric.wires.classCost[this.fabric.wires.class[wire]];
    this.isChanged[wire >> PAGE_BITS] = 1;
    this.users[wire] = 1;
    this.userSum[wire] = net;
  }

  /** A net takes a wire if `change` is 1, and leaves it if -1. */
  use(wire: WireId, net: NetId, change: number): void {
    if (change > 0 && this.users[wire] > 0) {
      if (this.users[wire] === 1) this.mayBeCongested[this.userSum[wire]] = 1;
      if (!this.isListed[wire]) this.contested.push(wire);
      this.isListed[wire] = this.mayBeCongested[net] = 1;
    }
    this.isChanged[wire >> PAGE_BITS] = 1;
    this.uses += change;
    if (this.users[wire] > (change > 0 ? 0 : 1)) this.overuse += change;
    this.users[wire] += change;
    this.userSum[wire] ^= net;
  }

  useSwitch(id: SwitchId, net: NetId, change: number): void {
    this.use(targetOf(this.fabric.switches, id), net, change);
  }

  isOverused(id: SwitchId): boolean {
    return this.users[targetOf(this.fabric.switches, id)] > 1;
  }

  /** What it costs a net that is not yet on a switch's wire to take it. */
  priceOf(id: SwitchId): number {
    const wire = targetOf(this.fabric.switches, id);
    return this.price[wire] * (1 + this.presentFactor * this.users[wire]);
  }

  /** Adds to the history cost of the overused wires, and returns how many there are. */
  updateHistory(historyFactor: number): number {
    const { class: wireClass, classCost } = this.fabric.wires;
    const { users, price, contested } = this;
    let overused = 0;
    for (let index = 0; index < contested.length; index++) {
      const wire = contested.items[index];
      this.isListed[wire] = Number(users[wire] > 1);
      if (users[wire] < 2) continue;
      price[wire] += historyFactor * (users[wire] - 1) * classCost[wireClass[wire]];
      contested.items[overused++] = wire;
    }
    return (contested.length = overused);
  }

  /** Keeps only a share of every wire's history. */
  decayHistory(share: number): void {
    const { class: wireClass, classCost } = this.fabric.wires;
    this.price.forEach((price, wire) => {
      const base = Math.fround(classCost[wireClass[wire]]);
      this.price[wire] = base + share * (price - base);
    });
  }

  /** The overused wire with the highest price, as of the last `updateHistory`. */
  worst(): WireId {
    return this.contested
      .toArray()
      .sort()
      .reduce((a, b) => (this.price[b] > this.price[a] ? b : a));
  }
}
