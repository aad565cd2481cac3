// Makes wire dearer where a placement crowds it. A net's wire is taken to be spread evenly over its box (Spindler and
// Johannes's RUDY), and each tile's price rises while its demand is near the peak, as a router's history does.
import type { Fabric } from '../../fabric/fabric.js';
import { bottomOf, leftOf, rightOf, topOf } from '../../place/boxes.js';
import { TileSums } from '../../place/tile-sums.js';

/** A tile's price follows its demand over the demand that a typical wire meets, to this power. */
const STEEPNESS = 2;
/** The share of a price that does not depend on demand. */
const FLAT_SHARE = 0.3;
const HISTORY_KEPT = 0.8;

/** The wires that run one way. */
class Axis {
  readonly sums: TileSums;
  readonly demand: Float32Array;
  private readonly price: Float32Array;

  constructor(private readonly fabric: Fabric) {
    this.sums = new TileSums(fabric);
    this.demand = new Float32Array(fabric.width * fabric.height);
    this.price = new Float32Array(this.demand.length).fill(1);
  }

  /** Returns the sum of all demand times its price. */
  reprice(typical: number): number {
    let paid = 0;
    this.demand.forEach((demand, tile) => {
      const fresh = FLAT_SHARE + (1 - FLAT_SHARE) * (demand / typical) ** STEEPNESS;
      this.price[tile] = HISTORY_KEPT * this.price[tile] + (1 - HISTORY_KEPT) * fresh;
      paid += demand * this.price[tile];
    });
    return paid;
  }

  tabulate(scale: number): void {
    const { width } = this.fabric;
    this.sums.clear();
    this.price.forEach((price, tile) =>
      this.sums.count(tile % width, Math.floor(tile / width), price * scale),
    );
    this.sums.sum();
  }
}

export class CongestionMap {
  private readonly across: Axis;
  private readonly along: Axis;

  constructor(private readonly fabric: Fabric) {
    this.across = new Axis(fabric);
    this.along = new Axis(fabric);
  }

  /** A box's half perimeter, with each side at the mean price within the box. */
  priceOf(box: number): number {
    const left = leftOf(box);
    const bottom = bottomOf(box);
    const right = rightOf(box) + 1;
    const top = topOf(box) + 1;
    const across = (right - left - 1) * this.across.sums.within(left, bottom, right, top);
    const along = (top - bottom - 1) * this.along.sums.within(left, bottom, right, top);
    return (across + along) / ((right - left) * (top - bottom));
  }

  /** An empty box is 0. Prices are scaled so that the whole placement costs its plain length. */
  update(boxes: Int32Array, weights: Float32Array): void {
    const { across, along } = this;
    across.demand.fill(0);
    along.demand.fill(0);
    boxes.forEach((box, net) => box !== 0 && this.addDemand(box, weights[net]));
    let [total, squares] = [0, 0];
    for (const { demand } of [across, along])
      for (const each of demand) [total, squares] = [total + each, squares + each * each];
    const typical = squares / total || 1;
    const scale = total / (across.reprice(typical) + along.reprice(typical)) || 1;
    across.tabulate(scale);
    along.tabulate(scale);
  }

  private addDemand(box: number, weight: number): void {
    const [columns, rows] = [rightOf(box) - leftOf(box), topOf(box) - bottomOf(box)];
    const share = weight / ((columns + 1) * (rows + 1));
    for (let y = bottomOf(box); y <= topOf(box); y++) {
      for (let tile = y * this.fabric.width + leftOf(box), end = tile + columns; tile <= end; tile++) {
        this.across.demand[tile] += share * columns;
        this.along.demand[tile] += share * rows;
      }
    }
  }
}
