// The ECO flow: lays a design out in the smallest scope that its edit allows (none, contents, macro, region or full).
import { unlessFault } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import { lazy } from '../../base/maps.js';
import { type Layout, wireUseOf } from '../../design/design.js';
import type { Fabric } from '../../fabric/fabric.js';
import type { MacroReuse } from '../../floorplan/problem.js';
import { Placement } from '../../place/placement.js';
import { adoptAll } from '../../route/adopt.js';
import type { ExistingRoutes } from '../../route/existing-routes.js';
import type { Edit, LayoutJob, LayoutResult, PriorLayouts, SizedResult } from '../job.js';
import { editLocally } from '../local/edit.js';
import { decodeSite, type LayoutRecord, type TimingBaseline } from '../record.js';
import { chooseReference, existingRoutesOf } from '../reference.js';
import {
  baselineAfterEdit,
  expectedPeriodRatio,
  hasDegraded,
  isComparisonDue,
  measureBaseline,
  repairGoalOf,
} from '../timing-repair.js';
import { compare, KEPT } from './compare.js';
import { editIsolated } from './isolated-edit.js';
import { keepMatched } from './keep.js';
import { matchCells, siteGraph } from './match.js';
import { layoutOfSameWiring } from './same-wiring.js';

const UNCHANGED = { scope: 'none', reason: 'the netlist is the same' } as const;

/** The layout, if the existing routes serve every connection with the cells on `sites`. */
function withoutRouting(job: LayoutJob, sites: Int32Array, existing: ExistingRoutes): Layout | undefined {
  const routes = adoptAll({ fabric: job.fabric, design: job.design, sites }, existing);
  if (!routes) return undefined;
  job.timing.update(routes.delay);
  return { sites, routes };
}

/** The layout that some sites and routes from elsewhere make, if it is a legal one. */
export function adoptLayout(job: LayoutJob, sites: Int32Array, routes: ExistingRoutes): Layout | undefined {
  const { fabric, design } = job;
  const placement = new Placement(fabric, design);
  const isLegal =
    sites.length === design.cells.count &&
    sites.every((site, cell) => site !== NONE && placement.tryPutBack(cell, site));
  return isLegal ? withoutRouting(job, sites, routes) : undefined;
}

const rectanglesOf = ({ macros }: LayoutRecord): LayoutResult['rectangles'] =>
  new Map(macros.flatMap(({ region, isRectangle }, macro) => (isRectangle ? [[macro, region]] : [])));

/** The result for a layout that is the same as its `record`. */
export function unchangedResult(job: LayoutJob, layout: Layout, record: LayoutRecord): LayoutResult {
  const macros = job.macros.list;
  const macroReuse = new Map(macros.map((_, macro) => [macro, KEPT]));
  return {
    layout,
    ...UNCHANGED,
    movedCells: 0,
    reroutedConnections: 0,
    macroReuse,
    rectangles: rectanglesOf(record),
  };
}

/** Takes over the cache's layout of exactly this design, unless it misses a constraint. */
function restore(
  job: LayoutJob,
  cachedLayout: LayoutRecord,
  base: LayoutRecord | undefined,
): LayoutResult | undefined {
  const { fabric, design, timing } = job;
  const sites = cachedLayout.sites.map((code) => decodeSite(fabric, code));
  const layout = adoptLayout(job, sites, existingRoutesOf(cachedLayout, fabric));
  if (!layout || (timing.violations().length > 0 && job.isolation === 'none')) return undefined;
  if (!base || base.designKey === cachedLayout.designKey) return unchangedResult(job, layout, cachedLayout);
  const reference = chooseReference(fabric, job.macros, base, new Map());
  const outcome = compare(job, layout, {
    reference,
    matches: matchCells(fabric, design, job.macros, reference),
  });
  const rectangles = rectanglesOf(cachedLayout);
  const fromCache: MacroReuse = { status: 'restored', reason: 'the cache had this design laid out' };
  const macroReuse = new Map(
    [...outcome.macroReuse].map(([macro, reuse]) => [macro, reuse.status === 'kept' ? reuse : fromCache]),
  );
  return { ...outcome, rectangles, macroReuse, reason: 'restored from the cache' };
}

/** Keeps the last layout for a design that is wired as before, unless it now misses a constraint. */
function keepWhole(
  job: LayoutJob,
  base: LayoutRecord,
  resident: PriorLayouts['resident'],
): LayoutResult | undefined {
  const { fabric, design, timing } = job;
  const layout = resident && layoutOfSameWiring(design, resident);
  if (!layout) return undefined;
  timing.update(layout.routes.delay);
  if (timing.violations().length > 0) return undefined;
  return compare(job, layout, {
    reference: chooseReference(fabric, job.macros, base, new Map()),
    matches: layout.sites,
  });
}

