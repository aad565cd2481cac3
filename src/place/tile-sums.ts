// A summed-area table: an amount for each tile, summed so that any rectangle's total takes four look-ups.

/** A rectangle of tiles. The right and top are exclusive. */
export interface TileRange {
  left: number;
  bottom: number;
  right: number;
  top: number;
}

export class TileSums {
  /** The total below and to the left of each corner. */
  private readonly sums: Float32Array;
  private readonly stride: number;

  constructor({ width, height }: { width: number; height: number }) {
    this.stride = width + 1;
    this.sums = new Float32Array(this.stride * (height + 1));
  }

  get total(): number {
    return this.sums[this.sums.length - 1];
  }

  clear(): void {
    this.sums.fill(0);
  }

  /** Adds to a tile's amount. To be called only between `clear` and `sum`. */
  count(x: number, y: number, amount = 1): void {
    this.sums[(y + 1) * this.stride + x + 1] += amount;
  }

  sum(): void {
    const { sums, stride } = this;
    for (let at = 1; at < sums.length; at++) if (at % stride > 0) sums[at] += sums[at - 1];
    for (let at = stride; at < sums.length; at++) sums[at] += sums[at - stride];
  }

  within(left: number, bottom: number, right: number, top: number): number {
    const { sums, stride } = this;
    return (
      sums[top * stride + right] -
      sums[top * stride + left] -
      sums[bottom * stride + right] +
      sums[bottom * stride + left]
    );
  }
}
