// The `macro` and `region` scopes of an edit: new cells are placed among the kept ones, or their macros get
// a new region.
import { indicesOf } from '../../base/arrays.js';
import { isFault } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import type { Layout } from '../../design/design.js';
import { grown, type Region } from '../../fabric/region.js';
import { patchPlacement } from '../../place/incremental.js';
import type { Placement } from '../../place/placement.js';
import type { Edit, LayoutJob, LayoutResult } from '../job.js';
import type { ReferenceLayout } from '../reference.js';
import { repairTiming } from '../timing-repair.js';
import { compare } from './compare.js';
import { freeLogicSites, replaceRegion } from './region.js';

/** With more new cells than both of these, a macro is better placed afresh than patched. */
const MOST_NEW_SHARE = 0.4;
const MOST_NEW_CELLS = 100;
/** Tiles by which a macro's cells may spill over its region before it has outgrown it. */
const SPILL_MARGIN = 2;

/**
 * This many new cells, in most of the macros, spoil the clock wherever they are put. A new run of flat synthesis
 * scatters them so, after even a small edit.
 */
const LEAST_SCATTERED_CELLS = 1000;
const LEAST_SCATTERED_MACROS = 8;

/** The macros that patching would not serve, with the reason for the first. */
function findUnpatchable(
  { macros, design }: LayoutJob,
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
      return `${fresh} cells of ${name} are new${design.areas ? ' or must move' : ''}`;
    const isFull =
      fresh > 0 &&
      freeLogicSites(placement, grown(counterpart.region, SPILL_MARGIN)).free < fresh - MOST_NEW_CELLS / 4;
    return isFull ? `${name} outgrew its region` : undefined;
  });
  return { unpatchable: [...reasons.keys()].filter((macro) => reasons[macro]), why: reasons.find(Boolean) };
}

function patchedLayout(job: LayoutJob, { reference, goal }: Edit, placement: Placement): Layout {
  const regionOf = (cell: number): Region | undefined =>
    reference.counterparts[job.macros.macroOf[cell]]?.region;
  patchPlacement(job, placement, { regionOf });
  const sites = placement.siteOf;
  const { routes } = job.router(job, sites, {
    existing: reference.routes,
    timingGoal: goal,
    isBounded: true,
  });
  return repairTiming(job, { sites, routes }, goal);
}

/** The result of `patch`, or why its layout will not do. */
export function tryPatch(job: LayoutJob, edit: Edit, patch: () => Layout): LayoutResult | string {
  try {
    const layout = patch();
    const [missed] = job.timing.violations();
    if (missed !== undefined) return `clock ${missed} would have missed its constraint`;
    return compare(job, layout, edit);
  } catch (thrown) {
    if (!isFault(thrown, 'unplaceable', 'unroutable')) throw thrown;
    return `there was no room for the edit's ${thrown.code === 'unplaceable' ? 'cells' : 'wires'}`;
  }
}

/** Why a full layout is better, if the edit brings a large share of the cells, and more than `harmless`. */
export function whyTooLarge({ kept }: Edit, harmless: number): string | undefined {
  const fresh = indicesOf(kept, NONE).length;
  return fresh > Math.max(harmless, MOST_NEW_SHARE * kept.length)
    ? `${fresh} of ${kept.length} cells are new`
    : undefined;
}

function whyTooScattered({ macros: { macroOf, list } }: LayoutJob, { kept }: Edit): string | undefined {
  const fresh = indicesOf(kept, NONE);
  const touched = new Set(fresh.map((cell) => macroOf[cell])).size;
  return fresh.length >= LEAST_SCATTERED_CELLS && touched > Math.max(list.length / 2, LEAST_SCATTERED_MACROS)
    ? `${fresh.length} cells are new, in ${touched} of ${list.length} macros`
    : undefined;
}

/** The standard flow's `edit`. */
export function editInRegions(job: LayoutJob, edit: Edit, placement: Placement): LayoutResult | string {
  const { list } = job.macros;
  const tooLarge = whyTooLarge(edit, 2 * MOST_NEW_CELLS) ?? whyTooScattered(job, edit);
  if (tooLarge) return tooLarge;
  const { unpatchable, why } = findUnpatchable(job, edit.reference, placement);
  if (why) return replaceRegion(job, edit, unpatchable, why) ?? why;
  const patched = tryPatch(job, edit, () => patchedLayout(job, edit, placement));
  if (typeof patched !== 'string') return patched;
  const changed = [...list.keys()].filter(
    (macro) => edit.reference.counterparts[macro]?.key !== list[macro].key,
  );
  return (changed.length > 0 && replaceRegion(job, edit, changed, patched)) || patched;
}
