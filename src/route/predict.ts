// Predicts from the first routing iteration whether routing will finish (Tessier, chapter 3).
import type { Fabric } from '../fabric/fabric.js';

export type Routability = 'low-stress' | 'difficult' | 'impossible';

export function predictRoutability({ tuning }: Fabric, overusedWires: number, nets: number): Routability {
  const [mostLowStress, mostDifficult] = tuning.routability;
  const ratio = overusedWires / Math.max(1, nets);
  return ratio <= mostLowStress ? 'low-stress' : ratio <= mostDifficult ? 'difficult' : 'impossible';
}
