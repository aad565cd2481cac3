// Clocks that reach a node by more than one way, and so have an early and a late latency there. A launch and a capture
// behind the same such join see the same edge, so the difference is given back: clock reconvergence pessimism removal.
import { NONE } from '../base/ids.js';
import { memoized } from '../base/maps.js';
import type { ClockNetwork } from './clock-network.js';

export class Joins {
  /** For each clock state, the last join that all its ways pass, which may be itself. NONE if there is none. */
  private readonly last: number[] = [];
  /** For each join, the last one before it that all its ways pass. */
  private readonly before = new Map<number, number>();

  constructor({ states }: ClockNetwork) {
    states.forEach(({ steps }, state) => {
      const joins = steps.map((step) => this.last[step.state]);
      if (steps.length > 1)
        this.before.set(
          state,
          joins.reduce((a, b) => this.sharedBy(a, b)),
        );
      this.last[state] = steps.length > 1 ? state : (joins[0] ?? NONE);
    });
  }

  lastAt(state: number): number {
    return state === NONE ? NONE : this.last[state];
  }

  /** The last join that two others are both behind. States come after those that they depend on. */
  sharedBy(a: number, b: number): number {
    while (a !== b) [a, b] = [Math.min(a, b), this.before.get(Math.max(a, b))!];
    return a;
  }
}

export const joinsOf = memoized((network: ClockNetwork) => new Joins(network));
