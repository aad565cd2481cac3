// Cuts of any size, as unions of the fanins' cuts. Unlike the four-leaf cuts in aig/cuts.ts, they have no truth tables.
import { countBits } from '../../base/bits.js';
import { mix } from '../../base/hash.js';

export interface WideCut {
  /** The leaves, in rising order. */
  readonly leaves: Cut;
  /** A bit for each leaf, so that most unions can be seen to be too large. */
  readonly signature: number;
}

export const NO_LEAVES: WideCut = { leaves: [], signature: 0 };

export const cutOf = (leaves: Cut): WideCut => ({
  leaves: leaves.toSorted((a, b) => a - b),
  signature: leaves.reduce((bits, leaf) => bits | (1 << (leaf & 31)), 0),
});

/** Leaves the union in `into`, and returns its size, or more than `most`. */
function unite(a: Cut, b: Cut, most: number, into: number[]): number {
  let size = 0;
  for (let left = 0, right = 0; (left < a.length || right < b.length) && size <= most; size++) {
    const leaf = right === b.length || (left < a.length && a[left] < b[right]) ? a[left] : b[right];
    if (left < a.length && a[left] === leaf) left++;
    if (right < b.length && b[right] === leaf) right++;
    into[size] = leaf;
  }
  return size;
}

function unionsOf(
  some: readonly WideCut[],
  others: readonly WideCut[],
  mostLeaves: number,
  mostCuts: number,
): WideCut[] {
  const unions: WideCut[] = [];
  const byHash = new Map<number, Cut>();
  const leaves: number[] = [];
  const isSame = (leaf: number, at: number): boolean => leaf === leaves[at];
  for (const a of some) {
    for (const b of others) {
      const signature = a.signature | b.signature;
      if (countBits(signature) > mostLeaves) continue;
      const size = unite(a.leaves, b.leaves, mostLeaves, leaves);
      if (size > mostLeaves) continue;
      let hash = size;
      for (let at = 0; at < size; at++) hash = mix(hash, leaves[at]) >> 2;
      const sameHash = byHash.get(hash);
      if (sameHash?.length === size && sameHash.every(isSame)) continue;
      if (unions.push({ leaves: leaves.slice(0, size), signature }) > mostCuts) return unions;
      byHash.set(hash, unions.at(-1)!.leaves);
    }
  }
  return unions;
}

/** The distinct unions of one cut from each set. It stops when it has more than `mostCuts`. */
export function mergeCuts(
  sets: readonly (readonly WideCut[])[],
  mostLeaves: number,
  mostCuts = Infinity,
): WideCut[] {
  return sets.reduce<WideCut[]>((some, others) => unionsOf(some, others, mostLeaves, mostCuts), [NO_LEAVES]);
}

/** The nodes that a cell reads. The cell computes all the logic between them and its own node. */
export type Cut = readonly number[];
