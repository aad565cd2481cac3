// Shifts by an amount that varies, which is also what a variable index or part-select is.
import { range } from '../../base/arrays.js';
import { FALSE, type Literal, not, TRUE } from '../aig/aig.js';
import { known, signAt, UNKNOWN, type Word, type Words } from './words.js';

/** The `width` bits of a word from `start` on, with `fill` for those that lie outside it. */
export interface Slice {
  start: number;
  width: number;
  fill: Literal;
}

const bitsFor = (values: number): number => Math.ceil(Math.log2(Math.max(1, values)));

/** A stage of multiplexers for each bit of the amount. Only what is needed is built. */
function staged(words: Words, word: Word, amount: Word, { start, width, fill }: Slice): Word {
  const stages = Math.min(amount.length, bitsFor(word.length - start));
  const built = Array.from({ length: stages }, () => new Map<number, Literal>());
  // The small steps come last, so that a wide word narrows early.
  const pick = (stage: number, at: number): Literal => {
    if (stage === stages || at >= word.length) return word[at] ?? fill;
    if (!built[stage].has(at)) {
      const select = amount[stage];
      const moved = select === FALSE ? UNKNOWN : pick(stage + 1, at + 2 ** stage);
      built[stage].set(at, words.mux(select, moved, select === TRUE ? UNKNOWN : pick(stage + 1, at)));
    }
    return built[stage].get(at)!;
  };
  const isPastEnd = words.any(amount.slice(stages));
  return Array.from({ length: width }, (_, index) => words.mux(isPastEnd, fill, pick(0, start + index)));
}

/**
 * Shifts a narrow field within a wide word of zeros. The low bits of the amount rotate the field, and a mask says where
 * it lands. A write to a part-select needs that mask anyway, and shares it.
 */
function spread(words: Words, field: Word, amount: Word, { start, width }: Slice): Word {
  const { aig } = words;
  const lowBits = bitsFor(field.length);
  const period = 2 ** lowBits;
  const [low, high] = [amount.slice(0, lowBits), amount.slice(lowBits)];
  const rotated = low.reduce(
    (word, select, stage) => word.map((bit, at) => words.mux(select, word[(at + 2 ** stage) % period], bit)),
    range(period).map((at) => (field[at] === FALSE ? UNKNOWN : (field[at] ?? UNKNOWN))),
  );
  const shape = field.map((bit) => (bit === FALSE ? FALSE : TRUE));
  const nearMask = staged(words, shape, low, { start: -period, width: 2 * period, fill: FALSE });
  const decoded = new Map<number, Literal>();
  const isMovedBy = (periods: number): Literal => {
    if (periods < 0 || periods >= 2 ** high.length) return FALSE;
    const digits = (): Word => high.map((_, bit) => Math.floor(periods / 2 ** bit) % 2);
    return decoded.get(periods) ?? decoded.set(periods, words.equal(high, digits())).get(periods)!;
  };
  return range(width).map((index) => {
    const periods = -Math.floor((start + index) / period);
    const place = start + index + periods * period;
    const isCovered = aig.or(
      aig.and(isMovedBy(periods), nearMask[place + period]),
      aig.and(isMovedBy(periods - 1), nearMask[place]),
    );
    return aig.and(isCovered, known(rotated[place]));
  });
}

/** A slice of a word that is moved up the word by an unsigned amount, which shifts the word to the right. */
function window(words: Words, word: Word, amount: Word, slice: Slice): Word {
  const first = word.findIndex((bit) => bit !== FALSE);
  const field = word.slice(first, word.findLastIndex((bit) => bit !== FALSE) + 1);
  const isNarrow = slice.fill === FALSE && first >= 0 && 2 ** (bitsFor(field.length) + 1) < slice.width;
  return isNarrow
    ? spread(words, field, amount, { ...slice, start: slice.start - first })
    : staged(words, word, amount, slice);
}

/** The same for an amount that may be signed. A negative one shifts to the left. */
export function shiftRight(words: Words, word: Word, amount: Word, isSigned: boolean, slice: Slice): Word {
  const sign = isSigned ? (amount.at(-1) ?? FALSE) : FALSE;
  if (sign === FALSE) return window(words, word, amount, slice);
  // Inverting the sign adds a power of two, which the start takes away. A larger amount leaves the word behind.
  const { start, width } = slice;
  const bits = Math.min(signAt(amount), bitsFor(Math.max(word.length - start, width + start)));
  const isTooLarge = words.any(amount.slice(bits).map((bit) => words.aig.xor(bit, sign)));
  const biased = [...amount.slice(0, bits), not(sign)];
  const shifted = window(words, word, biased, { ...slice, start: start - 2 ** bits });
  return shifted.map((bit) => words.mux(isTooLarge, slice.fill, bit));
}

/** The lowest `width` bits of a word that is shifted to the left. */
export function shiftLeft(
  words: Words,
  word: Word,
  amount: Word,
  isSigned: boolean,
  { width, fill }: Omit<Slice, 'start'>,
): Word {
  const slice = { start: word.length - width, width, fill };
  return shiftRight(words, word.toReversed(), amount, isSigned, slice).reverse();
}
