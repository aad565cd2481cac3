// Makes one logic cell from a LUT, and perhaps a carry and a flip-flop.
import { hashText, mix } from '../../../base/hash.js';
import { type CellId, NONE } from '../../../base/ids.js';
import {
  type Bit,
  type Cell,
  HIGH,
  isGeneratedName,
  isNet,
  isTuned,
  LOW,
  ROLE,
} from '../../../netlist/netlist.js';
import { type Lut, simplifyLut, VARIABLES } from '../../../netlist/truth.js';
import { AUTO_NAME, FLIP_FLOPS } from '../primitives.js';
import { portOf, SITE } from '../sites.js';
import { CARRIES_IN_ONE, HAS_CARRY, LUT_INPUT_BITS } from './cell.js';
import type { PackContext } from './context.js';
import { ALL_PINS, CARRY_PIN, OPERAND_PINS, type InputKinds } from './logic-model.js';

export interface CarryPart {
  cell?: Cell;
  operands: [Bit, Bit];
  output: Bit;
}

export interface LogicParts {
  name: string;
  isNamed: boolean;
  /** Gives the cell its instance and source line. */
  origin?: Cell;
  lut: Lut;
  lutCell?: Cell;
  /** The LUT's output; unused when a flip-flop takes it. */
  output: Bit;
  flipFlop?: Cell;
  carry?: CarryPart;
  /** In a chain: a constant for its first cell, else the net from the cell below. */
  carryIn?: Bit;
  /** Whether the cell is the first of its tile, where a carry passes a multiplexer. */
  startsTile: boolean;
}

const TYPE_HASHES = new Map([...FLIP_FLOPS.keys()].map((type) => [type, hashText(type)]));
const [PLAIN_OUTPUT, CARRY_OUTPUT] = ['out', 'cout'].map((port) => ({
  port: portOf(SITE.logic, port),
  launch: undefined,
}));

/** A cell whose LUT only passes `input` on. Every field is given, so that all parts share a hidden class. */
export function bufferParts(name: string, origin: Cell | undefined, input: Bit, output: Bit): LogicParts {
  return {
    name,
    isNamed: false,
    origin,
    lut: simplifyLut([input], VARIABLES[0]),
    lutCell: undefined,
    output,
    flipFlop: undefined,
    carry: undefined,
    carryIn: undefined,
    startsTile: false,
  };
}

function addCarryInputs({ cells, logicModel }: PackContext, parts: LogicParts, inputKinds: InputKinds): void {
  const { lut, carry, carryIn, startsTile } = parts;
  if (!carry) return;
  const [a, b] = carry.operands;
  const isSame = a === b;
  const first = lut.inputs.includes(a) ? inputKinds.readOperand : inputKinds.operand;
  const second = !isSame && lut.inputs.includes(b) ? inputKinds.readOperand : inputKinds.operand;
  if (a !== LOW) cells.inputs.add(a, first[isSame ? 0b0010 : OPERAND_PINS]);
  if (b !== LOW) cells.inputs.add(b, second[isSame ? 0b0100 : OPERAND_PINS]);
  if (isNet(carryIn!)) cells.inputs.add(carryIn!, logicModel.carryIn[Number(startsTile)]);
}

/** Adds the LUT's inputs to the carry's, and returns where each one is. */
function addLutInputs(
  { cells }: PackContext,
  { lut, carry, carryIn, startsTile }: LogicParts,
  inputKinds: InputKinds,
): number {
  const readsCarry = carryIn !== undefined && lut.inputs.includes(carryIn);
  const free = inputKinds.data[ALL_PINS & ~(carry ? OPERAND_PINS : 0) & ~(readsCarry ? CARRY_PIN : 0)];
  let places = 0;
  for (let variable = 0; variable < lut.inputs.length; variable++) {
    const bit = lut.inputs[variable];
    let place: number;
    if (carry?.operands[0] === bit) place = 0;
    else if (carry?.operands[1] === bit) place = carry.operands[0] === LOW ? 0 : 1;
    else place = cells.inputs.add(bit, bit === carryIn ? inputKinds.fromCarry[Number(startsTile)] : free);
    places |= (place + 1) << (variable * LUT_INPUT_BITS);
  }
  return places;
}

export function addLogicCell(context: PackContext, parts: LogicParts): CellId {
  const { cells } = context;
  const { lut, lutCell, flipFlop, carry } = parts;
  const controls = flipFlop && context.controlSets.of(flipFlop);
  const inputKinds = controls?.inputKinds ?? context.logicModel.toOutput;
  addCarryInputs(context, parts, inputKinds);
  const lutInputs = addLutInputs(context, parts, inputKinds);
  if (controls) for (const { bit, kind } of controls.inputs) cells.inputs.add(bit, kind);
  const output = flipFlop ? context.output(flipFlop, 'Q') : parts.output;
  cells.outputs.add(output, controls?.output ?? PLAIN_OUTPUT);
  cells.outputs.add(carry?.output ?? NONE, CARRY_OUTPUT);

  const registerName = flipFlop && context.nameOf(output);
  const origin = flipFlop ?? parts.origin;
  const flags = (carry ? HAS_CARRY : 0) | (parts.carryIn === HIGH ? CARRIES_IN_ONE : 0);
  // A tuned LUT's table stays out of the hash, so that all values of the live inputs are one design to the cache.
  const table = isTuned(lutCell?.attributes[ROLE]) ? NONE : lut.table;
  const id = cells.close({
    name: registerName ?? parts.name,
    isNamed: (registerName !== undefined && !isGeneratedName(registerName, AUTO_NAME)) || parts.isNamed,
    source: origin?.source,
    instance: origin?.instance ?? 0,
    content: mix(mix(table, flipFlop ? TYPE_HASHES.get(flipFlop.type)! : 0), flags),
    type: SITE.logic,
    controlSet: controls?.key,
  });
  cells.describeLogic(lut.table, lutInputs, flags, flipFlop && FLIP_FLOPS.get(flipFlop.type));
  if (lutCell) cells.homes.set(lutCell, id);
  if (flipFlop) cells.homes.set(flipFlop, id);
  if (carry?.cell) cells.homes.set(carry.cell, id);
  return id;
}
