// Union-find over the numbers below a bound. The lowest number of a set stands for it.

export class DisjointSets {
  /** How far below each number its leader is, so that new memory has every number alone. */
  private readonly drop: Int32Array;

  constructor(count: number) {
    this.drop = new Int32Array(count);
  }

  find(member: number): number {
    const { drop } = this;
    for (; drop[member] !== 0; member -= drop[member]) drop[member] += drop[member - drop[member]];
    return member;
  }

  join(a: number, b: number): void {
    const low = Math.min(this.find(a), this.find(b));
    const high = Math.max(this.find(a), this.find(b));
    this.drop[high] = high - low;
  }
}
