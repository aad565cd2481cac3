// Evaluates a LUT on 32 sets of inputs at once. It is the checkers' own, since the packers use netlist/truth.ts.

/** Simulation patterns: five signals take all their values across a word's 32 bits. */
export const PATTERNS = new Int32Array([0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000]);

export const either = (select: number, low: number, high: number): number => low ^ (select & (low ^ high));

const twoRows = (rows: number, a: number): number => either(a, -(rows & 1), -((rows >> 1) & 1));

/** What a table's first four rows give. */
export const fourRows = (rows: number, a: number, b: number): number =>
  either(b, twoRows(rows, a), twoRows(rows >> 2, a));

export function lookUp(table: number, a: number, b: number, c: number, d: number): number {
  const low = either(c, fourRows(table, a, b), fourRows(table >> 4, a, b));
  return either(d, low, either(c, fourRows(table >> 8, a, b), fourRows(table >> 12, a, b)));
}
