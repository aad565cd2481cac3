// Holland's sparse crossbars, after Lemieux and Lewis: switches are spread evenly, tracks are made to differ in the
// pins that they reach, and the rows are put in an order that is easy to lay out.
import { countBits } from '../../../base/bits.js';
import type { Monitor } from '../../../base/monitor.js';
import type { Random } from '../../../base/random.js';

/** Words in a row: a PLA has up to 64 inputs. */
const STRIDE = 2;
/** The cost of a pair of tracks, by the number of pins in which they differ. */
const PAIR_COSTS = Float64Array.from({ length: 32 * STRIDE + 1 }, (_, distance) =>
  distance === 0 ? 4 : 1 / distance ** 2,
);

export class Pattern {
  private readonly rows: Int32Array;

  /** Spreads the switches so that the counts of any two rows, and of any two columns, differ by one at most. */
  constructor(
    private readonly tracks: number,
    private readonly pins: number,
    switches: number,
  ) {
    this.rows = new Int32Array(tracks * STRIDE);
    for (let at = 0; at < switches; at++) this.flip(Math.floor((at * tracks) / switches), at % pins);
  }

  /** Tries an exchange of two switches for each crosspoint. With `isBlind`, it accepts every exchange. */
  shuffle(random: Random, monitor: Monitor, isBlind = false): this {
    const { tracks, pins } = this;
    for (let attempt = 0; attempt < tracks * pins; attempt++) {
      if (attempt % pins === 0) monitor.poll();
      const [a, b] = [random.below(tracks), random.below(tracks)];
      const [from, to] = [this.pinOnlyIn(a, b, random), this.pinOnlyIn(b, a, random)];
      if (from < 0 || to < 0) continue;
      const before = this.costOf(a) + this.costOf(b);
      this.exchange(a, b, from, to);
      if (!isBlind && this.costOf(a) + this.costOf(b) > before) this.exchange(a, b, from, to);
    }
    return this;
  }

  toRows(): string[] {
    return Array.from({ length: this.tracks }, (_, track) =>
      Array.from({ length: this.pins }, (_, pin) => this.at(track, pin)).join(''),
    );
  }

  private at(track: number, pin: number): number {
    return (this.rows[track * STRIDE + (pin >> 5)] >>> (pin & 31)) & 1;
  }

  private flip(track: number, pin: number): void {
    this.rows[track * STRIDE + (pin >> 5)] ^= 1 << (pin & 31);
  }

  private exchange(a: number, b: number, from: number, to: number): void {
    for (const track of [a, b]) for (const pin of [from, to]) this.flip(track, pin);
  }

  private pinOnlyIn(track: number, other: number, random: Random): number {
    const start = random.below(this.pins);
    for (let step = 0; step < this.pins; step++) {
      const pin = (start + step) % this.pins;
      if (this.at(track, pin) > this.at(other, pin)) return pin;
    }
    return -1;
  }

  private costOf(track: number): number {
    const { rows } = this;
    const [low, high] = [rows[track * STRIDE], rows[track * STRIDE + 1]];
    let cost = 0;
    for (let at = 0; at < rows.length; at += STRIDE)
      cost += PAIR_COSTS[countBits(rows[at] ^ low) + countBits(rows[at + 1] ^ high)];
    return cost;
  }
}

/** Reorders the rows greedily, to keep every column's running count of switches near its even share. */
export function smoothed(rows: readonly string[]): string[] {
  const pinsOf = rows.map((row) => [...row.matchAll(/1/g)].map(({ index }) => index));
  const share = pinsOf.flat().length / (rows.length * rows[0].length);
  const excess = new Float64Array(rows[0].length);
  const open = new Set(rows.keys());
  return rows.map(() => {
    for (let pin = 0; pin < excess.length; pin++) excess[pin] -= share;
    let [best, least] = [0, Infinity];
    for (const row of open) {
      let growth = 0;
      for (const pin of pinsOf[row]) growth += 2 * excess[pin] + 1;
      if (growth < least) [best, least] = [row, growth];
    }
    open.delete(best);
    for (const pin of pinsOf[best]) excess[pin]++;
    return rows[best];
  });
}

/** Every track and every pin gets a switch, however few are asked for. */
export function sparseCrossbar(
  tracks: number,
  pins: number,
  switches: number,
  random: Random,
  monitor: Monitor,
): string[] {
  const count = Math.min(tracks * pins, Math.max(tracks, pins, Math.ceil(switches)));
  return smoothed(new Pattern(tracks, pins, count).shuffle(random, monitor).toRows());
}
