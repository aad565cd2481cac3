// Lends arrays with an entry for each wire. On a large chip, making them would cost more than routing an edit.
import type { Fabric } from '../fabric/fabric.js';

/** A stamp past this could overflow during one routing, so arrays that have reached it are not lent again. */
export const MOST_STAMP = 2 ** 30;

export class Spares<Arrays> {
  private readonly spare = new WeakMap<Fabric, Arrays>();

  constructor(private readonly make: (fabric: Fabric) => Arrays) {}

  take(fabric: Fabric): Arrays {
    const arrays = this.spare.get(fabric) ?? this.make(fabric);
    this.spare.delete(fabric);
    return arrays;
  }

  /** The arrays must serve as well as new ones. It does no harm never to give them back. */
  giveBack(fabric: Fabric, arrays: Arrays): void {
    this.spare.set(fabric, arrays);
  }
}
