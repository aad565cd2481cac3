// Legalises the cells that placement constraints name, those with the least room first. Areas that overlap compete for
// tiles, so where a cell finds no room, its area's tiles get a price that sends the others elsewhere on the next try.
import { members } from '../base/columns.js';
import { error, UnmetConstraint } from '../base/diagnostic.js';
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import { type Area, type Areas, describeRule, linesOf, tileGroupsOf } from '../design/areas.js';
import { rigidGroupsBySize, rigidKindOf } from '../design/design.js';
import { tileAt } from '../fabric/fabric.js';
import { intersection, type Region, tilesIn, wholeChip } from '../fabric/region.js';
import type { Positions } from '../timing/estimates.js';
import { freeSite, nearestCluster, tryPutGroup } from './free-sites.js';
import type { Placement } from './placement.js';
import { clamp } from './spread.js';

const MOST_TRIES = 16;
/** In tiles of distance: what a failure adds to the price of its area's tiles, times the number of the try. */
const PRICE_STEP = 2;
/** From this try on, registers claim the fewest clusters possible, and rigid groups start at their area's edge. */
const FIRST_TIGHT_TRY = 2;
const TIGHT_CLAIM_PENALTY = 1000;

/** Cells that are put down together: one cell, a tile group, or a rigid group with the tile groups of its cells. */
interface Unit {
  rigid?: Int32Array;
  singles: CellId[];
  /** The cell with the smallest area, and that area. */
  cell: CellId;
  area: Area;
}

function unitsOf({ design }: Placement, areas: Areas): Unit[] {
  const { list, areaOf, tileGroupOf, tileGroups } = areas;
  const { rigidGroup, controlSet } = design.cells;
  const room = list.map(({ region }) => tilesIn(region));
  const units: Unit[] = [];
  const add = (singles: CellId[], rigid?: Int32Array): void => {
    const named = [...(rigid ?? singles)].filter((cell) => areaOf[cell] !== NONE);
    if (named.length === 0) return;
    const cell = named.reduce((a, b) => (room[areaOf[b]] < room[areaOf[a]] ? b : a));
    units.push({ rigid, singles, cell, area: list[areaOf[cell]] });
  };
  const isSingle = (cell: CellId): boolean => rigidGroup[cell] === NONE;
  for (const rigid of rigidGroupsBySize(design)) {
    const groups = [...new Set(rigid.map((cell) => tileGroupOf[cell]))].filter((group) => group !== NONE);
    add(
      groups.flatMap((group) => [...members(tileGroups, group)].filter(isSingle)),
      rigid,
    );
  }
  for (const group of tileGroupsOf(areas).sort((a, b) => b.length - a.length))
    if (group.every(isSingle)) add([...group]);
  for (const isRegister of [true, false]) {
    areaOf.forEach((area, cell) => {
      const isAlone = area !== NONE && tileGroupOf[cell] === NONE && isSingle(cell);
      if (isAlone && (controlSet[cell] !== 0) === isRegister) add([cell]);
    });
  }
  return units;
}

const isGroup = ({ rigid, singles }: Unit): boolean => rigid !== undefined || singles.length > 1;

export class ConstrainedCells {
  private readonly units: Unit[];
  private readonly price: Float32Array;
  /** How often each area has had no room. */
  private readonly failures = new Map<Area, number>();

  constructor(
    private readonly placement: Placement,
    private readonly areas: Areas,
    private readonly wanted: Positions,
  ) {
    this.units = unitsOf(placement, areas);
    this.price = new Float32Array(tilesIn(wholeChip(placement.fabric)));
  }

  /** Places the constrained cells that are unplaced, or only the groups among them. Fails if there is no room. */
  put(claimPenalty: number, which: 'all' | 'groups'): void {
    const { placement, failures } = this;
    const before = placement.siteOf.slice();
    const units = this.units.filter((unit) => which === 'all' || isGroup(unit));
    for (let tries = 0; ; tries++) {
      // Groups are hard to fit in late, so they come first, unless that has left an area without room.
      const rank = (unit: Unit): number => (failures.get(unit.area) ?? 0) + Number(isGroup(unit)) / 2;
      units.sort((a, b) => rank(b) - rank(a) || tilesIn(a.area.region) - tilesIn(b.area.region));
      const isTight = tries >= FIRST_TIGHT_TRY;
      const stuck = units.find(
        (unit) => !this.putUnit(unit, isTight ? TIGHT_CLAIM_PENALTY : claimPenalty, isTight),
      );
      if (!stuck) return;
      placement.restore(before);
      if (tries + 1 === MOST_TRIES) this.refuse(stuck);
      failures.set(stuck.area, (failures.get(stuck.area) ?? 0) + 1);
      this.raisePrice(stuck.area.region, PRICE_STEP * (tries + 1));
    }
  }

  private raisePrice({ left, bottom, right, top }: Region, amount: number): void {
    for (let y = bottom; y <= top; y++)
      for (let x = left; x <= right; x++) this.price[tileAt(this.placement.fabric, x, y)] += amount;
  }

