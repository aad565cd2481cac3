// The one priority queue: a four-way min-heap of whole numbers, in typed arrays.

export class Heap {
  private keys = new Float32Array(1024);
  private values = new Int32Array(1024);
  size = 0;

  clear(): void {
    this.size = 0;
  }

  /** The key of what `pop` would return. */
  get leastKey(): number {
    return this.keys[0];
  }

  push(key: number, value: number): void {
    if (this.size === this.keys.length) this.grow();
    const { keys, values } = this;
    let hole = this.size++;
    while (hole > 0) {
      const parent = (hole - 1) >> 2;
      if (keys[parent] <= key) break;
      keys[hole] = keys[parent];
      values[hole] = values[parent];
      hole = parent;
    }
    keys[hole] = key;
    values[hole] = value;
  }

  pop(): number {
    const { keys, values } = this;
    const least = values[0];
    const size = --this.size;
    const key = keys[size];
    let hole = 0;
    for (let first = 1; first < size; first = hole * 4 + 1) {
      const end = first + 4 < size ? first + 4 : size;
      let best = first;
      for (let child = first + 1; child < end; child++) {
        if (keys[child] < keys[best]) best = child;
      }
      if (keys[best] >= key) break;
      keys[hole] = keys[best];
      values[hole] = values[best];
      hole = best;
    }
    keys[hole] = key;
    values[hole] = values[size];
    return least;
  }

  private grow(): void {
    const keys = new Float32Array(this.size * 2);
    const values = new Int32Array(this.size * 2);
    keys.set(this.keys);
    values.set(this.values);
    this.keys = keys;
    this.values = values;
  }
}
