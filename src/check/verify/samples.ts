// The values of some literals in one step from many random states, to tell quickly which of them may be equal.
import { countBits } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import { type Literal, nodeOf } from './graph.js';
import type { StateMachine, Setup } from './machine.js';
import { LANES, Simulator } from './simulator.js';
import { Stimulus } from './stimulus.js';

/** The number of words of random samples. A word holds 32 states. */
const RANDOM_WORDS = 16;
/** A given state takes this many lanes. All but the first have one bit in 16 flipped. */
const LANES_FOR_A_STATE = 4;
const FIRST_LANES = 0x11111111;

export class Samples {
  private readonly values: Int32Array[] = [];

  /** The setup must leave all state free. `states` are sampled too, each given by the variables that are 1. */
  constructor(
    machine: StateMachine,
    setup: Setup,
    random: Random,
    states: readonly ReadonlySet<number>[] = [],
  ) {
    const simulator = new Simulator(machine, setup);
    const stimulus = new Stimulus(machine, setup.free, random);
    const { values } = simulator;
    const sample = (): void => {
      simulator.settle();
      this.values.push(values.slice());
    };
    for (let word = 0; word < RANDOM_WORDS; word++) {
      stimulus.apply(values);
      sample();
    }
    for (let first = 0; first < states.length; first += LANES / LANES_FOR_A_STATE) {
      for (const node of setup.free)
        values[node] = stimulus.word() & stimulus.word() & stimulus.word() & stimulus.word() & ~FIRST_LANES;
      states.slice(first, first + LANES / LANES_FOR_A_STATE).forEach((state, index) => {
        for (const node of state) values[node] ^= (2 ** LANES_FOR_A_STATE - 1) << (index * LANES_FOR_A_STATE);
      });
      sample();
    }
  }

  get words(): number {
    return this.values.length;
  }

  of(literal: Literal, word: number): number {
    return this.values[word][literal >> 1] ^ -(literal & 1);
  }

  /** Counts the lanes that `lanesOf` gives, in all words. */
  count(lanesOf: (word: number) => number): number {
    return this.values.reduce((sum, _, word) => sum + countBits(lanesOf(word)), 0);
  }

  /** Whether `lanesOf` gives no lane in any word. */
  never(lanesOf: (word: number) => number): boolean {
    for (let word = 0; word < this.values.length; word++) if (lanesOf(word) !== 0) return false;
    return true;
  }
}

/** A setup in which every latch and every word read from a memory may be anything. */
export function fromAnyState(machine: StateMachine, aliases: Setup['aliases']): Setup {
  const variables = [...machine.inputs.values(), ...machine.latches.map(({ literal }) => literal)];
  const free = [...variables.map(nodeOf), ...machine.readData];
  return { aliases, free: free.filter((node) => !aliases.has(node)) };
}
