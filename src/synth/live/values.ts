// The values of live inputs, as users write them.
import { fail } from '../../base/diagnostic.js';

export type LiveValues = Readonly<Record<string, string | number | boolean>>;

const PREFIXES: Readonly<Record<string, string>> = { h: '0x', d: '', o: '0o', b: '0b' };
const MOST_DIGITS = 100_000;

/** Parses a whole number, such as 12, -3, 0x1f or Verilog's 8'h1f. Undefined for anything else. */
function numberOf(value: LiveValues[string]): bigint | undefined {
  if (typeof value !== 'string') return Number.isSafeInteger(Number(value)) ? BigInt(value) : undefined;
  const text = value.toLowerCase().replaceAll('_', '').trim();
  const [, sign, digits] =
    /^(-?)(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/.exec(
      text.replace(/\d*'s?([hdob])/, (_, base) => PREFIXES[base]),
    ) ?? [];
  return digits === undefined || digits.length > MOST_DIGITS ? undefined : BigInt(digits) * (sign ? -1n : 1n);
}

/** The value of a live input, which must fit in `bits`. A negative value is taken in two's complement. */
export function liveValue(name: string, value: LiveValues[string], bits: number): bigint {
  const number = numberOf(value);
  const shown = String(value).slice(0, 40);
  if (number === undefined)
    fail('usage', `Live input ${name} cannot be ${shown}.`, {
      hint: "Write a whole number, such as -3, 0x1f or 8'h1f.",
    });
  if (BigInt.asUintN(bits, number) !== number && BigInt.asIntN(bits, number) !== number)
    fail('usage', `Live input ${name} has ${bits} bit${bits === 1 ? '' : 's'}, which cannot hold ${shown}.`);
  return number;
}

export const hasLive = ({ live }: { live: object }): boolean => Object.keys(live).length > 0;
