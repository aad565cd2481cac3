// Carries a layout over to an edited design that shares most of its parts. Only the cells of the other parts are matched
// to sites, and only the routes that no longer serve are taken up.
import { members } from '../../base/columns.js';
import { type CellId, emptyIds, NONE, type SiteId } from '../../base/ids.js';
import type { CarriedCells } from '../../design/carried.js';
import { type Design, type Layout, portOf } from '../../design/design.js';
import type { DividedDesign, Macros } from '../../design/macros.js';
import type { Fabric } from '../../fabric/fabric.js';
import { Placement } from '../../place/placement.js';
import { keepMatched } from '../incremental/keep.js';
import { Edges, type Graph, Matcher } from '../incremental/matcher.js';
import { Draft } from './draft.js';

/** Of a net with more readers, only those that are being matched take part in the match. */
const MOST_READERS = 256;

export interface LaidOut extends DividedDesign {
  readonly layout: Layout;
}

/** The data connections at some cells. `nodeOf` gives the graph's node for a cell, where that is not the cell itself. */
function graphAround(
  { cells, nets, connections }: Design,
  own: Int32Array,
  nodeCount: number,
  nodeOf?: Int32Array,
): Graph {
  const isOwn = new Uint8Array(cells.count);
  for (const cell of own) isOwn[cell] = 1;
  const edges = new Edges(own.length * 4);
  function add(connection: number): void {
    const [net, reader] = [connections.net[connection], connections.cell[connection]];
    const driver = nets.driver[net];
    if (connections.isData[connection])
      edges.add(nodeOf?.[driver] ?? driver, nets.driverPort[net], nodeOf?.[reader] ?? reader);
  }
  const { inputs, outputs } = cells;
  for (const cell of own) {
    for (let at = inputs.first[cell]; at < inputs.first[cell + 1]; at++) add(inputs.items[at]);
    for (let at = outputs.first[cell]; at < outputs.first[cell + 1]; at++) {
      const start = nets.firstConnection[outputs.items[at]];
      const end = Math.min(nets.firstConnection[outputs.items[at] + 1], start + MOST_READERS);
      for (let connection = start; connection < end; connection++)
        if (!isOwn[connections.cell[connection]]) add(connection);
    }
  }
  return edges.toGraph(nodeCount);
}

/** Whether a cell computes what an earlier one did, from the same sites as far as those are known. */
function isAlike(
  { design, siteOf }: Matcher,
  { design: old, layout }: LaidOut,
  cell: CellId,
  other: CellId,
): boolean {
  const [ours, theirs] = [design.cells.inputs, old.cells.inputs];
  const count = ours.first[cell + 1] - ours.first[cell];
  if (
    design.cells.content[cell] !== old.cells.content[other] ||
    count !== theirs.first[other + 1] - theirs.first[other]
  )
    return false;
  for (let at = ours.first[cell]; at < ours.first[cell + 1]; at++) {
    const site = siteOf[design.nets.driver[design.connections.net[ours.items[at]]]];
    let isFound = site === NONE;
    for (let own = theirs.first[other]; own < theirs.first[other + 1] && !isFound; own++)
      isFound = layout.sites[old.nets.driver[old.connections.net[theirs.items[own]]]] === site;
    if (!isFound) return false;
  }
  return true;
}

const macroNameOf = ({ list, macroOf }: Macros, cell: CellId): string => list[macroOf[cell]].name;

/**
 * Synthesis and packing keep the order of what an edit left alone. So from each matched cell on, in both directions,
 * its neighbours in that order are matched for as long as they are alike. They must be of one macro too, since cells
 * with unmatched drivers look alike all over the chip.
 */
