// Models of Yosys's own cells: what is left of the sources once Yosys has turned their products and shifts into gates,
// and what netlists for generic fabrics are made of.
import {
  type Bit,
  bitOf,
  type Cell,
  HIGH,
  isNet,
  LOW,
  numberOf,
  portBit,
  UNDEFINED,
} from '../../netlist/netlist.js';
import { FALSE, nodeOf, TRUE } from './graph.js';
import { type LevelGates, invert, type Level, ONE, X, Z, ZERO } from './levels.js';
import type { CellModel, Side, Update } from './side.js';

/** Stands for an assignment to an inout port. Yosys would take one of z to mean that the port reads as z. */
export const BUFFER_CELL = '$__BUFFER';
/** Passes on P, the product of A and B, so that the prover can be spared the wide ones. */
export const PRODUCT_CELL = '$__PRODUCT';
/** From this many bits in each operand, a prover cannot show two multipliers of different structure to be equal. */
const WIDE_OPERAND = 10;

const wordOf = (cell: Cell, port: string): readonly Bit[] => cell.ports[port] ?? [];
const constant = (bit: Bit): Level => (bit === HIGH ? ONE : bit === LOW ? ZERO : X);

const isSigned = ({ ports, parameters }: Cell): boolean =>
  ['A', 'B'].every((port) => !ports[port] || numberOf(parameters, `${port}_SIGNED`));

/** An operand, cut or extended. */
function operand(cell: Cell, port: string, width: number): Bit[] {
  const bits = wordOf(cell, port);
  return Array.from(
    { length: width },
    (_, index) => bits[index] ?? (isSigned(cell) ? (bits.at(-1) ?? LOW) : LOW),
  );
}

/** Each bit of Y follows the same bit of these ports. */
const bitwise =
  (ports: string[], operation: (gates: LevelGates, ...levels: Level[]) => Level): CellModel =>
  (side, cell) => {
    const Y = wordOf(cell, 'Y');
    const operands = ports.map((port) =>
      port === 'S' ? Y.map(() => portBit(cell, 'S')) : operand(cell, port, Y.length),
    );
    Y.forEach((bit, index) => {
      const inputs = operands.map((word) => word[index]);
      side.drive(bit, inputs, () => operation(side.gates, ...inputs.map((input) => side.level(input))));
    });
  };

/** Models a cell whose Y is 0 or 1. With `isPadded`, the operands are extended to the same width. */
const flag =
  (operation: (gates: LevelGates, a: Level[], b: Level[]) => Level, isPadded = false): CellModel =>
  (side, cell) => {
    const width = Math.max(wordOf(cell, 'A').length, wordOf(cell, 'B').length);
    const [a, b] = ['A', 'B'].map((port) => (isPadded ? operand(cell, port, width) : wordOf(cell, port)));
    const read = (bits: readonly Bit[]): Level[] => bits.map((bit) => side.level(bit));
    const [first, ...rest] = wordOf(cell, 'Y');
    side.drive(first, [...a, ...b], () => operation(side.gates, read(a), read(b)));
    for (const bit of rest) side.drive(bit, [], () => ZERO);
  };

const parity = (gates: LevelGates, a: Level[]): Level =>
  a.reduce((sum, level) => gates.xor(sum, level), ZERO);
const unequal = (gates: LevelGates, a: Level[], b: Level[]): Level =>
  gates.any(a.map((level, index) => gates.xor(level, b[index])));

const carryOf = (gates: LevelGates, a: Level, b: Level, carry: Level): Level =>
  gates.or(gates.and(a, b), gates.and(carry, gates.or(a, b)));

/** A chain of carries, as the netlist will have. Without a port B, A is taken from 0. */
const adder =
  (subtracts: boolean): CellModel =>
  (side, cell) => {
    const { gates } = side;
    const Y = wordOf(cell, 'Y');
    const [A, B] = cell.ports.B
      ? [operand(cell, 'A', Y.length), operand(cell, 'B', Y.length)]
      : [Y.map(() => LOW), operand(cell, 'A', Y.length)];
    const terms = (at: number): [Level, Level] => [side.level(A[at]), invert(side.level(B[at]), subtracts)];
    const carries = [subtracts ? ONE : ZERO];
    const carryInto = (at: number): Level =>
      (carries[at] ??= carryOf(gates, ...terms(at - 1), carryInto(at - 1)));
    Y.forEach((bit, at) =>
      side.drive(bit, [A[at], B[at], ...Y.slice(Math.max(0, at - 1), at)], () =>
        gates.xor(gates.xor(...terms(at)), carryInto(at)),
      ),
    );
  };

