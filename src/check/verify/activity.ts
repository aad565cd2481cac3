// What each register with a latch of its own did in a simulation from power-up.
import { mix } from '../../base/hash.js';
import type { ModelledRegister } from './side.js';
import type { Simulator } from './simulator.js';

/** The registers' values are recorded once in this many steps. */
const STEPS_BETWEEN_SNAPSHOTS = 37;

export class Activity {
  private readonly indices: Map<ModelledRegister, number>;
  /** A hash of each register's values, taken relative to its power-up value so that its inverse has the same hash. */
  private readonly signatures: Int32Array;
  private readonly low: Int32Array;
  private readonly high: Int32Array;
  /** The lanes in which a register was x after it had been 0 or 1. */
  private readonly turnedX: Int32Array;
  /** Each snapshot has two words for each register: the lanes that were 0, and the lanes that were 1. */
  private readonly snapshots: Int32Array[] = [];
  private steps = 0;

  constructor(private readonly registers: readonly ModelledRegister[]) {
    this.indices = new Map(registers.map((register, index) => [register, index]));
    this.signatures = new Int32Array(registers.length);
    this.low = new Int32Array(registers.length);
    this.high = new Int32Array(registers.length);
    this.turnedX = new Int32Array(registers.length);
  }

  observe = (simulator: Simulator): void => {
    const { registers, signatures, low, high, turnedX } = this;
    const snapshot =
      ++this.steps % STEPS_BETWEEN_SNAPSHOTS === 0 ? new Int32Array(2 * registers.length) : undefined;
    if (snapshot) this.snapshots.unshift(snapshot);
    for (let at = 0; at < registers.length; at++) {
      const { held, latch } = registers[at];
      const value = simulator.of(held.value);
      const isKnown = ~simulator.of(held.unknown);
      signatures[at] = mix(signatures[at], value ^ -latch!.initial);
      turnedX[at] |= ~isKnown & (low[at] | high[at]);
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

  /** Whether a register was seen to load an x in place of a value. */
  hasTurnedX(register: ModelledRegister): boolean {
    return this.turnedX[this.indices.get(register)!] !== 0;
  }

  /** Whether the two were never seen to differ, or with `isInverted` never to be equal. */
  agree(a: ModelledRegister, b: ModelledRegister, isInverted: boolean): boolean {
    const [first, second] = [2 * this.indices.get(a)!, 2 * this.indices.get(b)! + Number(isInverted)];
    return this.snapshots.every(
      (lanes) => ((lanes[first] & lanes[second ^ 1]) | (lanes[first ^ 1] & lanes[second])) === 0,
    );
  }

  /** A register's signature. Undefined if it has never changed. */
  signatureOf(register: ModelledRegister): number | undefined {
    return this.hasBeen(register, 0) && this.hasBeen(register, 1)
      ? this.signatures[this.indices.get(register)!]
      : undefined;
  }
}
