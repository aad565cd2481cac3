// Predicts from the first routing iteration whether routing will finish (Tessier, chapter 3).
import type { Fabric } from '../fabric/fabric.js';

export type Routability = 'low-stress' | 'difficult' | 'impossible';

/**
 * Overused wires for each net: the most that is low-stress, and the most that is only difficult. The thesis has 0.0075
 * and 0.03. Ours are higher, because our first iteration lets nets share wires cheaply, and a chip's tile inputs are
 * contested besides its channels. docs/papers.md has the calibration.
 */
const ON_CHIPS = [0.35, 0.85];
const ON_CHANNELS = [0.35, 0.65];

export function predictRoutability({ size }: Fabric, overusedWires: number, nets: number): Routability {
  const [mostLowStress, mostDifficult] = size ? ON_CHANNELS : ON_CHIPS;
  const ratio = overusedWires / Math.max(1, nets);
  return ratio <= mostLowStress ? 'low-stress' : ratio <= mostDifficult ? 'difficult' : 'impossible';
}
