// The cutsize cost (Sharma): the signals that cross each cut between two places, weighing the maximum against the mean.
import { largest } from '../../../base/arrays.js';
import { type Groups, inverted } from '../../../base/columns.js';
import type { TotalledCost } from '../../../place/anneal.js';
import type { Move } from '../../../place/placement.js';
import { RangeMax } from '../../base/range-max.js';
import type { Line } from '../word/line.js';
import { SHORT_LENGTH } from './chip.js';

export interface CutPricing {
  /** The share of the cost that goes by the most crowded cut. */
  readonly maxCutWeight: number;
  /** Places over which a long signal's claim on its track fades, beyond each end. */
  readonly spillover: number;
  /** Short signals count towards the most crowded cut only where there are more than this many. */
  readonly freeShort: number;
  /** Widens a signal whose objects are on these sites, by moving the two ends in `span`. */
  readonly widen?: (signal: number, siteOf: Int32Array, span: Int32Array) => void;
}

/** The fixed-point value of one signal, since the cuts hold whole numbers. */
const WHOLE = 16;

export class CutCost implements TotalledCost {
  private readonly signalsOf: Groups;
  private readonly place: Int32Array;
  private readonly trialSite: Int32Array;
  /** Each signal's first and last place. */
  private readonly low: Int32Array;
  private readonly high: Int32Array;
  private readonly span = new Int32Array(2);
  /** Cut `p` is just before place `p`. */
  private readonly cuts: RangeMax;
  /** The short signals across each cut. */
  private readonly short: Int32Array;
  private sum = 0;
  /** The signals that the move being tried has changed, and their previous ends. */
  private readonly undo: Int32Array;
  private undone = 0;

  /** `signals` lists each signal's movable objects. */
  constructor(
    private readonly line: Line,
    private readonly signals: Groups,
    private readonly pricing: CutPricing,
  ) {
    const count = signals.first.length - 1;
    this.signalsOf = inverted(signals, line.typeOf.length);
    this.place = Int32Array.from(line.sites.place);
    this.trialSite = line.siteOf.slice();
    this.low = new Int32Array(count);
    this.high = new Int32Array(count);
    this.short = new Int32Array(1 + largest(this.place));
    this.cuts = new RangeMax(this.short.length);
    this.undo = new Int32Array(3 * signals.items.length);
    for (let signal = 0; signal < count; signal++) this.update(signal);
  }

  /** The signals across the most crowded cut. */
  get maxCut(): number {
    return this.cuts.greatest / WHOLE;
  }

  refresh(): void {}

  total(): number {
    const { maxCutWeight } = this.pricing;
    return maxCutWeight * this.maxCut + ((1 - maxCutWeight) * this.sum) / (WHOLE * this.short.length);
  }

  delta({ cell, to, count }: Move): number {
    const { first, items } = this.signalsOf;
    const before = this.total();
    this.undone = 0;
    for (let index = 0; index < count; index++) this.trialSite[cell[index]] = to[index];
    for (let index = 0; index < count; index++)
      for (let at = first[cell[index]]; at < first[cell[index] + 1]; at++) this.update(items[at]);
    return this.total() - before;
  }

  accept(): void {}

  reject({ cell, from, count }: Move): void {
    const { undo } = this;
    for (let index = 0; index < count; index++) this.trialSite[cell[index]] = from[index];
    for (let at = 0; at < this.undone; at += 3) this.stretch(undo[at], undo[at + 1], undo[at + 2]);
  }

  private update(signal: number): void {
    const { signals, span, undo } = this;
    span[0] = this.short.length;
    span[1] = 0;
    for (let at = signals.first[signal]; at < signals.first[signal + 1]; at++) {
      const place = this.place[this.trialSite[signals.items[at]]];
      span[0] = Math.min(span[0], place);
      span[1] = Math.max(span[1], place);
    }
    this.pricing.widen?.(signal, this.trialSite, span);
    if (span[0] === this.low[signal] && span[1] === this.high[signal]) return;
    undo[this.undone++] = signal;
    undo[this.undone++] = this.low[signal];
    undo[this.undone++] = this.high[signal];
    this.stretch(signal, span[0], span[1]);
  }

  /** Where a long signal stays long, only the cuts between its old ends and its new ones change. */
  private stretch(signal: number, low: number, high: number): void {
    const wasLow = this.low[signal];
    const wasHigh = this.high[signal];
    this.low[signal] = low;
    this.high[signal] = high;
    if (high - low < SHORT_LENGTH || wasHigh - wasLow < SHORT_LENGTH || low > wasHigh || high < wasLow) {
      this.cover(wasLow, wasHigh, -1);
      this.cover(low, high, 1);
      return;
    }
    if (low !== wasLow) this.moveEnd(wasLow, low, -1);
    if (high !== wasHigh) this.moveEnd(wasHigh, high, 1);
  }

  private moveEnd(from: number, to: number, outwards: number): void {
    this.add(Math.min(from, to) + 1, Math.max(from, to), Math.sign(to - from) * outwards * WHOLE);
    this.spill(from, outwards, -1);
    this.spill(to, outwards, 1);
  }

  private cover(low: number, high: number, sign: number): void {
    if (high - low < SHORT_LENGTH) return this.coverShort(low, high, sign);
    this.add(low + 1, high, sign * WHOLE);
    this.spill(low, -1, sign);
    this.spill(high, 1, sign);
  }

  private spill(end: number, outwards: number, sign: number): void {
    const { spillover } = this.pricing;
    for (let step = 1; step < spillover; step++) {
      const cut = outwards > 0 ? end + step : end + 1 - step;
      if (cut > 0 && cut < this.short.length)
        this.add(cut, cut, sign * Math.round(WHOLE * (1 - step / spillover)));
    }
  }

  private coverShort(low: number, high: number, sign: number): void {
    const { short, pricing } = this;
    if (pricing.freeShort === 0) return this.add(low + 1, high, sign * WHOLE);
    for (let cut = low + 1; cut <= high; cut++) {
      if (Math.max(short[cut], (short[cut] += sign)) > pricing.freeShort)
        this.cuts.add(cut, cut, sign * WHOLE);
      this.sum += sign * WHOLE;
    }
  }

  private add(first: number, last: number, amount: number): void {
    if (last < first) return;
    this.cuts.add(first, last, amount);
    this.sum += (last - first + 1) * amount;
  }
}
