// Places a whole design as Frontier does (Tessier): its macros as rectangles from the library, and then whatever
// is left, such as RAMs, pads and the top module's glue, around them.
import { NONE } from '../base/ids.js';
import { pinned } from '../design/design.js';
import { WireMap } from '../fabric/wire-map.js';
import { placeFlat } from '../place/flat.js';
import { patchPlacement } from '../place/incremental.js';
import { putFixedCells } from '../place/legalize.js';
import { Placement } from '../place/placement.js';
import { ExistingRoutes } from '../route/existing-routes.js';
import { Floorplanner } from './floorplanner.js';
import { zoned } from './isolation.js';
import type { FloorplanProblem, PlacerResult } from './problem.js';

/** A floorplan wins when this share of the logic is in macros that each occur this often. */
const LEAST_REPEATED_SHARE = 0.75;
const LEAST_REPEATS = 8;
/** The top's own logic connects to everything, so up to this share of the design it is placed in the gaps. */
const MOST_LOOSE_SHARE = 0.25;

/** With more cells than this outside the rectangles, the flat placer places them, since they have structure too. */
const MOST_PATCHED_CELLS = 300;

export function suitsFloorplan({ macros: { list } }: FloorplanProblem): boolean {
  const repeats = new Map<string, number>();
  for (const { shapeKey } of list) repeats.set(shapeKey, (repeats.get(shapeKey) ?? 0) + 1);
  const cellsIn = (macros: typeof list): number =>
    macros.reduce((sum, { logicCells }) => sum + logicCells, 0);
  return (
    cellsIn(list.filter(({ shapeKey }) => repeats.get(shapeKey)! >= LEAST_REPEATS)) >
    LEAST_REPEATED_SHARE * cellsIn(list)
  );
}

/** The macros that get a rectangle. */
export function rigidMacros({ macros: { list }, isolation }: FloorplanProblem): number[] {
  const total = list.reduce((sum, { logicCells }) => sum + logicCells, 0);
  return [...list.keys()].filter((macro) => {
    const { isOutOfContext, logicCells } = list[macro];
    return (
      logicCells > 0 &&
      (isolation === 'none' ? macro > 0 || logicCells > MOST_LOOSE_SHARE * total : isOutOfContext)
    );
  });
}

/** Undefined if the macros do not fit as rectangles. */
export function placeByFloorplan(job: FloorplanProblem): PlacerResult | undefined {
  const rigid = rigidMacros(job);
  const stamped = new Placement(job.fabric, job.design);
  const driverOf = new WireMap(job.fabric);
  putFixedCells(stamped);
  const outcomes = rigid.length > 0 ? new Floorplanner(job).floorplan(rigid, stamped, driverOf) : undefined;
  if (!outcomes) return undefined;
  const preRoutes = new ExistingRoutes(job.fabric, driverOf);
  if (!stamped.siteOf.includes(NONE)) return { sites: stamped.siteOf, preRoutes, ...outcomes };
  const design = zoned(job, outcomes.rectangles);
  if (stamped.siteOf.filter((site) => site === NONE).length > MOST_PATCHED_CELLS) {
    return { sites: placeFlat({ ...job, design: pinned(design, stamped.siteOf) }), preRoutes, ...outcomes };
  }
  const placement = new Placement(job.fabric, design);
  placement.restore(stamped.siteOf);
  patchPlacement({ ...job, design }, placement, { regionOf: () => undefined });
  return { sites: placement.siteOf, preRoutes, ...outcomes };
}
