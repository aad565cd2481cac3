// The first few steps of a state machine as one graph without state, for a prover.
import { FALSE, LogicGraph, type Literal, nodeOf, TRUE } from './graph.js';
import type { StateMachine, Memory, ReadPort, Setup } from './machine.js';

export class Unrolling {
  readonly graph = new LogicGraph();
  /** The gates here that are upper bits of wide products, unless constants have made them something simpler. */
  readonly wideProducts: number[] = [];
  /** For each step, the literal here for each of the machine's nodes. */
  private readonly steps: Int32Array[] = [];

  /** Unrolls the `given` steps, which fix the value of each of the setup's free variables, and then `length` more. */
  constructor(
    private readonly machine: StateMachine,
    readonly setup: Setup,
    length: number,
    given: readonly Uint8Array[] = [],
  ) {
    for (const values of given) this.addStep(values);
    for (let step = 0; step < length; step++) this.addStep();
  }

  get length(): number {
    return this.steps.length;
  }

  /** One of the machine's literals, in the last step unless another is given. */
  of(literal: Literal, step = this.steps.length - 1): Literal {
    return this.steps[step][literal >> 1] ^ (literal & 1);
  }

  /** The values of the setup's free variables in each step, given the variables here that are 1. */
  stepsOf(high: ReadonlySet<number>): Uint8Array[] {
    return this.steps.map((literals) =>
      Uint8Array.from(this.setup.free, (node) =>
        Number(literals[node] === TRUE || high.has(nodeOf(literals[node]))),
      ),
    );
  }

  private addStep(given?: Uint8Array): void {
    const { machine, graph, steps } = this;
    const { aliases, free } = this.setup;
    const literals = new Int32Array(machine.graph.count);
    for (const { literal, next, initial } of machine.latches)
      literals[nodeOf(literal)] = steps.length === 0 ? initial : this.of(next);
    steps.push(literals);
    free.forEach((node, index) => (literals[node] = given ? given[index] : graph.variable()));
    const [left, right] = [machine.graph.left.items, machine.graph.right.items];
    const copyGate = (node: number): Literal =>
      (literals[node] = graph.and(this.of(left[node]), this.of(right[node])));
    const applyAliases = (): void => aliases.forEach((target, node) => (literals[node] = this.of(target)));
    applyAliases();
    machine.gatesOf(aliases).forEach(copyGate);
    applyAliases();
    const isFree = new Set(free);
    const reads = new Map(
      machine.memories.flatMap((memory) =>
        memory.reads.map((port) => [nodeOf(port.data[0]), { memory, port }]),
      ),
    );
    for (let node = 1; node < literals.length; node++) {
      const unused = graph.count;
      if (machine.graph.isGate(node)) copyGate(node);
      else if (reads.has(node) && !isFree.has(node)) this.read(reads.get(node)!);
      if (nodeOf(literals[node]) === unused && machine.wideProducts.has(node)) this.wideProducts.push(unused);
    }
  }

  /** A word is what the last write to its address gave it, or else what it powered up with. */
  private read({ memory, port }: { memory: Memory; port: ReadPort }): void {
    const { graph, steps } = this;
    const address = port.address.map((literal) => this.of(literal));
    const word = port.data.map((_, column) => this.initialBit(memory, column, address));
    for (let step = 0; step < steps.length - 1; step++) {
      for (const write of memory.writes) {
        const then = (literal: Literal): Literal => this.of(literal, step);
        const isSame = graph.equal(address, write.address.map(then));
        word.forEach((before, column) => {
          word[column] = graph.choose(
            graph.and(isSame, then(write.enables[column])),
            then(write.data[column]),
            before,
          );
        });
      }
    }
    port.data.forEach((literal, column) => (steps.at(-1)![nodeOf(literal)] = word[column]));
  }

  private initialBit({ initial, width }: Memory, column: number, address: Literal[]): Literal {
    let isUniform = true;
    for (let at = column; at < initial.length && isUniform; at += width)
      isUniform = initial[at] === initial[column];
    return isUniform
      ? (initial[column] ?? FALSE)
      : this.graph.pick(address, (word) => initial[word * width + column]);
  }
}
