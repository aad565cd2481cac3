// Packed iCE40 cells: what the generic flow sees, plus the settings that go into the bitstream.
import { IntList } from '../../../base/columns.js';
import type { CellId } from '../../../base/ids.js';
import { type CellFacts, type InputKind, type OutputKind, PackedCells } from '../../../design/packed.js';
import { CellMap } from '../../../netlist/cell-map.js';
import { type Bit, type Cell, isGeneratedName, type Netlist } from '../../../netlist/netlist.js';
import type { RegisterForm } from '../../../synth/circuit.js';
import type { BlockSettings } from '../blocks/parameters.js';
import { AUTO_NAME, type RamForm } from '../primitives.js';

/** An input's role, which decides the global nets that can reach it. */
export type Role = 'clock' | 'enable' | 'reset' | 'padData';

export interface InputKindWithRole extends InputKind {
  role?: Role;
}

export interface CellInput extends InputKindWithRole {
  bit: Bit;
}

export interface CellOutput extends OutputKind {
  bit: Bit;
}

/** A logic cell's flags. */
export const HAS_CARRY = 1;
export const CARRIES_IN_ONE = 2;
/** Bits in `lutInputs` for each LUT variable, the first lowest: the index of the cell input that it reads, plus one. */
export const LUT_INPUT_BITS = 4;

export interface RamSettings extends RamForm {
  kind: 'ram';
  readMode: number;
  writeMode: number;
  /** 16 rows of 256 bits, the highest first. */
  contents: string[];
}

export interface PadSettings {
  kind: 'pad';
  port: string;
  pinType: number;
  isRead: boolean;
  pullUp: boolean;
  pullUpResistor?: string;
  /** Set for an I3C pad, whose 100K pull-up is apart from the other. */
  weakPullUp?: boolean;
  falling: boolean;
  /** An LED driver has the pin, and the pad stays off. */
  isIdle?: boolean;
  isDifferential?: boolean;
}

export interface HardSettings {
  kind: 'block';
  values: BlockSettings;
}

export interface GlobalSettings {
  kind: 'global';
  /** The global net that a pad or a hard block drives, instead of the fabric. */
  fromPad?: number;
}

/** Any cell but a logic cell. */
export interface Ice40Cell extends CellFacts {
  inputs: CellInput[];
  outputs: CellOutput[];
  settings: RamSettings | PadSettings | GlobalSettings | HardSettings;
  /** The netlist's cells that this one implements. */
  members: Cell[];
}

export class Ice40Cells extends PackedCells<InputKindWithRole> {
  /** The packed cell that implements each of the netlist's. */
  readonly homes: CellMap<CellId>;
  /** The cells that are not logic cells, as they were added. */
  readonly others = new Map<CellId, Ice40Cell>();
  // These describe the logic cells, and are 0 for the others.
  readonly table: IntList;
  readonly lutInputs: IntList;
  readonly flags: IntList;
  readonly flipFlop: (RegisterForm | undefined)[] = [];

  constructor({ cells, bitCount }: Netlist) {
    super(cells.length);
    this.homes = new CellMap(bitCount);
    this.table = new IntList(cells.length);
    this.lutInputs = new IntList(cells.length);
    this.flags = new IntList(cells.length);
  }

  add(cell: Ice40Cell): void {
    for (const input of cell.inputs) this.inputs.add(input.bit, input);
    for (const output of cell.outputs) this.outputs.add(output.bit, output);
    const id = this.close(cell);
    this.describeLogic(0, 0, 0, undefined);
    this.others.set(id, cell);
    for (const member of cell.members) this.homes.set(member, id);
  }

  /** Adds a RAM or a hard block, which is one cell of the netlist. */
  addWhole(cell: Cell, parts: Omit<Ice40Cell, 'name' | 'isNamed' | 'instance' | 'members'>): void {
    const { name, source, instance } = cell;
    this.add({
      name,
      isNamed: !isGeneratedName(name, AUTO_NAME),
      source,
      instance,
      ...parts,
      members: [cell],
    });
  }

  /** Sets the logic columns of the cell that was closed last. */
  describeLogic(table: number, lutInputs: number, flags: number, flipFlop: RegisterForm | undefined): void {
    this.table.push(table);
    this.lutInputs.push(lutInputs);
    this.flags.push(flags);
    this.flipFlop.push(flipFlop);
  }
}
