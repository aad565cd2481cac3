// Keeps the clock from rotting over many edits. An edit may rightly change the period, so a layout is measured
// against what its logic would take if its wires were as good as those of the last full layout.
import { driversOf, type Layout } from '../design/design.js';
import { lookaheadOf } from '../fabric/lookahead.js';
import { patchPlacement } from '../place/incremental.js';
import { Placement } from '../place/placement.js';
import { Settled } from '../route/existing-routes.js';
import { isMovable, type Problem } from '../timing/problem.js';
import { tryRouting } from './full.js';
import type { Job } from './job.js';

export interface Yardstick {
  /** Nanoseconds that, given to every connection, would have yielded the last full layout's period. */
  readonly wire: number;
  /** The factor over the expected period at which mending last gave up. */
  readonly settled: number;
  /** That of the layout which it is kept with. */
  readonly pressure: number;
}

/** Factors over the expected period at which a layout is mended, and at which it is replaced. */
const NOISE = 1.015;
const MOST_ROT = 1.045;
/** Over the last layout's period. Even where new logic explains such a jump, a few moves often undo most of it. */
const JUMP = 1.1;
const CALIBRATION_STEPS = 8;
const MOST_ROUNDS = 4;
const LEAST_GAIN = 1.003;

/** The pressure if every connection took `wire` nanoseconds. It leaves `problem.timing` to be updated again. */
export function expectedPressure({ design, timing }: Problem, wire: number): number {
  const { connections, pinChoices } = design;
  const delay = new Float32Array(connections.count);
  for (let connection = 0; connection < delay.length; connection++) {
    delay[connection] = isMovable(design, connection)
      ? wire
      : (pinChoices[connections.pins[connection]].fixedDelay ?? 0);
  }
  timing.update(delay);
  return timing.pressure;
}

/** Finds a fresh layout's typical wire by bisection. */
export function calibrate(problem: Problem, { routes }: Layout): Yardstick {
  const { pressure } = problem.timing;
  let [low, high] = [0, lookaheadOf(problem.fabric).siteDelay.at(-1)!];
  for (let step = 0; step < CALIBRATION_STEPS; step++) {
    if (expectedPressure(problem, (low + high) / 2) > pressure) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  problem.timing.update(routes.delay);
  return { wire: high, settled: 1, pressure };
}

const driftOf = ({ settled }: Yardstick, expected: number): number => expected * settled * NOISE;

/** The pressure above which a layout is worth mending. */
export const goalOf = (yardstick: Yardstick, expected: number): number =>
  Math.min(driftOf(yardstick, expected), JUMP * yardstick.pressure || Infinity);

export const hasRotted = (expected: number, pressure: number): boolean => pressure > expected * MOST_ROT;

export function afterEdit(yardstick: Yardstick, expected: number, pressure: number): Yardstick {
  const factor = Math.max(1, pressure / expected || 1);
  return {
    ...yardstick,
    pressure,
    settled: pressure > driftOf(yardstick, expected) ? factor : Math.min(factor, yardstick.settled),
  };
}

/** Moves and reroutes critical cells for as long as that brings the routed pressure down towards `goal`. */
export function mend({ problem, router }: Job, start: Layout, goal: number): Layout {
  const { fabric, design, timing } = problem;
  let best = start;
  let pressure = timing.pressure;
  for (let round = 0, misses = 0; round < MOST_ROUNDS && misses < 2; round++) {
    if (pressure <= goal && timing.owed().length === 0) break;
    const placement = new Placement(fabric, design);
    placement.restore(best.sites);
    patchPlacement(problem, placement, { isMending: true, regionOf: () => undefined });
    const earlier = new Settled(fabric, driversOf(fabric, best.routes));
    const routes = tryRouting(() => router(problem, placement.siteOf, { earlier }));
    const isGain = routes !== undefined && timing.pressure * LEAST_GAIN < pressure;
    if (isGain) [best, pressure] = [{ sites: placement.siteOf, routes }, timing.pressure];
    else misses++;
    timing.update(best.routes.delay);
  }
  return best;
}
