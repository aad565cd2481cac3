// Unplaced cells bid for sites that may be taken, after Wang's resource-negotiation placer: a critical cell weighs
// distance more and price less, and each contest raises a site's price. Unlike the paper's, cells never overlap: the
// loser is evicted at once and bids in its turn, which keeps the tile rules simple.
import { Heap } from '../base/heap.js';
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import { regionOfCell, tileGroupOfCell, tileGroupsOf } from '../design/areas.js';
import { type Design, fanoutOf, isMovableAlone, rigidGroupsBySize, rigidKindOf } from '../design/design.js';
import type { Region } from '../fabric/region.js';
import type { Positions } from '../timing/estimates.js';
import type { Problem } from '../timing/problem.js';
import { power } from '../timing/timing.js';
import { freeSite, nearestCluster, tryPutGroup } from './free-sites.js';
import type { Placement } from './placement.js';

// Prices, in tiles of distance for a cell that is not critical.
const EVICTION_PRICE = 12;
const CONTEST_PRICE = 6;
const CLAIM_PRICE = 1.2;
/** A rigid group moves as one, so each cell in its way counts for less. */
const GROUP_EVICTION_PRICE = 0.3;
/** The extra priority of a fully critical cell. Priority scales its cost of distance, and the price of evicting it. */
const MOST_PRIORITY = 8;
const PRIORITY_EXPONENT = 8;
/** A factor on the priority of a constrained cell, which has fewer places to go if it is evicted. */
const CONSTRAINED_PRIORITY = 3;
/** Bids allowed for each cell that started out unplaced. Any cell left after that takes the nearest free site. */
const BIDS_FOR_EACH_CELL = 6;

/** Moving a cell reroutes all that it drives. Beyond this fanout, that adds to the cost of the move. */
const FREE_FANOUT = 16;

/** The cost of moving a routed cell, as a multiple of an ordinary cell's. */
export const rerouteCostOf = (design: Design, cell: CellId): number =>
  Math.max(1, fanoutOf(design, cell) / FREE_FANOUT);

class Auction {
  private readonly priority: Float32Array;
  private readonly history: Float32Array;
  private readonly bidders = new Heap();

  constructor(
    { design, timing }: Problem,
    private readonly placement: Placement,
    private readonly wanted: Positions,
  ) {
    const { nets, connections, cells } = design;
    this.history = new Float32Array(placement.cellAt.length);
    this.priority = new Float32Array(cells.count).fill(1);
    timing.criticality.forEach((criticality, connection) => {
      if (criticality < 0.5) return;
      const priority = 1 + MOST_PRIORITY * power(criticality, PRIORITY_EXPONENT);
      const [reader, driver] = [connections.cell[connection], nets.driver[connections.net[connection]]];
      this.priority[reader] = Math.max(this.priority[reader], priority);
      this.priority[driver] = Math.max(this.priority[driver], priority);
    });
    placement.siteOf.forEach(
      (site, cell) => site !== NONE && (this.priority[cell] *= rerouteCostOf(design, cell)),
    );
    design.areas?.areaOf.forEach(
      (area, cell) => area !== NONE && (this.priority[cell] *= CONSTRAINED_PRIORITY),
    );
  }

  placeGroup(group: Int32Array): void {
    const { placement } = this;
    const [head] = group;
    const { firstSlots } = rigidKindOf(placement.fabric, placement.design, head);
    const evictionsAt = (start: SiteId): number => this.inWayOfGroup(group, start)?.length ?? Infinity;
    const bestStartIn = (cluster: SiteId): SiteId =>
      cluster + firstSlots.reduce((a, b) => (evictionsAt(cluster + b) < evictionsAt(cluster + a) ? b : a));
    const nearest = nearestCluster(
      placement,
      this.targetOf(head),
      (cluster) => evictionsAt(bestStartIn(cluster)) * GROUP_EVICTION_PRICE,
    );
    if (nearest === NONE) return;
    const start = bestStartIn(nearest);
    for (const cell of this.inWayOfGroup(group, start)!) placement.unplace(cell);
    tryPutGroup(placement, group, start);
  }

  /** Places the unplaced cells of a tile group together. `home` has the sites that they would rather keep. */
  placeTileGroup(group: Int32Array, home: Int32Array): void {
    const { placement, priority } = this;
    const cells = [...group].filter((cell) => placement.siteOf[cell] === NONE);
    cells.sort((a, b) => home[b] - home[a]);
    if (cells.length === 0 || !cells.every((cell) => isMovableAlone(placement.design, cell))) return;
    const nearest = nearestCluster(placement, this.targetOf(cells[0]), (cluster) => {
      const evicted = this.takeCluster(cells, cluster, home);
      const isPlaced = cells.every((cell) => placement.siteOf[cell] !== NONE);
      for (const cell of cells) if (placement.siteOf[cell] !== NONE) placement.unplace(cell);
      for (const [cell, site] of evicted) placement.put(cell, site);
      const price = evicted.reduce((sum, [cell]) => sum + EVICTION_PRICE * priority[cell], 0);
      return isPlaced ? price / cells.reduce((sum, cell) => sum + priority[cell], 0) : Infinity;
    });
    if (nearest !== NONE) this.takeCluster(cells, nearest, home);
  }

  placeSingles(): void {
    const { placement, bidders, priority } = this;
    placement.siteOf.forEach(
      (site, cell) => site === NONE && this.isEvictable(cell) && bidders.push(-priority[cell], cell),
    );
    for (let bids = bidders.size * BIDS_FOR_EACH_CELL; bids > 0 && bidders.size > 0; bids--)
      this.bid(bidders.pop());
  }

