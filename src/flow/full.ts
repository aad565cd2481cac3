// The top rung: a layout that owes nothing to the last one.
import { fail, isFault } from '../base/diagnostic.js';
import { type Routes, wiredCount } from '../design/design.js';
import { placeByFloorplan, rigidMacros } from '../floorplan/frontier.js';
import { fenceOf } from '../floorplan/isolation.js';
import { placeFlat, refine } from '../place/flat.js';
import { Placement } from '../place/placement.js';
import type { LayoutJob, LayoutResult, PlacerResult } from './job.js';

/** A placement that does not route is more often bad luck than a design too dense. */
const FLAT_TRIES = 3;

export function fullResultOf(
  { problem, macros }: LayoutJob,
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
    reroutedConnections: wiredCount(problem.design),
    macroReuse: new Map(
      macros.list.map((_, macro) => [macro, macroReuse?.get(macro) ?? { status: 'rebuilt', reason }]),
    ),
    rectangles,
  };
}

/** Undefined where it does not route. */
export function tryRouting(route: () => { routes: Routes }): Routes | undefined {
  try {
    return route().routes;
  } catch (thrown) {
    if (isFault(thrown, 'unroutable')) return undefined;
    throw thrown;
  }
}

function isolated(job: LayoutJob, reason: string): LayoutResult {
  const { problem, macros, router, isolation } = job;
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
  const route = (): { routes: Routes } =>
    router(problem, placed.sites, { existing: placed.preRoutes, fence });
  // On a chip that is made to measure, this is a matter of the channel width.
  const routes = job.sizing ? route().routes : tryRouting(route);
  return fullResultOf(job, placed, routes ?? refuse('the nets do not route within their shares'), reason);
}

/** Frontier's back-off: a floorplan that does not route, or misses its clock, is annealed cell by cell. */
function backOff({ problem }: LayoutJob, floorplanned: PlacerResult, why: string): PlacerResult {
  const placement = new Placement(problem.fabric, problem.design);
  placement.restore(floorplanned.sites);
  refine(problem, placement);
  return { sites: placement.siteOf, note: `the floorplan ${why}, so it was annealed` };
}

export function fullLayout(job: LayoutJob, reason: string, mostTries = FLAT_TRIES): LayoutResult {
  if (job.isolation !== 'none') return isolated(job, reason);
  const { problem, placer, router } = job;
  let placed = placer(job);
  if (job.patcher) {
    const { sites, preRoutes: existing, latency } = placed;
    return fullResultOf(job, placed, router(problem, sites, { existing, latency }).routes, reason);
  }
  if (placed.preRoutes) {
    const { sites, preRoutes: existing } = placed;
    // A floorplan is for speed, so its routes are polished only to meet a constraint.
    const routes = tryRouting(() =>
      router(problem, sites, { existing, trustsPrediction: true, timingGoal: Infinity }),
    );
    if (routes && problem.timing.missed().length === 0) return fullResultOf(job, placed, routes, reason);
    placed = backOff(job, placed, routes ? 'missed a constraint' : 'looked unroutable');
  }
  for (let tries = 1; tries < mostTries; tries++) {
    const routes = tryRouting(() => router(problem, placed.sites));
    if (routes) return fullResultOf(job, placed, routes, reason);
    placed = { sites: placeFlat(problem) };
  }
  return fullResultOf(job, placed, router(problem, placed.sites).routes, reason);
}
