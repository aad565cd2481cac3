// A largest matching of a bipartite graph, by augmenting paths (Kuhn).
import { emptyIds, NONE } from '../../base/ids.js';

/** Each thing's place, of those that it lists. As few as can be get NONE. */
export function matchPlaces(options: readonly (readonly number[])[], places: number): Int32Array {
  const [placeOf, thingAt] = [emptyIds(options.length), emptyIds(places)];
  const reachedFrom = new Int32Array(places);
  options.forEach((_, first) => {
    reachedFrom.fill(NONE);
    const queue = [first];
    for (const thing of queue) {
      for (const place of options[thing]) {
        if (reachedFrom[place] !== NONE) continue;
        reachedFrom[place] = thing;
        if (thingAt[place] !== NONE) {
          queue.push(thingAt[place]);
          continue;
        }
        for (let free = place; free !== NONE;) {
          const mover = (thingAt[free] = reachedFrom[free]);
          [placeOf[mover], free] = [free, placeOf[mover]];
        }
        return;
      }
    }
  });
  return placeOf;
}
