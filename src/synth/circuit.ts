// A design between lowering and mapping: a graph of gates, with the registers and library cells around it.
import type { Bit, Cell, CellLibrary, Netlist, Properties } from '../netlist/netlist.js';
import type { Network } from './aig/network.js';

/** Thrown for what quick synthesis leaves to Yosys. The message is the reason that the user sees. */
export class NotLowerable extends Error {}

/** A register's inputs are four roots in a row. */
export const DATA = 0;
export const CLOCK = 1;
export const ENABLE = 2;
export const RESET = 3;

export interface RegisterForm {
  readonly falling: boolean;
  readonly hasEnable: boolean;
  /** `S` sets and `R` resets. */
  readonly resetPort?: 'R' | 'S';
  readonly isAsync: boolean;
}

/** One bit that powers up as 0. A synchronous reset acts only while the enable is high. */
export interface Register {
  /** The net that its graph input stands for. */
  readonly net: Bit;
  /** Whether it holds the inverse of that net, as it does when the net must power up as 1. */
  readonly isInverted: boolean;
  readonly cell: Cell;
  /** That cell's index in the netlist. */
  readonly origin: number;
  readonly firstRoot: number;
  readonly falling: boolean;
  readonly setsHigh: boolean;
  readonly isAsync: boolean;
  /** Marked `keep`. */
  readonly isKept: boolean;
}

/** A library cell that passes through synthesis. */
export interface BlackBox {
  readonly cell: Cell;
  /** Each input bit's root, or a negative number where the port is left open. */
  readonly inputs: Record<string, number[]>;
  /** Outputs and pads keep their nets. */
  readonly nets: Record<string, readonly Bit[]>;
  /** Stays although nothing reads it. */
  readonly isKept: boolean;
}

export interface Circuit extends Network {
  readonly netlist: Netlist;
  readonly registers: readonly Register[];
  readonly boxes: readonly BlackBox[];
  /** The root behind each output port's net and each kept net, unless a pad cell drives it or nothing does. */
  readonly outputs: ReadonlyMap<Bit, number>;
}

/** A circuit with some parts replaced. Unlike a spread, it gives every circuit one layout in memory. */
export function revised(circuit: Circuit, changes: Partial<Circuit>): Circuit {
  const { netlist, outputs } = circuit;
  const {
    aig = circuit.aig,
    roots = circuit.roots,
    registers = circuit.registers,
    boxes = circuit.boxes,
  } = changes;
  return { netlist, aig, roots, registers, boxes, outputs };
}

export function instancesOfCells({ cells }: Netlist): Int32Array {
  const instances = new Int32Array(cells.length);
  for (let index = 0; index < cells.length; index++) instances[index] = cells[index].instance;
  return instances;
}

/** LUTs of this size are the gates that the papers' mappers start from. */
export const GATE_SIZE = 2;

/** What synthesis needs to know of a target's cells. */
export interface Technology {
  readonly library: CellLibrary;
  /** Of the library's parameters that are declared with one. The others take the width of their value. */
  readonly parameterWidths?: ReadonlyMap<string, number>;
  readonly lutSize: number;
  /** Set where a cell is no LUT but a sum of so many products, or its inverse. */
  readonly productTerms?: number;
  /** The levels of AND gates that its wires can put before a LUT's input. */
  readonly andChain?: number;
  /** Live inputs may choose among its wires, and not only among its LUTs' tables. */
  readonly hasChoices?: boolean;
  /** Its cells are those of netlist/generic.ts: there are no carries, and registers have no enable or reset. */
  readonly isGeneric?: boolean;
  /** It takes Yosys's word-level cells and memories as they are, and nothing is mapped. */
  readonly isWordLevel?: boolean;
  /** In the format of Yosys's memory_libmap. */
  readonly memoryLibrary: string;
  readonly infersHugeMemories?: boolean;
  /** Yosys commands that cut multipliers to the size of the hard blocks, for `inferBlocks`. */
  readonly multiplierPasses: readonly string[];
  /** For flat synthesis, they must make the blocks too. */
  readonly flatMultiplierPasses?: readonly string[];
  /** The attributes that its cells and ports may have. */
  readonly attributes?: readonly string[];
  /** How many registers the chip has, where that is fixed. */
  readonly registers?: number;
  /** Yosys commands that declare the library cells, and that synthesise a whole design. */
  readonly readLibrary: string;
  readonly flatSynthesis: string;
  readonly afterFlatSynthesis?: readonly string[];
  /** Matches the names of the library's cells, supported or not. */
  readonly primitiveName: RegExp;
  /** Replaces parts of a word-level netlist by hard blocks. */
  inferBlocks?(netlist: Netlist): Netlist;
  /** Turns a cell of `memoryLibrary` into library cells, and leaves any other as it is. */
  expand(cell: Cell, newNet: () => Bit): Cell[];
  /** Whether a library cell's outputs come well after the clock. */
  isSlow(type: string): boolean;
  isClockPort(port: string): boolean;
  /** Improves a mapped netlist in ways of its own. */
  finish?(netlist: Netlist): Netlist;
  /** Corrects a netlist of flat synthesis. */
  finishFlat?(netlist: Netlist): Netlist;
  lut(inputs: readonly Bit[], table: number, output: Bit): Primitive;
  carry(a: Bit, b: Bit, carryIn: Bit, output: Bit): Primitive;
  register(
    form: RegisterForm,
    pins: { data: Bit; clock: Bit; enable: Bit; reset: Bit; output: Bit },
  ): Primitive;
}

export interface Primitive {
  type: string;
  parameters: Properties;
  ports: Cell['ports'];
}
