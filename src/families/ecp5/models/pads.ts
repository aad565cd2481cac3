// Models of TRELLIS_IO, and of the pads in Lattice's FPGA Libraries Reference Guide.
import { Z } from '../../../check/verify/levels.js';
import type { CellModel, Side } from '../../../check/verify/side.js';
import { type Cell, portBit, type Properties } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';

/** Drives `pin` from `data`, unless T is high. */
const driver =
  (pin: string, data = 'I'): CellModel =>
  (side, cell) =>
    side.drive(portBit(cell, pin), [portBit(cell, data), portBit(cell, 'T')], () =>
      side.gates.choose(side.pin(cell, 'T'), Z, side.pin(cell, data)),
    );

const receiver =
  (pin: string, output = 'O'): CellModel =>
  (side, cell) =>
    side.drive(portBit(cell, output), [portBit(cell, pin)], () => side.pin(cell, pin));

function pad(side: Side, cell: Cell, direction: string): void {
  if (direction !== 'INPUT') driver('B')(side, cell);
  if (direction !== 'OUTPUT') receiver('B')(side, cell);
}

/** A pair's second pin follows from the pad's I/O standard, and is in no netlist. */
export const PAD_MODELS: Readonly<Record<string, CellModel>> = {
  TRELLIS_IO: (side, cell) => pad(side, cell, wordOf(cell, 'DIR', ['INPUT', 'OUTPUT', 'BIDIR'])),
  ...Object.fromEntries(
    ['', 'PU', 'PD'].flatMap((pull): [string, CellModel][] => [
      [`IB${pull}`, receiver('I')],
      [`OBZ${pull}`, driver('O')],
      [`BB${pull}`, (side, cell) => pad(side, cell, 'BIDIR')],
    ]),
  ),
  OB: driver('O'),
  OBCO: driver('OT'),
  ILVDS: receiver('A', 'Z'),
  OLVDS: driver('Z', 'A'),
};

/** The pull resistor that a pad's type stands for. */
export function pullOf({ type }: Cell): Properties | undefined {
  const match = /^(?:IB|OBZ?|BB)(PU|PD)?$/.exec(type);
  return match ? { PULLMODE: match[1] === 'PU' ? 'UP' : match[1] === 'PD' ? 'DOWN' : 'NONE' } : undefined;
}
