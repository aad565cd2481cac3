// Gives the signals of a small function their simulation patterns, so that equal functions are equal words.
import { PATTERNS } from '../../../check/look-up.js';
import { HIGH } from '../../../netlist/netlist.js';
import { OPEN, type Signal } from './signals.js';

export class Variables {
  /** False once a signal was open, or one too many. The words then mean nothing. */
  isSound = true;
  private readonly signals = new Int32Array(PATTERNS.length);
  private count = 0;

  clear(): this {
    this.count = 0;
    this.isSound = true;
    return this;
  }

  wordOf(signal: Signal): number {
    if (signal < 0) this.isSound = false;
    if (signal <= HIGH) return -signal;
    let at = 0;
    while (at < this.count && this.signals[at] !== (signal & ~1)) at++;
    if (at === PATTERNS.length) this.isSound = false;
    else if (at === this.count) this.signals[this.count++] = signal & ~1;
    return PATTERNS[at] ^ -(signal & 1);
  }

  /** The signal or constant that a word is, or OPEN if it is neither. */
  signalFor(word: number): Signal {
    if (!this.isSound) return OPEN;
    if (word === 0 || word === -1) return word & 1;
    for (let at = 0; at < this.count; at++)
      if (word === PATTERNS[at] || word === ~PATTERNS[at]) return this.signals[at] ^ (word & 1);
    return OPEN;
  }
}
