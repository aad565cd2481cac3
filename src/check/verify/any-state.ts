// Questions about one step from any state, for proofs by induction. Samples answer most, and the prover the rest.
import type { Random } from '../../base/random.js';
import type { Literal } from './graph.js';
import type { StateMachine, Setup } from './machine.js';
import { type ProofAnswer, prove, type Prover } from './proof.js';
import { fromAnyState, Samples } from './samples.js';
import { Unrolling } from './unrolling.js';

export class AnyState {
  /** States that the prover has found, which random ones would hardly meet. Each has the variables that are 1. */
  private readonly counterexamples: Set<number>[] = [];

  constructor(
    private readonly machine: StateMachine,
    private readonly random: Random,
    private readonly prover: Prover,
  ) {}

  sample(aliases: Setup['aliases']): Samples {
    return new Samples(this.machine, fromAnyState(this.machine, aliases), this.random, this.counterexamples);
  }

  /** Whether each literal can be true. Later samples include the counterexamples. */
  async prove(aliases: Setup['aliases'], literals: Literal[], needsAnswers = true): Promise<ProofAnswer[]> {
    const unrolling = new Unrolling(this.machine, fromAnyState(this.machine, aliases), 1);
    const unrolled = literals.map((literal) => unrolling.of(literal));
    const answers = await prove(unrolling.graph, unrolled, this.prover, { needsAnswer: () => needsAnswers });
    for (const answer of answers.filter((each) => typeof each !== 'string')) {
      const [values] = unrolling.stepsOf(answer);
      this.counterexamples.push(new Set(unrolling.setup.free.filter((_, index) => values[index])));
    }
    return answers;
  }

  /**
   * Sets a variable to 1 in every counterexample. A state that lets one bit of a counter rise then lets the next bit
   * rise, which saves a call of the prover for each bit.
   */
  raise(variable: number): void {
    for (const state of this.counterexamples) state.add(variable);
  }
}
