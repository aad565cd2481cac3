// Yosys's cells whose every output bit may depend on every input bit, each as its whole output word.
import { type Cell, isNet, numberOf, UNDEFINED } from '../../netlist/netlist.js';
import { AND, FALSE, type Literal, not, TRUE, XOR } from '../aig/aig.js';
import { shiftLeft, shiftRight } from './shifts.js';
import { negated, productTerms, sumOf, type Addend } from './sums.js';
import { known, resize, signAt, UNKNOWN, type Word, type Words } from './words.js';

export interface Operands {
  words: Words;
  cell: Cell;
  /** The literals on an input port, which may include UNKNOWN. */
  read(port: string): Word;
  /** The cell whose lowest `width` bits a port starts with, if nothing else reads that cell. */
  feeder(port: string, width: number): Operands | undefined;
}

/** A result that is shorter than the cell's output is filled with zeros. */
type Lowering = (operands: Operands) => Word;

const isSigned = (cell: Cell, port: string): boolean => numberOf(cell.parameters, `${port}_SIGNED`) !== 0;
const bothSigned = (cell: Cell): boolean => isSigned(cell, 'A') && isSigned(cell, 'B');
const widthOf = (cell: Cell, port: string): number => cell.ports[port]!.length;

const unary =
  (operation: (words: Words, a: Word) => Literal): Lowering =>
  ({ words, read }) => [operation(words, read('A').map(known))];

/** Both operands, extended to the widest of the named ports. */
function binary(
  ports: string,
  operation: (words: Words, a: Word, b: Word, signed: boolean) => Word,
): Lowering {
  return ({ words, cell, read }) => {
    const width = Math.max(...[...ports].map((port) => widthOf(cell, port)));
    const [a, b] = ['A', 'B'].map((port) => resize(read(port).map(known), width, bothSigned(cell)));
    return operation(words, a, b, bothSigned(cell));
  };
}

function division(part: 'quotient' | 'remainder', roundsDown: boolean): Lowering {
  return binary('ABY', (words, a, b, signed) => {
    const { aig } = words;
    if (!signed) return words.divide(a, b)[part];
    const [signOfA, signOfB] = [a.at(-1)!, b.at(-1)!];
    const { quotient, remainder } = words.divide(words.negateIf(signOfA, a), words.negateIf(signOfB, b));
    const isNegative = aig.xor(signOfA, signOfB);
    const truncated =
      part === 'quotient' ? words.negateIf(isNegative, quotient) : words.negateIf(signOfA, remainder);
    if (!roundsDown) return truncated;
    const wasRoundedUp = aig.and(isNegative, words.any(remainder));
    const correction = b.map((bit) => (part === 'quotient' ? wasRoundedUp : aig.and(bit, wasRoundedUp)));
    return words.add(truncated, correction, FALSE);
  });
}

const amountOf = ({ read }: Operands): Word => read('B').map(known);

function leftShift(operands: Operands): Word {
  const { words, cell, read } = operands;
  const width = widthOf(cell, 'Y');
  const word = resize(read('A'), width, isSigned(cell, 'A'));
  return shiftLeft(words, word, amountOf(operands), false, { width, fill: FALSE });
}

function rightShift(operands: Operands, isArithmetic: boolean): Word {
  const { words, cell, read } = operands;
  const width = widthOf(cell, 'Y');
  const word = resize(read('A'), Math.max(width, widthOf(cell, 'A')), isSigned(cell, 'A'));
  const fill = isArithmetic && isSigned(cell, 'A') ? word.at(-1)! : FALSE;
  return shiftRight(words, word, amountOf(operands), false, { start: 0, width, fill });
}

/** The signed word that a signed amount is minus, if it is. Yosys writes to a part-select by such a shift. */
function negatedAmount({ cell, feeder }: Operands): Word | undefined {
  const width = widthOf(cell, 'B');
  const negation = isSigned(cell, 'B') ? feeder('B', width) : undefined;
  if (negation?.cell.type !== '$neg') return undefined;
  const word = resize(negation.read('A').map(known), width, isSigned(negation.cell, 'A'));
  // The most negative number is its own negation.
  return word.at(-1) === FALSE || signAt(word) < width - 1 ? word : undefined;
}

/** A shift to the right by an amount that may be negative. */
function shiftEitherWay(operands: Operands, word: Word, fill: Literal): Word {
  const { words, cell } = operands;
  const slice = { start: 0, width: widthOf(cell, 'Y'), fill };
  const leftwards = negatedAmount(operands);
  return leftwards
    ? shiftLeft(words, word, leftwards, true, slice)
    : shiftRight(words, word, amountOf(operands), isSigned(cell, 'B'), slice);
}

/** Lowers `==`. A bit that is written as `x` may match or not, so it is left out, as Yosys does. */
function equals(operands: Operands): Literal {
  const { A, B } = operands.cell.ports;
  const isCompared = (_: Literal, index: number): boolean =>
    A![index] !== UNDEFINED && B![index] !== UNDEFINED;
  return binary('AB', (words, a, b) => [words.equal(a.filter(isCompared), b.filter(isCompared))])(
    operands,
  )[0];
}

/** Lowers `===`. A signal on a chip never equals an undefined bit. */
function caseEquals({ words, cell, read }: Operands): Literal {
  const width = Math.max(widthOf(cell, 'A'), widthOf(cell, 'B'));
  const [a, b] = ['A', 'B'].map((port) => resize(read(port), width, bothSigned(cell)));
  if (a.some((bit, index) => (bit === UNKNOWN) !== (b[index] === UNKNOWN))) return FALSE;
  return words.equal(a.map(known), b.map(known));
}

