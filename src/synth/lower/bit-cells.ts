// Yosys's cells whose output bits are lowered one at a time, so that a word may feed its own other bits.
import { NONE } from '../../base/ids.js';
import { type Bit, bitOf, type Cell, HIGH, isNet, LOW, numberOf } from '../../netlist/netlist.js';
import { FALSE, isConstant, type Literal, not, TRUE } from '../aig/aig.js';
import { selectorOf } from './selector.js';
import { known, UNKNOWN, type Words } from './words.js';

export interface CellReader {
  readonly words: Words;
  /** The literal of a net, which may be UNKNOWN. */
  value(bit: Bit): Literal;
  /** The cell whose lowest output bit is all that drives a net. */
  driverOf(bit: Bit): Cell | undefined;
}

export const powersUpHigh = (cell: Cell, index: number): boolean =>
  bitOf(cell.attributes.init ?? '', index) === HIGH;

/** Prepares a cell once, and returns a function that lowers each bit of its output. */
type Lowering = (reader: CellReader, cell: Cell) => (index: number) => Literal;

/** An operand, extended to the width of the output. */
function extended(cell: Cell, port: string): readonly Bit[] {
  const bits = cell.ports[port]!;
  const missing = cell.ports.Y!.length - bits.length;
  if (missing <= 0) return bits;
  const isSigned = ['A', 'B'].every(
    (name) => !cell.ports[name] || numberOf(cell.parameters, `${name}_SIGNED`),
  );
  return [
    ...bits,
    ...new Array<Bit>(missing).fill(isSigned && bits.length > 0 ? bits[bits.length - 1] : LOW),
  ];
}

const buffer: Lowering = (reader, cell) => {
  const bits = extended(cell, 'A');
  return (index) => reader.value(bits[index]);
};

function inverted(lowering: Lowering): Lowering {
  return (reader, cell) => {
    const output = lowering(reader, cell);
    return (index) => not(known(output(index)));
  };
}

/** An AND, OR or XOR. `controlling` is the value of one operand that makes the other irrelevant; an XOR has none. */
function bitwise(controlling?: Literal): Lowering {
  return (reader, cell) => {
    const { aig } = reader.words;
    const [first, second] = [extended(cell, 'A'), extended(cell, 'B')];
    return (index) => {
      // An operand that is never read cannot close a loop. A constant bit is its own literal.
      if (second[index] === controlling) return controlling;
      const a = known(reader.value(first[index]));
      if (a === controlling) return a;
      const b = known(reader.value(second[index]));
      return controlling === undefined ? aig.xor(a, b) : controlling === FALSE ? aig.and(a, b) : aig.or(a, b);
    };
  };
}

/** A multiplexer. An input that is never selected is never read, so it cannot close a loop. */
function select(reader: CellReader, condition: Literal, whenTrue: Bit, whenFalse: Bit): Literal {
  if (isConstant(condition)) return reader.value(condition === TRUE ? whenTrue : whenFalse);
  return reader.words.mux(condition, reader.value(whenTrue), reader.value(whenFalse));
}

/** `step` is 1 where each bit has a select of its own. */
function mux(step: number): Lowering {
  return (reader, { ports: { A, B, S } }) =>
    (index) =>
      select(reader, known(reader.value(S![index * step])), B![index], A![index]);
}

/** Lowers $pmux, in which at most one case is selected. Cases with equal data share one term. */
const parallelMux: Lowering = (reader, { ports: { A, B, S } }) => {
  const { words } = reader;
  let selects: Literal[] | undefined;
  let isAnySelected: Literal | undefined;
  return (index) => {
    const fallback = reader.value(A![index]);
    selects ??= S!.map((bit) => known(reader.value(bit)));
    const cases: Literal[] = [];
    const conditions: Literal[][] = [];
    for (let at = 0; at < selects.length; at++) {
      const data = selects[at] === FALSE ? UNKNOWN : reader.value(B![at * A!.length + index]);
      if (data === UNKNOWN) continue;
      const like = cases.lastIndexOf(data);
      if (like >= 0) conditions[like].push(selects[at]);
      else conditions[cases.push(data) - 1] = [selects[at]];
    }
    if (cases.length === 0) return fallback;
    if (cases.length === 1 && (fallback === UNKNOWN || cases[0] === fallback)) return cases[0];
    // Where the fallback is 1, building the inverse needs no term for it.
    const flip = Number(
      fallback === TRUE || (fallback === UNKNOWN && cases.includes(TRUE) && !cases.includes(FALSE)),
    );
    const terms = cases.map((data, at) =>
      data === fallback || data === flip ? FALSE : words.aig.and(data ^ flip, words.any(conditions[at])),
    );
    if (fallback > TRUE) {
      const idle = conditions[cases.indexOf(fallback)];
      const isOverridden = idle
        ? words.any(selects.filter((condition) => !idle.includes(condition)))
        : (isAnySelected ??= words.any(selects));
      terms.push(words.aig.and(fallback, not(isOverridden)));
    }
    return words.any(terms) ^ flip;
  };
};

