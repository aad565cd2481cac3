// The annealer's usual moves: a cell, a whole cluster or a whole chain trades places with what is in its way.
import type { IntList } from '../base/columns.js';
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import type { Random } from '../base/random.js';
import { clusterAt, type Fabric } from '../fabric/fabric.js';
import type { Design } from '../pack/design.js';
import type { MoveSet } from './anneal.js';
import type { Move, Placement } from './placement.js';
import type { Problem } from './problem.js';
import type { WireTimingCost } from './wire-timing-cost.js';

/** The share of moves that aim next to a connected cell instead of near the cell's own tile. */
const AIMED_SHARE = 0.3;
/** The share of a register's moves that take its cluster's other registers along. */
const CLUSTER_SHARE = 0.1;
/** Scarce site types lie this many times further apart than logic. */
const SCARCE_RANGE = 5;

export class SwapMoves implements MoveSet {
  private readonly fabric: Fabric;
  private readonly design: Design;
  private readonly random: Random;

  /** Moves start from one of `movers`, which may grow meanwhile. */
  constructor(
    problem: Problem,
    private readonly placement: Placement,
    private readonly neighbours: WireTimingCost,
    private readonly movers: IntList,
  ) {
    ({ fabric: this.fabric, design: this.design, random: this.random } = problem);
  }

  propose(move: Move, range: number): boolean {
    const { random, placement } = this;
    const { cells, chains } = this.design;
    const cell = this.movers.items[random.below(this.movers.length)];
    const chain = cells.chain[cell];
    if (chain !== NONE) {
      // A chain is as many times dearer to move as it is long, and is picked as many times more often.
      if (chains.items[chains.first[chain]] !== cell) return false;
      const start = this.siteNear(cell, placement.siteOf[cell], range);
      return start !== NONE && this.shiftChain(move, chain, placement.clusterOf(start));
    }
    const from = placement.siteOf[cell];
    const kind = random.next();
    const to =
      kind < AIMED_SHARE
        ? this.siteNear(cell, this.neighbourSite(cell), 1)
        : this.siteNear(cell, from, range);
    if (to === NONE || placement.clusterOf(to) === placement.clusterOf(from)) return false;
    if (cells.controlSet[cell] !== 0 && kind > 1 - CLUSTER_SHARE) {
      return this.swapClusters(move, placement.clusterOf(from), placement.clusterOf(to));
    }
    const other = placement.cellAt[to];
    if (this.clashes(cell, to, other) || (other !== NONE && this.clashes(other, from, cell))) return false;
    return this.swap(move, from, to);
  }

  /** An early look at the commonest refusal, which saves pricing the move. */
  private clashes(cell: CellId, site: SiteId, leaving: CellId): boolean {
    const { controlSet } = this.design.cells;
    const cluster = this.placement.clusterOf(site);
    if (controlSet[cell] === 0 || controlSet[cell] === this.placement.controlSet[cluster]) return false;
    return this.placement.controlUsers[cluster] > (leaving !== NONE && controlSet[leaving] !== 0 ? 1 : 0);
  }

  private isLoose(cell: CellId): boolean {
    const { chain, fixedSite } = this.design.cells;
    return cell === NONE || (chain[cell] === NONE && fixedSite[cell] === NONE);
  }

  private neighbourSite(cell: CellId): SiteId {
    const { random } = this;
    const { firstLink, linkCell, netsOf, cellsOf } = this.neighbours;
    const { siteOf } = this.placement;
    const links = firstLink[cell + 1] - firstLink[cell];
    if (links > 0) return siteOf[linkCell[firstLink[cell] + random.below(links)]];
    const nets = netsOf.first[cell + 1] - netsOf.first[cell];
    if (nets === 0) return siteOf[cell];
    const net = netsOf.items[netsOf.first[cell] + random.below(nets)];
    return siteOf[
      cellsOf.items[cellsOf.first[net] + random.below(cellsOf.first[net + 1] - cellsOf.first[net])]
    ];
  }

  private siteNear(cell: CellId, centre: SiteId, range: number): SiteId {
    const { fabric, random } = this;
    const { sites } = fabric;
    const type = this.design.cells.type[cell];
    const reach = type === 0 ? range : range * SCARCE_RANGE;
    // A scarce type's sites lie in rows or columns, which a move along one axis keeps to.
    const keptAxis = type === 0 ? NONE : random.below(3);
    const x = sites.x[centre] + (keptAxis === 0 ? 0 : random.below(2 * reach + 1) - reach);
    const y = sites.y[centre] + (keptAxis === 1 ? 0 : random.below(2 * reach + 1) - reach);
    if (x < 0 || y < 0 || x >= fabric.width || y >= fabric.height) return NONE;
    const cluster = clusterAt(fabric, type, x, y);
    const size = sites.clusterSize[cluster];
    return size === 0 ? NONE : sites.clusterFirst[cluster] + random.below(size);
  }

  private swap(move: Move, a: SiteId, b: SiteId): boolean {
    const { cellAt } = this.placement;
    if (!this.isLoose(cellAt[a]) || !this.isLoose(cellAt[b])) return false;
    if (cellAt[a] !== NONE) move.add(cellAt[a], a, b);
    if (cellAt[b] !== NONE) move.add(cellAt[b], b, a);
    return true;
  }

  private swapClusters(move: Move, a: SiteId, b: SiteId): boolean {
    const { slot } = this.fabric.sites;
    const { cellAt } = this.placement;
    const { controlSet } = this.design.cells;
    for (let offset = 0; slot[a + offset] === offset && slot[b + offset] === offset; offset++) {
      const first = cellAt[a + offset];
      const second = cellAt[b + offset];
      const hasRegister =
        (first !== NONE && controlSet[first] !== 0) || (second !== NONE && controlSet[second] !== 0);
      if (hasRegister && !this.swap(move, a + offset, b + offset)) return false;
    }
    return true;
  }

  /** The cells in the way take the sites that the chain leaves. */
  private shiftChain(move: Move, chain: number, start: SiteId): boolean {
    const { first, items } = this.design.chains;
    const { chainNext } = this.fabric.sites;
    const { cellAt, siteOf } = this.placement;
    const length = first[chain + 1] - first[chain];
    if (start === siteOf[items[first[chain]]]) return false;
    let overlap = 0;
    for (let index = 0, site = start; index < length; index++, site = chainNext[site]) {
      if (site === NONE) return false;
      const occupant = cellAt[site];
      if (occupant !== NONE && this.design.cells.chain[occupant] === chain) overlap++;
      else if (!this.isLoose(occupant)) return false;
      move.add(items[first[chain] + index], siteOf[items[first[chain] + index]], site);
    }
    // Sliding along itself, a chain frees sites at its tail end and takes new ones at its leading end.
    const slidesUp =
      overlap > 0 && cellAt[start] !== NONE && this.design.cells.chain[cellAt[start]] === chain;
    for (let index = 0; index < length - overlap; index++) {
      const taken = move.to[slidesUp ? overlap + index : index];
      if (cellAt[taken] !== NONE)
        move.add(cellAt[taken], taken, move.from[slidesUp ? index : overlap + index]);
    }
    return true;
  }
}