/**
 * Lowers `&&` or `||`. An operand whose truth is `controlling` leaves the other unread, so that it cannot close a loop.
 */
function logical(controlling: Literal): Lowering {
  return ({ words, cell, read }) => {
    const [first, second] = cell.ports.B!.some(isNet) ? 'AB' : 'BA';
    const truth = words.any(read(first).map(known));
    if (truth === controlling) return [truth];
    return [words.aig[controlling === FALSE ? 'and' : 'or'](truth, words.any(read(second).map(known)))];
  };
}

const SUMS = ['$add', '$sub', '$mul', '$neg'];

/** The lowest `width` bits of a cell in SUMS, as terms. */
function termsOf(operands: Operands, width: number): Addend[] {
  const { words, cell, read, feeder } = operands;
  const signed = cell.type === '$neg' ? isSigned(cell, 'A') : bothSigned(cell);
  const wordAt = (port: string): Word => resize(read(port).map(known), width, signed);
  const termsAt = (port: string): Addend[] => {
    const inner = feeder(port, width);
    return inner && SUMS.includes(inner.cell.type)
      ? termsOf(inner, width)
      : [{ word: wordAt(port), isNegative: false }];
  };
  if (cell.type === '$mul') return productTerms(words, wordAt('A'), wordAt('B'));
  if (cell.type === '$neg') return negated(termsAt('A'));
  return [...termsAt('A'), ...(cell.type === '$sub' ? negated(termsAt('B')) : termsAt('B'))];
}

function sum(operands: Operands): Word {
  const width = widthOf(operands.cell, 'Y');
  return sumOf(operands.words, termsOf(operands, width), width);
}

/** Lowers `**` by squaring and multiplying. A negative exponent gives 0 unless the base is 1 or -1. */
function power({ words, cell, read }: Operands): Word {
  const width = widthOf(cell, 'Y');
  const times = (a: Word, b: Word): Word =>
    resize(sumOf(words, productTerms(words, a, b), width), width, false);
  const [base, exponent] = ['A', 'B'].map((port) => read(port).map(known));
  const isNegative = isSigned(cell, 'B') ? exponent.at(-1)! : FALSE;
  let result = resize([TRUE], width, false);
  let square = resize(base, width, isSigned(cell, 'A'));
  exponent.slice(0, exponent.findLastIndex((bit) => bit !== FALSE) + 1).forEach((bit, index) => {
    if (index > 0) square = times(square, square);
    if (bit !== FALSE) result = words.choose(bit, times(result, square), result);
  });
  const isOne = words.equal(base, resize([TRUE], base.length, false));
  const isMinusOne = isSigned(cell, 'A') ? words.reduce(AND, base) : FALSE;
  const vanishes = words.aig.and(isNegative, not(words.aig.or(isOne, isMinusOne)));
  return result.map((bit) => words.aig.and(bit, not(vanishes)));
}

const LOWERINGS: Record<string, Lowering> = {
  $reduce_and: unary((words, a) => words.reduce(AND, a)),
  $reduce_or: unary((words, a) => words.any(a)),
  $reduce_bool: unary((words, a) => words.any(a)),
  $reduce_xor: unary((words, a) => words.reduce(XOR, a)),
  $reduce_xnor: unary((words, a) => not(words.reduce(XOR, a))),
  $logic_not: unary((words, a) => not(words.any(a))),
  $logic_and: logical(FALSE),
  $logic_or: logical(TRUE),
  $eq: (operands) => [equals(operands)],
  $eqx: (operands) => [caseEquals(operands)],
  $ne: (operands) => [not(equals(operands))],
  $nex: (operands) => [not(caseEquals(operands))],
  $lt: binary('AB', (words, a, b, signed) => [words.lessThan(a, b, signed)]),
  $gt: binary('AB', (words, a, b, signed) => [words.lessThan(b, a, signed)]),
  $ge: binary('AB', (words, a, b, signed) => [not(words.lessThan(a, b, signed))]),
  $le: binary('AB', (words, a, b, signed) => [not(words.lessThan(b, a, signed))]),
  ...Object.fromEntries(SUMS.map((type) => [type, sum])),
  $pow: power,
  $div: division('quotient', false),
  $mod: division('remainder', false),
  $divfloor: division('quotient', true),
  $modfloor: division('remainder', true),
  $shl: leftShift,
  $sshl: leftShift,
  $shr: (operands) => rightShift(operands, false),
  $sshr: (operands) => rightShift(operands, true),
  $shiftx: (operands) => shiftEitherWay(operands, operands.read('A'), UNKNOWN),
  $shift(operands) {
    const { cell, read } = operands;
    const width = Math.max(widthOf(cell, 'A'), widthOf(cell, 'Y'));
    return shiftEitherWay(operands, resize(read('A'), width, isSigned(cell, 'A')), FALSE);
  },
  $demux({ words, read }) {
    const split = (word: Word, select: Literal): Word =>
      [not(select), select].flatMap((side) => word.map((bit) => words.aig.and(bit, side)));
    return read('S').map(known).reduce(split, read('A').map(known));
  },
};

export const WORD_CELLS: ReadonlyMap<string, Lowering> = new Map(Object.entries(LOWERINGS));
