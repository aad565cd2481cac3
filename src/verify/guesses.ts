// Accounts for the registers that have no partner by name. Synthesis removes those that are constant or repeat another,
// and may rename the rest. Each is guessed from simulation to be x, a constant or one of the netlist's registers, and
// the guesses are then proved together by induction, as in van Eijk's signal correspondence. Unlike there, registers
// with names stay apart even if they are equal in every state that can be reached.
import { getOrMake } from '../base/columns.js';
import { HIGH, LOW } from '../netlist/netlist.js';
import type { Activity } from './activity.js';
import { FALSE, type Literal, nodeOf, not, TRUE } from './graph.js';
import { known, type Level, X } from './levels.js';
import type { Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import { prove, type Prover } from './proof.js';
import { fromAnyState, Samples } from './samples.js';
import type { Pace } from './search.js';
import type { Register } from './side.js';
import { Unrolling } from './unrolling.js';

/** The literal that a register equals whenever it is not x, or ALWAYS_X. */
type Guess = number;
const ALWAYS_X = -1;

/** A wrong guess can hide others, which then take a further call of the prover. */
const MOST_PROOFS = 12;
/** So many samples in which two registers change together are hardly chance. */
const LEAST_LOADS = 16;

export class Guesses {
  readonly chosen = new Map<Register, Guess>();
  /** Every register has had all its guesses, and the prover has decided each. */
  isComplete = true;
  private readonly refuted = new Map<Register, Set<Guess>>();
  /** States that the prover has found, which random ones would hardly meet. */
  private readonly counterexamples: Set<number>[] = [];
  private readonly unnamed: Register[];
  private readonly byLatch: Map<number, Register>;
  private readonly bySignature = new Map<number, Register[]>();
  /** What each latch of the netlist loads, in the sources' terms where it has a partner. */
  private readonly nexts = new Map<number, Literal>();
  /** The sources' register for each of the netlist's that has one. */
  private readonly originals = new Map<Register, Register>();

  constructor(
    private readonly pairing: Pairing,
    private readonly activity: Activity,
    private readonly pace: Pace,
  ) {
    const { sources, mapped, named } = pairing;
    this.unnamed = [...sources.registers, ...mapped.registers].filter(
      (each) => each.latch && !named.has(each),
    );
    this.byLatch = new Map(mapped.registers.map((register) => [nodeOf(register.held.value), register]));
    for (const register of sources.registers)
      if (register.partner) this.originals.set(register.partner.register, register);
    for (const [node, register] of this.byLatch) {
      const { next = X, partner } = this.originals.get(register) ?? {};
      const stated = next.value ^ Number(partner?.isInverted ?? false);
      this.nexts.set(node, pairing.machine.graph.choose(next.unknown, register.next.value, stated));
    }
  }

  /** The registers that are still unaccounted for. */
  get residual(): Register[] {
    return this.unnamed.filter((register) => !this.chosen.has(register));
  }

  get aliases(): Setup['aliases'] {
    const aliases = new Map(this.pairing.aliases);
    const resolved = (literal: Literal): Literal =>
      (aliases.get(nodeOf(literal)) ?? literal & ~1) ^ (literal & 1);
    // The netlist's come first, since the sources' may be guessed to equal them.
    for (const [{ latch, unknownLatch }, guess] of [...this.chosen].sort(
      ([a], [b]) => Number(!!a.unknownLatch) - Number(!!b.unknownLatch),
    )) {
      aliases.set(nodeOf(latch!.literal), guess === ALWAYS_X ? FALSE : resolved(guess));
      if (unknownLatch) aliases.set(nodeOf(unknownLatch.literal), guess === ALWAYS_X ? TRUE : FALSE);
    }
    return aliases;
  }

  /** To be called once the activity is known. */
  async settle(prover: Prover): Promise<void> {
    for (const register of this.pairing.mapped.registers) {
      const signature = this.activity.signatureOf(register);
      if (signature !== undefined) getOrMake(this.bySignature, signature, () => []).push(register);
    }
    for (let proofs = 0; ; proofs++) {
      // Dropping guesses without making new ones must come to an end.
      if (proofs < MOST_PROOFS) await this.guess();
      else this.isComplete = false;
      if (proofs > 2 * MOST_PROOFS) this.chosen.clear();
      const guesses = [...this.chosen];
      const violations = guesses.map(([register, guess]) => this.violationOf(register, guess));
      const unrolling = new Unrolling(this.pairing.machine, this.setup, 1);
      const answers = await prove(
        unrolling.graph,
        violations.map((literal) => unrolling.of(literal)),
        prover,
      );
      const failed = guesses.filter((_, index) => answers[index] !== 'never');
      if (failed.length === 0) return;
      if (answers.includes('undecided')) this.isComplete = false;
      for (const [register, guess] of failed) this.refute(register, guess);
      for (const answer of answers.filter((each) => typeof each !== 'string')) {
        const [values] = unrolling.stepsOf(answer);
        this.counterexamples.push(new Set(unrolling.setup.free.filter((_, index) => values[index])));
      }
    }
  }

  private get setup(): Setup {
    return fromAnyState(this.pairing.machine, this.aliases);
  }

  private refute(register: Register, guess: Guess): void {
    getOrMake(this.refuted, register, () => new Set()).add(guess);
    this.chosen.delete(register);
  }

  private isOpen(register: Register, guess: Guess): boolean {
    if (this.refuted.get(register)?.has(guess)) return false;
    if (this.pairing.hints.nexts.has(guess)) return true;
    const initial = guess <= TRUE ? guess : this.byLatch.get(nodeOf(guess))!.latch!.initial ^ (guess & 1);
    return (register.initial !== LOW && register.initial !== HIGH) || register.latch!.initial === initial;
  }

  private nextOf(guess: Literal): Level {
    if (guess <= TRUE) return known(guess);
    return this.pairing.hints.nexts.get(guess) ?? known(this.nexts.get(nodeOf(guess))! ^ (guess & 1));
  }

  private violationOf({ next }: Register, guess: Guess): Literal {
    return guess === ALWAYS_X
      ? not(next.unknown)
      : this.pairing.machine.gates.differ(next, this.nextOf(guess));
  }

  /** Guesses that may rest on each other in a ring, and so must be made at once. */
  private firstGuess(register: Register): Guess | undefined {
    const { activity } = this;
    const constants = [FALSE, TRUE].filter((value) => !activity.hasBeen(register, not(value)));
    const hinted = [this.pairing.hints.values.get(register) ?? []].flat();
    if (!register.unknownLatch)
      return [...hinted, ...constants].find((guess) => this.isOpen(register, guess));
    const alike = this.bySignature.get(activity.signatureOf(register)!) ?? [];
    return [
      ...hinted,
      ...(constants.length === 2 ? [ALWAYS_X] : []),
      ...constants,
      ...alike.map(({ latch }) => latch!.literal ^ latch!.initial ^ register.latch!.initial),
    ].find((guess) => this.isOpen(register, guess));
  }

  private async guess(): Promise<void> {
    const { machine } = this.pairing;
    const sample = async (): Promise<Samples> => {
      await this.pace.pause();
      return new Samples(machine, this.setup, this.pace.random, this.counterexamples);
    };
    for (let hasChanged = this.unnamed.length > 0; hasChanged;) {
      for (const register of this.residual) {
        const guess = this.firstGuess(register);
        if (guess !== undefined) this.chosen.set(register, guess);
      }
      const samples = await sample();
      const wrong = [...this.chosen].filter(([register, guess]) => !this.holds(samples, register, guess));
      for (const [register, guess] of wrong) this.refute(register, guess);
      hasChanged = wrong.length > 0 || this.guessRepeats(samples);
    }
  }

  /** In the states in which the register has the guessed value. */
  private holds(samples: Samples, { held, next }: Register, guess: Guess): boolean {
    if (guess === ALWAYS_X) return samples.never((word) => ~samples.of(next.unknown, word));
    const wanted = this.nextOf(guess);
    return samples.never(
      (word) =>
        (samples.of(next.value, word) ^ samples.of(wanted.value, word)) &
        ~samples.of(wanted.unknown, word) &
        ~(samples.of(held.value, word) ^ samples.of(guess, word)) &
        ~(samples.of(next.unknown, word) | samples.of(held.unknown, word)),
    );
  }

  /**
   * A register repeats one that loads the same. Samples say little of one that seldom loads, so unless they show it
   * loading often, the two must also read the same variables.
   */
  private guessRepeats(samples: Samples): boolean {
    const { aliases } = this;
    const { machine, mapped } = this.pairing;
    const supports = new Map<Register, string>();
    const supportOf = (register: Register): string =>
      getOrMake(supports, register, () => {
        const nodes = machine.supportOf(register.next.value, aliases);
        return [...nodes]
          .filter((node) => node !== nodeOf(register.held.value))
          .sort()
          .join();
      });
    const before = this.chosen.size;
    const targets = mapped.registers
      .filter((each) => !this.chosen.has(each))
      .flatMap(({ held }) => [held.value, not(held.value)]);
    for (const register of this.residual.filter(({ unknownLatch }) => unknownLatch)) {
      const { held, next } = register;
      const targetOf = (guess: Guess): Register => this.byLatch.get(nodeOf(guess))!;
      const candidates = targets.filter(
        (guess) =>
          this.activity.agree(register, targetOf(guess), guess % 2 === 1) &&
          this.holds(samples, register, guess) &&
          this.isOpen(register, guess),
      );
      const isSeenLoading = (guess: Guess): boolean =>
        samples.count(
          (word) =>
            (samples.of(next.value, word) ^ samples.of(held.value, word)) &
            ~(samples.of(held.value, word) ^ samples.of(guess, word)) &
            ~(samples.of(next.unknown, word) | samples.of(held.unknown, word)),
        ) >= LEAST_LOADS;
      const readsTheSame = (guess: Guess): boolean =>
        supportOf(this.originals.get(targetOf(guess)) ?? targetOf(guess)) === supportOf(register);
      const guess = candidates.find(readsTheSame) ?? candidates.find(isSeenLoading);
      if (guess !== undefined) this.chosen.set(register, guess);
    }
    return this.chosen.size > before;
  }
}
