// Lays a design out with as little work as its edit allows: the rungs none, contents, macro and full.
import { members } from '../base/columns.js';
import { isFault, listSome } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import type { Layout } from '../pack/design.js';
import { Placement } from '../place/placement.js';
import type { Placer } from '../place/placers.js';
import type { Problem } from '../place/problem.js';
import { NetRouter } from '../route/net-router.js';
import type { Router } from '../route/pathfinder.js';
import { chooseEarlier, routesOf } from './earlier.js';
import { keepMatched } from './keep.js';
import type { Macros } from './macros.js';
import { matchCells } from './match.js';
import { patchPlacement } from './patch.js';
import { decodeSite, type LayoutRecord, type MacroRecord } from './record.js';

export type Scope = 'none' | 'contents' | 'macro' | 'full';

export interface Job {
  problem: Problem;
  placer: Placer;
  router: Router;
  macros: Macros;
  designKey: string;
}

export interface Memory {
  /** The last good layout. */
  base?: LayoutRecord;
  /** An older layout of exactly this design. */
  twin?: LayoutRecord;
  /** Macros of older layouts, by key. */
  library: Map<string, MacroRecord>;
}

/** `problem.timing` is left updated for the layout. */
export interface Outcome {
  layout: Layout;
  scope: Scope;
  reason: string;
  /** Cells and connections that are not where the last good layout had them. */
  movedCells: number;
  reroutedConnections: number;
}

/** With more new cells than both of these, a fresh layout is better than a patched one and not much slower. */
const MOST_NEW_SHARE = 0.3;
const MOST_NEW_CELLS = 200;
/** A clock may lose this factor before kept cells and routes are moved to win it back. */
const TIMING_NOISE = 1.01;

/** A placement that does not route is more often bad luck than a design too dense. */
const PLACEMENT_TRIES = 3;

function full({ problem, placer, router }: Job, reason: string): Outcome {
  const { cells, connections } = problem.design;
  for (let tries = 1; ; tries++) {
    const sites = placer(problem);
    try {
      const layout = { sites, routes: router(problem, sites).routes };
      return {
        layout,
        scope: 'full',
        reason,
        movedCells: cells.count,
        reroutedConnections: connections.count,
      };
    } catch (thrown) {
      if (tries === PLACEMENT_TRIES || !isFault(thrown, 'unroutable')) throw thrown;
    }
  }
}

/** Compares a layout with the last good one, cell by cell and switch by switch. */
function compare(
  { problem, macros }: Job,
  layout: Layout,
  before: { sites: Int32Array; driverOf: Int32Array },
): Outcome {
  const { fabric, design } = problem;
  const { paths } = layout.routes;
  const touched = new Set<string>();
  let movedCells = 0;
  let reroutedConnections = 0;
  layout.sites.forEach((site, cell) => {
    const isMoved = site !== before.sites[cell];
    if (isMoved) movedCells++;
    let isTouched = isMoved;
    for (const connection of members(design.cells.inputs, cell)) {
      let at = paths.first[connection];
      while (
        at < paths.first[connection + 1] &&
        before.driverOf[fabric.switches.target[paths.items[at]]] === paths.items[at]
      )
        at++;
      if (at === paths.first[connection + 1]) continue;
      reroutedConnections++;
      isTouched = true;
    }
    if (isTouched) touched.add(macros.list[macros.macroOf[cell]].name);
  });
  const scope = touched.size === 0 ? 'contents' : 'macro';
  const reason =
    touched.size === 0 ? 'no cell or wire had to move' : `changes in ${listSome([...touched], 3)}`;
  return { layout, scope, reason, movedCells, reroutedConnections };
}

/** The layout, if the remembered routes serve every connection as the cells stand. */
function withoutRouting({ problem }: Job, sites: Int32Array, driverOf: Int32Array): Layout | undefined {
  const router = new NetRouter(problem.fabric, problem.design, sites);
  router.adopt(driverOf);
  if (!router.isComplete) return undefined;
  const routes = router.paths.snapshot();
  problem.timing.update(routes.delay);
  return { sites, routes };
}

function restore(job: Job, twin: LayoutRecord, base: LayoutRecord | undefined): Outcome | string {
  const { fabric, design } = job.problem;
  const sites = twin.sites.map((code) => decodeSite(fabric, code));
  const placement = new Placement(fabric, design);
  const isLegal =
    sites.length === design.cells.count &&
    sites.every((site, cell) => site !== NONE && placement.tryPut(cell, site));
  const layout = isLegal ? withoutRouting(job, sites, routesOf(fabric, twin)) : undefined;
  if (!layout) return 'the remembered layout does not fit';
  if (!base || base.designKey === twin.designKey) {
    return {
      layout,
      scope: 'none',
      reason: 'the netlist is the same',
      movedCells: 0,
      reroutedConnections: 0,
    };
  }
  const earlier = chooseEarlier(fabric, job.macros, base, new Map());
  const before = { sites: matchCells(fabric, design, job.macros, earlier), driverOf: earlier.driverOf };
  return { ...compare(job, layout, before), reason: 'restored from the cache' };
}

/** The outcome, or why the edit cannot be patched in. */
function patch(job: Job, base: LayoutRecord, library: Memory['library']): Outcome | string {
  const { problem, macros, router } = job;
  const { fabric, design } = problem;
  const earlier = chooseEarlier(fabric, macros, base, library);
  const { driverOf } = earlier;
  const placement = new Placement(fabric, design);
  const matches = matchCells(fabric, design, macros, earlier);
  keepMatched(placement, matches);
  const sites = placement.siteOf;
  const newCells = sites.filter((site) => site === NONE).length;
  if (newCells > Math.max(MOST_NEW_CELLS, MOST_NEW_SHARE * sites.length))
    return `${newCells} of ${sites.length} cells are new`;

  let layout = newCells === 0 ? withoutRouting(job, sites, driverOf) : undefined;
  if (!layout || problem.timing.missed().length > 0) {
    const goal = base.pressure * TIMING_NOISE;
    try {
      patchPlacement(problem, placement, {
        goal,
        regionOf: (cell) => earlier.ancestors[macros.macroOf[cell]]?.region,
      });
      layout = { sites, routes: router(problem, sites, { earlier: driverOf, goodEnough: goal }).routes };
    } catch (thrown) {
      if (!isFault(thrown, 'unplaceable', 'unroutable')) throw thrown;
      return `there was no room for the edit's ${thrown.code === 'unplaceable' ? 'cells' : 'wires'}`;
    }
  }
  const outcome = compare(job, layout, { driverOf, sites: matches });
  if (earlier.restored.size === 0) return outcome;
  const names = macros.list
    .filter((_, macro) => earlier.restored.has(earlier.ancestors[macro]!))
    .map(({ name }) => name);
  return { ...outcome, scope: 'macro', reason: `${listSome(names, 3)} restored from the cache` };
}

export function layOut(job: Job, { base, twin, library }: Memory): Outcome {
  const { timing, design } = job.problem;
  const attempts = [twin && (() => restore(job, twin, base)), base && (() => patch(job, base, library))];
  let reason = 'there is no earlier layout';
  for (const attempt of attempts) {
    const outcome = attempt?.() ?? reason;
    if (typeof outcome !== 'string' && timing.missed().length === 0) return outcome;
    reason =
      typeof outcome === 'string'
        ? outcome
        : `clock ${design.clocks[timing.missed()[0]].name} would have missed its constraint`;
  }
  return full(job, reason);
}
