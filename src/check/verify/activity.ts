// What each register with a latch of its own did in a simulation from power-up.
import { mix } from '../../base/hash.js';
import type { ModelledRegister } from './side.js';
import type { Simulator } from './simulator.js';

/** The values of every so many steps are kept. */
const STEPS_BETWEEN_SNAPSHOTS = 37;

export class Activity {
  private readonly indices: Map<ModelledRegister, number>;
  /** A hash of its values, taken relative to the first so that a register and its inverse have the same. */
  private readonly signatures: Int32Array;
  private readonly low: Int32Array;
  private readonly high: Int32Array;
  /** For each register, its lanes that were 0 and then those that were 1. */
  private readonly snapshots: Int32Array[] = [];
  private steps = 0;

  constructor(private readonly registers: readonly ModelledRegister[]) {
    this.indices = new Map(registers.map((register, index) => [register, index]));
    [this.signatures, this.low, this.high] = [0, 1, 2].map(() => new Int32Array(registers.length));
  }

  observe = (simulator: Simulator): void => {
    const { registers, signatures, low, high } = this;
    const snapshot =
      ++this.steps % STEPS_BETWEEN_SNAPSHOTS === 0 ? new Int32Array(2 * registers.length) : undefined;
    if (snapshot) this.snapshots.unshift(snapshot);
    for (let at = 0; at < registers.length; at++) {
      const { held, latch } = registers[at];
      const value = simulator.of(held.value);
      const isKnown = ~simulator.of(held.unknown);
      signatures[at] = mix(signatures[at], value ^ -latch!.initial);
      low[at] |= isKnown & ~value;
      high[at] |= isKnown & value;
      if (!snapshot) continue;
      snapshot[2 * at] = isKnown & ~value;
      snapshot[2 * at + 1] = isKnown & value;
    }
  };

  hasBeen(register: ModelledRegister, value: number): boolean {
    return (value ? this.high : this.low)[this.indices.get(register)!] !== 0;
  }

  /** Whether the two were never seen to differ, or with `isInverted` never to be equal. */
  agree(a: ModelledRegister, b: ModelledRegister, isInverted: boolean): boolean {
    const [first, second] = [2 * this.indices.get(a)!, 2 * this.indices.get(b)! + Number(isInverted)];
    return this.snapshots.every(
      (lanes) => ((lanes[first] & lanes[second ^ 1]) | (lanes[first ^ 1] & lanes[second])) === 0,
    );
  }

  /** Undefined if it has never changed. */
  signatureOf(register: ModelledRegister): number | undefined {
    return this.hasBeen(register, 0) && this.hasBeen(register, 1)
      ? this.signatures[this.indices.get(register)!]
      : undefined;
  }
}
