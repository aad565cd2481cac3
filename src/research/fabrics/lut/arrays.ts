// Chooses the arrays on which a design may go.
import type { ArraySize } from '../../flow/device-sizer.js';
import type { Architecture } from './architecture.js';

export interface Need {
  /** The clusters that a packer would make, and the fewest that could hold the cells. */
  readonly clusters: number;
  readonly leastClusters: number;
  readonly pads: number;
}

/** An array that is too small grows by at least LEAST_GROWTH, and by up to MOST_GROWTH in all. */
const LEAST_GROWTH = 1.1;
const MOST_GROWTH = 4;

export const tilesOf = ({ columns, rows }: ArraySize): number => columns * rows;

/** The arrays to try, the smallest first. If the user gave one, it is the only one, whether it fits or not. */
export function arraysFor(
  architecture: Architecture,
  need: Need,
  given: Partial<ArraySize> & { utilization: number },
): ArraySize[] {
  const { arrays } = architecture;
  if (given.columns !== undefined || given.rows !== undefined) return [architecture.arrayOf(given)];
  const tiles = Math.max(need.clusters, need.leastClusters / given.utilization);
  const roomy = arrays.filter((array) => tilesOf(array) >= tiles && architecture.padsOf(array) >= need.pads);
  if (roomy.length === 0) return arrays.slice(-1);
  const chosen = roomy.slice(0, 1);
  for (const array of roomy) {
    const [size, last] = [tilesOf(array), tilesOf(chosen.at(-1)!)];
    // A tiny design may need more than MOST_GROWTH to get any wires at all.
    if (
      size >= LEAST_GROWTH * last &&
      (size <= MOST_GROWTH * tilesOf(roomy[0]) || chosen.length < MOST_GROWTH)
    )
      chosen.push(array);
  }
  return chosen;
}
