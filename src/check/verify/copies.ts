// Finds the shared registers that the residual state may hold a copy or a function of. Were such a register given any
// value, a correct netlist would seem to differ. Finding too many weakens the check.
import { getOrMake } from '../../base/maps.js';
import type { Random } from '../../base/random.js';
import type { Activity } from './activity.js';
import { AnyState } from './any-state.js';
import { type Literal, nodeOf, not } from './graph.js';
import type { Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import type { Prover } from './proof.js';
import type { Samples } from './samples.js';
import type { ModelledRegister } from './side.js';

export interface CopyEvidence {
  aliases: Setup['aliases'];
  /** The registers that are not shared. */
  own: ModelledRegister[];
  activity: Activity;
  random: Random;
  prover: Prover;
}

class Copies {
  private readonly supports = new Map<Literal, Set<number>>();
  /** The signals on the memories' ports that are not constant. */
  private readonly portSignals: Literal[];
  /** The registers behind the sources' read addresses in which each bit depends on at most one variable. */
  private readonly addressing: Set<number>;
  /** The sources' registers that load from a memory, and that the netlist does not have. */
  private readonly outputs: ModelledRegister[];

  constructor(
    private readonly pairing: Pairing,
    private readonly evidence: CopyEvidence,
    private readonly samples: Samples,
  ) {
    const { machine, sources } = pairing;
    this.portSignals = machine.memoryInputs.filter((signal) => this.supportOf(signal).size > 0);
    const addresses = sources.readAddresses.map((address) =>
      address.map(({ value }) => [...this.supportOf(value)]),
    );
    this.addressing = new Set(addresses.filter((bits) => bits.every(({ length }) => length <= 1)).flat(2));
    const fromMemory = machine.graph.dependents(machine.readData);
    this.outputs = evidence.own.filter(
      ({ unknownLatch, next }) => unknownLatch && fromMemory[nodeOf(next.value)],
    );
  }

  /**
   * Whether synthesis may have moved a read address register into the RAM, or to the outputs of a ROM made of logic.
   */
  isMovedPastMemory({ held, next }: ModelledRegister): boolean {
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

  behavesLikeAnother(register: ModelledRegister): boolean {
    const { own, activity } = this.evidence;
    const signature = activity.signatureOf(register);
    return signature !== undefined && own.some((other) => activity.signatureOf(other) === signature);
  }

  /**
   * Literals to prove: if any is never true, the register has a copy. The registers that delay a RAM's write are merged
   * with any of the user's that load the same, and a multiplier takes in its operands' registers though other logic
   * keeps them.
   */
  mismatchesOf({ held: { value: held }, next: { value: next } }: ModelledRegister): Literal[] {
    const { graph } = this.pairing.machine;
    const { samples } = this;
    /** True where `a` differs from `b`, and `c` from `d`. */
    const mismatch = (a: Literal, b: Literal, c: Literal, d: Literal): Literal[] =>
      samples.never(
        (word) => (samples.of(a, word) ^ samples.of(b, word)) & (samples.of(c, word) ^ samples.of(d, word)),
      )
        ? [graph.and(graph.xor(a, b), graph.xor(c, d))]
        : [];
    const support = this.supportOf(next);
    const reads = (signal: Literal, apartFrom: Literal = 0): boolean => {
      for (const node of this.supportOf(signal))
        if (node !== nodeOf(apartFrom) && !support.has(node)) return false;
      return true;
    };
    const signals = this.portSignals.filter((signal) => nodeOf(signal) !== nodeOf(held) && reads(signal));
    const others = this.evidence.own.filter((other) => reads(other.next.value, other.held.value));
    return [0, 1].flatMap((inversion) => [
      ...signals.flatMap((signal) => mismatch(next, held, next, signal ^ inversion)),
      ...others.flatMap((other) =>
        mismatch(next, other.next.value ^ inversion, not(held), other.held.value ^ inversion),
      ),
    ]);
  }

  /**
   * Like `mismatchesOf`, for a flag that says that a RAM's output register has its power-up or reset value. The RAM has
   * neither, so synthesis adds such a flag, and merges it with any register of the user's that loads the same.
   */
  mismatchesAsFlag({ held, next }: ModelledRegister): Literal[] {
    const { graph } = this.pairing.machine;
    const { samples } = this;
    const inputs = [...this.supportOf(next.value)].filter((node) => node !== nodeOf(held.value));
    const outputs = this.outputs.filter((output) =>
      inputs.every((node) => this.supportOf(output.next.value).has(node)),
    );
    return outputs.flatMap((output) =>
      [0, 1, 2, 3].flatMap((inversions) => {
        const [flag, nextFlag] = [held.value, next.value].map((literal) => literal ^ (inversions & 1));
        const [bit, nextBit] = [output.held.value, output.next.value].map(
          (literal) => literal ^ (inversions >> 1),
        );
        const mismatchLanes = (word: number): number =>
          samples.of(nextFlag, word) &
          samples.of(nextBit, word) &
          ~(samples.of(flag, word) & samples.of(bit, word));
        return samples.never(mismatchLanes) ? graph.all([nextFlag, nextBit, not(graph.and(flag, bit))]) : [];
      }),
    );
  }

  private supportOf(literal: Literal): Set<number> {
    return getOrMake(this.supports, literal & ~1, () =>
      this.pairing.machine.supportOf(literal, this.evidence.aliases),
    );
  }
}

/**
 * The sources' registers that load from state which is not shared, by their partners. Only in the sources' own terms
 * can what such a register loads be seen to equal a signal on one of their memories.
 */
function originalsFedByOwn(
  { machine, sources }: Pairing,
  { own }: CopyEvidence,
): Map<ModelledRegister, ModelledRegister[]> {
  const isFed = machine.graph.dependents([...machine.readData, ...own.map(({ held }) => nodeOf(held.value))]);
  const originals = new Map<ModelledRegister, ModelledRegister[]>();
  for (const register of sources.registers)
    if (register.partner && isFed[nodeOf(register.next.value)])
      getOrMake(originals, register.partner.register, () => []).push(register);
  return originals;
}

export async function findCopied(
  pairing: Pairing,
  shared: ModelledRegister[],
  evidence: CopyEvidence,
): Promise<Set<ModelledRegister>> {
  const anyState = new AnyState(pairing.machine, evidence.random, evidence.prover);
  const copies = new Copies(pairing, evidence, anyState.sample(evidence.aliases));
  const originals = originalsFedByOwn(pairing, evidence);
  const questions = shared.flatMap((register) =>
    [register, ...(originals.get(register) ?? [])]
      .flatMap((each) => copies.mismatchesOf(each))
      .concat(copies.mismatchesAsFlag(register))
      .map((literal) => ({ register, literal })),
  );
  const answers = await anyState.prove(
    evidence.aliases,
    questions.map(({ literal }) => literal),
    false,
  );
  return new Set([
    ...questions.filter((_, index) => answers[index] === 'never').map(({ register }) => register),
    ...shared.filter((register) => copies.isMovedPastMemory(register) || copies.behavesLikeAnother(register)),
  ]);
}
