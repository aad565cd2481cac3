// The state that the two designs do not share: memories, and the registers that synthesis has moved into hard blocks or
// encoded anew. It is checked from power-up, while the shared registers take any value in each step. That reaches
// states that no run of a sensible length would.
import { getOrMake } from '../base/columns.js';
import type { Random } from '../base/random.js';
import type { Activity } from './activity.js';
import { type Literal, nodeOf, TRUE } from './graph.js';
import type { Guesses } from './guesses.js';
import type { Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import { fromAnyState, Samples } from './samples.js';
import type { Register } from './side.js';

const latchesOf = ({ latch, unknownLatch }: Register): number[] =>
  [latch, unknownLatch].flatMap((each) => (each ? nodeOf(each.literal) : []));

export class Residual {
  private readonly registers: Register[];
  private readonly readData: number[];

  constructor(
    private readonly pairing: Pairing,
    private readonly guesses: Guesses,
  ) {
    this.registers = guesses.residual;
    this.readData = pairing.machine.memories.flatMap(({ reads }) =>
      reads.flatMap(({ data }) => data.map(nodeOf)),
    );
  }

  /** The netlist's registers that one of the sources' is proved to equal are shared too. */
  private get shared(): Register[] {
    const { named, mapped } = this.pairing;
    const { chosen } = this.guesses;
    const targets = new Set([...chosen.values()].map(nodeOf));
    return mapped.registers.filter(
      (each) => named.has(each) || (targets.has(nodeOf(each.held.value)) && !chosen.has(each)),
    );
  }

  get variables(): number[] {
    const shared = new Set(this.shared);
    return [...this.registers.filter((each) => !shared.has(each)).flatMap(latchesOf), ...this.readData];
  }

  /** Those that may hold what was read from a memory. */
  get fromMemories(): number[] {
    const found = new Set(this.readData);
    for (let count = 0; count < found.size;) {
      count = found.size;
      const depends = this.pairing.machine.graph.dependents(found);
      for (const register of this.registers)
        if (depends[nodeOf(register.next.value)]) for (const node of latchesOf(register)) found.add(node);
    }
    return [...found];
  }

  /** The shared registers are free, but for those of which the residual state may hold a copy. */
  setup(activity: Activity, random: Random): Setup {
    const { machine } = this.pairing;
    const { aliases } = this.guesses;
    const copied = this.copied(activity, new Samples(machine, fromAnyState(machine, aliases), random));
    const cut = this.shared.filter((register) => !copied.has(register)).flatMap(latchesOf);
    return {
      aliases,
      free: [...[...machine.inputs.values()].map(nodeOf), ...cut.filter((node) => !aliases.has(node))],
    };
  }

  /**
   * A RAM takes in the register before its read address, and a multiplier those of its operands, though other logic may
   * keep them too. And the registers that delay a write are merged with any of the user's that load the same.
   */
  private copied(activity: Activity, samples: Samples): Set<Register> {
    const { machine } = this.pairing;
    const { graph } = machine;
    const { aliases } = this.guesses;
    const shared = this.shared;
    const isShared = new Set(shared);
    const own = this.registers.filter((each) => !isShared.has(each));
    const ports = machine.memories.flatMap(({ reads, writes }) => [
      ...reads.flatMap(({ address }) => address),
      ...writes.flatMap(({ address, enables, data }) => [...address, ...enables, ...data]),
    ]);
    const supports = new Map<Literal, Set<number>>();
    const supportOf = (literal: Literal): Set<number> =>
      getOrMake(
        supports,
        literal,
        () => new Set(graph.support([literal]).map((node) => nodeOf(aliases.get(node) ?? 2 * node))),
      );
    const signatures = new Set(own.map((register) => activity.signatureOf(register)));
    const signals = [...new Set(ports)].filter(
      (literal) => !samples.never((word) => samples.of(literal, word)) && literal > TRUE,
    );

    const isCopied = (register: Register): boolean => {
      const [held, next] = [register.held.value, register.next.value];
      const changes = (word: number): number => samples.of(held, word) ^ samples.of(next, word);
      const loads = (signal: Literal): boolean =>
        samples.never((word) => changes(word) & (samples.of(next, word) ^ samples.of(signal, word)));
      const follows = (other: Register, isInverted: number): boolean =>
        samples.never(
          (word) =>
            (samples.of(next, word) ^ samples.of(other.next.value ^ isInverted, word)) &
            ~(samples.of(held, word) ^ samples.of(other.held.value ^ isInverted, word)),
        );
      // Samples say little of a register that seldom loads.
      const reads = (signal: Literal, but?: Literal): boolean =>
        [...supportOf(signal)].every(
          (node) => node === 0 || node === nodeOf(but ?? 0) || supportOf(next).has(node),
        );
      const signature = activity.signatureOf(register);
      return (
        (signature !== undefined && signatures.has(signature)) ||
        signals.some((signal) => (loads(signal) || loads(signal ^ 1)) && reads(signal)) ||
        own.some(
          (other) => (follows(other, 0) || follows(other, 1)) && reads(other.next.value, other.held.value),
        )
      );
    };
    return new Set(shared.filter(isCopied));
  }
}
