// Bounding boxes in one number: four 7-bit fields for right, 127 - left, top and 127 - bottom. Uniting two is a
// maximum in each field, done on all four at once and without a branch.

const FIELD = 127;
/** The most columns, and rows, that a box can tell apart. */
export const BOX_COORDINATES = FIELD + 1;
const GUARD_BITS = 0x80808080 | 0;

export const pointBox = (x: number, y: number): number =>
  x | ((FIELD - x) << 8) | (y << 16) | ((FIELD - y) << 24);
export const rightOf = (box: number): number => box & FIELD;
export const leftOf = (box: number): number => FIELD - ((box >> 8) & FIELD);
export const topOf = (box: number): number => (box >> 16) & FIELD;
export const bottomOf = (box: number): number => FIELD - ((box >> 24) & FIELD);

/** A bit for each side on which `a` reaches as far as `b`. */
export const atLeast = (a: number, b: number): number => ((a | GUARD_BITS) - b) & GUARD_BITS;

export function unite(a: number, b: number): number {
  const guards = atLeast(a, b);
  const mask = guards - (guards >>> 7);
  return (a & mask) | (b & ~mask);
}

export function halfPerimeter(box: number): number {
  const pairs = (box & 0xff00ff) + ((box >> 8) & 0xff00ff);
  return (pairs & 0xffff) + (pairs >> 16) - 2 * FIELD;
}

/** Where the distance between two points is in a table of rows and columns. */
export function distanceIndex(a: number, b: number, width: number): number {
  return Math.abs(topOf(a) - topOf(b)) * width + Math.abs(rightOf(a) - rightOf(b));
}
