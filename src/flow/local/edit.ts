// Lays out an edit to a large design in a window around what changed, so that placing and routing cost what the edit
// costs. Whatever it cannot do there is left to the flow for whole designs.
import { indicesOf } from '../../base/arrays.js';
import { unlessFault } from '../../base/diagnostic.js';
import { type CellId, NONE } from '../../base/ids.js';
import { numberOfObject } from '../../base/maps.js';
import { carriedCells } from '../../design/carried.js';
import type { Layout, Routes } from '../../design/design.js';
import { type Fabric, LOGIC, tileAt } from '../../fabric/fabric.js';
import { targetOf } from '../../fabric/switches.js';
import { WireMap } from '../../fabric/wire-map.js';
import { patchPlacement } from '../../place/incremental.js';
import { Placement } from '../../place/placement.js';
import { wantedPositions } from '../../place/wanted.js';
import { ExistingRoutes } from '../../route/existing-routes.js';
import { Fence } from '../../route/fence.js';
import { dependsOnPlacement, estimateDelays, type Positions, positionsOf } from '../../timing/estimates.js';
import { type Changes, resultOfEdit } from '../incremental/compare.js';
import type { LayoutJob, LayoutResult, PriorLayouts } from '../job.js';
import type { LayoutRecord } from '../record.js';
import { chooseReference } from '../reference.js';
import { repairGoalOf, repairTiming } from '../timing-repair.js';
import { carryLayout } from './carry.js';
import { Draft } from './draft.js';
import { timingOfWindow } from './window-timing.js';
import { cutWindow, type Window } from './window.js';

/** With more than this share of its cells in new parts, or this many without a site, a design is not edited locally. */
const MOST_FRESH_SHARE = 0.9;
const MOST_UNPLACED = 1500;
/** The window's reach around an unplaced cell, in tiles. Each is tried if the one before has no room. */
const RADII = [2, 6, 16, 128];
/** A small window that leaves the clock this much too slow had room only far from where it was needed. */
const CRAMPED = { slowdown: 1.2, mostRadius: 6 };
/** In a timing repair, the window is around the connections that are this critical. */
const REPAIR_CRITICALITY = 0.85;
const REPAIR_RADIUS = 3;

/** The tiles of a window, as they are chosen. */
class Tiles {
  private readonly isChosen: Uint8Array;

  constructor(
    private readonly fabric: Fabric,
    private readonly positions: Positions,
  ) {
    this.isChosen = new Uint8Array(fabric.width * fabric.height);
  }

  addAround(cell: CellId, columns: number, rows = columns): void {
    const { width, height } = this.fabric;
    const [x, y] = [Math.round(this.positions.x[cell]), Math.round(this.positions.y[cell])];
    for (let row = Math.max(0, y - rows); row <= Math.min(height - 1, y + rows); row++)
      this.isChosen.fill(
        1,
        row * width + Math.max(0, x - columns),
        row * width + Math.min(width, x + columns + 1),
      );
  }

  /** 1 for each site in the tiles, and for every site of the `scarce` types. */
  sites(scarce?: ReadonlySet<number>): Uint8Array {
    const { fabric, isChosen } = this;
    const { count, x, y, type } = fabric.sites;
    const isOpen = new Uint8Array(count);
    for (let site = 0; site < count; site++)
      isOpen[site] =
        type[site] !== LOGIC && scarce?.has(type[site]) ? 1 : isChosen[tileAt(fabric, x[site], y[site])];
    return isOpen;
  }
}

function isSamePath(ours: Routes['paths'], own: number, theirs: Routes['paths'], other: number): boolean {
  const shift = theirs.first[other] - ours.first[own];
  for (let at = ours.first[own]; at < ours.first[own + 1]; at++)
    if (ours.items[at] !== theirs.items[at + shift]) return false;
  return theirs.first[other + 1] - ours.first[own + 1] === shift;
}

