// Finds the register of the netlist that one of the sources' seems to duplicate.
import { getOrMake } from '../../base/maps.js';
import type { Activity } from './activity.js';
import { type Literal, nodeOf } from './graph.js';
import type { Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import type { Samples } from './samples.js';
import type { ModelledRegister } from './side.js';

export interface DuplicateTarget {
  register: ModelledRegister;
  /** Its partner in the sources. */
  original?: ModelledRegister;
  next: Literal;
}

export interface DuplicateCandidate {
  target: DuplicateTarget;
  /** The target's latch, or its inverse. */
  literal: Literal;
}

/** Two registers that change together in this many samples are unlikely to do so by chance. */
const LEAST_LOADS = 16;

export class DuplicateFinder {
  private readonly supports = new Map<ModelledRegister, Set<number>>();
  private readonly fromMemory: Uint8Array;
  /** For each target and each word of the samples: what it holds, and what it loads. */
  private readonly targetWords: Int32Array;

  constructor(
    private readonly pairing: Pairing,
    private readonly evidence: {
      samples: Samples;
      aliases: Setup['aliases'];
      activity: Activity;
      targets: DuplicateTarget[];
    },
  ) {
    this.fromMemory = pairing.machine.graph.dependents(pairing.machine.readData);
    const { samples, targets } = evidence;
    this.targetWords = new Int32Array(targets.length * samples.words * 2);
    let at = 0;
    for (const { register, next } of targets) {
      for (let word = 0; word < samples.words; word++) {
        this.targetWords[at++] = samples.of(register.held.value, word);
        this.targetWords[at++] = samples.of(next, word);
      }
    }
  }

  readsMemory({ next }: ModelledRegister): boolean {
    return this.fromMemory[nodeOf(next.value)] === 1;
  }

  /**
   * The targets that no simulation has told apart from the register. One with no power-up value may equal several
   * that differ at power-up. Synthesis starts it as 0, so those that start as it does come first.
   */
  candidatesFor(register: ModelledRegister): DuplicateCandidate[] {
    const { samples, activity, targets } = this.evidence;
    const { words } = samples;
    const [held, next, known] = [[], [], []] as number[][];
    for (let word = 0; word < words; word++) {
      held.push(samples.of(register.held.value, word));
      next.push(samples.of(register.next.value, word));
      known.push(~(samples.of(register.held.unknown, word) | samples.of(register.next.unknown, word)));
    }
    const candidates: DuplicateCandidate[] = [];
    const { targetWords } = this;
    for (let at = 0; at < targets.length; at++) {
      // The lanes in which the two are equal and then differ, and those in which they differ and then are equal.
      let parts = 0;
      let meets = 0;
      for (
        let word = 0, own = at * words * 2;
        word < words && (parts === 0 || meets === 0);
        word++, own += 2
      ) {
        const before = held[word] ^ targetWords[own];
        const after = next[word] ^ targetWords[own + 1];
        parts |= after & ~before & known[word];
        meets |= before & ~after & known[word];
      }
      const target = targets[at];
      if (parts === 0 && activity.agree(register, target.register, false))
        candidates.push({ target, literal: target.register.held.value });
      if (meets === 0 && activity.agree(register, target.register, true))
        candidates.push({ target, literal: target.register.held.value ^ 1 });
    }
    const startsOtherwise = ({ target, literal }: DuplicateCandidate): number =>
      Number((target.register.latch!.initial ^ (literal & 1)) !== register.latch!.initial);
    return candidates.sort((a, b) => startsOtherwise(a) - startsOtherwise(b));
  }

  /**
   * The candidate to guess. Samples say little of a register that seldom loads, so unless they show the two loading
   * often, the two must also read the same variables. That is always required of a register that loads from a memory.
   */
  likeliest(register: ModelledRegister, candidates: DuplicateCandidate[]): DuplicateCandidate | undefined {
    const isSeenLoading = ({ literal }: DuplicateCandidate): boolean =>
      this.evidence.samples.count(this.mismatchLanes(register, literal, register.held.value)) >= LEAST_LOADS;
    return (
      candidates.find(({ target }) => this.readTheSame(register, target.original ?? target.register)) ??
      (this.readsMemory(register) ? undefined : candidates.find(isSeenLoading))
    );
  }

  /** The lanes in which a register agrees with a literal, and then takes a value that is not `other`. */
  private mismatchLanes(
    { held, next }: ModelledRegister,
    literal: Literal,
    other: Literal,
  ): (word: number) => number {
    const { samples } = this.evidence;
    return (word) =>
      (samples.of(next.value, word) ^ samples.of(other, word)) &
      ~(samples.of(held.value, word) ^ samples.of(literal, word)) &
      ~(samples.of(next.unknown, word) | samples.of(held.unknown, word));
  }

  private readTheSame(a: ModelledRegister, b: ModelledRegister): boolean {
    const [first, second] = [a, b].map((register) =>
      getOrMake(this.supports, register, () =>
        this.pairing.machine.supportOf(register.next.value, this.evidence.aliases),
      ),
    );
    const isOwn = (node: number): boolean => node === nodeOf(a.held.value) || node === nodeOf(b.held.value);
    const isWithin = (some: Set<number>, others: Set<number>): boolean =>
      [...some].every((node) => others.has(node) || isOwn(node));
    return Math.abs(first.size - second.size) <= 2 && isWithin(first, second) && isWithin(second, first);
  }
}
