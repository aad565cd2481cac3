// The annealer's moves for a rigid group, such as a carry chain, whose cells keep their places relative to each other.
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import { type Design, isMovableAlone, rigidKindOf } from '../design/design.js';
import { type Fabric, firstSiteFor } from '../fabric/fabric.js';
import type { Move, Placement } from './placement.js';

export class GroupMoves {
  private readonly fabric: Fabric;
  private readonly design: Design;
  /** For each cell, the number of the last shift in which another cell of its group was to take its site. */
  private readonly replacedIn: Int32Array;
  private shifts = 0;

  constructor(private readonly placement: Placement) {
    ({ fabric: this.fabric, design: this.design } = placement);
    this.replacedIn = new Int32Array(this.design.cells.count);
  }

  /** Fills the empty `move` so that the group begins in the cluster of `near`. False if it cannot. */
  propose(move: Move, group: number, near: SiteId): boolean {
    const { sites } = this.fabric;
    const { first, items, kind } = this.design.rigidGroups;
    const start = firstSiteFor(sites.rigidKinds[kind[group]], sites, near);
    return this.shift(move, group, start) || this.swapRuns(move, items[first[group]], start);
  }

  /** Swaps two runs of sites. Each extends to the end of a cluster, and further until it cuts no group. */
  private swapRuns(move: Move, head: CellId, start: SiteId): boolean {
    const { slot } = this.fabric.sites;
    const { cellAt, siteOf } = this.placement;
    const { next } = rigidKindOf(this.fabric, this.design, head);
    move.count = 0;
    if (this.continuesGroup(start) || slot[start] !== slot[siteOf[head]]) return false;
    let from = siteOf[head];
    let to = start;
    do {
      // The runs must not overlap.
      if (from === NONE || to === NONE || from === start || to === siteOf[head]) return false;
      if (cellAt[from] !== NONE) move.add(cellAt[from], from, to);
      if (cellAt[to] !== NONE) move.add(cellAt[to], to, from);
      from = next[from];
      to = next[to];
    } while ((from !== NONE && slot[from] > 0) || this.continuesGroup(from) || this.continuesGroup(to));
    for (let index = 0; index < move.count; index++)
      if (!this.canGoWith(move.cell[index], head)) return false;
    return true;
  }

  /**
   * Whether a cell may move with the run of `head`. A group of another kind may not: it could reach outside the run.
   */
  private canGoWith(cell: CellId, head: CellId): boolean {
    const { fixedSite, rigidGroup } = this.design.cells;
    const { kind } = this.design.rigidGroups;
    return (
      fixedSite[cell] === NONE &&
      (rigidGroup[cell] === NONE || kind[rigidGroup[cell]] === kind[rigidGroup[head]])
    );
  }

  /** Whether a site holds a group's cell other than its first. */
  private continuesGroup(site: SiteId): boolean {
    const { first, items } = this.design.rigidGroups;
    const cell = site === NONE ? NONE : this.placement.cellAt[site];
    const group = cell === NONE ? NONE : this.design.cells.rigidGroup[cell];
    return group !== NONE && items[first[group]] !== cell;
  }

  /** Moves a group to `start`. The cells in the way take the sites that the group leaves. */
  private shift(move: Move, group: number, start: SiteId): boolean {
    const { first, items, kind } = this.design.rigidGroups;
    const { rigidGroup } = this.design.cells;
    const { next } = this.fabric.sites.rigidKinds[kind[group]];
    const { cellAt, siteOf } = this.placement;
    const length = first[group + 1] - first[group];
    if (start === siteOf[items[first[group]]]) return false;
    const shift = ++this.shifts;
    for (let index = 0, site = start; index < length; index++, site = next[site]) {
      if (site === NONE) return false;
      const occupant = cellAt[site];
      if (occupant !== NONE && rigidGroup[occupant] === group) this.replacedIn[occupant] = shift;
      else if (!isMovableAlone(this.design, occupant)) return false;
      move.add(items[first[group] + index], siteOf[items[first[group] + index]], site);
    }
    for (let index = 0, freed = 0; index < length; index++) {
      const occupant = cellAt[move.to[index]];
      if (occupant !== NONE && rigidGroup[occupant] === group) continue;
      while (this.replacedIn[move.cell[freed]] === shift) freed++;
      if (occupant !== NONE) move.add(occupant, move.to[index], move.from[freed]);
      freed++;
    }
    return true;
  }
}
