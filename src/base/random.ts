// The one random generator (Marsaglia's xorshift128): seeded, so that every result can be repeated.
import { mix } from './hash.js';

const TO_UNIT_INTERVAL = 2 ** -32;

export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number) {
    for (let word = 0; word < 4; word++) this.state[word] = mix(seed, word + 1) || 1;
  }

  /** Uniform in [0, 1). */
  next(): number {
    const state = this.state;
    const oldest = state[0] ^ (state[0] << 11);
    const newest = state[3];
    state[0] = state[1];
    state[1] = state[2];
    state[2] = newest;
    state[3] = newest ^ (newest >>> 19) ^ oldest ^ (oldest >>> 8);
    return (state[3] >>> 0) * TO_UNIT_INTERVAL;
  }

  /** A whole number in [0, limit). */
  below(limit: number): number {
    return (this.next() * limit) | 0;
  }
}
