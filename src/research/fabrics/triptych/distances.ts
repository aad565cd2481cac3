// The directed distance between two of Triptych's blocks: 1 for a diagonal hop, and 1 for two rows of a channel.
import { Heap } from '../../../base/heap.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { flowAt } from './architecture.js';

/** A way back may first have to go on for a column or two. */
const MARGIN = 2;

export class Distances {
  private readonly columns: number;
  private readonly rows: number;
  /** The distances from a block that flows right, at the middle of the first row. */
  private readonly table: Float32Array;

  constructor({ width, height }: Pick<Fabric, 'width' | 'height'>, usesChannels = true) {
    const [columns, rows] = ([this.columns, this.rows] = [width + MARGIN, height + MARGIN]);
    this.table = new Float32Array((2 * columns + 1) * rows).fill(Infinity);
    const heap = new Heap();
    const reach = (x: number, y: number, distance: number): void => {
      const index = this.indexOf(x, y);
      if (Math.abs(x) > columns || Math.abs(y) >= rows || distance >= this.table[index]) return;
      this.table[index] = distance;
      heap.push(distance, index);
    };
    for (reach(0, 0, 0); heap.size > 0;) {
      const [distance, index] = [heap.leastKey, heap.pop()];
      if (distance > this.table[index]) continue;
      const [x, y] = [Math.floor(index / rows) - columns, index % rows];
      for (const sign of [1, -1]) {
        reach(x, y + sign, distance + 1);
        for (let rise = 1; rise < (usesChannels ? rows : 2); rise += 2)
          reach(x + flowAt(x, y), y + sign * rise, distance + (rise + 1) / 2);
      }
    }
  }

  between(fromX: number, fromY: number, toX: number, toY: number): number {
    return this.table[this.indexOf((toX - fromX) * flowAt(fromX, fromY), toY - fromY)];
  }

  private indexOf(x: number, y: number): number {
    return (x + this.columns) * this.rows + Math.abs(y);
  }
}
