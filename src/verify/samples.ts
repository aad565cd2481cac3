// The values of some literals in one step from many random states, to tell quickly which of them may be equal.
import type { Random } from '../base/random.js';
import { type Literal, nodeOf } from './graph.js';
import type { Machine, Setup } from './machine.js';
import { Simulator } from './simulator.js';
import { Stimulus } from './stimulus.js';

/** Words of 32 states. */
export const SAMPLE_WORDS = 32;

export class Samples {
  private readonly values: Int32Array[] = [];

  /** The setup must leave all state free. */
  constructor(machine: Machine, setup: Setup, random: Random) {
    const simulator = new Simulator(machine, setup);
    const stimulus = new Stimulus(machine, setup.free, random);
    for (let word = 0; word < SAMPLE_WORDS; word++) {
      stimulus.apply(simulator.values);
      simulator.settle();
      this.values.push(simulator.values.slice());
    }
  }

  of(literal: Literal, word: number): number {
    return this.values[word][literal >> 1] ^ -(literal & 1);
  }

  /** Whether `lanesOf` gives no lane in any word. */
  never(lanesOf: (word: number) => number): boolean {
    for (let word = 0; word < SAMPLE_WORDS; word++) if (lanesOf(word) !== 0) return false;
    return true;
  }
}

/** A setup in which every latch and every word read from a memory may be anything. */
export function fromAnyState(machine: Machine, aliases: Setup['aliases']): Setup {
  const variables = [...machine.inputs.values(), ...machine.latches.map(({ literal }) => literal)];
  const free = [...variables.map(nodeOf), ...machine.readData];
  return { aliases, free: free.filter((node) => !aliases.has(node)) };
}
