// Makes Yosys evaluate a value at the width of its destination, as the standard does in an assignment.
import type { Token } from '../tokens.js';
import type { Correction } from './correction.js';

/** `depends` stands for a width that only elaboration can tell. */
export type Width = number | 'depends';

/** Operators whose result may have more bits than their operands, or other upper bits once those are extended. */
export const GROWS = /[-+*~]|<<|>>|'1/;
/** Operators whose lower bits depend on the width at which they work. */
export const NEEDS_EXACT_WIDTH = /[/%]|>>/;
/** The width that stands in for `depends`. A result's lower bits are the same as at any narrower width. */
const WIDE = 4096;
const WIDTHS = new Map(
  Object.entries({ byte: 8, shortint: 16, int: 32, integer: 32, longint: 64, time: 64 }),
);

export const joined = (tokens: readonly Token[]): string => tokens.map(({ text }) => text).join('');

/** The width of a type as it is written, without spaces. Undefined if it gives no width. */
export function widthOfType(written: string): Width | undefined {
  const type = written.replace(/(un)?signed(?=\[|$)/, '');
  if (!type || /^(real|realtime|shortreal|string|type)$/.test(type)) return undefined;
  const [, left, right] = /^(?:logic|bit|reg)?\[(\d+):(\d+)\]$/.exec(type) ?? [];
  return left ? Math.abs(Number(left) - Number(right)) + 1 : (WIDTHS.get(type) ?? 'depends');
}

export const zeroOf = (width: Width): string => `${width === 'depends' ? WIDE : width}'sd0`;

/** Widens a value to the width of `zero`, which is a signed 0. Unlike adding `zero`, this keeps the bits that are x. */
export const widened = (value: readonly Token[], zero: string): Correction => ({
  tokens: value,
  before: "1'b1 ? (",
  after: `) : ${zero}`,
});
