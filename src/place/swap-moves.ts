// The annealer's usual moves: a cell, a whole cluster or a rigid group swaps places with what is in its way.
import { indicesOf } from '../base/arrays.js';
import { IntList } from '../base/columns.js';
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import type { Random } from '../base/random.js';
import { tileGroupOfCell } from '../design/areas.js';
import { type Design, isMovableAlone } from '../design/design.js';
import { clusterAt, type Fabric, LOGIC, positionX, positionY } from '../fabric/fabric.js';
import type { Problem } from '../timing/problem.js';
import type { MoveSet } from './anneal.js';
import { GroupMoves } from './group-moves.js';
import type { DistanceLimiter } from './limiter.js';
import type { Move, Placement } from './placement.js';
import type { WireTimingCost } from './wire-timing-cost.js';

/** The share of directed moves, which aim next to a connected cell instead of near the cell's own tile. */
const DIRECTED_SHARE = 0.5;
/** The share of a register's moves that take its cluster's other registers along. */
const CLUSTER_SHARE = 0.1;
/** The share of a tile group's moves that swap its whole cluster with another. */
const WHOLE_TILE_SHARE = 0.5;
/** Scarce site types lie this many times further apart than logic. */
const SCARCE_RANGE = 5;

export interface SwapOptions {
  /** The cells that moves start from; by default all that are not fixed. The list may grow meanwhile. */
  movers?: IntList;
  /** The cost that lists each cell's neighbours, and the critical cells. Without it there are no directed moves. */
  guide?: WireTimingCost;
  /** The share of moves that start from a critical cell instead. */
  criticalShare?: number;
  /** The critical cells, if they are not all of the guide's. */
  critical?: IntList;
  /** Chooses how far cells move, in place of the schedule's range. */
  limiter?: DistanceLimiter;
}

export function freeCells({ cells }: Design): IntList {
  const movers = new IntList(cells.count);
  for (const cell of indicesOf(cells.fixedSite, NONE)) movers.push(cell);
  return movers;
}

export class SwapMoves implements MoveSet {
  readonly movers: IntList;
  private readonly fabric: Fabric;
  private readonly design: Design;
  private readonly random: Random;
  private readonly groupMoves: GroupMoves;
  private readonly guide?: WireTimingCost;
  private readonly limiter?: DistanceLimiter;
  private readonly criticalShare: number;
  private readonly critical?: IntList;
  /** With a crossbar the cells of a cluster depend on each other, so a cluster move takes all of them along. */
  private readonly movesWholeClusters: boolean;
  private isDrawn = false;

  constructor(
    problem: Pick<Problem, 'fabric' | 'design' | 'random'>,
    private readonly placement: Placement,
    options: SwapOptions = {},
  ) {
    ({ fabric: this.fabric, design: this.design, random: this.random } = problem);
    ({ guide: this.guide, limiter: this.limiter, criticalShare: this.criticalShare = 0 } = options);
    this.critical = options.critical ?? options.guide?.critical;
    this.movers = options.movers ?? freeCells(this.design);
    this.groupMoves = new GroupMoves(placement);
    this.movesWholeClusters = this.fabric.sites.types[LOGIC].hasCrossbar;
  }

  propose(move: Move, range: number): boolean {
    const { random, placement, guide, critical } = this;
    const { cells, rigidGroups } = this.design;
    this.isDrawn = false;
    const isCritical = critical !== undefined && critical.length > 0 && random.next() < this.criticalShare;
    const pool = isCritical ? critical : this.movers;
    const cell = pool.items[random.below(pool.length)];
    const group = cells.rigidGroup[cell];
    if (group !== NONE) {
      // A group costs more to move, and is picked more often, by its number of cells. So only its first cell moves it.
      if (rigidGroups.items[rigidGroups.first[group]] !== cell) return false;
      const site = this.siteAround(cell, range);
      return site !== NONE && this.groupMoves.propose(move, group, site);
    }
    const from = placement.siteOf[cell];
    const kind = random.next();
    const to =
      guide !== undefined && kind < DIRECTED_SHARE
        ? this.siteNear(cell, this.neighbourSite(guide, cell), 1)
        : this.siteAround(cell, range);
    if (to === NONE || placement.clusterOf(to) === placement.clusterOf(from)) return false;
    if (this.design.areas !== undefined) {
      const tileGroup = tileGroupOfCell(this.design.areas, cell);
      if (tileGroup !== NONE) return this.swapTileGroup(move, cell, placement.clusterOf(to));
      if (!placement.isOpenTo(cell, to)) return false;
    }
    if (kind > 1 - CLUSTER_SHARE && this.isTakenAlong(cell)) {
      return this.swapClusters(move, placement.clusterOf(from), placement.clusterOf(to));
    }
    const other = placement.cellAt[to];
    // Control sets are the commonest reason for an illegal move, and looking at them now saves pricing it.
    if (!placement.admitsControls(cell, to, other)) return false;
    if (other !== NONE && !placement.admitsControls(other, from, cell)) return false;
    return this.swap(move, from, to);
  }

