// Lays a design out with as little work as its edit allows: the rungs none, contents, macro, region and full.
import { indicesOf } from '../../base/columns.js';
import { isFault } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import type { Layout } from '../../design/design.js';
import type { Fabric } from '../../fabric/fabric.js';
import { patchPlacement } from '../../place/incremental.js';
import { Placement } from '../../place/placement.js';
import { afresh, type Sized } from '../../research/flow/auto-size.js';
import { adoptAll } from '../../route/adopt.js';
import type { ExistingRoutes } from '../../route/existing-routes.js';
import type { LayoutJob, MacroReuse, PriorLayouts, LayoutResult } from '../job.js';
import { decodeSite, grown, type LayoutRecord, type Region } from '../record.js';
import {
  baselineAfterEdit,
  measureBaseline,
  expectedPeriodRatio,
  repairGoalOf,
  hasDegraded,
  repairTiming,
  type TimingBaseline,
} from '../timing-repair.js';
import { compare } from './compare.js';
import { editIsolated } from './isolated-edit.js';
import { keepMatched } from './keep.js';
import { matchCells, siteGraph } from './match.js';
import { chooseReference, type ReferenceLayout, existingRoutesOf } from './reference.js';
import { type Edit, freeLogicSites, replaceRegion } from './region.js';
import { layoutOfSameWiring } from './same-wiring.js';

/** With more new cells than both of these, a macro is better placed afresh than patched. */
const MOST_NEW_SHARE = 0.4;
const MOST_NEW_CELLS = 100;
/** Tiles by which a macro's cells may spill over its region before it has outgrown it. */
const SPILL_MARGIN = 2;

/** The layout, if the remembered routes serve every connection as the cells stand. */
function withoutRouting(
  { problem }: LayoutJob,
  sites: Int32Array,
  existing: ExistingRoutes,
): Layout | undefined {
  const routes = adoptAll({ fabric: problem.fabric, design: problem.design, sites }, existing);
  if (!routes) return undefined;
  problem.timing.update(routes.delay);
  return { sites, routes };
}

/** The layout that some sites and routes from elsewhere make, if it is a legal one. */
export function adoptLayout(job: LayoutJob, sites: Int32Array, routes: ExistingRoutes): Layout | undefined {
  const { fabric, design } = job.problem;
  const placement = new Placement(fabric, design);
  const isLegal =
    sites.length === design.cells.count &&
    sites.every((site, cell) => site !== NONE && placement.tryPutBack(cell, site));
  return isLegal ? withoutRouting(job, sites, routes) : undefined;
}

function restore(
  job: LayoutJob,
  cachedLayout: LayoutRecord,
  base: LayoutRecord | undefined,
): LayoutResult | undefined {
  const { fabric, design, timing } = job.problem;
  const sites = cachedLayout.sites.map((code) => decodeSite(fabric, code));
  const layout = adoptLayout(job, sites, existingRoutesOf(fabric, cachedLayout));
  if (!layout || (timing.violations().length > 0 && job.isolation === 'none')) return undefined;
  const isSame = !base || base.designKey === cachedLayout.designKey;
  const reference = chooseReference(fabric, job.macros, isSame ? cachedLayout : base, new Map());
  const outcome = compare(job, layout, {
    reference,
    matches: isSame ? sites : matchCells(fabric, design, job.macros, reference),
  });
  const rectangles = new Map(
    cachedLayout.macros.flatMap(({ region, isRectangle }, macro) => (isRectangle ? [[macro, region]] : [])),
  );
  if (isSame) return { ...outcome, rectangles, scope: 'none', reason: 'the netlist is the same' };
  const fromCache: MacroReuse = { status: 'restored', reason: 'the cache had this design laid out' };
  const macroReuse = new Map(
    [...outcome.macroReuse].map(([macro, fate]) => [macro, fate.status === 'kept' ? fate : fromCache]),
  );
  return { ...outcome, rectangles, macroReuse, reason: 'restored from the cache' };
}

function keepWhole(job: LayoutJob, base: LayoutRecord): LayoutResult | undefined {
  const { fabric, design, timing } = job.problem;
  const layout = layoutOfSameWiring(design, base);
  if (!layout) return undefined;
  timing.update(layout.routes.delay);
  if (timing.violations().length > 0) return undefined;
  return compare(job, layout, {
    reference: chooseReference(fabric, job.macros, base, new Map()),
    matches: layout.sites,
  });
}

/** The macros that patching would not serve, with the reason for the first. */
function findUnpatchable(
  { macros }: LayoutJob,
  { counterparts }: ReferenceLayout,
  placement: Placement,
): { unpatchable: number[]; why?: string } {
  const freshCells = new Int32Array(macros.list.length);
  for (const cell of indicesOf(placement.siteOf, NONE)) freshCells[macros.macroOf[cell]]++;
  const reasons = macros.list.map(({ name, logicCells }, macro) => {
    const fresh = freshCells[macro];
    const counterpart = counterparts[macro];
    if (!counterpart) return fresh > MOST_NEW_SHARE * logicCells ? `${name} is new` : undefined;
    if (fresh > Math.max(MOST_NEW_CELLS, MOST_NEW_SHARE * logicCells))
      return `${fresh} cells of ${name} are new`;
    const isFull =
      fresh > 0 &&
      freeLogicSites(placement, grown(counterpart.region, SPILL_MARGIN)).free < fresh - MOST_NEW_CELLS / 4;
    return isFull ? `${name} outgrew its region` : undefined;
  });
  return { unpatchable: [...reasons.keys()].filter((macro) => reasons[macro]), why: reasons.find(Boolean) };
}

