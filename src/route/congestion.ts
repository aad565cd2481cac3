// PathFinder's price of a wire (McMurchie and Ebeling): its base cost, its history and its present users.
import type { WireId } from '../base/ids.js';
import type { Fabric } from '../fabric/fabric.js';

export class Congestion {
  /** The nets on each wire. */
  readonly users: Uint16Array;
  /** Base cost times history. */
  readonly price: Float32Array;
  /** What each net already on a wire adds to its price, as a factor. */
  presentFactor = 0;

  constructor(private readonly fabric: Fabric) {
    const { count, class: wireClass, classCost } = fabric.wires;
    this.users = new Uint16Array(count);
    this.price = new Float32Array(count);
    for (let wire = 0; wire < count; wire++) this.price[wire] = classCost[wireClass[wire]];
  }

  /** Makes overused wires dearer for good, and returns how many there are. */
  remember(historyFactor: number): number {
    const { class: wireClass, classCost } = this.fabric.wires;
    const { users, price } = this;
    let overused = 0;
    for (let wire = 0; wire < users.length; wire++) {
      if (users[wire] < 2) continue;
      price[wire] += historyFactor * (users[wire] - 1) * classCost[wireClass[wire]];
      overused++;
    }
    return overused;
  }

  /** The overused wire that has been fought over longest. */
  worst(): WireId {
    let worst = this.users.findIndex((users) => users > 1);
    this.users.forEach((users, wire) => {
      if (users > 1 && this.price[wire] > this.price[worst]) worst = wire;
    });
    return worst;
  }
}
