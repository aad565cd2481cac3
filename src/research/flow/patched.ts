// The flow for a fabric on which grid distance means little. Only its own placer and patcher may move cells.
import type { Layout } from '../../design/design.js';
import { STANDARD_FLOW } from '../../flow/algorithms.js';
import { fullResultOf } from '../../flow/full.js';
import { tryPatch, whyTooLarge } from '../../flow/incremental/edit.js';
import type { Flow, LayoutJob, LayoutResult } from '../../flow/job.js';
import type { RouteOptions } from '../../route/parameters.js';
import type { Patcher, ScheduledPlacement } from '../fabrics/target.js';
import type { ResearchRouter } from '../route/routers.js';

function routed(job: LayoutJob, placed: ScheduledPlacement, options: RouteOptions = {}): Layout {
  const { sites, preRoutes = options.existing, latency } = placed;
  const router: ResearchRouter = job.router;
  return { sites, routes: router(job, sites, { ...options, existing: preRoutes, latency }).routes };
}

export function placeAndRouteOnce(job: LayoutJob, reason: string): LayoutResult {
  const placed = job.placer(job);
  return fullResultOf(job, placed, routed(job, placed).routes, reason);
}

export const patchedFlow = (patcher: Patcher): Flow => ({
  ...STANDARD_FLOW,
  full: (job, reason) => ({ ...placeAndRouteOnce(job, reason), job }),
  edit(job, edit, placement) {
    const { routes: existing } = edit.reference;
    const patch = (): Layout =>
      routed(job, patcher(job, placement, existing), { existing, timingGoal: edit.goal });
    return whyTooLarge(edit, 0) ?? tryPatch(job, edit, patch);
  },
  retry: (job) => placeAndRouteOnce(job, '').layout,
  // A macro from another layout would not keep this one's schedule.
  restoresMacros: false,
});