/** Whether A is greater than B or, with `isSwapped`, less. */
const comparison =
  (isSwapped: boolean, orEqual: boolean): CellModel =>
  (side, cell) => {
    const isGreater = (gates: LevelGates, ...words: Level[][]): Level => {
      const [a, b] = isSwapped ? words.toReversed() : words;
      const sign = isSigned(cell) ? a.length - 1 : -1;
      return a.reduce(
        (carry, level, at) => carryOf(gates, invert(level, at === sign), invert(b[at], at !== sign), carry),
        orEqual ? ONE : ZERO,
      );
    };
    flag(isGreater, true)(side, cell);
  };

function product(side: Side, cell: Cell): void {
  const [A, B, P, Y] = ['A', 'B', 'P', 'Y'].map((port) => wordOf(cell, port));
  const isWide = [A, B].every((word) => new Set(word.filter(isNet)).size >= WIDE_OPERAND);
  Y.forEach((bit, index) =>
    side.drive(bit, [P[index]], () => {
      const level = side.level(P[index]);
      if (isWide && index >= WIDE_OPERAND) side.machine.wideProducts.add(nodeOf(level.value));
      return level;
    }),
  );
}

/** Models $pmux. With several cases selected, as under a `parallel_case` that does not hold, the result is x. */
function parallelChoice(side: Side, cell: Cell): void {
  const { gates, machine } = side;
  const [A, B, S, Y] = ['A', 'B', 'S', 'Y'].map((port) => wordOf(cell, port));
  let isAmbiguous: number | undefined;
  function ambiguity(): number {
    let [one, several] = [FALSE, FALSE];
    for (const { value, unknown } of S.map((bit) => side.level(bit))) {
      several = machine.graph.any([several, unknown, machine.graph.and(one, value)]);
      one = machine.graph.or(one, value);
    }
    return several;
  }
  Y.forEach((bit, index) => {
    const cases = S.map((_, at) => B[at * Y.length + index]);
    side.drive(bit, [A[index], ...cases, ...S], () => {
      const chosen = cases.reduce(
        (rest, input, at) => gates.choose(side.level(S[at]), side.level(input), rest),
        side.level(A[index]),
      );
      return gates.unless((isAmbiguous ??= ambiguity()), chosen);
    });
  });
}

function control(side: Side, cell: Cell, port: string, index = 0): Level {
  return invert(side.level(portBit(cell, port, index)), numberOf(cell.parameters, `${port}_POLARITY`) === 0);
}

const initialOf = ({ attributes: { init } }: Cell, index: number): Bit =>
  init === undefined ? UNDEFINED : bitOf(init, index);

const register =
  (resetsOf: (side: Side, cell: Cell, index: number) => Update['resets'] = () => []): CellModel =>
  (side, cell) =>
    wordOf(cell, 'Q').forEach((bit, index) =>
      side.driveRegister(bit, cell, initialOf(cell, index), () => ({
        clock: control(side, cell, 'CLK'),
        data: side.level(portBit(cell, 'D', index)),
        resets: resetsOf(side, cell, index),
      })),
    );

const plainRegister =
  (isFalling: boolean): CellModel =>
  (side, cell) =>
    side.driveRegister(portBit(cell, 'Q'), cell, initialOf(cell, 0), () => ({
      clock: invert(side.pin(cell, 'C'), isFalling),
      data: side.pin(cell, 'D'),
    }));

