// What each of Yosys's word-level cells is, as operations of a kernel.
import { type Bit, type Cell, isNet, LOW, numberOf, UNDEFINED } from '../../../netlist/netlist.js';
import type { Opcode } from '../opcodes.js';

/** What a rule may ask for. All give the number of an operation. */
export interface Maker {
  readonly wordBits: number;
  add(opcode: Opcode, ...operands: number[]): number;
  constant(value: number): number;
  /** A word with these as its low bits. */
  word(bits: readonly Bit[]): number;
  /** A word with the value of these bits, which must fit in it. */
  value(bits: readonly Bit[], isSigned: boolean): number;
  /** A word whose lowest bit says whether any of these bits is high. */
  any(bits: readonly Bit[]): number;
  fits(bits: readonly Bit[], isSigned: boolean): boolean;
}

/** The word that holds the cell's output from bit `low` up to `high`. */
type Rule = (cell: Cell, make: Maker, low: number, high: number) => number;

export const isSigned = ({ parameters }: Cell, port: string): boolean =>
  numberOf(parameters, `${port}_SIGNED`) > 0;
const areSigned = (cell: Cell): boolean => isSigned(cell, 'A') && (!cell.ports.B || isSigned(cell, 'B'));

export function extended(bits: readonly Bit[], width: number, bySign: boolean): Bit[] {
  return Array.from({ length: width }, (_, at) => bits[at] ?? (bySign ? bits.at(-1) : undefined) ?? LOW);
}

const operand = (cell: Cell, make: Maker, port: string, low: number, high: number): number =>
  make.word(extended(cell.ports[port]!, high, areSigned(cell)).slice(low));

const wordwise =
  (opcode: Opcode): Rule =>
  (cell, make, low, high) =>
    make.add(
      opcode,
      ...['A', 'B'].flatMap((port) => (cell.ports[port] ? operand(cell, make, port, low, high) : [])),
    );

const comparison =
  (unsigned: Opcode, signed: Opcode, [first, second] = 'AB'): Rule =>
  (cell, make) => {
    const width = Math.max(cell.ports.A!.length, cell.ports.B!.length);
    const sides = [first, second].map((port) => extended(cell.ports[port]!, width, areSigned(cell)));
    // Equality holds under either reading, and one of them may fit where the other does not.
    const bySign = unsigned === signed ? !sides.every((bits) => make.fits(bits, false)) : areSigned(cell);
    return make.add(bySign ? signed : unsigned, ...sides.map((bits) => make.value(bits, bySign)));
  };

const shiftLeft: Rule = (cell, make, _, high) =>
  make.add(
    'shl',
    make.word(extended(cell.ports.A!, high, isSigned(cell, 'A'))),
    make.value(cell.ports.B!, false),
  );

const shiftRight: Rule = (cell, make) => {
  const { A, B, Y } = cell.ports;
  const bySign = isSigned(cell, 'A') && cell.type === '$sshr';
  const bits = extended(A!, Math.max(A!.length, Y!.length), isSigned(cell, 'A'));
  return make.add(bySign ? 'ashr' : 'lshr', make.value(bits, bySign), make.value(B!, false));
};

/** Lowers a multiplexer. A branch that is undefined is left out. */
const choice: Rule = ({ ports: { A, B, S } }, make, low, high) => {
  const isOpen = (bits: readonly Bit[]): boolean => bits.every((bit) => bit >= UNDEFINED && !isNet(bit));
  const otherwise = A!.slice(low, high);
  let word = isOpen(otherwise) ? undefined : make.word(otherwise);
  S!.forEach((condition, at) => {
    const bits = B!.slice(at * A!.length + low, at * A!.length + high);
    if (isOpen(bits)) return;
    word =
      word === undefined
        ? make.word(bits)
        : make.add('select', make.word([condition]), make.word(bits), word);
  });
  return word ?? make.constant(0);
};

const anyOfA: Rule = ({ ports: { A } }, make) => make.any(A!);
const allOfA: Rule = ({ ports: { A } }, make) =>
  A!.length > 3 && A!.length <= make.wordBits
    ? make.add('eq', make.value(A!, false), make.constant(2 ** A!.length - 1))
    : A!.map((bit) => make.word([bit])).reduce((all, each) => make.add('and', all, each));
const parity: Rule = ({ ports: { A } }, make) =>
  A!.map((bit) => make.word([bit])).reduce((all, each) => make.add('xor', all, each));