function patchedLayout(job: LayoutJob, { reference, goal }: Edit, placement: Placement): Layout {
  const { problem, macros, router, patcher } = job;
  const regionOf = (cell: number): Region | undefined => reference.counterparts[macros.macroOf[cell]]?.region;
  if (!patcher) patchPlacement(problem, placement, { regionOf });
  const {
    sites = placement.siteOf,
    preRoutes,
    latency,
  } = patcher?.(problem, placement, reference.routes) ?? {};
  const { routes } = router(problem, sites, {
    existing: preRoutes ?? reference.routes,
    timingGoal: goal,
    latency,
  });
  return patcher ? { sites, routes } : repairTiming(job, { sites, routes }, goal);
}

/** The outcome, or why patching was not enough. */
function patchLayout(job: LayoutJob, edit: Edit, placement: Placement): LayoutResult | string {
  const { problem } = job;
  try {
    const layout = patchedLayout(job, edit, placement);
    const [missed] = problem.timing.violations();
    if (missed !== undefined)
      return `clock ${problem.design.clocks[missed].name} would have missed its constraint`;
    return compare(job, layout, edit);
  } catch (thrown) {
    if (!isFault(thrown, 'unplaceable', 'unroutable')) throw thrown;
    return `there was no room for the edit's ${thrown.code === 'unplaceable' ? 'cells' : 'wires'}`;
  }
}

/** The outcome, or why only a full layout will do. */
function escalate(
  job: LayoutJob,
  base: LayoutRecord,
  library: PriorLayouts['library'],
  goal: number,
): LayoutResult | string {
  const { problem, macros, isolation } = job;
  const { fabric, design, timing } = problem;
  // A macro put back from another layout would not be in its share, or would not keep this one's schedule.
  const reference = chooseReference(
    fabric,
    macros,
    base,
    isolation === 'none' && !job.patcher ? library : new Map(),
  );
  const matches = matchCells(fabric, design, macros, reference);
  const placement = new Placement(fabric, design);
  keepMatched(placement, matches);
  const edit: Edit = { reference, matches, kept: placement.siteOf.slice(), goal };
  const untouched = edit.kept.includes(NONE) ? undefined : withoutRouting(job, edit.kept, reference.routes);
  if (untouched && timing.violations().length === 0) return compare(job, untouched, edit);
  if (isolation !== 'none') return editIsolated(job, edit);

  const fresh = indicesOf(edit.kept, NONE).length;
  if (fresh > Math.max(job.patcher ? 0 : 2 * MOST_NEW_CELLS, MOST_NEW_SHARE * design.cells.count))
    return `${fresh} of ${design.cells.count} cells are new`;
  if (job.patcher) return patchLayout(job, edit, placement);
  const { unpatchable: troubled, why } = findUnpatchable(job, reference, placement);
  if (why) return replaceRegion(job, edit, troubled, why) ?? why;
  const patched = patchLayout(job, edit, placement);
  if (typeof patched !== 'string') return patched;
  const changed = [...macros.list.keys()].filter(
    (macro) => reference.counterparts[macro]?.key !== macros.list[macro].key,
  );
  return (changed.length > 0 && replaceRegion(job, edit, changed, patched)) || patched;
}

/** Works out now what the next edit will need to know of a layout. */
export function precomputeForEdit(fabric: Fabric, record: LayoutRecord): void {
  siteGraph(fabric, existingRoutesOf(fabric, record));
}

export function layOut(
  job: LayoutJob,
  { base, cachedLayout, library }: PriorLayouts,
): Sized & { baseline: TimingBaseline } {
  const { problem } = job;
  const restored = cachedLayout && restore(job, cachedLayout, base);
  if (restored) return { ...restored, job, baseline: cachedLayout.baseline };
  let reason = 'there is no earlier layout';
  if (base) {
    const whole = keepWhole(job, base);
    if (whole) return { ...whole, job, baseline: base.baseline };
    const expected = job.isUntimed ? Infinity : expectedPeriodRatio(problem, base.baseline.meanNetDelay);
    const outcome = escalate(
      job,
      base,
      library,
      job.isUntimed ? Infinity : repairGoalOf(base.baseline, expected),
    );
    const { worstPeriodRatio } = problem.timing;
    if (typeof outcome === 'string') reason = outcome;
    else if (
      job.isolation === 'none' &&
      outcome.scope !== 'contents' &&
      hasDegraded(expected, worstPeriodRatio)
    )
      reason = 'edits had slowed the clock';
    else return { ...outcome, job, baseline: baselineAfterEdit(base.baseline, expected, worstPeriodRatio) };
  }
  const outcome = afresh(job, reason);
  return { ...outcome, baseline: measureBaseline(outcome.job.problem, outcome.layout) };
}