/** Takes the window's paths out of the draft, and gives them as the routes that it starts from. */
function liftRoutes(fabric: Fabric, draft: Draft, { connections }: Window): ExistingRoutes {
  const { paths } = draft.routes;
  const driverOf = new WireMap(fabric);
  for (const connection of connections) {
    const source = draft.source[connection];
    if (source === NONE) continue;
    draft.wires.change(paths, source, -1);
    for (let at = paths.first[source]; at < paths.first[source + 1]; at++)
      driverOf.set(targetOf(fabric.switches, paths.items[at]), paths.items[at]);
  }
  return new ExistingRoutes(fabric, driverOf);
}

/** A layout, and the connections that it has on other paths than its draft had. */
interface Patched {
  layout: Layout;
  rerouted: number[];
}

function putBack({ design }: LayoutJob, draft: Draft, window: Window, { sites, routes }: Layout): Patched {
  window.cells.forEach((cell, own) => (draft.sites[cell] = sites[own]));
  const pathOf = new Map<number, number>();
  window.connections.forEach((connection, own) => {
    const [source, net] = [draft.source[connection], design.connections.net[connection]];
    draft.wires.change(routes.paths, own, 1);
    draft.choice[connection] = routes.choice[own];
    if (source !== NONE && isSamePath(routes.paths, own, draft.routes.paths, source)) return;
    if (source !== NONE) draft.noteBranch(net, draft.routes.paths, source);
    draft.noteBranch(net, routes.paths, own);
    draft.source[connection] = NONE;
    draft.delay[connection] = routes.delay[own];
    pathOf.set(connection, own);
  });
  return { layout: draft.finish(routes.paths, pathOf), rerouted: [...pathOf.keys()] };
}

/**
 * Places and routes the window on some sites, and finishes the draft. The job's timing has been updated for the draft,
 * and is left updated for the result. Without a `goal` for the period ratio, it repairs timing. Undefined if there is
 * no room.
 */
function patchWindow(job: LayoutJob, draft: Draft, isOpen: Uint8Array, goal?: number): Patched | undefined {
  const { fabric, timing, router } = job;
  const window = cutWindow(fabric, job.design, draft.sites, isOpen);
  const { design } = window;
  const period = Math.max(1, ...timing.period);
  const local = { ...job, design, timing: timingOfWindow(window, timing, period) };
  const timingGoal = goal === undefined ? 0 : (period * goal) / timing.worstPeriodRatio;
  const existing = liftRoutes(fabric, draft, window);
  const fence = new Fence(fabric, design.nets.count);
  fence.outside = draft.wires.driverOf;
  const layout = unlessFault(['unplaceable', 'unroutable'], () => {
    const placement = new Placement(fabric, design);
    placement.restore(window.cells.map((cell) => draft.sites[cell]));
    patchPlacement(local, placement, { regionOf: () => undefined, isRepairingTiming: goal === undefined });
    return {
      sites: placement.siteOf,
      routes: router(local, placement.siteOf, { existing, fence, timingGoal, isBounded: true }).routes,
    };
  });
  const patched = layout && putBack(job, draft, window, layout);
  if (patched) timing.update(patched.layout.routes.delay);
  return patched;
}

/** Gives the unplaced cells sites and the unrouted connections paths, in a window of some reach. */
function complete(job: LayoutJob, draft: Draft, radius: number, goal: number): Patched | undefined {
  const { fabric, design, timing } = job;
  const { cells, connections, rigidGroups } = design;
  const [unplaced, unrouted] = [indicesOf(draft.sites, NONE), Int32Array.from(indicesOf(draft.source, NONE))];
  if (unplaced.length + unrouted.length === 0) {
    const layout = draft.finish(draft.routes.paths, new Map());
    timing.update(layout.routes.delay);
    return { layout, rerouted: [] };
  }
  const wanted = wantedPositions(job, draft.sites, () => undefined);
  estimateDelays(job, wanted, draft.delay, unrouted);
  timing.update(draft.delay);
  const tiles = new Tiles(fabric, wanted);
  for (const cell of unplaced) {
    const group = cells.rigidGroup[cell];
    const length = group === NONE ? 0 : rigidGroups.first[group + 1] - rigidGroups.first[group];
    tiles.addAround(cell, radius + (length >> 3), radius + Math.sign(length));
  }
  for (const connection of unrouted)
    tiles.addAround(connections.cell[connection], Math.min(radius, RADII[1]) - RADII[0]);
  const scarce = new Set(unplaced.map((cell) => cells.type[cell]));
  return patchWindow(job, draft, tiles.sites(scarce), goal);
}

