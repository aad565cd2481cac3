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
import type { Settled } from '../../route/existing-routes.js';
import type { Job, MacroFate, Memory, Outcome } from '../job.js';
import { decodeSite, grown, type LayoutRecord, type Region } from '../record.js';
import {
  afterEdit,
  calibrate,
  expectedPressure,
  goalOf,
  hasRotted,
  mend,
  type Yardstick,
} from '../timing-repair.js';
import { compare } from './compare.js';
import { editIsolated } from './isolated-edit.js';
import { keepMatched } from './keep.js';
import { matchCells, siteGraph } from './match.js';
import { chooseEarlier, type Earlier, settledRoutes } from './reference.js';
import { type Edit, freeLogicSites, relayRegion } from './region.js';
import { layoutOfSameWiring } from './same-wiring.js';

/** With more new cells than both of these, a macro is better placed afresh than patched. */
const MOST_NEW_SHARE = 0.4;
const MOST_NEW_CELLS = 100;
/** Tiles by which a macro's cells may spill over its region before it has outgrown it. */
const SPILL_MARGIN = 2;

/** The layout, if the remembered routes serve every connection as the cells stand. */
function withoutRouting({ problem }: Job, sites: Int32Array, earlier: Settled): Layout | undefined {
  const routes = adoptAll({ fabric: problem.fabric, design: problem.design, sites }, earlier);
  if (!routes) return undefined;
  problem.timing.update(routes.delay);
  return { sites, routes };
}

/** The layout that some sites and routes from elsewhere make, if it is a legal one. */
export function takeOver(job: Job, sites: Int32Array, routes: Settled): Layout | undefined {
  const { fabric, design } = job.problem;
  const placement = new Placement(fabric, design);
  const isLegal =
    sites.length === design.cells.count &&
    sites.every((site, cell) => site !== NONE && placement.tryPutBack(cell, site));
  return isLegal ? withoutRouting(job, sites, routes) : undefined;
}

function restore(job: Job, twin: LayoutRecord, base: LayoutRecord | undefined): Outcome | undefined {
  const { fabric, design, timing } = job.problem;
  const sites = twin.sites.map((code) => decodeSite(fabric, code));
  const layout = takeOver(job, sites, settledRoutes(fabric, twin));
  if (!layout || (timing.owed().length > 0 && job.isolation === 'none')) return undefined;
  const isSame = !base || base.designKey === twin.designKey;
  const earlier = chooseEarlier(fabric, job.macros, isSame ? twin : base, new Map());
  const outcome = compare(job, layout, {
    earlier,
    matches: isSame ? sites : matchCells(fabric, design, job.macros, earlier),
  });
  const rectangles = new Map(
    twin.macros.flatMap(({ region, isRectangle }, macro) => (isRectangle ? [[macro, region]] : [])),
  );
  if (isSame) return { ...outcome, rectangles, scope: 'none', reason: 'the netlist is the same' };
  const fromCache: MacroFate = { status: 'restored', reason: 'the cache had this design laid out' };
  const fates = new Map(
    [...outcome.fates].map(([macro, fate]) => [macro, fate.status === 'kept' ? fate : fromCache]),
  );
  return { ...outcome, rectangles, fates, reason: 'restored from the cache' };
}

function keepWhole(job: Job, base: LayoutRecord): Outcome | undefined {
  const { fabric, design, timing } = job.problem;
  const layout = layoutOfSameWiring(design, base);
  if (!layout) return undefined;
  timing.update(layout.routes.delay);
  if (timing.owed().length > 0) return undefined;
  return compare(job, layout, {
    earlier: chooseEarlier(fabric, job.macros, base, new Map()),
    matches: layout.sites,
  });
}

/** The macros that patching would not serve, with the reason for the first. */
function findTroubled(
  { macros }: Job,
  { ancestors }: Earlier,
  placement: Placement,
): { troubled: number[]; why?: string } {
  const freshCells = new Int32Array(macros.list.length);
  for (const cell of indicesOf(placement.siteOf, NONE)) freshCells[macros.macroOf[cell]]++;
  const reasons = macros.list.map(({ name, logicCells }, macro) => {
    const fresh = freshCells[macro];
    const ancestor = ancestors[macro];
    if (!ancestor) return fresh > MOST_NEW_SHARE * logicCells ? `${name} is new` : undefined;
    if (fresh > Math.max(MOST_NEW_CELLS, MOST_NEW_SHARE * logicCells))
      return `${fresh} cells of ${name} are new`;
    const isFull =
      fresh > 0 &&
      freeLogicSites(placement, grown(ancestor.region, SPILL_MARGIN)).free < fresh - MOST_NEW_CELLS / 4;
    return isFull ? `${name} outgrew its region` : undefined;
  });
  return { troubled: [...reasons.keys()].filter((macro) => reasons[macro]), why: reasons.find(Boolean) };
}

