// The repulsion between all pairs of points, with distant ones taken together (Barnes and Hut).
import { largest } from '../../../base/arrays.js';
import { NONE } from '../../../base/ids.js';
import { partitionAt } from '../../../place/spread.js';
import type { Positions } from '../../../timing/estimates.js';

/** A square whose side is below this share of its distance counts as one point. */
const OPENING = 0.9;
/** Points that coincide would be split for ever. */
const MOST_DEPTH = 24;

export class Quadtree {
  private readonly points: Int32Array;
  // The squares, each before those within it. `after` is the next one that is not.
  private readonly mass: number[] = [];
  private readonly centreX: number[] = [];
  private readonly centreY: number[] = [];
  private readonly side: number[] = [];
  private readonly after: number[] = [];
  private count = 0;

  constructor(private readonly at: Positions) {
    this.points = new Int32Array(at.x.length).map((_, point) => point);
  }

  /** Sets each point's force: `strength` over the distance, from every other. */
  repel(force: Positions, strength: number): void {
    const { at, mass, centreX, centreY, side, after } = this;
    const [left, bottom] = [at.x, at.y].map((axis) => axis.reduce((a, b) => Math.min(a, b)));
    const [right, top] = [at.x, at.y].map((axis) => largest(axis, -Infinity));
    this.count = 0;
    this.build(0, this.points.length, [left, bottom, Math.max(right - left, top - bottom)], 0);
    for (let point = 0; point < at.x.length; point++) {
      force.x[point] = force.y[point] = 0;
      for (let square = 0; square < this.count;) {
        const dx = at.x[point] - centreX[square];
        const dy = at.y[point] - centreY[square];
        const squared = dx * dx + dy * dy + 1e-4;
        if (after[square] > square + 1 && side[square] ** 2 > OPENING ** 2 * squared) {
          square++;
          continue;
        }
        force.x[point] += (strength * mass[square] * dx) / squared;
        force.y[point] += (strength * mass[square] * dy) / squared;
        square = after[square];
      }
    }
  }

  private build(start: number, end: number, [left, bottom, side]: number[], depth: number): void {
    if (start === end) return;
    const { at, points } = this;
    const square = this.count++;
    let [sumX, sumY] = [0, 0];
    for (let index = start; index < end; index++) {
      sumX += at.x[points[index]];
      sumY += at.y[points[index]];
    }
    this.mass[square] = end - start;
    this.centreX[square] = sumX / (end - start);
    this.centreY[square] = sumY / (end - start);
    this.side[square] = side;
    this.after[square] = NONE;
    if (end - start > 1 && depth < MOST_DEPTH) {
      const half = side / 2;
      const middle = partitionAt(points, at.x, start, end, left + half);
      const low = partitionAt(points, at.y, start, middle, bottom + half);
      const high = partitionAt(points, at.y, middle, end, bottom + half);
      this.build(start, low, [left, bottom, half], depth + 1);
      this.build(low, middle, [left, bottom + half, half], depth + 1);
      this.build(middle, high, [left + half, bottom, half], depth + 1);
      this.build(high, end, [left + half, bottom + half, half], depth + 1);
    }
    this.after[square] = this.count;
  }
}
