// Tells which shared registers the residual state may hold a copy or a function of. Were such a register given any
// value, a correct netlist would seem to differ. Taking in too many only makes the check see less.
import { getOrMake } from '../base/columns.js';
import type { Random } from '../base/random.js';
import type { Activity } from './activity.js';
import { type Literal, nodeOf } from './graph.js';
import type { Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import { fromAnyState, Samples } from './samples.js';
import type { Register } from './side.js';

interface Evidence {
  aliases: Setup['aliases'];
  /** The registers that are not shared. */
  own: Register[];
  activity: Activity;
  random: Random;
}

export class Copies {
  private readonly samples: Samples;
  private readonly supports = new Map<Literal, Set<number>>();
  /** Those of the memories' ports that are not constant. */
  private readonly portSignals: Literal[];
  /** The registers that are all there is to some read address of the sources. */
  private readonly addressing: Set<number>;

  constructor(
    private readonly pairing: Pairing,
    private readonly evidence: Evidence,
  ) {
    const { machine, sources } = pairing;
    this.samples = new Samples(machine, fromAnyState(machine, evidence.aliases), evidence.random);
    const ports = machine.memories.flatMap(({ reads, writes }) => [
      ...reads.flatMap(({ address }) => address),
      ...writes.flatMap(({ address, enables, data }) => [...address, ...enables, ...data]),
    ]);
    this.portSignals = [...new Set(ports)].filter((signal) => this.supportOf(signal).size > 0);
    const addresses = sources.readAddresses.map((address) =>
      address.map(({ value }) => [...this.supportOf(value)]),
    );
    this.addressing = new Set(addresses.filter((bits) => bits.every(({ length }) => length <= 1)).flat(2));
  }

  mayInclude(register: Register): boolean {
    const { own, activity } = this.evidence;
    const signature = activity.signatureOf(register);
    return (
      this.isMovedPastMemory(register) ||
      this.portSignals.some((signal) => this.loads(register, signal)) ||
      own.some((other) => this.repeats(register, other)) ||
      (signature !== undefined && own.some((other) => activity.signatureOf(other) === signature))
    );
  }

  /** The register before a read address becomes the RAM's own, or registers after a ROM of logic. */
  private isMovedPastMemory({ held, next }: Register): boolean {
    if (!this.addressing.has(nodeOf(held.value))) return false;
    const { machine } = this.pairing;
    const clocks = [...machine.wasLow].flatMap(([clock]) => [...this.supportOf(clock)]);
    const inputs = [...this.supportOf(next.value)].filter(
      (node) => node !== nodeOf(held.value) && !clocks.includes(node),
    );
    const readers = [
      ...this.evidence.own.flatMap((other) => (other.unknownLatch ? [] : [[other.next.value]])),
      ...machine.memories.flatMap(({ reads }) => reads.map(({ address }) => address)),
    ];
    return readers.some((signals) =>
      inputs.every((node) => signals.some((signal) => this.supportOf(signal).has(node))),
    );
  }

  /** The registers that delay a RAM's write are merged with any of the user's that load the same. */
  private loads({ held, next }: Register, signal: Literal): boolean {
    const { samples } = this;
    const isLoaded = (literal: Literal): boolean =>
      samples.never(
        (word) =>
          (samples.of(held.value, word) ^ samples.of(next.value, word)) &
          (samples.of(next.value, word) ^ samples.of(literal, word)),
      );
    return (isLoaded(signal) || isLoaded(signal ^ 1)) && this.reads(next.value, signal);
  }

  /** A multiplier takes in its operands' registers, though other logic may keep them too. */
  private repeats({ held, next }: Register, other: Register): boolean {
    const { samples } = this;
    const follows = (inversion: number): boolean =>
      samples.never(
        (word) =>
          (samples.of(next.value, word) ^ samples.of(other.next.value ^ inversion, word)) &
          ~(samples.of(held.value, word) ^ samples.of(other.held.value ^ inversion, word)),
      );
    return (follows(0) || follows(1)) && this.reads(next.value, other.next.value, other.held.value);
  }

  /** Whether `reader` depends on all that `signal` does. Samples alone say little of a register that seldom loads. */
  private reads(reader: Literal, signal: Literal, apartFrom: Literal = 0): boolean {
    return [...this.supportOf(signal)].every(
      (node) => node === nodeOf(apartFrom) || this.supportOf(reader).has(node),
    );
  }

  private supportOf(literal: Literal): Set<number> {
    return getOrMake(this.supports, literal & ~1, () =>
      this.pairing.machine.supportOf(literal, this.evidence.aliases),
    );
  }
}
