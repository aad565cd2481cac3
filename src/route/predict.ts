// Predicts from the first routing iteration whether routing will finish (Tessier, chapter 3).

export type Outlook = 'low-stress' | 'difficult' | 'impossible';

/**
 * Overused wires for each net. The thesis has 0.0075 and 0.03; ours are far higher because our first iteration
 * lets nets share wires cheaply. docs/benchmarks.md has the calibration.
 */
const MOST_LOW_STRESS = 0.35;
const MOST_DIFFICULT = 0.85;

export function predictRoutability(overusedWires: number, nets: number): Outlook {
  const ratio = overusedWires / Math.max(1, nets);
  return ratio <= MOST_LOW_STRESS ? 'low-stress' : ratio <= MOST_DIFFICULT ? 'difficult' : 'impossible';
}
