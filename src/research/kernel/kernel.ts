// A kernel: operations on words, each done once in every iteration of a loop. In Verilog an iteration is a clock cycle.
import type { SourceLocation } from '../../base/diagnostic.js';
import type { Instance } from '../../netlist/netlist.js';
import type { Opcode } from './opcodes.js';

/** The result that an operation gave `distance` iterations ago. Before the first iteration, all results are 0. */
export interface Operand {
  readonly from: number;
  readonly distance: number;
}

export interface Operation {
  /** A unique name of one word. */
  readonly name: string;
  /** Whether the name is the user's, and so means the same operation after an edit. */
  readonly isNamed: boolean;
  readonly opcode: Opcode;
  readonly operands: readonly Operand[];
  /** A constant's value, a stream's bits, or the number of an access's memory. Otherwise 0. */
  readonly argument: number;
  readonly instance: number;
  readonly source?: SourceLocation;
}

export interface KernelMemory {
  readonly name: string;
  /** The size: a power of two, at which addresses wrap. */
  readonly words: number;
  /** The first words at power-up. The rest are 0. */
  readonly contents: readonly number[];
  readonly source?: SourceLocation;
}

/** `to` comes after what `from` did `distance` iterations ago, though it takes no value from it. */
export interface Precedence extends Operand {
  readonly to: number;
}

export interface Kernel {
  readonly name: string;
  readonly wordBits: number;
  /** Each operation comes after those that it depends on in the same iteration. */
  readonly operations: readonly Operation[];
  readonly memories: readonly KernelMemory[];
  readonly orders: readonly Precedence[];
  readonly instances: readonly Instance[];
}

/** What a fabric allows a kernel. */
export interface WordFormat {
  readonly wordBits: number;
  readonly memoryWords: number;
}

/** What a message calls an operation. */
export const describeOperation = ({ name, isNamed, opcode }: Operation): string =>
  isNamed ? name : `${/^[aeio]/.test(opcode) ? 'an' : 'a'} ${opcode}`;