function matchRuns(matcher: Matcher, macros: Macros, before: LaidOut, { fresh, gone }: CarriedCells): void {
  const { sites } = before.layout;
  const isMatch = (cell: CellId, other: CellId): boolean =>
    matcher.canTake(cell, sites[other]) &&
    macroNameOf(macros, cell) === macroNameOf(before.macros, other) &&
    isAlike(matcher, before, cell, other);
  const indexAt = new Int32Array(matcher.fabric.sites.count);
  gone.forEach((cell, index) => (indexAt[sites[cell]] = index));
  for (const step of [1, -1]) {
    let next = step > 0 ? 0 : gone.length - 1;
    for (let at = step > 0 ? 0 : fresh.length - 1; at >= 0 && at < fresh.length; at += step, next += step) {
      const cell = fresh[at];
      if (matcher.siteOf[cell] !== NONE) next = indexAt[matcher.siteOf[cell]];
      else if (isMatch(cell, gone[next])) matcher.take(cell, sites[gone[next]]);
    }
  }
}

/** Each cell's site in the earlier layout, or NONE. */
function match(
  fabric: Fabric,
  { design, macros }: DividedDesign,
  before: LaidOut,
  carried: CarriedCells,
): Int32Array {
  const { design: old, layout } = before;
  const { earlier, fresh, gone } = carried;
  const { sites } = layout;
  const matcher = new Matcher(fabric, design);
  for (let cell = 0; cell < earlier.length; cell++)
    if (earlier[cell] !== NONE) matcher.siteOf[cell] = sites[earlier[cell]];
  const byName = new Map<string, SiteId>();
  for (const cell of gone) {
    matcher.open(sites[cell], old.cells.content[cell]);
    if (old.cells.isNamed[cell]) byName.set(old.cells.name[cell], sites[cell]);
  }
  for (const cell of fresh) {
    const site = design.cells.isNamed[cell] ? byName.get(design.cells.name[cell]) : undefined;
    if (site !== undefined && matcher.canTake(cell, site)) matcher.take(cell, site);
  }
  matchRuns(matcher, macros, before, carried);
  const [unmatched, open] = [
    fresh.filter((cell) => matcher.siteOf[cell] === NONE),
    gone.filter((cell) => matcher.isOnOffer(sites[cell])),
  ];
  if (unmatched.length > 0)
    matcher.matchNeighbours(
      graphAround(design, unmatched, design.cells.count),
      graphAround(old, open, fabric.sites.count, sites),
    );
  return matcher.siteOf;
}

/** The matches that the tile rules allow. Undefined if a cell is fixed to the site of one that was carried over. */
function keptSites(
  fabric: Fabric,
  design: Design,
  matches: Int32Array,
  { earlier, fresh }: CarriedCells,
): Int32Array | undefined {
  const { fixedSite, rigidGroup, count } = design.cells;
  const placement = new Placement(fabric, design);
  const wanted = emptyIds(count);
  const groups = new Set<number>();
  for (const cell of fresh) {
    wanted[cell] = matches[cell];
    if (rigidGroup[cell] !== NONE) groups.add(rigidGroup[cell]);
  }
  for (let cell = 0; cell < count; cell++) if (earlier[cell] !== NONE) placement.put(cell, matches[cell]);
  if (fresh.some((cell) => fixedSite[cell] !== NONE && placement.cellAt[fixedSite[cell]] !== NONE))
    return undefined;
  const bySize = [...groups]
    .map((group) => members(design.rigidGroups, group))
    .sort((a, b) => b.length - a.length);
  keepMatched(placement, wanted, bySize);
  return placement.siteOf;
}

class RouteCarrier {
  /** Each net's number in the earlier design, if its driver's pin drove one. */
  private readonly earlierNet: Int32Array;
  /** 1 for each earlier connection whose path is kept. */
  private readonly isKept: Uint8Array;
  private readonly earlierAt: Int32Array;

