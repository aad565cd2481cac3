// Makes a design of a kernel: a cell for each operation. Under a schedule the clock is fixed, and nothing is timed.
import { largest } from '../../../base/arrays.js';
import { members } from '../../../base/columns.js';
import { hashText } from '../../../base/hash.js';
import { emptyIds, NONE } from '../../../base/ids.js';
import { buildDesign } from '../../../design/build-design.js';
import type { Clock, Design, Layout, PinChoice } from '../../../design/design.js';
import { type InputKind, PackedCells } from '../../../design/packed.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { type PipelinedDesign, pipelineOf } from '../../kernel/dependences.js';
import type { Kernel, Operation } from '../../kernel/kernel.js';
import { UNIT_KINDS, unitFor, type UnitKind } from '../../kernel/opcodes.js';
import { timeStages } from '../../route/pipelined/stages.js';
import { timesOf } from '../../schedule/times.js';
import { siteTypeOf } from './architecture.js';

/** Nanoseconds through each kind of unit. The papers give none, so these are round figures. */
const THROUGH: Readonly<Partial<Record<UnitKind, number>>> = { alu: 1, multiplier: 2, ram: 1 };
const CLOCK_BIT = 0;
const LAUNCH = { clock: CLOCK_BIT, delay: 0.15 };
const CAPTURE = { clock: CLOCK_BIT, delay: 0.1 };

const OPERAND_PINS: PinChoice[] = [1, 2, 3, 4].map((port) => ({ ports: [port], delays: [0] }));
/**
 * The kind of input for the stretches of a connection behind its first register, which are timed but have no route of
 * their own.
 */
const STRETCH: InputKind = { pins: { ports: [], delays: [0] }, isControl: true };

/** The timing arc or capture that follows a pin. */
function arrivalAt({ opcode }: Operation, pin: number): Pick<InputKind, 'arcs' | 'capture'> {
  const isKept = opcode === 'output' || opcode === 'store' || (opcode === 'exchange' && pin > 0);
  return isKept ? { capture: CAPTURE } : { arcs: [THROUGH[unitFor(opcode)]] };
}

function abilitiesOf({ opcode }: Operation, isScheduled: boolean): number {
  const kinds: UnitKind[] =
    isScheduled && unitFor(opcode) === 'multiplier' ? ['multiplier', 'alu'] : [unitFor(opcode)];
  return kinds.reduce((mask, kind) => mask | (1 << UNIT_KINDS.indexOf(kind)), 0);
}

/** Without a clock, the kernel is for a fabric with a schedule. */
export function packKernel({ operations, memories, orders }: Kernel, clock?: Clock): Design {
  const cells = new PackedCells(operations.length);
  // Bit `1 + n` is the result of operation `n`. The bits of the stretches follow.
  const names = [undefined, ...operations.map(({ name }) => name)];
  const memory = Int32Array.from(operations, ({ opcode, argument }) =>
    unitFor(opcode) === 'ram' ? argument : NONE,
  );
  operations.forEach((operation, cell) => {
    const { name, isNamed, opcode, operands, argument, instance, source } = operation;
    cells.outputs.add(1 + cell, { port: 0, launch: clock && operands.length === 0 ? LAUNCH : undefined });
    operands.forEach(({ from, distance }, pin) => {
      const arrival = distance > 0 ? { capture: CAPTURE } : arrivalAt(operation, pin);
      cells.inputs.add(1 + from, { pins: OPERAND_PINS[pin], ...(clock && arrival) });
    });
    operands.forEach(({ from, distance }, pin) => {
      if (!clock || distance === 0) return;
      const bit = names.push(operations[from].name) - 1;
      cells.outputs.add(bit, { port: 0, launch: LAUNCH });
      cells.inputs.add(bit, { ...STRETCH, capture: CAPTURE });
      cells.inputs.add(bit, { ...STRETCH, ...arrivalAt(operation, pin) });
    });
    const content = hashText(`${opcode} ${memory[cell] === NONE ? argument : memories[argument].contents}`);
    cells.close({ name, isNamed, source, content, instance, type: siteTypeOf(unitFor(opcode), !clock) });
  });
  const design = buildDesign({
    ...{ cells, rigidGroups: [], bitCount: names.length, reservedSites: new Uint8Array(0) },
    nameOf: (bit) => names[bit],
    clockOf: () => clock!,
  });
  const distance = new Int32Array(design.connections.count);
  const middle = emptyIds(design.connections.count);
  operations.forEach(({ operands }, cell) => {
    const { input } = design.connections;
    const own = members(design.cells.inputs, cell).toSorted((a, b) => input[a] - input[b]);
    let next = operands.length;
    operands.forEach((operand, pin) => {
      distance[own[pin]] = operand.distance;
      if (clock && operand.distance > 0) middle[own[pin]] = own[(next += 2) - 2];
    });
  });
  const abilities = Uint8Array.from(operations, (operation) => abilitiesOf(operation, !clock));
  const columns = [
    distance,
    abilities,
    memory,
    Int32Array.from(orders.flatMap(({ from, to, distance }) => [from, to, distance])),
  ];
  const pipeline = { distance, middle, abilities, memory, orders };
  const packed: PipelinedDesign = { ...design, pipeline, rules: { columns, admits: keepsSchedule } };
  return packed;
}

/** The fewest registers that delay every word as it is wanted: all of a net's readers share them. */
export function registersNeeded(design: Design): number {
  const { nets } = design;
  let registers = 0;
  for (let net = 0; net < nets.count; net++)
    registers += largest(
      pipelineOf(design).distance.subarray(nets.firstConnection[net], nets.firstConnection[net + 1]),
    );
  return registers;
}

/** Whether a layout's routes keep a valid schedule. It also divides each connection's delay among its stretches. */
function keepsSchedule(fabric: Fabric, design: Design, layout: Layout): boolean {
  const { paths, delay } = layout.routes;
  for (let connection = 0; connection < design.connections.count; connection++)
    timeStages({ fabric, design }, delay, connection, members(paths, connection));
  return timesOf(fabric, design, layout) !== undefined;
}
