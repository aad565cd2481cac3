// Works through a sweep's layouts. They may finish in any order, but are counted in a fixed order, so that where a
// sweep stops and which layout wins depend on neither the machines nor their number.
import type { MessageOf } from '../../protocol/messages.js';
import { isBetter, type Score } from './score.js';
import { isSignificantlyGood } from './stopping.js';

export interface TrialId {
  variant: number;
  seed: number;
}

export interface FinishedTrial extends TrialId {
  score: Score;
  isResumed: boolean;
  /** The encoded layout. Undefined for a failure. */
  attempt?: Uint8Array;
}

export interface SeriesRules {
  variants: number;
  seeds: number;
  untilMet?: boolean;
  minFmax?: number;
  confidence?: number;
}

export class Series {
  /** The scores counted so far, by variant. */
  readonly scores: Score[][];
  best?: FinishedTrial;
  ending: MessageOf<'sweep'>['ending'] = 'seeds';
  private readonly stopped = new Set<number>();
  private readonly early = new Map<number, FinishedTrial>();
  private started = 0;
  private counted = 0;

  constructor(
    private readonly rules: SeriesRules,
    private readonly onCounted: (made: FinishedTrial) => void,
  ) {
    this.scores = Array.from({ length: rules.variants }, () => []);
  }

  get total(): number {
    return this.rules.variants * this.rules.seeds;
  }

  /** Makes `width` layouts at a time. Settles once the last that counts has been made; others may still be running. */
  run(width: number, make: (turn: TrialId) => Promise<FinishedTrial>): Promise<void> {
    return new Promise((resolve, reject) => {
      const lane = async (): Promise<void> => {
        while (this.started < this.total) {
          const index = this.started++;
          if (this.stopped.has(this.turnAt(index).variant)) continue;
          this.early.set(index, await make(this.turnAt(index)));
          this.count();
          if (this.counted === this.total) resolve();
        }
      };
      for (let lanes = 0; lanes < width; lanes++) lane().catch(reject);
    });
  }

  /** The variant and seed at an index. Each seed is tried on every variant before the next seed. */
  private turnAt(index: number): TrialId {
    return { variant: index % this.rules.variants, seed: 1 + Math.floor(index / this.rules.variants) };
  }

  private count(): void {
    for (; this.counted < this.total; this.early.delete(this.counted++)) {
      if (this.stopped.has(this.turnAt(this.counted).variant)) continue;
      const made = this.early.get(this.counted);
      if (!made) return;
      this.scores[made.variant].push(made.score);
      if (made.attempt && (!this.best || isBetter(made.score, this.best.score))) this.best = made;
      this.onCounted(made);
      if (made.attempt) this.applyRules(made);
    }
  }

  private applyRules({ variant, score }: FinishedTrial): void {
    const { untilMet, minFmax = 0, confidence } = this.rules;
    const costs = (): number[] => this.scores[variant].map(({ cost }) => cost).filter(Number.isFinite);
    if (untilMet && score.status === 'met' && (score.fmaxMHz ?? Infinity) >= minFmax) {
      this.ending = 'met';
      for (const each of this.scores.keys()) this.stopped.add(each);
    } else if (confidence !== undefined && isSignificantlyGood(costs(), confidence)) {
      this.ending = 'confidence';
      this.stopped.add(variant);
    }
  }
}
