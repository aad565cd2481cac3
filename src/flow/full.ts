// The `full` scope: places and routes a design from scratch, using nothing of the last layout.
import { fail, unlessFault } from '../base/diagnostic.js';
import { type Layout, type Routes, wiredCount } from '../design/design.js';
import { placeByFloorplan, rigidMacros } from '../floorplan/frontier.js';
import { fenceOf } from '../floorplan/isolation.js';
import type { PlacerResult } from '../floorplan/problem.js';
import { placeFlat, refine } from '../place/flat.js';
import { Placement } from '../place/placement.js';
import { isHoldMendable } from '../route/hold.js';
import { tryRouting } from '../route/router.js';
import type { LayoutJob, LayoutResult } from './job.js';

/** Placements to try. One that does not route is more often bad luck than a design too dense. */
const FLAT_TRIES = 3;
/** Further placements to try if only hold is missed, for want of free wires. */
const HOLD_RETRIES = 2;

export function fullResultOf(
  { design, macros }: LayoutJob,
  placed: PlacerResult,
  routes: Routes,
  why: string,
): LayoutResult {
  const { sites, macroReuse, rectangles = new Map(), note } = placed;
  const reason = note ? `${why}; ${note}` : why;
  return {
    layout: { sites, routes },
    scope: 'full',
    reason,
    movedCells: sites.length,
    reroutedConnections: wiredCount(design),
    macroReuse: new Map(
      macros.list.map((_, macro) => [macro, macroReuse?.get(macro) ?? { status: 'rebuilt', reason }]),
    ),
    rectangles,
  };
}

function isolated(job: LayoutJob, reason: string, isLastResort: boolean): LayoutResult {
  const { macros, router, isolation } = job;
  const rigid = rigidMacros(job);
  const refuse = (why: string): never =>
    fail('isolation', `There can be no ${isolation} isolation: ${why}.`, {
      hint: 'Use a larger part, or leave isolation out.',
    });
  if (rigid.length === 0)
    fail(
      'isolation',
      'There is nothing to isolate: the top has no module of some size without pads of its own.',
    );
  const cells = rigid.reduce((sum, macro) => sum + macros.list[macro].logicCells, 0);
  const placed =
    placeByFloorplan(job) ??
    refuse(
      `${rigid.length} macros of ${cells} cells, with their port buffers and headroom, do not fit as rectangles`,
    );
  const fence = fenceOf(job, placed.rectangles!, placed.sites);
  const route = (): { routes: Routes } => router(job, placed.sites, { existing: placed.preRoutes, fence });
  const routes = isLastResort ? tryRouting(route) : route().routes;
  return fullResultOf(job, placed, routes ?? refuse('the nets do not route within their partitions'), reason);
}

/** Frontier's back-off: a floorplan that does not route, or misses its clock, is annealed cell by cell. */
function backOff(job: LayoutJob, floorplanned: PlacerResult, why: string): PlacerResult {
  const placement = new Placement(job.fabric, job.design);
  placement.restore(floorplanned.sites);
  refine(job, placement);
  return { sites: placement.siteOf, note: `the floorplan ${why}, so it was annealed` };
}

/** A new flat layout, unless it cannot be placed or routed. */
function placeAgain(job: LayoutJob): Layout | undefined {
  return unlessFault(['unplaceable', 'unroutable'], () => {
    const sites = placeFlat(job);
    return { sites, routes: job.router(job, sites).routes };
  });
}

/** The result of a routed placement. If that misses only hold, another that meets every constraint is looked for. */
function withHoldRetried(job: LayoutJob, placed: PlacerResult, routes: Routes, reason: string): LayoutResult {
  const { timing } = job;
  if (
    timing.violations(['hold']).length > 0 &&
    timing.violations(['setup']).length === 0 &&
    isHoldMendable(job)
  ) {
    const note = 'the first layout missed hold, so heap placed it again';
    for (let retry = 0; retry < HOLD_RETRIES; retry++) {
      const layout = placeAgain(job);
      if (layout && timing.violations().length === 0)
        return fullResultOf(job, { sites: layout.sites, note }, layout.routes, reason);
    }
    timing.update(routes.delay);
  }
  return fullResultOf(job, placed, routes, reason);
}

/**
 * Lays a design out from scratch. Without `isLastResort`, the caller has something else to try, such as wider channels:
 * only one placement is tried, and its `unroutable` fault is thrown.
 */
export function fullLayout(job: LayoutJob, reason: string, isLastResort = true): LayoutResult {
  if (job.isolation !== 'none') return isolated(job, reason, isLastResort);
  const { placer, router } = job;
  let placed = placer(job);
  if (placed.preRoutes) {
    const { sites, preRoutes: existing } = placed;
    // A floorplan is meant to save compile time, so its routes are optimised for timing only to meet a constraint.
    const routes = tryRouting(() =>
      router(job, sites, { existing, trustsPrediction: true, timingGoal: Infinity, isBounded: isLastResort }),
    );
    if (routes && job.timing.missed().length === 0) return fullResultOf(job, placed, routes, reason);
    placed = backOff(job, placed, routes ? 'missed a constraint' : 'looked unroutable');
  }
  for (let tries = 1; isLastResort && tries < FLAT_TRIES; tries++) {
    const routes = tryRouting(() => router(job, placed.sites));
    if (routes) return withHoldRetried(job, placed, routes, reason);
    placed = { sites: placeFlat(job), note: 'the first placement did not route, so heap placed it again' };
  }
  return withHoldRetried(job, placed, router(job, placed.sites).routes, reason);
}
