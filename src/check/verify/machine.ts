// The sources and the netlist together as one two-valued state machine, which simulation and proof both run.
// Time goes in steps. A clock is a signal like any other, and a register loads in a step in which its clock rises.
import { getOrMake } from '../../base/maps.js';
import { FALSE, LogicGraph, type Literal, nodeOf, not, TRUE } from './graph.js';
import { LevelGates } from './levels.js';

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

/** A memory with a word for every address. Of two writes in one step, the later port's wins. */
export interface Memory {
  readonly width: number;
  /** The power-up contents, word after word. */
  readonly initial: Uint8Array;
  readonly reads: ReadPort[];
  readonly writes: WritePort[];
}

/** How a machine is run. */
export interface Setup {
  /** Latches that are taken to equal a constant, another latch that has no alias itself, or logic on such latches. */
  readonly aliases: ReadonlyMap<number, Literal>;
  /** Variables that take any value in each step: the inputs, and the latches and read data that are cut. */
  readonly free: readonly number[];
}

export const resolved = (aliases: Setup['aliases'], literal: Literal): Literal =>
  (aliases.get(nodeOf(literal)) ?? literal & ~1) ^ (literal & 1);

export class StateMachine {
  readonly graph = new LogicGraph();
  readonly gates = new LevelGates(this.graph);
  /** The input variables, by the name that a waveform shows. */
  readonly inputs = new Map<string, Literal>();
  readonly latches: Latch[] = [];
  readonly memories: Memory[] = [];
  /** For each clock, whether it was low in the step before. */
  readonly wasLow = new Map<Literal, Latch>();
  /** The nodes that are upper bits of wide products. */
  readonly wideProducts = new Set<number>();
  private readonly supports = new Map<number, number[]>();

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

  /** The variables that a literal depends on, once latches are replaced by their aliases. */
  supportOf(literal: Literal, aliases: Setup['aliases']): Set<number> {
    const own = (each: Literal): number[] =>
      getOrMake(this.supports, nodeOf(each), () => this.graph.support([each]));
    const support = new Set<number>();
    for (const node of own(literal)) {
      if (!aliases.has(node)) support.add(node);
      else for (const other of own(aliases.get(node)!)) support.add(other);
    }
    return support;
  }

  /** A literal that depends on latches alone, with each replaced by its next or its initial value. */
  substituted(literal: Literal, part: 'next' | 'initial'): Literal | undefined {
    const { graph } = this;
    const copies = new Map([
      [0, FALSE],
      ...this.latches.map((latch) => [nodeOf(latch.literal), latch[part]] as const),
    ]);
    const copyOf = (each: Literal): Literal => copies.get(nodeOf(each))! ^ (each & 1);
    for (const node of graph.cone([literal])) {
      if (graph.isGate(node))
        copies.set(node, graph.and(copyOf(graph.left.items[node]), copyOf(graph.right.items[node])));
      else if (!copies.has(node)) return undefined;
    }
    return copyOf(literal);
  }

  /** The gates that the aliases stand for, in order. They must be worked out before all others. */
  gatesOf(aliases: Setup['aliases']): number[] {
    return this.graph.cone([...aliases.values()]).filter((node) => this.graph.isGate(node));
  }

  /** The variables that the memories drive. */
  get readData(): number[] {
    return this.memories.flatMap(({ reads }) => reads.flatMap(({ data }) => data.map(nodeOf)));
  }

  /** The addresses, data and enables of the memories, other than constants. */
  get memoryInputs(): Literal[] {
    const ports = this.memories.flatMap(({ reads, writes }) => [
      ...reads.flatMap(({ address }) => address),
      ...writes.flatMap(({ address, enables, data }) => [...address, ...enables, ...data]),
    ]);
    return [...new Set(ports)].filter((literal) => literal > TRUE);
  }

  /** The clocks that are inputs. */
  get inputClocks(): Literal[] {
    const inputs = new Set([...this.inputs.values()].map(nodeOf));
    return [...this.wasLow.keys()].filter((clock) => inputs.has(nodeOf(clock)));
  }

  /**
   * The input clocks of which only one edge is used. They are taken to fall between steps, so that each step can be a
   * cycle.
   */
  get singleEdgeClocks(): Literal[] {
    return this.inputClocks.filter((clock) => !this.wasLow.has(not(clock)));
  }
}