  constructor(
    fabric: Fabric,
    private readonly design: Design,
    private readonly before: LaidOut,
    private readonly draft: Draft,
  ) {
    const { cells, nets, connections } = before.design;
    this.isKept = new Uint8Array(connections.count);
    this.earlierAt = emptyIds(fabric.sites.count);
    for (let cell = 0; cell < cells.count; cell++) this.earlierAt[before.layout.sites[cell]] = cell;
    this.earlierNet = emptyIds(design.nets.count);
    const { first, items } = cells.outputs;
    for (let net = 0; net < design.nets.count; net++) {
      const driver = this.earlierOf(design.nets.driver[net]);
      for (let at = first[driver]; driver !== NONE && at < first[driver + 1]; at++)
        if (nets.driverPort[items[at]] === design.nets.driverPort[net]) this.earlierNet[net] = items[at];
    }
  }

  /** A net's connections are in the order of their cells, so most follow on from the one before. */
  carry(earlier: Int32Array): void {
    const { connections } = this.design;
    const old = this.before.design.connections;
    const { source, choice, delay, routes } = this.draft;
    for (let connection = 0, next = 0; connection < connections.count; connection++) {
      const cell = earlier[connections.cell[connection]];
      const net = this.earlierNet[connections.net[connection]];
      const isNext =
        cell !== NONE &&
        old.cell[next] === cell &&
        old.net[next] === net &&
        old.input[next] === connections.input[connection];
      if (isNext && !this.isKept[next]) {
        source[connection] = next;
        choice[connection] = routes.choice[next];
        delay[connection] = routes.delay[next];
        this.isKept[next] = 1;
      } else if (net !== NONE) this.search(connection, net);
      if (source[connection] !== NONE) next = source[connection] + 1;
    }
  }

  /** Takes up the paths that no connection has kept. */
  dropOthers(): void {
    const { draft, isKept } = this;
    const { paths } = draft.routes;
    const old = this.before.design;
    const netOf = emptyIds(old.nets.count);
    for (let net = 0; net < this.earlierNet.length; net++)
      if (this.earlierNet[net] !== NONE) netOf[this.earlierNet[net]] = net;
    for (
      let connection = isKept.indexOf(0);
      connection >= 0;
      connection = isKept.indexOf(0, connection + 1)
    ) {
      draft.wires.change(paths, connection, -1);
      const net = netOf[old.connections.net[connection]];
      if (net !== NONE) draft.noteBranch(net, paths, connection);
    }
  }

  /** The earlier cell on a cell's site, or NONE. */
  private earlierOf(cell: CellId): CellId {
    const site = this.draft.sites[cell];
    return site === NONE ? NONE : this.earlierAt[site];
  }

  /** Keeps a path from the earlier net `net` to one of the connection's pins, if there is one. */
  private search(connection: number, net: number): void {
    const { connections, pinChoices } = this.design;
    const { design: old } = this.before;
    const { routes, source, choice, delay } = this.draft;
    const { ports, delays } = pinChoices[connections.pins[connection]];
    const cell = this.earlierOf(connections.cell[connection]);
    const { first, items } = old.cells.inputs;
    for (let at = first[cell]; cell !== NONE && at < first[cell + 1]; at++) {
      const other = items[at];
      const own =
        old.connections.net[other] === net && !this.isKept[other]
          ? ports.indexOf(portOf(old, routes, other))
          : NONE;
      if (own === NONE) continue;
      source[connection] = other;
      choice[connection] = own;
      delay[connection] =
        routes.delay[other] +
        (delays[own] - old.pinChoices[old.connections.pins[other]].delays[routes.choice[other]]);
      this.isKept[other] = 1;
      return;
    }
  }
}

/** A draft with all that can stay as it was, and each cell's site in the earlier layout. */
export function carryLayout(
  fabric: Fabric,
  edited: DividedDesign,
  before: LaidOut,
  carried: CarriedCells,
): { draft: Draft; matches: Int32Array } | undefined {
  const { design } = edited;
  const matches = match(fabric, edited, before, carried);
  const sites = keptSites(fabric, design, matches, carried);
  if (!sites) return undefined;
  const draft = new Draft(fabric, design, sites, before.layout.routes);
  const carrier = new RouteCarrier(fabric, design, before, draft);
  carrier.carry(carried.earlier);
  carrier.dropOthers();
  return { draft, matches };
}
