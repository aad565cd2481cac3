// A largest matching of a bipartite graph, by augmenting paths (Kuhn).
import { emptyIds, NONE } from '../../base/ids.js';

/** Gives each item one of the places that it lists, or NONE. As few as possible get NONE. */
export function matchPlaces(options: readonly (readonly number[])[], places: number): Int32Array {
  const [placeOf, itemAt] = [emptyIds(options.length), emptyIds(places)];
  const reachedFrom = new Int32Array(places);
  options.forEach((_, first) => {
    reachedFrom.fill(NONE);
    const queue = [first];
    for (const item of queue) {
      for (const place of options[item]) {
        if (reachedFrom[place] !== NONE) continue;
        reachedFrom[place] = item;
        if (itemAt[place] !== NONE) {
          queue.push(itemAt[place]);
          continue;
        }
        for (let free = place; free !== NONE;) {
          const mover = (itemAt[free] = reachedFrom[free]);
          [placeOf[mover], free] = [free, placeOf[mover]];
        }
        return;
      }
    }
  });
  return placeOf;
}
