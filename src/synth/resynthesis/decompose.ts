// Writes a function of five to seven variables as two LUTs, an inner one that feeds an outer one. The two may share
// variables, which is how a 4-to-1 multiplexer fits them although no cover of its gates does.
import { range } from '../../base/arrays.js';
import { CUT_SIZE } from '../aig/cuts.js';
import type { Window } from './window.js';

export const MOST_VARIABLES = 2 * CUT_SIZE - 1;
const INNER_ROWS = 2 ** CUT_SIZE;
const OUTER_ROWS = 2 ** (CUT_SIZE - 1);

/** A way to give the variables to the two LUTs. The outer one reads the inner one as its last input. */
export interface Partition {
  readonly inner: readonly number[];
  readonly outer: readonly number[];
  /** A bit for each of the inner variables. */
  readonly innerMask: number;
  /** For each row of the outer variables, the rows of the inner ones that agree with it on those that they share. */
  readonly possible: Uint16Array;
  /** For each row of the outer variables and then of the inner ones, the row of the function. */
  readonly rows: Uint8Array;
}

const spread = (row: number, variables: readonly number[]): number =>
  variables.reduce((sum, variable, place) => sum | (((row >> place) & 1) << variable), 0);

function partitionOf(inner: number[], outer: number[]): Partition {
  const shared = spread(-1, inner) & spread(-1, outer);
  const possible = new Uint16Array(OUTER_ROWS);
  const rows = new Uint8Array(OUTER_ROWS * INNER_ROWS);
  for (let outerRow = 0; outerRow < OUTER_ROWS; outerRow++) {
    for (let innerRow = 0; innerRow < INNER_ROWS; innerRow++) {
      const [a, b] = [spread(outerRow, outer), spread(innerRow, inner)];
      if (((a ^ b) & shared) === 0) possible[outerRow] |= 1 << innerRow;
      rows[outerRow * INNER_ROWS + innerRow] = a | b;
    }
  }
  return { inner, outer, innerMask: spread(-1, inner), possible, rows };
}

const knownPartitions: Partition[][] = [];

export function partitionsOf(variables: number): Partition[] {
  if (knownPartitions[variables]) return knownPartitions[variables];
  const subsets = range(2 ** variables).map((mask) => range(variables).filter((at) => (mask >> at) & 1));
  const ofSize = (size: number): number[][] => subsets.filter(({ length }) => length === size);
  return (knownPartitions[variables] = ofSize(CUT_SIZE).flatMap((inner) =>
    ofSize(CUT_SIZE - 1)
      .filter((outer) => (spread(-1, inner) | spread(-1, outer)) === 2 ** variables - 1)
      .map((outer) => partitionOf(inner, outer)),
  ));
}

/**
 * The two tables for a slot's function of the window's leaves, if it can be partitioned so. For each row of the outer
 * variables, the function must be constant, the inner LUT or its inverse.
 */
export function decompose(
  window: Window,
  slot: number,
  { possible, rows }: Partition,
): { inner: number; outer: number } | undefined {
  let inner = 0;
  let decided = 0;
  let outer = 0;
  for (let outerRow = 0; outerRow < OUTER_ROWS; outerRow++) {
    const mask = possible[outerRow];
    let wanted = 0;
    for (let row = 0; row < INNER_ROWS; row++)
      wanted |= window.valueAt(slot, rows[outerRow * INNER_ROWS + row]) << row;
    wanted &= mask;
    if (wanted === 0) continue;
    if (wanted !== mask && (decided & mask) === 0) {
      inner |= wanted;
      decided |= mask;
    }
    const isSame = wanted === (inner & mask);
    if (wanted !== mask && !isSame && wanted !== (~inner & mask)) return undefined;
    if (wanted === mask || isSame) outer |= 1 << (outerRow + OUTER_ROWS);
    if (wanted === mask || !isSame) outer |= 1 << outerRow;
  }
  return { inner, outer };
}
