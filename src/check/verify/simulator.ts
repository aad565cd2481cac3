// Runs a state machine on 32 sets of inputs at once, one in each bit of a word. Each such bit is a lane.
import { type Literal, NO_GATE, nodeOf } from './graph.js';
import type { StateMachine, Memory, ReadPort, Setup, WritePort } from './machine.js';

export const LANES = 32;

export class Simulator {
  /** The lanes of each node. The caller sets the free variables before each `settle`. */
  readonly values: Int32Array;
  private readonly latches: Int32Array;
  private readonly nexts: Int32Array;
  private readonly loaded: Int32Array;
  private readonly aliased: Int32Array;
  private readonly aliasTargets: Int32Array;
  private readonly aliasGates: Int32Array;
  private readonly contents: Map<Memory, Int32Array>;
  /** The read ports, in the order of their nodes. */
  private readonly reads: { port: ReadPort; contents: Int32Array }[];
  private readonly addresses = new Int32Array(LANES);

  constructor(
    private readonly machine: StateMachine,
    { aliases, free }: Setup,
  ) {
    const isFree = new Set(free);
    const own = machine.latches.filter(
      ({ literal }) => !isFree.has(nodeOf(literal)) && !aliases.has(nodeOf(literal)),
    );
    this.values = new Int32Array(machine.graph.count);
    this.latches = Int32Array.from(own, ({ literal }) => nodeOf(literal));
    this.nexts = Int32Array.from(own, ({ next }) => next);
    this.loaded = new Int32Array(own.length);
    this.aliased = Int32Array.from(aliases.keys());
    this.aliasTargets = Int32Array.from(aliases.values());
    this.aliasGates = Int32Array.from(machine.gatesOf(aliases));
    const memories = machine.memories.filter(({ reads }) =>
      reads.some(({ data }) => !isFree.has(nodeOf(data[0]))),
    );
    this.contents = new Map(memories.map((memory) => [memory, new Int32Array(memory.initial.length)]));
    this.reads = memories
      .flatMap((memory) => memory.reads.map((port) => ({ port, contents: this.contents.get(memory)! })))
      .sort((a, b) => a.port.data[0] - b.port.data[0]);
    this.powerUp();
  }

  of(literal: Literal): number {
    return this.values[literal >> 1] ^ -(literal & 1);
  }

  powerUp(): void {
    for (const { literal, initial } of this.machine.latches) this.values[nodeOf(literal)] = -initial;
    for (const [{ initial }, contents] of this.contents)
      for (let at = 0; at < initial.length; at++) contents[at] = -initial[at];
  }

  /** Works out every node of this step. */
  settle(): void {
    const { values, aliasGates } = this;
    this.applyAliases();
    for (let at = 0; at < aliasGates.length; at++) this.evaluate(aliasGates[at], aliasGates[at] + 1);
    this.applyAliases();
    let done = 1;
    for (const { port, contents } of this.reads) {
      this.evaluate(done, (done = nodeOf(port.data[0])));
      this.read(port, contents);
    }
    this.evaluate(done, values.length);
  }

  /** Goes on to the next step. */
  advance(): void {
    const { values, latches, nexts, loaded } = this;
    for (const [{ writes }, contents] of this.contents) for (const port of writes) this.write(port, contents);
    for (let at = 0; at < latches.length; at++) loaded[at] = this.of(nexts[at]);
    for (let at = 0; at < latches.length; at++) values[latches[at]] = loaded[at];
  }

  private applyAliases(): void {
    const { values, aliased, aliasTargets } = this;
    for (let at = 0; at < aliased.length; at++) values[aliased[at]] = this.of(aliasTargets[at]);
  }

  private evaluate(start: number, end: number): void {
    const { values } = this;
    const left = this.machine.graph.left.items;
    const right = this.machine.graph.right.items;
    for (let node = start; node < end; node++) {
      const a = left[node];
      if (a === NO_GATE) continue;
      const b = right[node];
      values[node] = (values[a >> 1] ^ -(a & 1)) & (values[b >> 1] ^ -(b & 1));
    }
  }

  /** Leaves in `addresses` where each lane's word starts. */
  private decode(address: readonly Literal[], width: number): void {
    const { addresses } = this;
    addresses.fill(0);
    for (let index = 0; index < address.length; index++) {
      const lanes = this.of(address[index]);
      for (let lane = 0; lane < LANES; lane++) addresses[lane] += (((lanes >>> lane) & 1) << index) * width;
    }
  }

  private read({ address, data }: ReadPort, contents: Int32Array): void {
    const { addresses, values } = this;
    this.decode(address, data.length);
    for (let column = 0; column < data.length; column++) {
      let lanes = 0;
      for (let lane = 0; lane < LANES; lane++) lanes |= contents[addresses[lane] + column] & (1 << lane);
      values[data[column] >> 1] = lanes;
    }
  }

  private write({ address, enables, data }: WritePort, contents: Int32Array): void {
    const { addresses } = this;
    this.decode(address, data.length);
    for (let column = 0; column < data.length; column++) {
      const lanes = this.of(data[column]);
      for (let rest = this.of(enables[column]); rest !== 0; rest &= rest - 1) {
        const bit = rest & -rest;
        const at = addresses[31 - Math.clz32(bit)] + column;
        contents[at] = (contents[at] & ~bit) | (lanes & bit);
      }
    }
  }
}
