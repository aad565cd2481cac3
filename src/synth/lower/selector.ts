// Recognises the $pmux that Yosys makes of a `case` on one word, whose items are numbers.
import { NONE } from '../../base/ids.js';
import { type Bit, type Cell, HIGH } from '../../netlist/netlist.js';

export interface Selector {
  readonly word: readonly Bit[];
  /** For each value of the word, the index of the select that it raises, or NONE. */
  readonly caseOf: readonly number[];
}

/** The word that a cell compares with a number, and that number. */
function comparisonOf(cell: Cell | undefined): { word: readonly Bit[]; value: number } | undefined {
  if (cell?.type === '$logic_not') return { word: cell.ports.A!, value: 0 };
  if (cell?.type !== '$eq') return undefined;
  const [word, digits] = [cell.ports.A!, cell.ports.B!];
  if (word.length !== digits.length || digits.some((bit) => bit > HIGH)) return undefined;
  return { word, value: digits.reduce((sum, bit, index) => sum + bit * 2 ** index, 0) };
}

/** Undefined unless every select is such a comparison, and they name at least half of the word's values. */
export function selectorOf(
  selects: readonly Bit[],
  driverOf: (bit: Bit) => Cell | undefined,
): Selector | undefined {
  const word = selects.length > 0 ? comparisonOf(driverOf(selects[0]))?.word : undefined;
  if (!word || 2 ** word.length > 2 * selects.length) return undefined;
  const caseOf = new Array<number>(2 ** word.length).fill(NONE);
  for (const [index, select] of selects.entries()) {
    const comparison = comparisonOf(driverOf(select));
    if (comparison?.word.length !== word.length || comparison.word.some((bit, at) => bit !== word[at]))
      return undefined;
    caseOf[comparison.value] = index;
  }
  return { word, caseOf };
}
