// Finds the register of the netlist that one of the sources' seems to repeat.
import { getOrMake } from '../base/columns.js';
import type { Activity } from './activity.js';
import { type Literal, nodeOf } from './graph.js';
import type { Setup } from './machine.js';
import type { Pairing } from './pairing.js';
import type { Samples } from './samples.js';
import type { Register } from './side.js';

export interface Target {
  register: Register;
  /** Its partner in the sources. */
  original?: Register;
  next: Literal;
}

/** So many samples in which two registers change together are hardly chance. */
const LEAST_LOADS = 16;

export class Repeats {
  private readonly supports = new Map<Register, string>();
  private readonly readsMemory: Uint8Array;

  constructor(
    private readonly pairing: Pairing,
    private readonly evidence: { samples: Samples; aliases: Setup['aliases']; activity: Activity },
  ) {
    this.readsMemory = pairing.machine.graph.dependents(pairing.machine.readData);
  }

  /**
   * The target's latch, or its inverse. Samples say little of a register that seldom loads, so unless they show the two
   * loading often, they must also read the same variables. So must one that loads from a memory.
   */
  find(register: Register, targets: Target[], isAllowed: (literal: Literal) => boolean): Literal | undefined {
    const { samples, activity } = this.evidence;
    const { held, next } = register;
    /** The lanes in which the register agrees with a literal, and then changes to a value that is not `other`. */
    const departures = (literal: Literal, other: Literal) => (word: number) =>
      (samples.of(next.value, word) ^ samples.of(other, word)) &
      ~(samples.of(held.value, word) ^ samples.of(literal, word)) &
      ~(samples.of(next.unknown, word) | samples.of(held.unknown, word));
    const candidates: { target: Target; literal: Literal }[] = [];
    for (const target of targets) {
      for (const inversion of [0, 1]) {
        const literal = target.register.held.value ^ inversion;
        if (!activity.agree(register, target.register, inversion === 1)) continue;
        if (samples.never(departures(literal, target.next ^ inversion)) && isAllowed(literal))
          candidates.push({ target, literal });
      }
    }
    const found =
      candidates.find(
        ({ target }) => this.supportOf(target.original ?? target.register) === this.supportOf(register),
      ) ??
      (this.readsMemory[nodeOf(next.value)] ? [] : candidates).find(
        ({ literal }) => samples.count(departures(literal, held.value)) >= LEAST_LOADS,
      );
    return found?.literal;
  }

  private supportOf(register: Register): string {
    return getOrMake(this.supports, register, () => {
      const nodes = this.pairing.machine.supportOf(register.next.value, this.evidence.aliases);
      return [...nodes]
        .filter((node) => node !== nodeOf(register.held.value))
        .sort()
        .join();
    });
  }
}
