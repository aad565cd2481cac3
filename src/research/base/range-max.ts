// A segment tree over whole numbers: it adds to a range and finds the maximum, in logarithmic time.

export class RangeMax {
  private readonly leaves: number;
  /** For each tree node: the amount added to its whole subtree, and the subtree's maximum including that amount. */
  private readonly added: Int32Array;
  private readonly most: Int32Array;

  /** No value may fall below 0. */
  constructor(count: number) {
    this.leaves = 2 ** Math.ceil(Math.log2(count + 2));
    this.added = new Int32Array(2 * this.leaves);
    this.most = new Int32Array(2 * this.leaves);
  }

  get greatest(): number {
    return this.most[1];
  }

  /** Both ends are included. */
  add(first: number, last: number, amount: number): void {
    const { added, most } = this;
    // Walks up from the leaves just outside the range, and raises their siblings that are inside.
    let left = this.leaves + first;
    let right = this.leaves + last + 2;
    while ((left ^ right) !== 1) {
      if ((left & 1) === 0) this.raise(left + 1, amount);
      if ((right & 1) === 1) this.raise(right - 1, amount);
      left >>= 1;
      right >>= 1;
      most[left] = added[left] + Math.max(most[2 * left], most[2 * left + 1]);
      most[right] = added[right] + Math.max(most[2 * right], most[2 * right + 1]);
    }
    for (left >>= 1; left > 0; left >>= 1)
      most[left] = added[left] + Math.max(most[2 * left], most[2 * left + 1]);
  }

  private raise(node: number, amount: number): void {
    this.added[node] += amount;
    this.most[node] += amount;
  }
}
