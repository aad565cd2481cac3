// Eguro's distance-weighted range limiter. A move of distance `d` is drawn with weight `d` to a negative power, which
// is set so that a target share of the moves is accepted. Unlike a window, it never rules a long move out.
import type { Random } from '../base/random.js';
import type { Metric } from '../fabric/fabric.js';
import { TARGET_ACCEPTANCE } from './schedules.js';

const LEAST_POWER = 1;
const MOST_POWER = 3;
const BISECTION_STEPS = 10;

export class DistanceLimiter {
  power: number;
  private distance = 0;
  // These are indexed by distance.
  private readonly cumulative: Float64Array;
  private readonly attempted: Float64Array;
  private readonly accepted: Float64Array;

  /** With `isWindow` it is an ordinary range limiter, and draws evenly among the tiles within the schedule's range. */
  constructor(
    private readonly random: Random,
    private readonly metric: Metric,
    private readonly isWindow = false,
  ) {
    this.cumulative = new Float64Array(metric.longest + 1);
    this.attempted = new Float64Array(metric.longest + 1);
    this.accepted = new Float64Array(metric.longest + 1);
    this.power = isWindow ? 0 : LEAST_POWER;
    this.tabulate();
  }

  /** The position to move to, which may be off the chip, or NONE. */
  draw(x: number, y: number, range: number): number {
    const { cumulative, random, metric } = this;
    const drawn =
      random.next() * cumulative[this.isWindow ? Math.min(range, metric.longest) : metric.longest];
    let distance = 1;
    while (cumulative[distance] < drawn) distance++;
    this.attempted[(this.distance = distance)]++;
    return metric.pick(x, y, distance, random);
  }

  /** Records that the move drawn last was accepted. */
  accept(): void {
    this.accepted[this.distance]++;
  }

  /** Sets the power from the moves since the last call. */
  retune(): void {
    if (this.isWindow) return;
    let [low, high] = [LEAST_POWER, MOST_POWER];
    for (let step = 0; step < BISECTION_STEPS; step++) {
      if (this.acceptanceAt((low + high) / 2) < TARGET_ACCEPTANCE) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    this.power = (low + high) / 2;
    this.attempted.fill(0);
    this.accepted.fill(0);
    this.tabulate();
  }

  private weightAt(distance: number, power: number): number {
    return this.metric.countAt(distance) * distance ** -power;
  }

  private acceptanceAt(power: number): number {
    let [taken, all] = [0, 0];
    for (let distance = 1; distance < this.attempted.length; distance++) {
      if (this.attempted[distance] === 0) continue;
      all += this.weightAt(distance, power);
      taken += (this.weightAt(distance, power) * this.accepted[distance]) / this.attempted[distance];
    }
    return all > 0 ? taken / all : 1;
  }

  private tabulate(): void {
    for (let distance = 1; distance < this.cumulative.length; distance++)
      this.cumulative[distance] = this.cumulative[distance - 1] + this.weightAt(distance, this.power);
  }
}