  private putUnit(unit: Unit, claimPenalty: number, isTight: boolean): boolean {
    const { placement, price } = this;
    const { fabric, design, siteOf } = placement;
    const cells = [...(unit.rigid ?? []), ...unit.singles].filter((cell) => siteOf[cell] === NONE);
    if (cells.length === 0) return true;
    const hasControls = !unit.rigid && cells.some((cell) => design.cells.controlSet[cell] !== 0);
    const nearest = nearestCluster(placement, this.targetOf(unit, isTight), (cluster) => {
      const isClaim = hasControls && placement.controlUsers[cluster] === 0;
      if (!this.tryPutIn(unit, cells, cluster)) return Infinity;
      for (const cell of cells) placement.unplace(cell);
      const tile = tileAt(fabric, fabric.sites.x[cluster], fabric.sites.y[cluster]);
      return price[tile] + (isClaim ? claimPenalty : 0);
    });
    return nearest !== NONE && this.tryPutIn(unit, cells, nearest);
  }

  /** Where a unit would best start. */
  private targetOf({ rigid, singles, area }: Unit, isTight: boolean): Parameters<typeof nearestCluster>[1] {
    const { fabric, design } = this.placement;
    const [first] = rigid ?? singles;
    const { left, bottom, right, top } = area.region;
    const { dx, dy } = rigid ? rigidKindOf(fabric, design, first) : { dx: 0, dy: 0 };
    const along = (step: number, usual: number, low: number, high: number): number =>
      !isTight || step === 0 ? clamp(usual, low, high) : step > 0 ? low : high;
    return {
      type: design.cells.type[first],
      x: along(dx, this.wanted.x[first], left, right),
      y: along(dy, this.wanted.y[first], bottom, top),
      // A rigid group may start outside the area of a later cell.
      within: rigid ? undefined : area.region,
    };
  }

  /** Puts down all of a unit's unplaced `cells`, starting in a cluster, or none of them. */
  private tryPutIn({ rigid }: Unit, cells: CellId[], cluster: SiteId): boolean {
    const { placement, areas } = this;
    const { fabric, design, siteOf } = placement;
    if (rigid && siteOf[rigid[0]] === NONE) {
      const { firstSlots } = rigidKindOf(fabric, design, rigid[0]);
      if (!firstSlots.some((slot) => tryPutGroup(placement, rigid, cluster + slot))) return false;
    }
    const clusterFor = (cell: CellId): SiteId => {
      const group = rigid && members(areas.tileGroups, areas.tileGroupOf[cell]);
      return group ? placement.clusterOf(siteOf[group.find((other) => siteOf[other] !== NONE)!]) : cluster;
    };
    const isPlaced = cells.every((cell) => {
      if (siteOf[cell] !== NONE) return true;
      const site = freeSite(placement, cell, clusterFor(cell));
      if (site !== NONE) placement.put(cell, site);
      return site !== NONE;
    });
    if (!isPlaced) for (const cell of cells) if (siteOf[cell] !== NONE) placement.unplace(cell);
    return isPlaced;
  }

  private whyNoRoom(unit: Unit, rivals: Area[]): string {
    const { fabric, design } = this.placement;
    const { name, type, controlSet } = design.cells;
    const { rigid, singles, cell, area } = unit;
    if (rigid) {
      const kind = rigidKindOf(fabric, design, cell).name;
      return `there is no such place for the ${kind} of ${rigid.length} cells that holds ${name[cell]}`;
    }
    const controls = fabric.sites.types[type[cell]].sharedControls.map((control) => control.name).join(', ');
    const setsOf = (cells: CellId[]): CellId[] => [
      ...new Map(cells.filter((each) => controlSet[each]).map((each) => [controlSet[each], each])).values(),
    ];
    const [one, other] = setsOf(singles);
    const rule = `the registers of a tile must share their ${controls}`;
    if (other !== undefined) return `${rule}, and ${name[one]} and ${name[other]} do not`;
    const sets = setsOf(this.units.flatMap((each) => (each.area === area ? each.singles : []))).length;
    const causes = [
      one !== undefined && sets > 1 && `${rule}, and there are ${sets} such sets`,
      rivals.length > 0 && 'other constraints need the same tiles',
    ].filter(Boolean);
    return `no site is left for ${name[cell]}${causes.length > 0 ? `, since ${causes.join(', and ')}` : ''}`;
  }

  private refuse(unit: Unit): never {
    const { area, rigid = [] } = unit;
    const { list, areaOf } = this.areas;
    const rivals = [...this.failures.keys(), ...list].filter(
      (other) => other !== area && tilesIn(intersection(other.region, area.region)) > 0,
    );
    const own = [...rigid].flatMap((cell) => list[areaOf[cell]] ?? []);
    const rules = [...new Set([area, ...own, ...rivals].flatMap((each) => each.rules))];
    const message = `The constraint ${describeRule(rules[0])} cannot be met: ${this.whyNoRoom(unit, rivals)}.`;
    const hint = 'Allow more tiles, or name fewer cells.';
    throw new UnmetConstraint([error('unplaceable', message, { ...linesOf(rules), hint })]);
  }
}