/** The chip builds a latch as a loop, so what it holds is x, as on any other loop. */
function transparentLatch(side: Side, cell: Cell): void {
  wordOf(cell, 'Q').forEach((bit, index) => {
    const data = portBit(cell, 'D', index);
    const hasReset = cell.ports.ARST !== undefined;
    side.drive(bit, [data, portBit(cell, 'EN'), ...(cell.ports.ARST ?? [])], () => {
      const isOpen = control(side, cell, 'EN');
      if (isOpen.value !== TRUE) side.loops.add(bit);
      const passed = side.gates.choose(isOpen, side.level(data), X);
      if (!hasReset) return passed;
      return side.gates.choose(
        control(side, cell, 'ARST'),
        constant(bitOf(cell.parameters.ARST_VALUE, index)),
        passed,
      );
    });
  });
}

/** Models a LUT. `table` has the digit for the highest row first. */
export function driveLut(side: Side, output: Bit, inputs: readonly Bit[], table: string): void {
  side.drive(output, inputs, () =>
    side.gates.pick(
      inputs.map((bit) => (side.isOpen(bit) ? ZERO : side.level(bit))),
      (row) => (bitOf(table, row) === HIGH ? ONE : ZERO),
    ),
  );
}

const buffer = bitwise(['A'], (_, a) => a);
const inverter = bitwise(['A'], (_, a) => invert(a));
const and = bitwise(['A', 'B'], (gates, a, b) => gates.and(a, b));
const or = bitwise(['A', 'B'], (gates, a, b) => gates.or(a, b));
const xor = bitwise(['A', 'B'], (gates, a, b) => gates.xor(a, b));
const xnor = bitwise(['A', 'B'], (gates, a, b) => invert(gates.xor(a, b)));
const choice = bitwise(['A', 'B', 'S'], (gates, low, high, select) => gates.choose(select, high, low));
const isAny = flag((gates, a) => gates.any(a));
const isUnequal = flag(unequal, true);
const isEqual = flag((gates, a, b) => invert(unequal(gates, a, b)), true);

export const YOSYS_MODELS: ReadonlyMap<string, CellModel> = new Map(
  Object.entries<CellModel>({
    ...{
      [BUFFER_CELL]: buffer,
      $_BUF_: buffer,
      $buf: buffer,
      $pos: buffer,
      $not: inverter,
      $_NOT_: inverter,
    },
    ...{ $and: and, $_AND_: and, $or: or, $_OR_: or, $xor: xor, $_XOR_: xor, $xnor: xnor, $_XNOR_: xnor },
    ...{ $mux: choice, $_MUX_: choice, $pmux: parallelChoice },
    ...{
      $eq: isEqual,
      $eqx: isEqual,
      $ne: isUnequal,
      $nex: isUnequal,
      $reduce_or: isAny,
      $reduce_bool: isAny,
    },
    ...{ $add: adder(false), $sub: adder(true), $neg: adder(true) },
    ...{ $gt: comparison(false, false), $ge: comparison(false, true) },
    ...{ $lt: comparison(true, false), $le: comparison(true, true) },
    [PRODUCT_CELL]: product,
    $reduce_and: flag((gates, a) => gates.all(a)),
    $reduce_xor: flag(parity),
    $reduce_xnor: flag((gates, a) => invert(parity(gates, a))),
    $logic_not: flag((gates, a) => invert(gates.any(a))),
    $logic_and: flag((gates, a, b) => gates.and(gates.any(a), gates.any(b))),
    $logic_or: flag((gates, a, b) => gates.or(gates.any(a), gates.any(b))),
    $_TBUF_: bitwise(['A', 'E'], (gates, data, enable) => gates.choose(enable, data, Z)),
    $lut: (side, cell) => driveLut(side, portBit(cell, 'Y'), wordOf(cell, 'A'), cell.parameters.LUT ?? ''),
    $dlatch: transparentLatch,
    $adlatch: transparentLatch,
    $_DFF_P_: plainRegister(false),
    $_DFF_N_: plainRegister(true),
    $dff: register(),
    $adff: register((side, cell, index) => [
      { when: control(side, cell, 'ARST'), to: constant(bitOf(cell.parameters.ARST_VALUE, index)) },
    ]),
    $aldff: register((side, cell, index) => [
      { when: control(side, cell, 'ALOAD'), to: side.level(portBit(cell, 'AD', index)) },
    ]),
    $dffsr: register((side, cell, index) => [
      { when: control(side, cell, 'CLR', index), to: ZERO },
      { when: control(side, cell, 'SET', index), to: ONE },
    ]),
  }),
);
