// Adds up many terms at once. Sums, differences and products that feed only each other are one such sum, so that their
// adders form a shallow tree instead of a chain, and a negation or a carry in costs no adder of its own.
import { FALSE, isConstant, type Literal, nodeOf, TRUE } from '../aig/aig.js';
import { signAt, type Word, type Words } from './words.js';

export interface Addend {
  readonly word: Word;
  readonly isNegative: boolean;
}

export const negated = (terms: Addend[]): Addend[] =>
  terms.map(({ word, isNegative }) => ({ word, isNegative: !isNegative }));

/**
 * A constant in canonical signed digits (0, 1 or -1, no two neighbours both nonzero): a run of ones becomes two digits.
 */
function signedDigits(constant: Word): number[] {
  let carry = 0;
  return constant.map((bit, at) => {
    const value = bit + carry;
    carry = value === 2 || (value === 1 && constant[at + 1] === TRUE) ? 1 : 0;
    return value - 2 * carry;
  });
}

const rowCount = (word: Word): number =>
  word.slice(0, signAt(word) + 1).filter((bit) => bit !== FALSE).length;

/** The partial products of two equally wide words, keeping that width. */
export function productTerms({ aig }: Words, a: Word, b: Word): Addend[] {
  const [isFirstKnown, isKnown] = [a.every(isConstant), b.every(isConstant)];
  const [word, factors] = !isKnown && (isFirstKnown || rowCount(a) < rowCount(b)) ? [b, a] : [a, b];
  const row = (factor: Literal, shift: number, isNegative: boolean): Addend[] =>
    factor === FALSE
      ? []
      : [{ word: word.map((_, at) => (at < shift ? FALSE : aig.and(word[at - shift], factor))), isNegative }];
  // The partial products for the sign bit and its extension add up to minus the first of them.
  const sign = signAt(factors);
  const plain = factors
    .slice(0, sign + 1)
    .flatMap((factor, shift) => row(factor, shift, shift === sign && sign < factors.length - 1));
  if (!isKnown && !isFirstKnown) return plain;
  const recoded = signedDigits(factors).flatMap((digit, shift) => row(Math.abs(digit), shift, digit < 0));
  return recoded.length < plain.length ? recoded : plain;
}

const isOneBit = ({ word, isNegative }: Addend): boolean =>
  !isNegative && word.every((bit, at) => at === 0 || bit === FALSE);

/** Adds the constants up first, so that they take one adder at most. */
function withOneConstant(words: Words, terms: Addend[], width: number): Addend[] {
  const constants = terms.filter(({ word }) => word.every(isConstant));
  if (constants.length < 2 || constants.length === terms.length) return terms;
  const total = { word: sumOf(words, constants, width), isNegative: false };
  return [...terms.filter((term) => !constants.includes(term)), total];
}

/** Adds terms that are `width` bits wide, as the sum is. The two earliest are added first; among equals, neighbours. */
export function sumOf(words: Words, terms: Addend[], width: number): Word {
  const levelOf = ({ word }: Addend): number =>
    word.reduce((most, bit) => Math.max(most, words.aig.level[nodeOf(bit)]), 0);
  const queue = withOneConstant(words, terms, width).map((term) => ({ ...term, level: levelOf(term) }));
  const byLevel = (a: { level: number }, b: { level: number }): number => a.level - b.level;
  while (queue.length > 1) {
    queue.sort(byLevel);
    // Only an addition of positive terms has its carry in to spare.
    const carryAt = queue.length > 2 ? queue.findIndex(isOneBit) : -1;
    const [first, second] = queue.filter((_, at) => at !== carryAt);
    const takesCarry = carryAt >= 0 && !first.isNegative && !second.isNegative;
    const carryIn = takesCarry ? queue.splice(carryAt, 1)[0].word[0] : FALSE;
    const [a, b] = queue.splice(0, 2).sort((x, y) => Number(x.isNegative) - Number(y.isNegative));
    const sum =
      a.isNegative === b.isNegative ? words.add(a.word, b.word, carryIn) : words.subtract(a.word, b.word);
    const term = { word: sum.slice(0, width), isNegative: a.isNegative };
    queue.push({ ...term, level: levelOf(term) });
  }
  if (queue.length === 0) return new Array<Literal>(width).fill(FALSE);
  return queue[0].isNegative ? words.negateIf(TRUE, queue[0].word) : queue[0].word;
}
