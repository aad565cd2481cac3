// Yosys's cells whose output bits are lowered one at a time, so that a word may feed its own other bits.
import { getOrMake } from '../../base/columns.js';
import { type Bit, type Cell, LOW, numberOf } from '../../netlist/netlist.js';
import { FALSE, isConstant, type Literal, not, TRUE } from '../aig/aig.js';
import { known, UNKNOWN, type Words } from './words.js';

export interface Reader {
  readonly words: Words;
  /** May give UNKNOWN. */
  value(bit: Bit): Literal;
}

type Lowering = (reader: Reader, cell: Cell, index: number) => Literal;

function extended(reader: Reader, cell: Cell, port: string, index: number): Literal {
  const bits = cell.ports[port]!;
  if (index < bits.length) return reader.value(bits[index]);
  const isSigned = ['A', 'B'].every(
    (name) => !cell.ports[name] || numberOf(cell.parameters, `${name}_SIGNED`),
  );
  return reader.value(isSigned && bits.length > 0 ? bits[bits.length - 1] : LOW);
}

/** `decides` is the value of one operand that makes the other irrelevant. */
function bitwise(operation: 'and' | 'or' | 'xor', decides?: Literal): Lowering {
  return (reader, cell, index) => {
    // An operand that is never read cannot close a loop. A constant bit is its own literal.
    if (decides !== undefined && cell.ports.B![index] === decides) return decides;
    const a = known(extended(reader, cell, 'A', index));
    return a === decides ? a : reader.words.aig[operation](a, known(extended(reader, cell, 'B', index)));
  };
}

/** A side that is never selected is never read, so it cannot close a loop. */
function select(reader: Reader, condition: Literal, whenTrue: Bit, whenFalse: Bit): Literal {
  if (isConstant(condition)) return reader.value(condition === TRUE ? whenTrue : whenFalse);
  return reader.words.mux(condition, reader.value(whenTrue), reader.value(whenFalse));
}

/** At most one case is selected. Cases with equal data share one term. */
function parallelMux(reader: Reader, cell: Cell, index: number): Literal {
  const { words } = reader;
  const { A, B, S } = cell.ports;
  const fallback = reader.value(A![index]);
  const cases = new Map<Literal, Literal[]>();
  const selects = S!.map((bit) => known(reader.value(bit)));
  selects.forEach((condition, at) => {
    const data = condition === FALSE ? UNKNOWN : reader.value(B![at * A!.length + index]);
    if (data !== UNKNOWN) getOrMake(cases, data, () => []).push(condition);
  });
  if (cases.size === 0) return fallback;
  if (cases.size === 1 && (fallback === UNKNOWN || cases.has(fallback))) return [...cases.keys()][0];
  // Where the fallback is 1, building the inverse needs no term for it.
  const flip = Number(fallback === TRUE || (fallback === UNKNOWN && cases.has(TRUE) && !cases.has(FALSE)));
  const terms = [...cases].map(([data, conditions]) =>
    data === fallback ? FALSE : words.aig.and(data ^ flip, words.any(conditions)),
  );
  if (fallback > TRUE) {
    const others = selects.filter((condition) => !cases.get(fallback)?.includes(condition));
    terms.push(words.aig.and(fallback, not(words.any(others))));
  }
  return words.any(terms) ^ flip;
}

function binaryMux(reader: Reader, cell: Cell, index: number): Literal {
  const { A, S, Y } = cell.ports;
  const pick = (stage: number, word: number): Literal => {
    if (stage < 0) return reader.value(A![word * Y!.length + index]);
    return reader.words.mux(
      known(reader.value(S![stage])),
      pick(stage - 1, word + 2 ** stage),
      pick(stage - 1, word),
    );
  };
  return pick(S!.length - 1, 0);
}

function latch(reader: Reader, { ports, parameters }: Cell, index: number): Literal {
  const isOpen = known(reader.value(ports.EN![0])) ^ Number(numberOf(parameters, 'EN_POLARITY') === 0);
  return select(reader, isOpen, ports.D![index], ports.Q![index]);
}

const xor = bitwise('xor');

const LOWERINGS: Record<string, Lowering> = {
  $pos: (reader, cell, index) => extended(reader, cell, 'A', index),
  $buf: (reader, cell, index) => extended(reader, cell, 'A', index),
  $not: (reader, cell, index) => not(known(extended(reader, cell, 'A', index))),
  $and: bitwise('and', FALSE),
  $or: bitwise('or', TRUE),
  $xor: xor,
  $xnor: (reader, cell, index) => not(xor(reader, cell, index)),
  $mux: (reader, { ports }, index) =>
    select(reader, known(reader.value(ports.S![0])), ports.B![index], ports.A![index]),
  $bwmux: (reader, { ports }, index) =>
    select(reader, known(reader.value(ports.S![index])), ports.B![index], ports.A![index]),
  $pmux: parallelMux,
  $bmux: binaryMux,
  $dlatch: latch,
};

export const BIT_CELLS: ReadonlyMap<string, Lowering> = new Map(Object.entries(LOWERINGS));
