// Flat containers of whole numbers: a growing list, and lists of lists.

export class IntList {
  items: Int32Array;
  length = 0;

  constructor(capacity = 64) {
    this.items = new Int32Array(Math.max(capacity, 1));
  }

  push(value: number): void {
    if (this.length === this.items.length) {
      const items = new Int32Array(this.length * 2);
      items.set(this.items);
      this.items = items;
    }
    this.items[this.length++] = value;
  }

  pop(): number {
    return this.items[--this.length];
  }

  toArray(): Int32Array {
    return this.items.slice(0, this.length);
  }
}

/** Group `g` is `items[first[g]]` up to, but not including, `items[first[g + 1]]`. */
export interface Groups {
  readonly first: Int32Array;
  readonly items: Int32Array;
}

/** Groups each index (or its entry in `values`) under its key, in order. Negative keys are left out. */
export function groupBy(keys: ArrayLike<number>, groupCount: number, values?: ArrayLike<number>): Groups {
  const first = new Int32Array(groupCount + 1);
  for (let index = 0; index < keys.length; index++) {
    if (keys[index] >= 0) first[keys[index] + 1]++;
  }
  for (let group = 0; group < groupCount; group++) first[group + 1] += first[group];
  const next = first.slice();
  const items = new Int32Array(first[groupCount]);
  for (let index = 0; index < keys.length; index++) {
    if (keys[index] >= 0) items[next[keys[index]]++] = values ? values[index] : index;
  }
  return { first, items };
}

/** A view of one group. It allocates, so hot loops index `first` themselves. */
export function members({ first, items }: Groups, group: number): Int32Array {
  return items.subarray(first[group], first[group + 1]);
}

/** The value under `key`, made on first use. */
export function getOrMake<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}
