// Small functions on arrays of numbers.

export const range = (count: number): number[] => [...new Array(count).keys()];

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total;
}

/** The largest value, or `least` if that is larger. `Math.max` would overflow the stack on a long list. */
export function largest(values: ArrayLike<number>, least = 0): number {
  let most = least;
  for (let at = 0; at < values.length; at++) most = Math.max(most, values[at]);
  return most;
}

/** The indices at which a column holds `value`. It is quick when there are few. */
export function indicesOf(column: Int32Array | Uint8Array, value: number): number[] {
  const indices: number[] = [];
  for (let at = column.indexOf(value); at >= 0; at = column.indexOf(value, at + 1)) indices.push(at);
  return indices;
}

export function areEqual(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** The lists' items in one list. Unlike `flat`, it copies whole lists at a time. */
export const joined = <Item>(lists: readonly (readonly Item[])[]): Item[] => ([] as Item[]).concat(...lists);

interface ColumnType<Column> {
  new (length: number): Column;
  new (buffer: SharedArrayBuffer): Column;
  readonly BYTES_PER_ELEMENT: number;
}

/** A column of zeros that other threads can be given without a copy. */
export const sharedColumn = <Column>(Type: ColumnType<Column>, length: number): Column =>
  new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));

const LEAST_LARGE_LENGTH = 1 << 16;

/**
 * A column of zeros that every save of a large design makes anew. V8 collects its whole heap for each 64 MB of ordinary
 * buffers, and does not count shared ones. Another thread that is sent a large one sees any later change to it.
 */
export const largeColumn = <Column>(Type: ColumnType<Column>, length: number): Column =>
  length < LEAST_LARGE_LENGTH ? new Type(length) : sharedColumn(Type, length);
