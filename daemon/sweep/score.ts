// The score of a sweep's layout, and how two scores compare.
import type { Diagnostic } from '../../protocol/messages.js';
import type { Spread, Trial } from '../../protocol/sweep.js';

export interface Score extends Omit<Trial, 'varied' | 'seed' | 'isResumed'> {
  /** The period of the clock that is worst against its constraint. Infinite for a failure. */
  cost: number;
  /** The channel width, if the minimum was asked for. It then ranks before speed. */
  leastWidth?: number;
  faults?: Diagnostic[];
}

export function failedScore(faults: Diagnostic[], seconds = 0): Score {
  const figures = { fmaxMHz: null, criticalPathNs: null, logicCells: null, wires: null };
  return { status: 'failed', ...figures, seconds, reason: faults[0].message, cost: Infinity, faults };
}

/**
 * Whether `a` beats `b`. Meeting the constraints counts first, then the shorter initiation interval, the smaller
 * minimum channel width, the faster clock, and last the fewer wires.
 */
export function isBetter(a: Score, b: Score): boolean {
  if ((a.status === 'met') !== (b.status === 'met')) return a.status === 'met';
  if (a.initiationInterval && b.initiationInterval && a.initiationInterval !== b.initiationInterval)
    return a.initiationInterval < b.initiationInterval;
  if (a.leastWidth && b.leastWidth && a.leastWidth !== b.leastWidth) return a.leastWidth < b.leastWidth;
  return a.cost === b.cost ? a.wires! < b.wires! : a.cost < b.cost;
}

export function spreadOf(varied: Trial['varied'], scores: Score[]): Spread {
  const counted = (wanted: string): number => scores.filter(({ status }) => status === wanted).length;
  const speeds = scores.flatMap(({ fmaxMHz }) => fmaxMHz ?? []).sort((a, b) => a - b);
  const median = Number(((speeds[(speeds.length - 1) >> 1] + speeds[speeds.length >> 1]) / 2).toFixed(2));
  const fmaxMHz = speeds.length > 0 ? { least: speeds[0], median, most: speeds.at(-1)! } : null;
  return { varied, trials: scores.length, met: counted('met'), failed: counted('failed'), fmaxMHz };
}
