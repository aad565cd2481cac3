// Word-level operations built from gates and carry chains. A word lists its lowest bit first.
import { IntList } from '../../base/columns.js';
import { type Aig, AND, FALSE, INPUT, isConstant, type Literal, nodeOf, not, TRUE } from '../aig/aig.js';

export type Word = Literal[];

/** A bit that the design leaves undefined. A multiplexer picks its other input; elsewhere it is 0. */
export const UNKNOWN = -2;
export const known = (literal: Literal): Literal => (literal === UNKNOWN ? FALSE : literal);

/** With this many varying bit positions or fewer, LUTs are smaller and quicker than a chain. */
const MOST_BITS_WITHOUT_CHAIN = 3;
const MOST_COMPARED_WITHOUT_CHAIN = 5;

export function resize(word: Word, width: number, isSigned: boolean): Word {
  const fill = isSigned && word.length > 0 ? word[word.length - 1] : FALSE;
  const resized = word.slice(0, width);
  while (resized.length < width) resized.push(fill);
  return resized;
}

export class Words {
  private readonly chains = new Map<string, number>();
  private readonly queue = new IntList();

  constructor(
    readonly aig: Aig,
    private readonly hasChains = true,
  ) {}

  mux(select: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    if (isConstant(select)) return select === TRUE ? whenTrue : whenFalse;
    if (whenTrue === UNKNOWN || whenFalse === UNKNOWN) return Math.max(whenTrue, whenFalse);
    return this.aig.mux(select, whenTrue, whenFalse);
  }

  choose(select: Literal, whenTrue: Word, whenFalse: Word): Word {
    return whenTrue.map((bit, index) => this.mux(select, bit, whenFalse[index]));
  }

  /** A balanced AND or XOR of literals, each inverted if `flip`. Sorting makes it independent of Yosys's order. */
  reduce(kind: number, literals: Word, flip = 0): Literal {
    const { queue } = this;
    queue.length = 0;
    for (let index = 0; index < literals.length; index++) queue.push(literals[index] ^ flip);
    queue.sort();
    for (let next = 0; next + 1 < queue.length; next += 2)
      queue.push(this.aig.gate(kind, queue.items[next], queue.items[next + 1], true));
    return queue.length > 0 ? queue.pop() : kind === AND ? TRUE : FALSE;
  }

  any(literals: Word): Literal {
    return not(this.reduce(AND, literals, 1));
  }

  equal(a: Word, b: Word): Literal {
    return not(this.any(a.map((bit, index) => this.aig.xor(bit, b[index]))));
  }

  /** The sum of two equally wide words, with the carry out as one more bit. */
  add(a: Word, b: Word, carryIn: Literal): Word {
    const { aig } = this;
    // Adding the inverses gives the inverse, and an input that need not be inverted saves a LUT.
    const vote = (sum: number, bit: Literal): number =>
      aig.kind[nodeOf(bit)] === INPUT ? sum + (bit & 1) * 2 - 1 : sum;
    if (b.reduce(vote, a.reduce(vote, 0)) > 1) return this.add(a.map(not), b.map(not), not(carryIn)).map(not);
    // Where both words only repeat their signs, the carry no longer changes.
    const last = Math.max(signAt(a), signAt(b));
    const usesChain = this.hasChains && varyingBits(a.slice(0, last + 1), b) > MOST_BITS_WITHOUT_CHAIN;
    const key = `${a.map((bit, at) => Math.min(bit, b[at]))} ${a.map((bit, at) => Math.max(bit, b[at]))} ${carryIn}`;
    if (!this.chains.has(key)) this.chains.set(key, this.chains.size);
    const chain = this.chains.get(key)!;
    let carry = carryIn;
    const sum = a.map((bit, index) => {
      const result = aig.sum(bit, b[index], carry);
      if (index > last) return result;
      carry = usesChain
        ? aig.carry(bit, b[index], carry, chain)
        : aig.mux(aig.xor(bit, b[index]), carry, bit);
      return result;
    });
    return [...sum, carry];
  }

  subtract(a: Word, b: Word): Word {
    return this.add(a, b.map(not), TRUE);
  }

  negateIf(condition: Literal, word: Word): Word {
    const flipped = word.map((bit) => this.aig.xor(bit, condition));
    return this.add(flipped, resize([], word.length, false), condition).slice(0, -1);
  }

  lessThan(a: Word, b: Word, isSigned: boolean): Literal {
    // Exchanging the sign bits turns a signed comparison into an unsigned one.
    if (isSigned && a.length > 0) return this.lessThan(a.with(-1, b.at(-1)!), b.with(-1, a.at(-1)!), false);
    const bothVary = a.filter(
      (bit, index) => !isConstant(bit) && !isConstant(b[index]) && bit !== b[index],
    ).length;
    if (this.hasChains && bothVary > MOST_COMPARED_WITHOUT_CHAIN) return not(this.subtract(a, b).at(-1)!);
    return this.compare(a, b).less;
  }

  /** Restoring division of unsigned words. */
  divide(dividend: Word, divisor: Word): { quotient: Word; remainder: Word } {
    const quotient: Word = [];
    let remainder: Word = [];
    for (const bit of dividend.toReversed()) {
      remainder.unshift(bit);
      const difference = this.subtract(remainder, divisor.slice(0, remainder.length));
      const fits = this.aig.and(difference.pop()!, not(this.any(divisor.slice(remainder.length))));
      quotient.unshift(fits);
      remainder = this.choose(fits, difference, remainder);
    }
    return { quotient, remainder };
  }

  private compare(a: Word, b: Word): { less: Literal; atMost: Literal } {
    const { aig } = this;
    if (a.length <= 1)
      return {
        less: aig.and(not(a[0] ?? FALSE), b[0] ?? FALSE),
        atMost: aig.or(not(a[0] ?? FALSE), b[0] ?? FALSE),
      };
    const half = 2 ** Math.ceil(Math.log2(a.length) - 1);
    const low = this.compare(a.slice(0, half), b.slice(0, half));
    const high = this.compare(a.slice(half), b.slice(half));
    return {
      less: aig.or(high.less, aig.and(high.atMost, low.less)),
      atMost: aig.or(high.less, aig.and(high.atMost, low.atMost)),
    };
  }
}

function varyingBits(a: Word, b: Word): number {
  return a.filter((bit, index) => !isConstant(bit) || !isConstant(b[index])).length;
}

/** The lowest position from which a word only repeats its highest bit. */
export function signAt(word: Word): number {
  let at = word.length - 1;
  while (at > 0 && word[at - 1] === word[at]) at--;
  return at;
}
