// Packs the LUTs and flip-flops that no carry chain took, and makes the constants that other cells need.
import { NONE } from '../../../base/ids.js';
import { type Cell, isTuned, numberOf, PORT_BUFFER, ROLE } from '../../../netlist/netlist.js';
import { type Lut, simplifyLut } from '../../../netlist/truth.js';
import { FLIP_FLOPS } from '../primitives.js';
import type { PackContext } from './context.js';
import { addLogicCell, bufferParts, type LogicParts } from './logic-cell.js';

export function lutOf({ wiring }: Pick<PackContext, 'wiring'>, cell: Cell): Lut {
  const { I0, I1, I2, I3 } = cell.ports;
  const signals = [wiring.first(I0), wiring.first(I1), wiring.first(I2), wiring.first(I3)];
  return simplifyLut(signals, numberOf(cell.parameters, 'LUT_INIT') & 0xffff, isTuned(cell.attributes[ROLE]));
}

/** The flip-flop whose data input is all that a LUT drives. Only then can they share a cell. */
function flipFlopAfter(context: PackContext, lutCell: Cell): Cell | undefined {
  const output = context.output(lutCell, 'O');
  const reader = context.wiring.soleReader(output);
  if (!reader || context.wiring.isExposed(output)) return undefined;
  const isData = FLIP_FLOPS.has(reader.type) && context.wiring.first(reader.ports.D) === output;
  return isData && context.mayShare(lutCell, reader) ? reader : undefined;
}

export function partsOfLut(context: PackContext, lutCell: Cell): LogicParts {
  const output = context.output(lutCell, 'O');
  const isNamed = PORT_BUFFER in lutCell.attributes;
  const name = isNamed ? lutCell.name : (context.nameOf(output) ?? lutCell.name);
  return {
    name,
    isNamed,
    origin: lutCell,
    lut: lutOf(context, lutCell),
    lutCell,
    output,
    flipFlop: flipFlopAfter(context, lutCell),
    carry: undefined,
    carryIn: undefined,
    startsTile: false,
  };
}

export function packLogic(context: PackContext): void {
  const { netlist, wiring } = context;
  for (const cell of netlist.cells) {
    if (cell.type === 'SB_LUT4' && !context.isPacked(cell)) addLogicCell(context, partsOfLut(context, cell));
  }
  for (const cell of netlist.cells) {
    if (!FLIP_FLOPS.has(cell.type) || context.isPacked(cell)) continue;
    const parts = bufferParts(cell.name, undefined, wiring.input(cell, 'D'), NONE);
    parts.flipFlop = cell;
    addLogicCell(context, parts);
  }
}

export function packConstants(context: PackContext): void {
  context.driveConstants((name, value, output) =>
    addLogicCell(context, { ...bufferParts(name, undefined, value, output), isNamed: true }),
  );
}