/** One round of timing repair, in a window around the critical connections. */
function repair(job: LayoutJob, layout: Layout): Patched | undefined {
  const { fabric, design, timing } = job;
  const { nets, connections } = design;
  const { criticality } = timing;
  const tiles = new Tiles(fabric, positionsOf(fabric, layout.sites));
  for (let connection = 0; connection < connections.count; connection++) {
    if (criticality[connection] < REPAIR_CRITICALITY || !dependsOnPlacement(design, connection)) continue;
    tiles.addAround(connections.cell[connection], REPAIR_RADIUS);
    tiles.addAround(nets.driver[connections.net[connection]], REPAIR_RADIUS);
  }
  return patchWindow(job, Draft.of(fabric, design, layout), tiles.sites());
}

function countChanges(
  { macros, design }: LayoutJob,
  { sites }: Layout,
  matches: Int32Array,
  rerouted: Iterable<number>,
): Changes {
  const [cells, routes] = [new Int32Array(macros.list.length), new Int32Array(macros.list.length)];
  for (let cell = 0; cell < sites.length; cell++)
    if (sites[cell] !== matches[cell]) cells[macros.macroOf[cell]]++;
  for (const connection of rerouted) routes[macros.macroOf[design.connections.cell[connection]]]++;
  return { cells, routes };
}

/**
 * The result of an edit, with the job's timing updated for it. Undefined if the edit is not local, has no room, or
 * misses a constraint. `expectedRatio` gives what `expectedPeriodRatio` does, and may change the timing.
 */
export function editLocally(
  job: LayoutJob,
  base: LayoutRecord,
  resident: NonNullable<PriorLayouts['resident']>,
  expectedRatio: () => number,
): LayoutResult | undefined {
  const { fabric, design, timing, macros } = job;
  const carried = job.isolation === 'none' ? carriedCells(design, resident.design) : undefined;
  if (!carried || carried.fresh.length > MOST_FRESH_SHARE * design.cells.count) return undefined;
  const expected = expectedRatio();
  for (const radius of RADII) {
    const { draft, matches } = carryLayout(fabric, job, resident, carried) ?? {};
    const unplaced = draft ? indicesOf(draft.sites, NONE).length : Infinity;
    if (!draft || unplaced > MOST_UNPLACED) return undefined;
    const patched = complete(job, draft, radius, base.baseline.worstPeriodRatio);
    if (!patched) continue;
    const isCramped = unplaced > 0 && timing.worstPeriodRatio > CRAMPED.slowdown * expected;
    if (isCramped && radius <= CRAMPED.mostRadius) continue;
    const reroutedIn = new Map([[patched.layout, patched.rerouted]]);
    const goal = repairGoalOf(base.baseline, expected, patched.rerouted.length > 0);
    const layout = repairTiming(job, patched.layout, goal, (from) => {
      const repaired = repair(job, from);
      if (repaired) reroutedIn.set(repaired.layout, [...reroutedIn.get(from)!, ...repaired.rerouted]);
      return repaired?.layout;
    });
    if (timing.violations().length > 0) return undefined;
    const { source } = draft;
    for (const connection of reroutedIn.get(layout)!) source[connection] = NONE;
    const patch = { from: numberOfObject(resident.layout.routes.paths), source };
    const changes = countChanges(job, layout, matches!, indicesOf(source, NONE));
    return resultOfEdit(
      job,
      { ...layout, routes: { ...layout.routes, patch } },
      {
        ...changes,
        reference: chooseReference(fabric, macros, base, new Map()),
      },
    );
  }
  return undefined;
}