/** Tries the scopes short of `full`, the smallest first. Returns the result, or why only a full layout will do. */
function escalate(
  job: LayoutJob,
  base: LayoutRecord,
  library: PriorLayouts['library'],
  goal: number,
): LayoutResult | string {
  const { macros, isolation } = job;
  const { fabric, design, timing } = job;
  // A macro that is put back from another layout would not be in its isolation partition.
  const restoresMacros = isolation === 'none' && job.flow.restoresMacros;
  const reference = chooseReference(fabric, macros, base, restoresMacros ? library : new Map());
  const matches = matchCells(fabric, design, macros, reference);
  const placement = new Placement(fabric, design);
  keepMatched(placement, matches);
  const edit: Edit = { reference, matches, kept: placement.siteOf.slice(), goal };
  const untouched = edit.kept.includes(NONE) ? undefined : withoutRouting(job, edit.kept, reference.routes);
  if (untouched && timing.violations().length === 0) return compare(job, untouched, edit);
  return isolation === 'none' ? job.flow.edit(job, edit, placement) : editIsolated(job, edit);
}

/** Computes and caches what the next edit will need to know of a layout. */
export function precomputeForEdit(
  fabric: Fabric,
  record: LayoutRecord,
  resident: PriorLayouts['resident'],
): void {
  if (resident?.design.parts) wireUseOf(resident.layout.routes, fabric);
  else siteGraph(existingRoutesOf(record, fabric), fabric);
}

/** The result of an edit in a window, unless that leaves the clock too slow. */
function tryLocally(
  job: LayoutJob,
  base: LayoutRecord,
  resident: PriorLayouts['resident'],
  expectedRatio: () => number,
): (LayoutResult & { baseline: TimingBaseline }) | undefined {
  const result = resident && editLocally(job, base, resident, expectedRatio);
  if (!result) return undefined;
  const expected = expectedRatio();
  if (result.scope !== 'contents' && hasDegraded(base.baseline, expected, job.timing.worstPeriodRatio))
    return undefined;
  return { ...result, baseline: baselineAfterEdit(job, base.baseline, expected, result) };
}

type Outcome = SizedResult & { baseline: TimingBaseline };

function layOutAfresh(job: LayoutJob, reason: string): Outcome {
  const outcome = job.flow.full(job, reason);
  return { ...outcome, baseline: measureBaseline(outcome.job, outcome.layout) };
}

function layOutLeast(job: LayoutJob, { base, resident, cachedLayout, library }: PriorLayouts): Outcome {
  const expectedRatio = lazy(() => expectedPeriodRatio(job, base!.baseline.meanNetDelay));
  // An edit in a window is quicker than restoring a layout from the cache.
  const local = base && tryLocally(job, base, resident, expectedRatio);
  if (local && base.designKey === job.designKey && local.scope === 'contents')
    return { ...local, ...UNCHANGED, job };
  if (local) return { ...local, job };
  const restored = cachedLayout && restore(job, cachedLayout, base);
  if (restored) return { ...restored, job, baseline: cachedLayout.baseline };
  let reason = 'there is no earlier layout';
  if (base) {
    const whole = keepWhole(job, base, resident);
    if (whole) return { ...whole, job, baseline: base.baseline };
    const { isTimingDriven } = job.flow;
    const expected = isTimingDriven ? expectedRatio() : Infinity;
    const outcome = escalate(
      job,
      base,
      library,
      isTimingDriven ? repairGoalOf(base.baseline, expected) : Infinity,
    );
    const { worstPeriodRatio } = job.timing;
    if (typeof outcome === 'string') reason = outcome;
    else if (
      job.isolation === 'none' &&
      outcome.scope !== 'contents' &&
      hasDegraded(base.baseline, expected, worstPeriodRatio)
    )
      reason =
        base.designKey === job.designKey
          ? 'the last layout did not suit the timing constraints'
          : 'edits had slowed the clock';
    else return { ...outcome, job, baseline: baselineAfterEdit(job, base.baseline, expected, outcome) };
  }
  return layOutAfresh(job, reason);
}

/** The quicker of an edited layout and a full one. Either way, later edits are measured against the full one. */
function comparedWithFull(edited: Outcome): Outcome {
  const { job, layout, baseline } = edited;
  const { worstPeriodRatio } = baseline;
  const full = unlessFault(['unplaceable', 'unroutable'], () =>
    layOutAfresh(job, 'edits had slowed the clock'),
  );
  const isQuicker = full && full.baseline.worstPeriodRatio < worstPeriodRatio;
  if (isQuicker && full.job.timing.violations().length === 0) return full;
  job.timing.update(layout.routes.delay);
  const measure = full?.job.fabric === job.fabric ? full.baseline : baseline;
  return { ...edited, baseline: { ...measure, worstPeriodRatio, turnover: 0 } };
}

export function layOut(job: LayoutJob, prior: PriorLayouts): Outcome {
  const outcome = layOutLeast(job, prior);
  const mayCompare = outcome.reroutedConnections > 0 && job.isolation === 'none' && job.flow.isTimingDriven;
  return mayCompare && isComparisonDue(outcome.baseline) ? comparedWithFull(outcome) : outcome;
}