function patchedLayout(job: Job, { earlier, goal }: Edit, placement: Placement): Layout {
  const { problem, macros, router, patcher } = job;
  const regionOf = (cell: number): Region | undefined => earlier.ancestors[macros.macroOf[cell]]?.region;
  if (!patcher) patchPlacement(problem, placement, { regionOf });
  const {
    sites = placement.siteOf,
    preRoutes,
    latency,
  } = patcher?.(problem, placement, earlier.routes) ?? {};
  const { routes } = router(problem, sites, {
    earlier: preRoutes ?? earlier.routes,
    goodEnough: goal,
    latency,
  });
  return patcher ? { sites, routes } : mend(job, { sites, routes }, goal);
}

/** The outcome, or why patching was not enough. */
function patch(job: Job, edit: Edit, placement: Placement): Outcome | string {
  const { problem } = job;
  try {
    const layout = patchedLayout(job, edit, placement);
    const [missed] = problem.timing.owed();
    if (missed !== undefined)
      return `clock ${problem.design.clocks[missed].name} would have missed its constraint`;
    return compare(job, layout, edit);
  } catch (thrown) {
    if (!isFault(thrown, 'unplaceable', 'unroutable')) throw thrown;
    return `there was no room for the edit's ${thrown.code === 'unplaceable' ? 'cells' : 'wires'}`;
  }
}

/** The outcome, or why only a full layout will do. */
function climb(job: Job, base: LayoutRecord, library: Memory['library'], goal: number): Outcome | string {
  const { problem, macros, isolation } = job;
  const { fabric, design, timing } = problem;
  // A macro put back from another layout would not be in its share, or would not keep this one's schedule.
  const earlier = chooseEarlier(
    fabric,
    macros,
    base,
    isolation === 'none' && !job.patcher ? library : new Map(),
  );
  const matches = matchCells(fabric, design, macros, earlier);
  const placement = new Placement(fabric, design);
  keepMatched(placement, matches);
  const edit: Edit = { earlier, matches, kept: placement.siteOf.slice(), goal };
  const untouched = edit.kept.includes(NONE) ? undefined : withoutRouting(job, edit.kept, earlier.routes);
  if (untouched && timing.owed().length === 0) return compare(job, untouched, edit);
  if (isolation !== 'none') return editIsolated(job, edit);

  const fresh = indicesOf(edit.kept, NONE).length;
  if (fresh > Math.max(job.patcher ? 0 : 2 * MOST_NEW_CELLS, MOST_NEW_SHARE * design.cells.count))
    return `${fresh} of ${design.cells.count} cells are new`;
  if (job.patcher) return patch(job, edit, placement);
  const { troubled, why } = findTroubled(job, earlier, placement);
  if (why) return relayRegion(job, edit, troubled, why) ?? why;
  const patched = patch(job, edit, placement);
  if (typeof patched !== 'string') return patched;
  const changed = [...macros.list.keys()].filter(
    (macro) => earlier.ancestors[macro]?.key !== macros.list[macro].key,
  );
  return (changed.length > 0 && relayRegion(job, edit, changed, patched)) || patched;
}

/** Works out now what the next edit will need to know of a layout. */
export function anticipate(fabric: Fabric, record: LayoutRecord): void {
  siteGraph(fabric, settledRoutes(fabric, record));
}

export function layOut(job: Job, { base, twin, library }: Memory): Sized & { yardstick: Yardstick } {
  const { problem } = job;
  const restored = twin && restore(job, twin, base);
  if (restored) return { ...restored, job, yardstick: twin.yardstick };
  let reason = 'there is no earlier layout';
  if (base) {
    const whole = keepWhole(job, base);
    if (whole) return { ...whole, job, yardstick: base.yardstick };
    const expected = job.isUntimed ? Infinity : expectedPressure(problem, base.yardstick.wire);
    const outcome = climb(job, base, library, job.isUntimed ? Infinity : goalOf(base.yardstick, expected));
    const { pressure } = problem.timing;
    if (typeof outcome === 'string') reason = outcome;
    else if (job.isolation === 'none' && outcome.scope !== 'contents' && hasRotted(expected, pressure))
      reason = 'edits had slowed the clock';
    else return { ...outcome, job, yardstick: afterEdit(base.yardstick, expected, pressure) };
  }
  const outcome = afresh(job, reason);
  return { ...outcome, yardstick: calibrate(outcome.job.problem, outcome.layout) };
}
