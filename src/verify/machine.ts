// The sources and the netlist together as one two-valued state machine, which simulation and proof both run.
// Time goes in steps. A clock is a signal like any other, and a register loads in a step in which its clock rises.
import { getOrMake } from '../base/columns.js';
import { FALSE, Graph, type Literal, nodeOf, not, TRUE } from './graph.js';
import { Gates } from './levels.js';

/** One bit of state. */
export interface Latch {
  readonly literal: Literal;
  next: Literal;
  initial: Literal;
}

export interface ReadPort {
  readonly address: readonly Literal[];
  /** Variables that follow the address within a step. */
  readonly data: readonly Literal[];
}

export interface WritePort {
  readonly address: readonly Literal[];
  readonly enables: readonly Literal[];
  readonly data: readonly Literal[];
}

/** It has a word for every address. Of two writes in one step, the later port's wins. */
export interface Memory {
  readonly width: number;
  /** Word after word. */
  readonly initial: Uint8Array;
  readonly reads: ReadPort[];
  readonly writes: WritePort[];
}

/** How a machine is run. */
export interface Setup {
  /** Latches that are taken to equal a constant or another latch, which must not be here itself. */
  readonly aliases: ReadonlyMap<number, Literal>;
  /** Variables that take any value in each step: the inputs, and the latches and read data that are cut. */
  readonly free: readonly number[];
}

export class Machine {
  readonly graph = new Graph();
  readonly gates = new Gates(this.graph);
  /** By the name that a waveform shows. */
  readonly inputs = new Map<string, Literal>();
  readonly latches: Latch[] = [];
  readonly memories: Memory[] = [];
  /** For each clock, whether it was low in the step before. */
  readonly wasLow = new Map<Literal, Latch>();

  input(name: string): Literal {
    return getOrMake(this.inputs, name, () => this.graph.variable());
  }

  latch(initial: Literal): Latch {
    const literal = this.graph.variable();
    this.latches.push({ literal, next: literal, initial });
    return this.latches.at(-1)!;
  }

  memory(width: number, initial: Uint8Array): Memory {
    this.memories.push({ width, initial, reads: [], writes: [] });
    return this.memories.at(-1)!;
  }

  read(memory: Memory, address: readonly Literal[]): readonly Literal[] {
    const data = Array.from({ length: memory.width }, () => this.graph.variable());
    memory.reads.push({ address, data });
    return data;
  }

  rises(clock: Literal): Literal {
    if (clock <= TRUE) return FALSE;
    const before = getOrMake(this.wasLow, clock, () =>
      Object.assign(this.latch(FALSE), { next: not(clock) }),
    );
    return this.graph.and(clock, before.literal);
  }

  /** The clocks that are inputs. */
  get inputClocks(): Literal[] {
    const inputs = new Set([...this.inputs.values()].map(nodeOf));
    return [...this.wasLow.keys()].filter((clock) => inputs.has(nodeOf(clock)));
  }

  /** Those of which only one edge is used. They are taken to fall between steps, so that each step can be a cycle. */
  get singleEdgeClocks(): Literal[] {
    return this.inputClocks.filter((clock) => !this.wasLow.has(not(clock)));
  }
}
