// What each register with a latch of its own did in a simulation from power-up.
import { mix } from '../base/hash.js';
import type { Register } from './side.js';
import type { Simulator } from './simulator.js';

export class Activity {
  private readonly indices: Map<Register, number>;
  /** A hash of its values, taken relative to the first so that a register and its inverse have the same. */
  private readonly signatures: Int32Array;
  private readonly low: Int32Array;
  private readonly high: Int32Array;

  constructor(private readonly registers: readonly Register[]) {
    this.indices = new Map(registers.map((register, index) => [register, index]));
    [this.signatures, this.low, this.high] = [0, 1, 2].map(() => new Int32Array(registers.length));
  }

  observe = (simulator: Simulator): void => {
    const { registers, signatures, low, high } = this;
    for (let at = 0; at < registers.length; at++) {
      const { held, latch } = registers[at];
      const value = simulator.of(held.value);
      const isKnown = ~simulator.of(held.unknown);
      signatures[at] = mix(signatures[at], value ^ -latch!.initial);
      low[at] |= isKnown & ~value;
      high[at] |= isKnown & value;
    }
  };

  hasBeen(register: Register, value: number): boolean {
    return (value ? this.high : this.low)[this.indices.get(register)!] !== 0;
  }

  /** Undefined if it has never changed. */
  signatureOf(register: Register): number | undefined {
    return this.hasBeen(register, 0) && this.hasBeen(register, 1)
      ? this.signatures[this.indices.get(register)!]
      : undefined;
  }
}