const negated =
  (rule: Rule): Rule =>
  (cell, make, low, high) =>
    make.add('not', rule(cell, make, low, high));

/** Rules for bitwise cells. Any slice of the output is a word of its own, however wide the cell is. */
export const BITWISE: Readonly<Record<string, Rule>> = {
  $pos: (cell, make, low, high) => operand(cell, make, 'A', low, high),
  $not: wordwise('not'),
  $and: wordwise('and'),
  $or: wordwise('or'),
  $xor: wordwise('xor'),
  $xnor: negated(wordwise('xor')),
  $mux: choice,
  $pmux: choice,
};

/** Rules for arithmetic cells. Only the output's lowest word is available, and the second of a product. */
export const ARITHMETIC: Readonly<Record<string, Rule>> = {
  $neg: wordwise('neg'),
  $add: wordwise('add'),
  $sub: wordwise('sub'),
  $mul(cell, make, low, high) {
    if (low === 0) return wordwise('mul')(cell, make, low, high);
    const factors = [cell.ports.A!, cell.ports.B!].map((bits) =>
      extended(bits, cell.ports.Y!.length, areSigned(cell)),
    );
    const bySign = !factors.every((bits) => make.fits(bits, false));
    return make.add(bySign ? 'mulh' : 'mulhu', ...factors.map((bits) => make.value(bits, bySign)));
  },
  $shl: shiftLeft,
  $sshl: shiftLeft,
  $shr: shiftRight,
  $sshr: shiftRight,
};

/** Rules for cells that give a truth value. All bits of the output but the lowest are 0. */
export const TESTS: Readonly<Record<string, Rule>> = {
  $eq: comparison('eq', 'eq'),
  $eqx: comparison('eq', 'eq'),
  $ne: comparison('ne', 'ne'),
  $nex: comparison('ne', 'ne'),
  $lt: comparison('ltu', 'lt'),
  $ge: comparison('geu', 'ge'),
  $gt: comparison('ltu', 'lt', 'BA'),
  $le: comparison('geu', 'ge', 'BA'),
  $reduce_or: anyOfA,
  $reduce_bool: anyOfA,
  $reduce_and: allOfA,
  $reduce_xor: parity,
  $reduce_xnor: negated(parity),
  $logic_not: (cell, make, low, high) =>
    cell.ports.A!.length > 1 && make.fits(cell.ports.A!, false)
      ? make.add('eq', make.value(cell.ports.A!, false), make.constant(0))
      : negated(anyOfA)(cell, make, low, high),
  $logic_and: ({ ports: { A, B } }, make) => make.add('and', make.any(A!), make.any(B!)),
  $logic_or: ({ ports: { A, B } }, make) => make.add('or', make.any(A!), make.any(B!)),
};

/** A part-select at a variable place is a shift, unless that place may be negative. */
export function asShift(cell: Cell): Cell {
  const isSelect = cell.type === '$shift' || cell.type === '$shiftx';
  return isSelect && (!isSigned(cell, 'B') || cell.ports.B!.at(-1) === LOW)
    ? { ...cell, type: '$shr' }
    : cell;
}

/** A register's next word, under its enable and its synchronous reset. */
export function nextWord({ type, ports, parameters }: Cell, make: Maker, low: number, high: number): number {
  const when = (port: string, active: number, idle: number): number => {
    const [ifHigh, ifLow] = numberOf(parameters, `${port}_POLARITY`) > 0 ? [active, idle] : [idle, active];
    return make.add('select', make.word(ports[port]!), ifHigh, ifLow);
  };
  const enabled = (word: number): number =>
    ports.EN ? when('EN', word, make.word(ports.Q!.slice(low, high))) : word;
  const reset = (word: number): number =>
    ports.SRST ? when('SRST', make.constant(fieldOf(parameters.SRST_VALUE, low, high)), word) : word;
  const data = make.word(ports.D!.slice(low, high));
  return type === '$sdffce' ? enabled(reset(data)) : reset(enabled(data));
}

/** Bits `low` up to `high` of a parameter. Undefined ones are 0. */
export function fieldOf(digits = '', low: number, high: number): number {
  let value = 0;
  for (let at = high - 1; at >= low; at--) value = value * 2 + Number(digits[digits.length - 1 - at] === '1');
  return value;
}