  private targetOf(cell: CellId): { type: number; x: number; y: number; within?: Region } {
    const { cells, areas } = this.placement.design;
    const { x, y } = this.wanted;
    return { type: cells.type[cell], x: x[cell], y: y[cell], within: regionOfCell(areas, cell) };
  }

  private isEvictable(cell: CellId): boolean {
    const { design } = this.placement;
    return isMovableAlone(design, cell) && tileGroupOfCell(design.areas, cell) === NONE;
  }

  /** Puts cells in a cluster until one finds no room. Returns the cells that it evicted for them, with their sites. */
  private takeCluster(cells: CellId[], cluster: SiteId, home: Int32Array): [CellId, SiteId][] {
    const { placement } = this;
    const evicted: [CellId, SiteId][] = [];
    for (const cell of cells) {
      const isHome = home[cell] !== NONE && placement.clusterOf(home[cell]) === cluster;
      if (isHome && placement.tryPut(cell, home[cell])) continue;
      for (let inWay; (inWay = this.evictees(cell, cluster))?.length;) {
        evicted.push(...inWay.map((other): [CellId, SiteId] => [other, placement.siteOf[other]]));
        for (const other of inWay) placement.unplace(other);
      }
      const site = freeSite(placement, cell, cluster);
      if (site === NONE) break;
      placement.put(cell, site);
    }
    return evicted;
  }

  private occupantsOf(cluster: SiteId): CellId[] {
    const { cellAt, fabric } = this.placement;
    const occupants: CellId[] = [];
    for (let site = cluster; fabric.sites.slot[site] === site - cluster; site++)
      if (cellAt[site] !== NONE) occupants.push(cellAt[site]);
    return occupants;
  }

  /** The cells of a cluster whose control set differs from a cell's. Under any rules, evicting them admits its set. */
  private clashingWith(cell: CellId, cluster: SiteId): CellId[] {
    const { controlSet } = this.placement.design.cells;
    if (controlSet[cell] === 0) return [];
    return this.occupantsOf(cluster).filter(
      (other) => controlSet[other] !== 0 && controlSet[other] !== controlSet[cell],
    );
  }

  /** The cells to evict for a group to start at `start`. Undefined if no eviction makes room. */
  private inWayOfGroup(group: Int32Array, start: SiteId): CellId[] | undefined {
    const { placement } = this;
    const { next } = rigidKindOf(placement.fabric, placement.design, group[0]);
    const inWay = new Set<CellId>();
    let site = start;
    for (const cell of group) {
      if (site === NONE || !placement.isOpenTo(cell, site)) return undefined;
      if (placement.cellAt[site] !== NONE) inWay.add(placement.cellAt[site]);
      for (const other of this.clashingWith(cell, placement.clusterOf(site))) inWay.add(other);
      site = next[site];
    }
    return [...inWay].every((cell) => this.isEvictable(cell)) ? [...inWay] : undefined;
  }

  /** The cells to evict from a cluster for a cell: the registers that clash with it, or else the lowest in priority. */
  private evictees(cell: CellId, cluster: SiteId): CellId[] | undefined {
    const { placement, priority } = this;
    if (freeSite(placement, cell, cluster) !== NONE) return [];
    if (!placement.isOpenTo(cell, cluster)) return undefined;
    const clashing = this.clashingWith(cell, cluster);
    if (clashing.length > 0) return clashing.every((other) => this.isEvictable(other)) ? clashing : undefined;
    const [weakest] = this.occupantsOf(cluster)
      .filter((other) => this.isEvictable(other))
      .sort((a, b) => priority[a] - priority[b]);
    return weakest === undefined ? undefined : [weakest];
  }

  private bid(cell: CellId): void {
    const { placement, priority, history } = this;
    const { controlSet } = placement.design.cells;
    const cluster = nearestCluster(placement, this.targetOf(cell), (candidate) => {
      const evictees = this.evictees(cell, candidate);
      if (!evictees) return Infinity;
      if (evictees.length === 0)
        return controlSet[cell] !== 0 && placement.controlUsers[candidate] === 0 ? CLAIM_PRICE : 0;
      return (
        evictees.reduce((price, evictee) => price + EVICTION_PRICE * priority[evictee], history[candidate]) /
        priority[cell]
      );
    });
    if (cluster === NONE) return;
    for (const evictee of this.evictees(cell, cluster)!) {
      placement.unplace(evictee);
      this.bidders.push(-priority[evictee], evictee);
      history[cluster] += CONTEST_PRICE;
    }
    const site = freeSite(placement, cell, cluster);
    if (site === NONE) this.bidders.push(-priority[cell], cell);
    else placement.put(cell, site);
  }
}

/**
 * Places the unplaced cells by bidding; some may stay unplaced. `wanted` covers the placed cells too, and
 * `problem.timing` has been updated for it.
 */
export function bidForSites(problem: Problem, placement: Placement, wanted: Positions): void {
  const { design } = problem;
  const auction = new Auction(problem, placement, wanted);
  const home = placement.siteOf.slice();
  // A tile group that is not whole may have to move as one.
  const broken = tileGroupsOf(design.areas).filter((group) => group.some((cell) => home[cell] === NONE));
  for (const group of broken)
    for (const cell of group)
      if (home[cell] !== NONE && isMovableAlone(design, cell)) placement.unplace(cell);
  for (const group of rigidGroupsBySize(design).filter(([head]) => placement.siteOf[head] === NONE))
    auction.placeGroup(group);
  for (const group of broken) auction.placeTileGroup(group, home);
  auction.placeSingles();
}
