// The annealer's moves for a chain, which keeps its cells on consecutive sites.
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import { type Design, isMovableAlone } from '../design/design.js';
import type { Fabric } from '../fabric/fabric.js';
import type { Move, Placement } from './placement.js';

export class ChainMoves {
  private readonly fabric: Fabric;
  private readonly design: Design;

  constructor(private readonly placement: Placement) {
    ({ fabric: this.fabric, design: this.design } = placement);
  }

  /** Fills the empty `move` so that the chain begins at `start`. False if it cannot. */
  propose(move: Move, chain: number, start: SiteId): boolean {
    const { first, items } = this.design.chains;
    return this.shiftChain(move, chain, start) || this.swapColumns(move, items[first[chain]], start);
  }

  /** Two stacks of whole clusters trade places, each made as tall as it takes to cut no chain. */
  private swapColumns(move: Move, head: CellId, start: SiteId): boolean {
    const { chainNext, slot } = this.fabric.sites;
    const { cellAt, siteOf } = this.placement;
    const { fixedSite } = this.design.cells;
    move.count = 0;
    if (this.continuesChain(start)) return false;
    let from = siteOf[head];
    let to = start;
    do {
      // The stacks must not run into each other.
      if (from === NONE || to === NONE || from === start || to === siteOf[head]) return false;
      if (cellAt[from] !== NONE) move.add(cellAt[from], from, to);
      if (cellAt[to] !== NONE) move.add(cellAt[to], to, from);
      from = chainNext[from];
      to = chainNext[to];
    } while ((from !== NONE && slot[from] > 0) || this.continuesChain(from) || this.continuesChain(to));
    for (let index = 0; index < move.count; index++) if (fixedSite[move.cell[index]] !== NONE) return false;
    return true;
  }

  /** Whether a site holds a chain's cell other than its first. */
  private continuesChain(site: SiteId): boolean {
    const { cells, chains } = this.design;
    const cell = site === NONE ? NONE : this.placement.cellAt[site];
    return (
      cell !== NONE && cells.chain[cell] !== NONE && chains.items[chains.first[cells.chain[cell]]] !== cell
    );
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
      else if (!isMovableAlone(this.design, occupant)) return false;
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