  accept(): void {
    if (this.isDrawn) this.limiter!.accept();
  }

  retune(): void {
    this.limiter?.retune();
  }

  private isTakenAlong(cell: CellId): boolean {
    const { controlSet, type } = this.design.cells;
    return cell !== NONE && (controlSet[cell] !== 0 || (this.movesWholeClusters && type[cell] === LOGIC));
  }

  private neighbourSite({ firstLink, linkCell, netsOf, cellsOf }: WireTimingCost, cell: CellId): SiteId {
    const { random } = this;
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

  private siteAround(cell: CellId, range: number): SiteId {
    const { limiter } = this;
    const { x, y } = this.fabric.sites;
    const from = this.placement.siteOf[cell];
    const type = this.design.cells.type[cell];
    // On a grid, only logic sites are dense enough for the limiter's draws to hit them.
    if (!limiter || (type !== LOGIC && this.fabric.metric.isGrid)) return this.siteNear(cell, from, range);
    const position = limiter.draw(x[from], y[from], range);
    this.isDrawn = true;
    return position === NONE ? NONE : this.siteIn(type, positionX(position), positionY(position));
  }

  private siteNear(cell: CellId, centre: SiteId, range: number): SiteId {
    const { fabric, random } = this;
    const { sites } = fabric;
    const type = this.design.cells.type[cell];
    const reach = type === LOGIC ? range : range * SCARCE_RANGE;
    // A scarce type's sites lie in rows or columns, which a move along one axis keeps to.
    const keptAxis = type === LOGIC ? NONE : random.below(3);
    const x = sites.x[centre] + (keptAxis === 0 ? 0 : random.below(2 * reach + 1) - reach);
    const y = sites.y[centre] + (keptAxis === 1 ? 0 : random.below(2 * reach + 1) - reach);
    return this.siteIn(type, x, y);
  }

  private siteIn(type: number, x: number, y: number): SiteId {
    const { fabric, random } = this;
    const { sites } = fabric;
    if (x < 0 || y < 0 || x >= fabric.width || y >= fabric.height) return NONE;
    const cluster = clusterAt(fabric, type, x, y);
    const size = sites.clusterSize[cluster];
    return size === 0 ? NONE : sites.clusterFirst[cluster] + random.below(size);
  }

  private swap(move: Move, a: SiteId, b: SiteId): boolean {
    const { cellAt } = this.placement;
    if (!isMovableAlone(this.design, cellAt[a]) || !isMovableAlone(this.design, cellAt[b])) return false;
    if (cellAt[a] !== NONE) move.add(cellAt[a], a, b);
    if (cellAt[b] !== NONE) move.add(cellAt[b], b, a);
    return true;
  }

  private swapClusters(move: Move, a: SiteId, b: SiteId): boolean {
    const { slot } = this.fabric.sites;
    const { cellAt } = this.placement;
    for (let offset = 0; slot[a + offset] === offset && slot[b + offset] === offset; offset++) {
      const isMoved = this.isTakenAlong(cellAt[a + offset]) || this.isTakenAlong(cellAt[b + offset]);
      if (isMoved && !this.swap(move, a + offset, b + offset)) return false;
    }
    return true;
  }

  /** Moves a cell's tile group to random slots of another cluster, or else swaps the two clusters whole. */
  private swapTileGroup(move: Move, cell: CellId, to: SiteId): boolean {
    const { placement, random } = this;
    const { slot } = this.fabric.sites;
    const { areas } = this.design;
    const from = placement.clusterOf(placement.siteOf[cell]);
    let size = 0;
    while (slot[from + size] === size && slot[to + size] === size) size++;
    const isWhole = random.next() < WHOLE_TILE_SHARE;
    const turn = isWhole ? 0 : random.below(size);
    for (let offset = 0; offset < size; offset++) {
      const other = placement.cellAt[from + offset];
      const isMoved =
        isWhole || (other !== NONE && tileGroupOfCell(areas, other) === tileGroupOfCell(areas, cell));
      if (isMoved && !this.swap(move, from + offset, to + ((offset + turn) % size))) return false;
    }
    return true;
  }
}
