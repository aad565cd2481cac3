// Flat containers of whole numbers: a growing list, and lists of lists.
import { largeColumn } from './arrays.js';

/** Up to this length, sorting by insertion is quickest. */
const MOST_INSERTED = 32;

export class IntList {
  items: Int32Array;
  length = 0;

  constructor(capacity = 64) {
    this.items = largeColumn(Int32Array, Math.max(capacity, 1));
  }

  push(value: number): void {
    if (this.length === this.items.length) this.grow(this.length + 1);
    this.items[this.length++] = value;
  }

  /** Adds `count` items, which the caller sets, and returns where they start. */
  extend(count: number): number {
    if (this.length + count > this.items.length) this.grow(this.length + count);
    this.length += count;
    return this.length - count;
  }

  pop(): number {
    return this.items[--this.length];
  }

  reverseFrom(start: number): void {
    const { items } = this;
    for (let low = start, high = this.length - 1; low < high; low++, high--) {
      const item = items[low];
      items[low] = items[high];
      items[high] = item;
    }
  }

  /** Sorts into rising order. The built-in sort is slow to start, and most lists are short. */
  sort(): void {
    const { items, length } = this;
    if (length > MOST_INSERTED) return void items.subarray(0, length).sort();
    for (let next = 1; next < length; next++) {
      const item = items[next];
      let at = next;
      for (; at > 0 && items[at - 1] > item; at--) items[at] = items[at - 1];
      items[at] = item;
    }
  }

  /** Sorts by each item's entry in `keys`, the highest first. Items with equal keys keep their order. */
  sortByFalling(keys: Float32Array): void {
    const { items, length } = this;
    if (length > MOST_INSERTED) return void items.subarray(0, length).sort((a, b) => keys[b] - keys[a]);
    for (let next = 1; next < length; next++) {
      const item = items[next];
      let at = next;
      for (; at > 0 && keys[items[at - 1]] < keys[item]; at--) items[at] = items[at - 1];
      items[at] = item;
    }
  }

  /** Adds another list's items from `start` on, each plus `shift`. */
  append({ items, length }: IntList, shift = 0, start = 0): void {
    const offset = this.extend(length - start) - start;
    const own = this.items;
    if (shift === 0) own.set(items.subarray(start, length), offset + start);
    else for (let at = start; at < length; at++) own[offset + at] = items[at] + shift;
  }

  /** The items, in the list's own memory. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  toArray(): Int32Array {
    return this.items.slice(0, this.length);
  }

  private grow(least: number): void {
    const items = new Int32Array(least * 2);
    items.set(this.items);
    this.items = items;
  }
}

/** Group `g` is `items[first[g]]` up to, but not including, `items[first[g + 1]]`. */
export interface Groups {
  readonly first: Int32Array;
  readonly items: Int32Array;
}

/** Groups each index (or its entry in `values`) under its key, in order. Negative keys are left out. */
export function groupBy(keys: ArrayLike<number>, groupCount: number, values?: ArrayLike<number>): Groups {
  const first = largeColumn(Int32Array, groupCount + 1);
  for (let index = 0; index < keys.length; index++) {
    if (keys[index] >= 0) first[keys[index] + 1]++;
  }
  for (let group = 0; group < groupCount; group++) first[group + 1] += first[group];
  const next = first.slice();
  const items = largeColumn(Int32Array, first[groupCount]);
  for (let index = 0; index < keys.length; index++) {
    if (keys[index] >= 0) items[next[keys[index]]++] = values ? values[index] : index;
  }
  return { first, items };
}

export function groupsOf(lists: readonly (readonly number[])[]): Groups {
  const first = new Int32Array(lists.length + 1);
  lists.forEach(({ length }, group) => (first[group + 1] = first[group] + length));
  return { first, items: Int32Array.from(lists.flat()) };
}

/** For each of `count` items, the groups that it is in. */
export function inverted({ first, items }: Groups, count: number): Groups {
  const groupOf = new Int32Array(items.length);
  for (let group = 0; group < first.length - 1; group++) groupOf.fill(group, first[group], first[group + 1]);
  return groupBy(items, count, groupOf);
}

/** A view of one group. It allocates, so hot loops index `first` themselves. */
export function members({ first, items }: Groups, group: number): Int32Array {
  return items.subarray(first[group], first[group + 1]);
}

export const MOST_IN_BYTE = 0xff;
export const MOST_IN_TWO_BYTES = 0xffff;

/** Throws if a value is too large for its narrow column or bit field, where it would wrap in silence. */
export function checkRange(what: string, value: number, most: number): void {
  if (value > most) throw new RangeError(`${what} is ${value}, and Refit has room for ${most}`);
}

type NumberColumn = Int32Array | Uint8Array | Uint16Array | Float32Array;

/** A column's entries at some indices. */
export function picked<Own extends NumberColumn>(column: Own, indices: Int32Array): Own {
  const own = new (column.constructor as new (length: number) => Own)(indices.length);
  for (let at = 0; at < indices.length; at++) own[at] = column[indices[at]];
  return own;
}
