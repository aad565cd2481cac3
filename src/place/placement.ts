// Which cell is on which site, and the legality query that every placer asks.
import { type CellId, emptyIds, NONE, type SiteId } from '../base/ids.js';
import type { Areas } from '../design/areas.js';
import type { Design } from '../design/design.js';
import { type Fabric, WHOLE_CLUSTER } from '../fabric/fabric.js';
import { contains } from '../fabric/region.js';

export type Illegality = 'wrong type' | 'reserved' | 'occupied' | 'control set' | 'too many inputs';

/** Stands in for a cluster's control set when its cells have different ones. */
const MIXED = -1;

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
  /** By site type: 1 if a cluster has room for only one control set, which is quick to check. */
  private readonly isExclusive: Uint8Array;
  /** Whether a cluster can feed its own inputs, so that a cell which leaves it may cost it an input. */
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
    this.isExclusive = Uint8Array.from(fabric.sites.types, ({ sharedControls: [first, ...others] }) =>
      Number(others.length === 0 && first?.slots === WHOLE_CLUSTER && first.capacity === 1),
    );
    this.hasCrossbars = fabric.sites.types.some(({ hasCrossbar }) => hasCrossbar);
  }

  clusterOf(site: SiteId): SiteId {
    return site - this.fabric.sites.slot[site];
  }

  /** Whether reservations, zones and constraints allow a cell on a site, whether or not the site is occupied. */
  isOpenTo(cell: CellId, site: SiteId): boolean {
    const { cells, reservedSites, zones, areas } = this.design;
    if (cells.fixedSite[cell] === site) return true;
    if (areas !== undefined && !this.keepsTo(areas, cell, site)) return false;
    return reservedSites[site] === 0 && (zones === undefined || zones.ofSite[site] === zones.ofCell[cell]);
  }

  /** Why an unplaced cell cannot go on a site, or undefined if it can. */
  whyIllegal(cell: CellId, site: SiteId): Illegality | undefined {
    const { cells } = this.design;
    const { sites } = this.fabric;
    if (sites.type[site] !== cells.type[cell]) return 'wrong type';
    if (this.cellAt[site] !== NONE) return 'occupied';
    if (!this.isOpenTo(cell, site)) return 'reserved';
    if (!this.admitsControls(cell, site, NONE)) return 'control set';
    const cluster = this.clusterOf(site);
    const { inputLimit, inputMargin } = sites.types[sites.type[site]];
    if (this.dataLoad[cluster] + cells.dataLoad[cell] + this.controlLoadWith(cell, cluster) <= inputLimit)
      return undefined;
    return this.distinctInputs(cell, cluster) + inputMargin <= inputLimit ? undefined : 'too many inputs';
  }

  /** Whether a site's cluster has room for a cell's shared controls, once `leaving`, which may be NONE, has left it. */
  admitsControls(cell: CellId, site: SiteId, leaving: CellId): boolean {
    const { controlSet } = this.design.cells;
    const { sites } = this.fabric;
    const cluster = this.clusterOf(site);
    if (controlSet[cell] === 0 || controlSet[cell] === this.controlSet[cluster]) return true;
    if (this.controlUsers[cluster] <= (leaving !== NONE && controlSet[leaving] !== 0 ? 1 : 0)) return true;
    if (this.isExclusive[sites.type[site]]) return false;
    for (let control = 0; control < sites.types[sites.type[site]].sharedControls.length; control++)
      if (!this.hasRoomOn(control, cell, site, leaving)) return false;
    return true;
  }

  put(cell: CellId, site: SiteId): void {
    const cluster = this.clusterOf(site);
    this.siteOf[cell] = site;
    this.cellAt[site] = cell;
    this.dataLoad[cluster] += this.design.cells.dataLoad[cell];
    this.addControls(cell, cluster);
  }

  tryPut(cell: CellId, site: SiteId): boolean {
    if (this.whyIllegal(cell, site) !== undefined) return false;
    this.put(cell, site);
    return true;
  }

  /**
   * As `tryPut`, but with crossbars it lets a cluster exceed its inputs: a subset of cells that were legal together
   * need not be legal. `evictOverfull` must follow.
   */
  tryPutBack(cell: CellId, site: SiteId): boolean {
    const reason = this.whyIllegal(cell, site);
    if (reason !== undefined && !(reason === 'too many inputs' && this.hasCrossbars)) return false;
    this.put(cell, site);
    return true;
  }

  /** Unplaces cells from the clusters that exceed their inputs. */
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
    if (cells.controlSet[cell] === 0) return;
    if (--this.controlUsers[cluster] === 0 || this.controlSet[cluster] === MIXED)
      this.recountControls(cluster);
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
    const { siteOf } = this;
    for (let cell = 0; cell < sites.length; cell++)
      if (siteOf[cell] !== NONE && siteOf[cell] !== sites[cell]) this.unplace(cell);
    for (let cell = 0; cell < sites.length; cell++)
      if (siteOf[cell] !== sites[cell]) this.put(cell, sites[cell]);
  }

  /** Whether a site is in the cell's area, and in the tile of those of its tile group that are placed. */
  private keepsTo({ list, areaOf, tileGroupOf, tileGroups }: Areas, cell: CellId, site: SiteId): boolean {
    const { x, y } = this.fabric.sites;
    if (areaOf[cell] === NONE) return true;
    if (!contains(list[areaOf[cell]].region, x[site], y[site])) return false;
    const group = tileGroupOf[cell];
    if (group === NONE) return true;
    for (let at = tileGroups.first[group]; at < tileGroups.first[group + 1]; at++) {
      const other = this.siteOf[tileGroups.items[at]];
      if (other !== NONE && this.clusterOf(other) !== this.clusterOf(site)) return false;
    }
    return true;
  }

  private addControls(cell: CellId, cluster: SiteId): void {
    const { controlSet, controlLoad } = this.design.cells;
    if (controlSet[cell] === 0) return;
    const isMixed = this.controlUsers[cluster]++ > 0 && this.controlSet[cluster] !== controlSet[cell];
    this.controlSet[cluster] = isMixed ? MIXED : controlSet[cell];
    this.controlLoad[cluster] = controlLoad[cell];
  }

  private recountControls(cluster: SiteId): void {
    const { slot } = this.fabric.sites;
    const isEmpty = this.controlUsers[cluster] === 0;
    this.controlUsers[cluster] = this.controlSet[cluster] = this.controlLoad[cluster] = 0;
    for (let site = cluster; !isEmpty && slot[site] === site - cluster; site++)
      if (this.cellAt[site] !== NONE) this.addControls(this.cellAt[site], cluster);
  }

  /** The inputs that a cluster's controls would take with one more cell. Infinite if the nets must be counted. */
  private controlLoadWith(cell: CellId, cluster: SiteId): number {
    const { controlSet, controlLoad } = this.design.cells;
    const present = this.controlSet[cluster];
    if (controlSet[cell] === 0) return present === MIXED ? Infinity : this.controlLoad[cluster];
    return present === 0 || present === controlSet[cell] ? controlLoad[cell] : Infinity;
  }

  /** The number of the signal that a site's cell has on a shared control, or 0. */
  private signalAt(site: SiteId, control: number, leaving: CellId): number {
    const cell = this.cellAt[site];
    const { cells, controlSets } = this.design;
    return cell === NONE || cell === leaving ? 0 : (controlSets[cells.controlSet[cell]][control] ?? 0);
  }

  /** Whether the sites that share one control with `site` carry the cell's signal already, or can take another. */
  private hasRoomOn(control: number, cell: CellId, site: SiteId, leaving: CellId): boolean {
    const { slot, types, type } = this.fabric.sites;
    const { slots, capacity } = types[type[site]].sharedControls[control];
    const wanted = this.design.controlSets[this.design.cells.controlSet[cell]][control] ?? 0;
    if (wanted === 0) return true;
    const cluster = this.clusterOf(site);
    const first = site - (slot[site] % slots);
    let used = 0;
    for (let other = first; other < first + slots && slot[other] === other - cluster; other++) {
      const signal = this.signalAt(other, control, leaving);
      if (signal === wanted) return true;
      let earliest = first;
      while (this.signalAt(earliest, control, leaving) !== signal) earliest++;
      if (signal !== 0 && earliest === other) used++;
    }
    return used < capacity;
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
