// Which cell is on which site, and the legality query that every placer asks.
import { type CellId, emptyIds, NONE, type SiteId } from '../base/ids.js';
import type { Design } from '../design/design.js';
import type { Fabric } from '../fabric/fabric.js';

export type Illegality = 'wrong type' | 'reserved' | 'occupied' | 'control set' | 'too many inputs';

/** Inputs left unused when a cluster relies on cells sharing signals, since not every input reaches every pin. */
const SHARING_MARGIN = 3;

/** Cells that change sites together. */
export class Move {
  readonly cell: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  count = 0;

  constructor(capacity: number) {
    this.cell = new Int32Array(capacity);
    this.from = new Int32Array(capacity);
    this.to = new Int32Array(capacity);
  }

  add(cell: CellId, from: SiteId, to: SiteId): void {
    this.cell[this.count] = cell;
    this.from[this.count] = from;
    this.to[this.count++] = to;
  }
}

export class Placement {
  readonly siteOf: Int32Array;
  readonly cellAt: Int32Array;
  // These describe a cluster, at the index of its first site.
  readonly controlSet: Int32Array;
  readonly controlUsers: Uint8Array;
  private readonly controlLoad: Uint8Array;
  private readonly dataLoad: Uint16Array;

  private readonly netSeen: Int32Array;
  private stamp = 0;
  /** Where clusters feed themselves, a cell that leaves one may cost it an input. */
  private readonly hasCrossbars: boolean;

  constructor(
    readonly fabric: Fabric,
    readonly design: Design,
  ) {
    this.siteOf = emptyIds(design.cells.count);
    this.cellAt = emptyIds(fabric.sites.count);
    this.controlSet = new Int32Array(fabric.sites.count);
    this.controlUsers = new Uint8Array(fabric.sites.count);
    this.controlLoad = new Uint8Array(fabric.sites.count);
    this.dataLoad = new Uint16Array(fabric.sites.count);
    this.netSeen = new Int32Array(design.nets.count);
    this.hasCrossbars = fabric.sites.types.some(({ hasCrossbar }) => hasCrossbar);
  }

  clusterOf(site: SiteId): SiteId {
    return site - this.fabric.sites.slot[site];
  }

  /** Whether a site is not kept for others, whoever is on it now. */
  isOpenTo(cell: CellId, site: SiteId): boolean {
    const { cells, reservedSites, zones } = this.design;
    if (cells.fixedSite[cell] === site) return true;
    return reservedSites[site] === 0 && (zones === undefined || zones.ofSite[site] === zones.ofCell[cell]);
  }

  /** Why an unplaced cell cannot go on a site, or undefined if it can. */
  whyIllegal(cell: CellId, site: SiteId): Illegality | undefined {
    const { cells } = this.design;
    const { sites } = this.fabric;
    if (sites.type[site] !== cells.type[cell]) return 'wrong type';
    if (this.cellAt[site] !== NONE) return 'occupied';
    if (!this.isOpenTo(cell, site)) return 'reserved';
    const cluster = this.clusterOf(site);
    const controlSet = cells.controlSet[cell];
    if (controlSet !== 0 && this.controlUsers[cluster] > 0 && this.controlSet[cluster] !== controlSet) {
      return 'control set';
    }
    const { inputLimit, hasCrossbar } = sites.types[sites.type[site]];
    const controlLoad = controlSet !== 0 ? cells.controlLoad[cell] : this.controlLoad[cluster];
    if (this.dataLoad[cluster] + cells.dataLoad[cell] + controlLoad <= inputLimit) return undefined;
    const margin = hasCrossbar ? 0 : SHARING_MARGIN;
    return this.distinctInputs(cell, cluster) + margin <= inputLimit ? undefined : 'too many inputs';
  }

  put(cell: CellId, site: SiteId): void {
    const { cells } = this.design;
    const cluster = this.clusterOf(site);
    this.siteOf[cell] = site;
    this.cellAt[site] = cell;
    this.dataLoad[cluster] += cells.dataLoad[cell];
    if (cells.controlSet[cell] === 0) return;
    this.controlUsers[cluster]++;
    this.controlSet[cluster] = cells.controlSet[cell];
    this.controlLoad[cluster] = cells.controlLoad[cell];
  }

