// Unplaced cells bid for sites that may be taken, after Wang's resource-negotiation placer: a critical cell weighs
// distance more and price less, and each contest raises a site's price. Unlike the paper's, cells never overlap: the
// loser is evicted at once and bids in its turn, which keeps the tile rules simple.
import { Heap } from '../base/heap.js';
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import { type Design, fanoutOf, isMovableAlone, rigidGroupsBySize, rigidKindOf } from '../design/design.js';
import type { Positions } from '../timing/estimates.js';
import type { Problem } from '../timing/problem.js';
import { power } from '../timing/timing.js';
import { freeSite, nearestCluster, tryPutGroup } from './legalize.js';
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
  }

  placeGroup(group: Int32Array): void {
    const { placement, wanted } = this;
    const [head] = group;
    const { firstSlots } = rigidKindOf(placement.fabric, placement.design, head);
    const evictionsAt = (start: SiteId): number => this.inWayOfGroup(group, start)?.length ?? Infinity;
    const bestStartIn = (cluster: SiteId): SiteId =>
      cluster + firstSlots.reduce((a, b) => (evictionsAt(cluster + b) < evictionsAt(cluster + a) ? b : a));
    const target = { type: placement.design.cells.type[head], x: wanted.x[head], y: wanted.y[head] };
    const nearest = nearestCluster(
      placement,
      target,
      (cluster) => evictionsAt(bestStartIn(cluster)) * GROUP_EVICTION_PRICE,
    );
    if (nearest === NONE) return;
    const start = bestStartIn(nearest);
    for (const cell of this.inWayOfGroup(group, start)!) placement.unplace(cell);
    tryPutGroup(placement, group, start);
  }

  placeSingles(): void {
    const { placement, bidders, priority } = this;
    placement.siteOf.forEach(
      (site, cell) =>
        site === NONE && isMovableAlone(this.placement.design, cell) && bidders.push(-priority[cell], cell),
    );
    for (let bids = bidders.size * BIDS_FOR_EACH_CELL; bids > 0 && bidders.size > 0; bids--)
      this.bid(bidders.pop());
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
    return [...inWay].every((cell) => isMovableAlone(this.placement.design, cell)) ? [...inWay] : undefined;
  }

  /** The cells to evict from a cluster for a cell: the registers that clash with it, or else the lowest in priority. */
  private evictees(cell: CellId, cluster: SiteId): CellId[] | undefined {
    const { placement, priority } = this;
    if (freeSite(placement, cell, cluster) !== NONE) return [];
    if (!placement.isOpenTo(cell, cluster)) return undefined;
    const clashing = this.clashingWith(cell, cluster);
    if (clashing.length > 0)
      return clashing.every((other) => isMovableAlone(this.placement.design, other)) ? clashing : undefined;
    const [weakest] = this.occupantsOf(cluster)
      .filter((other) => isMovableAlone(this.placement.design, other))
      .sort((a, b) => priority[a] - priority[b]);
    return weakest === undefined ? undefined : [weakest];
  }

  private bid(cell: CellId): void {
    const { placement, priority, history, wanted } = this;
    const { type, controlSet } = placement.design.cells;
    const cluster = nearestCluster(
      placement,
      { type: type[cell], x: wanted.x[cell], y: wanted.y[cell] },
      (candidate) => {
        const evictees = this.evictees(cell, candidate);
        if (!evictees) return Infinity;
        if (evictees.length === 0)
          return controlSet[cell] !== 0 && placement.controlUsers[candidate] === 0 ? CLAIM_PRICE : 0;
        return (
          evictees.reduce(
            (price, evictee) => price + EVICTION_PRICE * priority[evictee],
            history[candidate],
          ) / priority[cell]
        );
      },
    );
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
  for (const group of rigidGroupsBySize(design).filter(([head]) => placement.siteOf[head] === NONE))
    auction.placeGroup(group);
  auction.placeSingles();
}
