// A binary tree laid flat, as an H-tree is: a leaf's number has the bits of its column and its row in turn.
import { type Metric, packPosition } from '../../../fabric/fabric.js';

/** The wire class of the lowest level's tracks. There is one for each level, after the classes of the pins. */
export const FIRST_LEVEL_CLASS = 2;
export const MOST_LEVELS = 14;

function everyOtherBit(bits: number): number {
  let kept = 0;
  for (let bit = 0; bits >> (2 * bit) > 0; bit++) kept |= ((bits >> (2 * bit)) & 1) << bit;
  return kept;
}

export const columnOf = (leaf: number): number => everyOtherBit(leaf);
export const rowOf = (leaf: number): number => everyOtherBit(leaf >> 1);

export function leafAt(x: number, y: number): number {
  let leaf = 0;
  for (let bit = 0; (x | y) >> bit > 0; bit++)
    leaf |= (((x >> bit) & 1) | (((y >> bit) & 1) << 1)) << (2 * bit);
  return leaf;
}

/** How many levels up two leaves meet. */
export const levelsBetween = (a: number, b: number): number => 32 - Math.clz32(a ^ b);

export const treeMetric = (levels: number): Metric => ({
  isGrid: false,
  longest: levels,
  countAt: (distance) => 2 ** (distance - 1),
  pick(x, y, distance, random) {
    const half = 2 ** (distance - 1);
    const leaf = leafAt(x, y) ^ (half + random.below(half));
    return packPosition(columnOf(leaf), rowOf(leaf));
  },
});