/** From this width on, the bits of a `case` repay a decoder that they share, which is also quicker than a tree. */
const LEAST_DECODED_WIDTH = 4;
/** With fewer different signals among its inputs, a `case` is smaller as a sum of products. */
const LEAST_DISTINCT_SHARE = 0.75;

/** Lowers $pmux, as a tree of multiplexers where it is a `case` on one word and that is smaller. */
const caseMux: Lowering = (reader, cell) => {
  const { A, B, S } = cell.ports;
  const oneHot = parallelMux(reader, cell);
  const selector = selectorOf(S!, (bit) => reader.driverOf(bit));
  if (!selector || (selector.word.length > 2 && A!.length >= LEAST_DECODED_WIDTH)) return oneHot;
  const { word, caseOf } = selector;
  return (index) => {
    const inputs = caseOf.map((at) => (at === NONE ? A![index] : B![at * A!.length + index]));
    if (new Set(inputs.filter(isNet)).size < LEAST_DISTINCT_SHARE * inputs.length) return oneHot(index);
    return tree(reader, word, (value) => inputs[value]);
  };
};

/** A tree of multiplexers that picks the input for a word's value. An input that is never selected is never read. */
function tree(reader: CellReader, word: readonly Bit[], inputFor: (value: number) => Bit): Literal {
  const pick = (stage: number, value: number): Literal => {
    if (stage < 0) return reader.value(inputFor(value));
    const select = known(reader.value(word[stage]));
    const high = select === FALSE ? UNKNOWN : pick(stage - 1, value + 2 ** stage);
    return reader.words.mux(select, high, select === TRUE ? UNKNOWN : pick(stage - 1, value));
  };
  return pick(word.length - 1, 0);
}

const binaryMux: Lowering =
  (reader, { ports: { A, S, Y } }) =>
  (index) =>
    tree(reader, S!, (value) => A![value * Y!.length + index]);

const latch: Lowering = (reader, cell) => {
  const { ports, parameters } = cell;
  const control = (port: string): Literal =>
    ports[port]
      ? known(reader.value(ports[port][0])) ^ Number(numberOf(parameters, `${port}_POLARITY`) === 0)
      : FALSE;
  return (index) => {
    const [enable, reset] = [control('EN'), control('ARST')];
    // One that is never open keeps its power-up value.
    if (enable === FALSE && reset === FALSE) return powersUpHigh(cell, index) ? TRUE : FALSE;
    const resetValue = bitOf(parameters.ARST_VALUE ?? '0', index) === HIGH ? TRUE : FALSE;
    if (reset === TRUE) return resetValue;
    const passed = select(reader, enable, ports.D![index], ports.Q![index]);
    return reset === FALSE ? passed : reader.words.mux(reset, resetValue, passed);
  };
};

export const isLatch = ({ type }: Cell): boolean => type === '$dlatch' || type === '$adlatch';

const LOWERINGS: Record<string, Lowering> = {
  $pos: buffer,
  $buf: buffer,
  $not: inverted(buffer),
  $and: bitwise(FALSE),
  $or: bitwise(TRUE),
  $xor: bitwise(),
  $xnor: inverted(bitwise()),
  $mux: mux(0),
  $bwmux: mux(1),
  $pmux: caseMux,
  $bmux: binaryMux,
  $dlatch: latch,
  $adlatch: latch,
};

export const BIT_CELLS: ReadonlyMap<string, Lowering> = new Map(Object.entries(LOWERINGS));