  tryPut(cell: CellId, site: SiteId): boolean {
    if (this.whyIllegal(cell, site) !== undefined) return false;
    this.put(cell, site);
    return true;
  }

  /** For cells that were legal together, which a part of them need not be. `relieve` must follow. */
  tryPutBack(cell: CellId, site: SiteId): boolean {
    const reason = this.whyIllegal(cell, site);
    if (reason !== undefined && !(reason === 'too many inputs' && this.hasCrossbars)) return false;
    this.put(cell, site);
    return true;
  }

  /** Lifts cells out of the clusters that lack the inputs for them. */
  evictOverfull(): void {
    const { fixedSite } = this.design.cells;
    for (let site = this.cellAt.length - 1; this.hasCrossbars && site >= 0; site--) {
      const cell = this.cellAt[site];
      if (cell !== NONE && fixedSite[cell] === NONE && this.exceedsInputs(this.clusterOf(site)))
        this.unplace(cell);
    }
  }

  unplace(cell: CellId): void {
    const { cells } = this.design;
    const cluster = this.clusterOf(this.siteOf[cell]);
    this.cellAt[this.siteOf[cell]] = NONE;
    this.siteOf[cell] = NONE;
    this.dataLoad[cluster] -= cells.dataLoad[cell];
    if (cells.controlSet[cell] === 0 || --this.controlUsers[cluster] > 0) return;
    this.controlSet[cluster] = 0;
    this.controlLoad[cluster] = 0;
  }

  /** Makes a move if the result is legal, and otherwise changes nothing. */
  tryMove({ cell, from, to, count }: Move): boolean {
    for (let index = 0; index < count; index++) this.unplace(cell[index]);
    let placed = 0;
    while (placed < count && this.tryPutBack(cell[placed], to[placed])) placed++;
    let isLegal = placed === count;
    for (let index = 0; this.hasCrossbars && isLegal && index < count; index++)
      isLegal =
        !this.exceedsInputs(this.clusterOf(to[index])) && !this.exceedsInputs(this.clusterOf(from[index]));
    if (isLegal) return true;
    for (let index = 0; index < placed; index++) this.unplace(cell[index]);
    for (let index = 0; index < count; index++) this.put(cell[index], from[index]);
    return false;
  }

  /** Replaces everything with a placement that is known to be legal. */
  restore(sites: Int32Array): void {
    for (let cell = 0; cell < sites.length; cell++) if (this.siteOf[cell] !== NONE) this.unplace(cell);
    for (let cell = 0; cell < sites.length; cell++) if (sites[cell] !== NONE) this.put(cell, sites[cell]);
  }

  private exceedsInputs(cluster: SiteId): boolean {
    const { types, type } = this.fabric.sites;
    const { inputLimit } = types[type[cluster]];
    return this.dataLoad[cluster] > inputLimit && this.distinctInputs(NONE, cluster) > inputLimit;
  }

  private distinctInputs(newcomer: CellId, cluster: SiteId): number {
    const { slot } = this.fabric.sites;
    this.stamp++;
    if (this.hasCrossbars) {
      this.seeOutputs(newcomer);
      for (let site = cluster; slot[site] === site - cluster; site++) this.seeOutputs(this.cellAt[site]);
    }
    let count = newcomer === NONE ? 0 : this.unseenInputs(newcomer);
    for (let site = cluster; slot[site] === site - cluster; site++) {
      if (this.cellAt[site] !== NONE) count += this.unseenInputs(this.cellAt[site]);
    }
    return count;
  }

  private seeOutputs(cell: CellId): void {
    if (cell === NONE) return;
    const { first, items } = this.design.cells.outputs;
    for (let index = first[cell]; index < first[cell + 1]; index++) this.netSeen[items[index]] = this.stamp;
  }

  private unseenInputs(cell: CellId): number {
    const { first, items } = this.design.cells.inputs;
    const { net, isLoad } = this.design.connections;
    let count = 0;
    for (let index = first[cell]; index < first[cell + 1]; index++) {
      const connection = items[index];
      if (!isLoad[connection] || this.netSeen[net[connection]] === this.stamp) continue;
      this.netSeen[net[connection]] = this.stamp;
      count++;
    }
    return count;
  }
}
