// Keeps the clock from degrading over many edits. An edit may rightly change the period, so a layout is measured
// against what its logic would take if its wires were as good as those of the last full layout.
import { driversOf, type Layout } from '../design/design.js';
import { lookaheadOf } from '../fabric/lookahead.js';
import { patchPlacement } from '../place/incremental.js';
import { Placement } from '../place/placement.js';
import { ExistingRoutes } from '../route/existing-routes.js';
import { tryRouting } from '../route/router.js';
import { dependsOnPlacement } from '../timing/estimates.js';
import type { Problem } from '../timing/problem.js';
import type { LayoutJob, LayoutResult } from './job.js';
import type { TimingBaseline } from './record.js';

/** Factors over the expected period at which a layout is repaired, and at which it is replaced. */
const TOLERATED_DRIFT = 1.005;
const MOST_DEGRADATION = 1.045;
/**
 * The factor over the last layout's period at which a layout is repaired too. Even where new logic explains such a
 * jump, a few moves often undo most of it.
 */
const TOLERATED_JUMP = 1.1;
/**
 * A routine repair is due once edits have rerouted this share of the connections, but no sooner than after so many
 * edits. Its goal is a factor on the last period. It finds what the expected period cannot show: paths that were left
 * slow while others were slower.
 */
const ROUTINE_REPAIR = { share: 0.002, edits: 3, goal: 0.985, mostDegradation: 1.03 };
/** A smaller design gets none, since its critical paths are so much of it that a repair moves most of its routes. */
const LEAST_ROUTINE_CONNECTIONS = 4000;
/**
 * The share of the connections, and the edits, after which a full layout is made for comparison. The expected period
 * is calibrated on the last one, and says less the more has changed.
 */
const COMPARISON = { share: 1, edits: 50 };
/** The largest factor by which shorter wires make up for deeper logic. */
const MOST_WON_BACK = 1.04;
const CALIBRATION_STEPS = 8;
const MOST_ROUNDS = 4;
const LEAST_GAIN = 1.003;

/** The worst period ratio if every routed connection took `meanNetDelay`. `problem.timing` must be updated again. */
export function expectedPeriodRatio({ design, timing }: Problem, meanNetDelay: number): number {
  const { connections, pinChoices } = design;
  const delay = new Float32Array(connections.count);
  for (let connection = 0; connection < delay.length; connection++) {
    delay[connection] = dependsOnPlacement(design, connection)
      ? meanNetDelay
      : (pinChoices[connections.pins[connection]].fixedDelay ?? 0);
  }
  timing.update(delay);
  return timing.worstPeriodRatio;
}

/** The timing baseline of a fresh layout. Its mean net delay is found by bisection. */
export function measureBaseline(problem: Problem, { routes }: Layout): TimingBaseline {
  const { worstPeriodRatio } = problem.timing;
  let [low, high] = [0, lookaheadOf(problem.fabric).siteDelay.at(-1)!];
  for (let step = 0; step < CALIBRATION_STEPS; step++) {
    if (expectedPeriodRatio(problem, (low + high) / 2) > worstPeriodRatio) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  problem.timing.update(routes.delay);
  return { meanNetDelay: high, acceptedDrift: 1, worstPeriodRatio, freshPeriodRatio: worstPeriodRatio };
}

const isRepairDue = ({ wear = 0 }: TimingBaseline): boolean => wear >= 1;

export const isComparisonDue = ({ turnover = 0 }: TimingBaseline): boolean => turnover >= 1;

const driftOf = ({ acceptedDrift }: TimingBaseline, expected: number): number =>
  expected * acceptedDrift * TOLERATED_DRIFT;

/** The worst period ratio above which a layout is worth repairing. A routine repair waits for an edit that routes. */
export function repairGoalOf(baseline: TimingBaseline, expected: number, hasRouted = true): number {
  const factor = hasRouted && isRepairDue(baseline) ? ROUTINE_REPAIR.goal : TOLERATED_JUMP;
  return Math.min(driftOf(baseline, expected), factor * baseline.worstPeriodRatio || Infinity);
}

/**
 * Whether a full layout is due. After a routine repair the test is stricter: where edits have made a path deeper, a
 * full layout wins back about half of that with shorter wires.
 */
export function hasDegraded(baseline: TimingBaseline, expected: number, worstPeriodRatio: number): boolean {
  const { freshPeriodRatio = expected } = baseline;
  if (!isRepairDue(baseline)) return worstPeriodRatio > expected * MOST_DEGRADATION;
  const gain = Math.min(MOST_WON_BACK, Math.sqrt(Math.max(1, expected / freshPeriodRatio || 1)));
  return worstPeriodRatio > (expected / gain) * ROUTINE_REPAIR.mostDegradation;
}

/** The problem's timing has been updated for the edited layout. */
export function baselineAfterEdit(
  { design, timing: { worstPeriodRatio } }: Problem,
  baseline: TimingBaseline,
  expected: number,
  { reroutedConnections }: LayoutResult,
): TimingBaseline {
  const stepTowards = ({ share, edits }: typeof COMPARISON): number =>
    Math.min(1 / edits, reroutedConnections / (share * design.connections.count)) || 0;
  const wearStep = design.connections.count < LEAST_ROUTINE_CONNECTIONS ? 0 : stepTowards(ROUTINE_REPAIR);
  const { wear = 0, turnover = 0 } = baseline;
  const factor = Math.max(1, worstPeriodRatio / expected || 1);
  return {
    ...baseline,
    worstPeriodRatio,
    wear: reroutedConnections > 0 && isRepairDue(baseline) ? 0 : wear + wearStep,
    turnover: turnover + stepTowards(COMPARISON),
    acceptedDrift:
      worstPeriodRatio > driftOf(baseline, expected) ? factor : Math.min(factor, baseline.acceptedDrift),
  };
}

/** Moves and reroutes the critical cells of a whole design. Undefined if they then do not route. */
function moveCritical(job: LayoutJob, { sites, routes }: Layout): Layout | undefined {
  const { fabric, design, router } = job;
  const placement = new Placement(fabric, design);
  placement.restore(sites);
  patchPlacement(job, placement, { isRepairingTiming: true, regionOf: () => undefined });
  const existing = new ExistingRoutes(fabric, driversOf(fabric, routes));
  const rerouted = tryRouting(() => router(job, placement.siteOf, { existing, isBounded: true }));
  return rerouted && { sites: placement.siteOf, routes: rerouted };
}

/**
 * Improves a layout for as long as that brings the worst period ratio down towards `goal`. `improve` leaves the job's
 * timing updated for what it gives.
 */
export function repairTiming(
  job: LayoutJob,
  start: Layout,
  goal: number,
  improve = (layout: Layout) => moveCritical(job, layout),
): Layout {
  const { timing } = job;
  let best = start;
  let worstPeriodRatio = timing.worstPeriodRatio;
  for (let round = 0, misses = 0; round < MOST_ROUNDS; round++) {
    // A second try without gain is worth its time only to meet a constraint.
    if (misses > 1 || (misses > 0 && timing.missed().length === 0)) break;
    if (worstPeriodRatio <= goal && timing.violations().length === 0) break;
    const layout = improve(best);
    if (layout && timing.worstPeriodRatio * LEAST_GAIN < worstPeriodRatio)
      [best, worstPeriodRatio] = [layout, timing.worstPeriodRatio];
    else misses++;
    timing.update(best.routes.delay);
  }
  return best;
}
