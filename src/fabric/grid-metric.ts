// The distance between tiles on an ordinary chip: columns plus rows.
import { NONE } from '../base/ids.js';
import { type Fabric, type Metric, packPosition } from './fabric.js';

export const gridMetric = ({ width, height }: Pick<Fabric, 'width' | 'height'>): Metric => ({
  isGrid: true,
  longest: Math.max(width, height),
  countAt: (distance) => 4 * distance,
  pick(x, y, distance, random) {
    // One of the tiles on the diamond at that distance, going round it.
    const place = random.below(4 * distance);
    const columns = Math.abs(place - 2 * distance) - distance;
    const rows = (distance - Math.abs(columns)) * (place < 2 * distance ? 1 : -1);
    return x + columns < 0 || y + rows < 0 ? NONE : packPosition(x + columns, y + rows);
  },
});
