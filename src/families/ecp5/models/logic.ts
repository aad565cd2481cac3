// Models of the ECP5's LUTs, multiplexers and carries.
import { invert, type Level, ONE, ZERO } from '../../../check/verify/levels.js';
import type { CellModel, Side } from '../../../check/verify/side.js';
import { driveLut } from '../../../check/verify/yosys-cells.js';
import { bitOf, type Cell, HIGH, portBit } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';

/** A cell whose Z is a function of `inputs`, with the cell's INIT as its table unless one is given. */
const lut =
  (inputs: string[], table?: string): CellModel =>
  (side, cell) =>
    driveLut(
      side,
      portBit(cell, 'Z'),
      inputs.map((port) => portBit(cell, port)),
      table ?? cell.parameters.INIT ?? '',
    );

const multiplexer =
  (select: string, high: string, low: string): CellModel =>
  (side, cell) =>
    side.drive(
      portBit(cell, 'Z'),
      [select, high, low].map((port) => portBit(cell, port)),
      () => side.gates.choose(side.pin(cell, select), side.pin(cell, high), side.pin(cell, low)),
    );

const pinsOf = (half: number): string[] => [...'ABCD'].map((letter) => letter + half);

/** Each half's LUT says whether the carry passes. If not, the carry out is the table's first four rows, over A and B. */
function carryPair(side: Side, cell: Cell): void {
  const { gates } = side;
  const entry = (half: number, inputCount: number): Level =>
    gates.pick(
      pinsOf(half)
        .slice(0, inputCount)
        .map((port) => side.pin(cell, port)),
      (row) => (bitOf(cell.parameters[`INIT${half}`] ?? '', row) === HIGH ? ONE : ZERO),
    );
  const unlessInjecting = (half: number, level: Level): Level =>
    wordOf(cell, `INJECT1_${half}`, ['YES', 'NO']) === 'YES' ? ZERO : level;
  const carryInto = (half: number): Level =>
    half === 0
      ? side.pin(cell, 'CIN')
      : gates.choose(
          invert(entry(half - 1, 4)),
          unlessInjecting(half - 1, entry(half - 1, 2)),
          carryInto(half - 1),
        );
  const [first, both] = [pinsOf(0), [...pinsOf(0), ...pinsOf(1)]].map((ports) =>
    ['CIN', ...ports].map((port) => portBit(cell, port)),
  );
  [first, both].forEach((inputs, half) =>
    side.drive(portBit(cell, `S${half}`), inputs, () =>
      gates.xor(entry(half, 4), unlessInjecting(half, carryInto(half))),
    ),
  );
  side.drive(portBit(cell, 'COUT'), both, () => carryInto(2));
}

export const LOGIC_MODELS: Readonly<Record<string, CellModel>> = {
  LUT4: lut([...'ABCD']),
  LUT2: lut([...'AB']),
  INV: lut(['A'], '01'),
  VHI: lut([], '1'),
  VLO: lut([], '0'),
  PFUMX: multiplexer('C0', 'ALUT', 'BLUT'),
  L6MUX21: multiplexer('SD', 'D1', 'D0'),
  CCU2C: carryPair,
  // It only starts a simulation.
  PUR: () => undefined,
};
