// Accounts for the registers that have no partner by name. Synthesis removes those that are constant or duplicate
// another, and may rename the rest. Each is guessed from simulation to be x, a constant or one of the netlist's
// registers, and the guesses are then proved together by induction, as in van Eijk's signal correspondence.
import { getOrMake } from '../../base/maps.js';
import { type Cell, HIGH } from '../../netlist/netlist.js';
import type { Activity } from './activity.js';
import { AnyState } from './any-state.js';
import { FALSE, type Literal, nodeOf, not } from './graph.js';
import { known, type Level, ONE, X, ZERO } from './levels.js';
import { resolved, type Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import type { Prover } from './proof.js';
import { DuplicateFinder } from './duplicates.js';
import { fromAnyState, Samples } from './samples.js';
import type { SearchBudget } from './search.js';
import type { ModelledRegister } from './side.js';

/** A register is x wherever its guess is, and elsewhere x or the guess's value. */
type Guess = Level;

/** Limits the rounds of guessing. A wrong guess can hide others, which then take a further call of the prover. */
const MOST_PROOFS = 24;
/** The most pairs of registers in one call of the prover. */
const MOST_CANDIDATES = 20_000;

/** In a large design, a register that seldom loads looks like thousands of others, and each wrong guess takes a round. */
const MOST_WRONG_GUESSES = 10;

const keyOf = ({ value, unknown }: Guess): string => `${value} ${unknown}`;

export class Guesses {
  readonly chosen = new Map<ModelledRegister, Guess>();
  /** Every register has had all its guesses, and the prover has decided each. */
  isComplete = true;
  private readonly refuted = new Map<ModelledRegister, Set<string>>();
  private readonly tooHard = new Set<Cell>();
  /** The registers for which the last search found no duplicate. */
  private readonly unmatched = new Set<ModelledRegister>();
  /** The guesses as they stood when those were last searched again. */
  private searchedWith = new Map<ModelledRegister, Guess>();
  private readonly anyState: AnyState;
  /** The registers to guess. The netlist's come first, since the sources' may be guessed to equal them. */
  private readonly unpaired: ModelledRegister[];
  private readonly byLatch: Map<number, ModelledRegister>;
  private readonly bySignature = new Map<number, ModelledRegister[]>();
  /** The sources' register for each of the netlist's that has one. */
  private readonly originals = new Map<ModelledRegister, ModelledRegister>();
  /** What each latch of the netlist loads, in the sources' terms where it has a partner. */
  private readonly nexts = new Map([[0, FALSE]]);

  /** `activity` is from power-up. The registers in `unguessed` get no guess. */
  constructor(
    private readonly pairing: Pairing,
    private readonly activity: Activity,
    private readonly budget: SearchBudget,
    prover: Prover,
    readonly unguessed: ReadonlySet<ModelledRegister>,
  ) {
    const { machine, sources, mapped, named, aliases } = pairing;
    this.anyState = new AnyState(machine, budget.random, prover);
    const takesPart = (each: ModelledRegister): boolean =>
      each.latch !== undefined && !named.has(each) && !aliases.has(nodeOf(each.held.value));
    this.unpaired = [...mapped.registers, ...sources.registers].filter(takesPart);
    this.byLatch = new Map(mapped.registers.map((register) => [nodeOf(register.held.value), register]));
    for (const register of sources.registers)
      if (register.partner) this.originals.set(register.partner.register, register);
    for (const [node, register] of this.byLatch) {
      const { next = X, partner } = this.originals.get(register) ?? {};
      const stated = next.value ^ Number(partner?.isInverted ?? false);
      this.nexts.set(node, machine.graph.choose(next.unknown, register.next.value, stated));
      const signature = activity.signatureOf(register);
      if (signature !== undefined) getOrMake(this.bySignature, signature, () => []).push(register);
    }
  }

  /** The registers that are still unaccounted for. */
  get residual(): ModelledRegister[] {
    return this.unpaired.filter((register) => !this.chosen.has(register));
  }

  /**
   * The registers that are x for ever only because they have no power-up value and no reset, such as a free-running
   * counter. The user relies on the chip to start them as 0, and any netlist at all would pass for their x.
   */
  get neverDefined(): ModelledRegister[] {
    const { machine } = this.pairing;
    let candidates = this.unpaired.filter((register) => this.chosen.get(register) === X);
    while (candidates.length > 0) {
      const aliases = new Map(this.aliases);
      for (const { held } of candidates) {
        aliases.delete(nodeOf(held.value));
        aliases.set(nodeOf(held.unknown), FALSE);
      }
      const samples = new Samples(machine, fromAnyState(machine, aliases), this.budget.random);
      const isAlwaysKnown = ({ next }: ModelledRegister): boolean =>
        samples.never((word) => samples.of(next.unknown, word));
      const changes = ({ held, next }: ModelledRegister): boolean =>
        !samples.never((word) => samples.of(held.value, word) ^ samples.of(next.value, word));
      // Registers that only hold what they have are left alone.
      if (candidates.every(isAlwaysKnown)) return candidates.some(changes) ? candidates : [];
      // So is one that is given an explicit x, and in the next round those that it passes the x on to.
      candidates = candidates.filter(isAlwaysKnown);
    }
    return [];
  }

  /**
   * The registers that are guessed to be constant, though they also load an x. Synthesis may have taken that x for
   * another value, so a difference behind one stands only if it also shows without the guess.
   */
  get constantOrX(): Set<ModelledRegister> {
    const constants = [...this.chosen].filter(([, guess]) => guess === ZERO || guess === ONE);
    return new Set(constants.map(([each]) => each).filter((each) => this.activity.hasTurnedX(each)));
  }

  get aliases(): Setup['aliases'] {
    const aliases = new Map(this.pairing.aliases);
    for (const register of this.unpaired.filter((each) => this.chosen.has(each))) {
      const { value, unknown } = this.chosen.get(register)!;
      aliases.set(nodeOf(register.held.value), resolved(aliases, value));
      if (register.unknownLatch) aliases.set(nodeOf(register.held.unknown), resolved(aliases, unknown));
    }
    for (const [node, target] of this.pairing.aliases) aliases.set(node, resolved(aliases, target));
    return aliases;
  }

  async settle(): Promise<void> {
    for (let proofs = 0; ; proofs++) {
      // Dropping guesses without making new ones soon comes to an end.
      if (proofs < MOST_PROOFS) await this.guess();
      else this.isComplete = false;
      if (proofs > 2 * MOST_PROOFS) this.chosen.clear();
      const guesses = [...this.chosen];
      const violations = guesses.map(([register, guess]) => this.violationOf(register, guess));
      const answers = await this.anyState.prove(this.aliases, violations);
      const failed = guesses.filter((_, index) => answers[index] !== 'never');
      if (failed.length === 0 && !(proofs < MOST_PROOFS && (await this.proveDuplicates()))) return;
      for (const [register, guess] of failed) this.refute(register, guess);
      const undecided = guesses.filter((_, index) => answers[index] === 'undecided');
      if (undecided.length > 0) this.giveUp(new Set(undecided.map(([{ cell }]) => cell)));
    }
  }

  /**
   * Stops guessing that these cells' bits equal other registers. They are too hard for the prover, and each bit would
   * take a round of its own.
   */
  private giveUp(cells: Set<Cell>): void {
    this.isComplete = false;
    for (const cell of cells) this.tooHard.add(cell);
    for (const [register, guess] of this.chosen)
      if (!this.isOpen(register, guess)) this.chosen.delete(register);
  }

  private refute(register: ModelledRegister, guess: Guess): void {
    getOrMake(this.refuted, register, () => new Set()).add(keyOf(guess));
    this.chosen.delete(register);
    if (guess === ZERO) this.anyState.raise(nodeOf(register.held.value));
  }

  /** Whether a guess is true at power-up, and has not been refuted. */
  private isOpen(register: ModelledRegister, guess: Guess): boolean {
    if (this.unguessed.has(register) || this.refuted.get(register)?.has(keyOf(guess))) return false;
    if (this.tooHard.has(register.cell) && nodeOf(guess.value) !== 0) return false;
    if (register.initial > HIGH || this.pairing.hints.nexts.has(guess.value)) return true;
    const initial = (this.byLatch.get(nodeOf(guess.value))?.latch!.initial ?? FALSE) ^ (guess.value & 1);
    return guess.unknown === FALSE && register.latch!.initial === initial;
  }

  private nextOf(literal: Literal): Literal {
    return this.nexts.get(nodeOf(literal))! ^ (literal & 1);
  }

  private violationOf({ next }: ModelledRegister, { value, unknown }: Guess): Literal {
    const { gates, graph } = this.pairing.machine;
    const differs = gates.differ(next, this.pairing.hints.nexts.get(value) ?? known(this.nextOf(value)));
    return graph.or(differs, graph.and(this.nextOf(unknown), not(next.unknown)));
  }

  /** A register's first open guess. Such guesses may depend on each other in a cycle, so they are all made at once. */
  private firstGuess(register: ModelledRegister): Guess | undefined {
    const { activity } = this;
    const constants = [ZERO, ONE].filter(({ value }) => !activity.hasBeen(register, not(value)));
    const hinted = [this.pairing.hints.values.get(register) ?? []].flat().map(known);
    const alike = (this.bySignature.get(activity.signatureOf(register)!) ?? []).map(({ latch }) =>
      known(latch!.literal ^ latch!.initial ^ register.latch!.initial),
    );
    const guesses = register.unknownLatch
      ? [...(constants.length === 2 ? [X] : []), ...constants, ...alike]
      : constants;
    return [...hinted, ...guesses].find((guess) => this.isOpen(register, guess));
  }

  private async guess(): Promise<void> {
    for (let hasChanged = this.unpaired.length > 0; hasChanged;) {
      await this.budget.pause();
      for (const register of this.residual) {
        const guess = this.firstGuess(register);
        if (guess) this.chosen.set(register, guess);
      }
      const guesses = [...this.chosen];
      const violations = guesses.map(([register, guess]) => this.violationOf(register, guess));
      const samples = this.anyState.sample(this.aliases);
      const wrong = guesses.filter(
        (_, index) => !samples.never((word) => samples.of(violations[index], word)),
      );
      for (const [register, guess] of wrong) this.refute(register, guess);
      hasChanged = wrong.length > 0 || this.guessDuplicates(samples);
    }
  }

  /**
   * Most registers have no duplicate. So those are searched again only once the others have settled, and only if a
   * guess has changed, since nothing else can give them one.
   */
  private guessDuplicates(samples: Samples): boolean {
    const duplicates = this.duplicatesIn(samples);
    const ofSources = this.unpaired.filter(({ unknownLatch }) => unknownLatch);
    const [fresh, unmatched] = [false, true].map((wanted) =>
      ofSources.filter((each) => this.unmatched.has(each) === wanted),
    );
    if (this.guessAmong(fresh, duplicates)) return true;
    const { chosen, searchedWith } = this;
    const isSame = ([register, guess]: [ModelledRegister, Guess]): boolean =>
      searchedWith.get(register) === guess;
    if (chosen.size === searchedWith.size && [...chosen].every(isSame)) return false;
    this.searchedWith = new Map(chosen);
    return this.guessAmong(unmatched, duplicates);
  }

  /**
   * Guesses which registers are duplicates. A register that has no power-up value and only ever loads 1 may have become
   * that constant, or a register that starts as 0. To hold for both, its guess is x while such a register is still 0.
   */
  private guessAmong(registers: ModelledRegister[], duplicates: DuplicateFinder): boolean {
    let hasChanged = false;
    for (const register of registers) {
      const isOne = this.chosen.get(register) === ONE && register.initial > HIGH;
      if (this.chosen.has(register) && !isOne) continue;
      if ((this.refuted.get(register)?.size ?? 0) >= MOST_WRONG_GUESSES) {
        this.isComplete = false;
        continue;
      }
      const guessOf = (literal: Literal): Guess =>
        isOne ? { ...ONE, unknown: not(literal) } : known(literal);
      const open = duplicates
        .candidatesFor(register)
        .filter(({ literal, target }) => !isOne || target.register.latch!.initial === (literal & 1))
        .filter(({ literal }) => this.isOpen(register, guessOf(literal)));
      const found = duplicates.likeliest(register, open);
      if (found) this.chosen.set(register, guessOf(found.literal));
      this.unmatched[found ? 'delete' : 'add'](register);
      hasChanged ||= found !== undefined;
    }
    return hasChanged;
  }

  /**
   * Asks the prover about every candidate that is left, since a duplicate that is missed would count as a lost
   * register.
   */
  private async proveDuplicates(): Promise<boolean> {
    const { graph } = this.pairing.machine;
    const left = this.residual.filter(({ unknownLatch }) => unknownLatch);
    if (left.length === 0) return false;
    const duplicates = this.duplicatesIn(this.anyState.sample(this.aliases));
    const guesses = left
      .filter((register) => !duplicates.readsMemory(register))
      .flatMap((register) =>
        duplicates.candidatesFor(register).map(({ literal }) => ({ register, guess: known(literal) })),
      )
      .filter(({ register, guess }) => this.isOpen(register, guess));
    if (guesses.length > MOST_CANDIDATES) return (this.isComplete = false);
    const violations = guesses.map(({ register, guess }) =>
      graph.all([
        this.violationOf(register, guess),
        not(register.held.unknown),
        graph.equal([register.held.value], [guess.value]),
      ]),
    );
    const answers = await this.anyState.prove(this.aliases, violations, false);
    const proved = guesses.filter((_, index) => answers[index] === 'never');
    for (const { register, guess } of proved) this.chosen.set(register, guess);
    return proved.length > 0;
  }

  private duplicatesIn(samples: Samples): DuplicateFinder {
    const targets = [...this.byLatch]
      .filter(([, register]) => !this.chosen.has(register))
      .map(([node, register]) => ({
        register,
        original: this.originals.get(register),
        next: this.nexts.get(node)!,
      }));
    return new DuplicateFinder(this.pairing, {
      samples,
      targets,
      aliases: this.aliases,
      activity: this.activity,
    });
  }
}
