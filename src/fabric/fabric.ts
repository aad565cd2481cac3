// All that placers, routers and timing know of a chip: sites, a routing graph and delays, in flat arrays.
import { NONE, type SiteId, type SwitchId, type TileId, type WireId } from '../base/ids.js';
import type { Random } from '../base/random.js';
import { infoOf, sourceOf, type Switches, targetOf } from './switches.js';

/** The site type of a fabric's ordinary logic, which every fabric lists first. */
export const LOGIC = 0;

export const WHOLE_CLUSTER = Infinity;

/** A control signal, such as a clock, that sites of a cluster share, so that only a few different ones fit. */
export interface SharedControl {
  readonly name: string;
  /** Each run of `slots` slots, or the WHOLE_CLUSTER, shares the control and may use `capacity` different signals. */
  readonly slots: number;
  readonly capacity: number;
}

/** Which cells may be in one cluster. `Placement.whyIllegal` is the only code that applies these. */
export interface ClusterRules {
  readonly sharedControls: readonly SharedControl[];
  /** How many signals can enter the cluster. */
  readonly inputLimit: number;
  /** Inputs left unused when the cluster relies on cells sharing signals, where not every input reaches every pin. */
  readonly inputMargin: number;
  /** Every input of the tile reaches every pin, and so does every output of its own sites, without taking an input. */
  readonly hasCrossbar: boolean;
}

export interface SiteType extends ClusterRules {
  /** The resource's key in reports. `name` is what messages call it. */
  readonly key: string;
  readonly name: string;
  readonly ports: readonly string[];
}

/** A way in which cells must sit together, such as a carry chain or the LUTs of a wide multiplexer. */
export interface RigidKind {
  readonly name: string;
  /** The slots in which such a group may start, in rising order. */
  readonly firstSlots: readonly number[];
  /** For each site, the site of the group's next cell, or NONE. */
  readonly next: Int32Array;
  /** The columns and rows from one of the group's tiles to the next. Both are 0 if it stays in one tile. */
  readonly dx: number;
  readonly dy: number;
}

/** All sites, in columns. Sites of one type in one tile are numbered consecutively, and form a *cluster*. */
export interface Sites {
  readonly types: readonly SiteType[];
  readonly count: number;
  readonly type: Uint8Array;
  readonly x: Uint8Array;
  readonly y: Uint8Array;
  /** The position within the cluster. */
  readonly slot: Uint8Array;
  /** Where a site's ports start in `pinWire`. */
  readonly firstPin: Int32Array;
  readonly pinWire: Int32Array;
  readonly rigidKinds: readonly RigidKind[];
  /** Each cluster's first site and its number of sites, indexed by `clusterAt`. */
  readonly clusterFirst: Int32Array;
  readonly clusterSize: Uint8Array;
}

export interface Wires {
  readonly count: number;
  /** The tiles that a wire touches, packed by `packBox`. */
  readonly box: Int32Array;
  /** Wires of one class reach about equally far; the lookahead has a table for each. */
  readonly class: Uint8Array;
  /** What occupying a wire of each class costs, on the scale of nanoseconds. */
  readonly classCost: Float32Array;
  /** The switches that leave wire `w` are `firstSwitch[w]` up to `firstSwitch[w + 1]`. */
  readonly firstSwitch: Int32Array;
  /** A wire's switches from this one on are *entries*: they lead only to pins in their own tile. */
  readonly firstEntry: Int32Array;
  /**
   * A wire of this class is a site's output, and may leave its tile by only one switch. Taking switch `n` stands for
   * moving the cell to slot `n`, which lets the router choose among outputs that are wired to one site each.
   */
  readonly singleExitClass?: number;
}

/** The size of an auto-sized device, as the cache stores it. A target may add fields. */
export interface DeviceSize {
  readonly columns: number;
  readonly rows: number;
}

/** The constants of the placers and routers that depend on the kind of chip. */
export interface FabricTuning {
  /** Tiles of wire that a nanosecond on a fully critical connection is worth, given the delay across the whole chip. */
  tilesPerNs(delayAcrossChip: number): number;
  /** The power of criticality that weighs a connection while annealing. */
  readonly criticalityExponent: number;
  /**
   * Two limits on the overused wires for each net after one routing iteration. Up to the first, a placement routes
   * easily; past the second, it is predicted not to route. `npm run bench:routability` measures them.
   */
  readonly routability: readonly [lowStress: number, difficult: number];
  /** The margin of tiles, left of and below a macro, whose switches the macro's own routes need. */
  readonly macroMargin: number;
}

/** The hints that errors give when sites or wires run out. */
export interface Remedies {
  forSites(type: SiteType): string;
  readonly forWires: string;
}

/** The measure of distance between tiles. */
export interface Metric {
  /** Whether it is the Manhattan distance: the columns plus the rows between two tiles. */
  readonly isGrid: boolean;
  readonly longest: number;
  /** How many tiles are at a distance from any one. */
  countAt(distance: number): number;
  /** The position of a random tile at that distance from (x, y); NONE if it is off the chip. */
  pick(x: number, y: number, distance: number, random: Random): number;
}

export interface Fabric {
  /** Layouts made on one fabric are valid on any of the same name. */
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly sites: Sites;
  readonly wires: Wires;
  readonly switches: Switches;
  readonly size: DeviceSize;
  readonly metric: Metric;
  readonly tuning: FabricTuning;
  readonly remedies: Remedies;
  /** For drawings: whether row 0 is the top one, and how many wires reach a tile, if that is the same for all. */
  readonly isTopDown?: boolean;
  readonly wiresAtTile?: number;
  /** What `lookaheadTables` gave for this fabric. Without it, the lookahead is measured when it is first needed. */
  readonly storedLookahead?: Float32Array;
}

/** More than the longest distance along a wire, in tiles. The router refuses a chip whose diagonal is longer. */
export const DELAY_STRIDE = 256;
const POSITION_BITS = 0xffff;

export const packPosition = (x: number, y: number): number => x | (y << 8);
export const positionX = (position: number): number => position & 0xff;
export const positionY = (position: number): number => (position >> 8) & 0xff;
export const packSwitch = (x: number, y: number, kind: number): number => packPosition(x, y) | (kind << 16);
export const switchPosition = (info: number): number => info & POSITION_BITS;

export function packBox(minX: number, minY: number, maxX: number, maxY: number): number {
  return packPosition(minX, minY) | (packPosition(maxX, maxY) << 16);
}

/** Columns between a box and `x`. */
export function gapX(box: number, x: number): number {
  return Math.max(0, positionX(box) - x, x - positionX(box >> 16));
}

/** Rows between a box and `y`. */
export function gapY(box: number, y: number): number {
  return Math.max(0, positionY(box) - y, y - positionY(box >> 16));
}

/** The delay from the switch described by `info` to where the signal leaves its wire. */
export function wireDelay(delay: Float32Array, info: number, exitPosition: number): number {
  const across = Math.abs(positionX(info) - positionX(exitPosition));
  const along = Math.abs(positionY(info) - positionY(exitPosition));
  return delay[(info >> 16) * DELAY_STRIDE + across + along];
}

export function tileAt(fabric: Pick<Fabric, 'width'>, x: number, y: number): TileId {
  return y * fabric.width + x;
}

export function clusterAt(
  fabric: Pick<Fabric, 'width' | 'height'>,
  type: number,
  x: number,
  y: number,
): number {
  return (type * fabric.height + y) * fabric.width + x;
}

export function siteAt(fabric: Fabric, type: number, x: number, y: number, slot: number): SiteId {
  if (x < 0 || y < 0 || x >= fabric.width || y >= fabric.height) return NONE;
  const cluster = clusterAt(fabric, type, x, y);
  return slot < fabric.sites.clusterSize[cluster] ? fabric.sites.clusterFirst[cluster] + slot : NONE;
}

export function pinWire({ sites }: Pick<Fabric, 'sites'>, site: SiteId, port: number): WireId {
  return sites.pinWire[sites.firstPin[site] + port];
}

/** The site nearest below `site` in its cluster at which a rigid group may start. */
export function firstSiteFor({ firstSlots }: RigidKind, { slot }: Sites, site: SiteId): SiteId {
  let at = firstSlots.length - 1;
  while (at > 0 && firstSlots[at] > slot[site]) at--;
  return site - slot[site] + firstSlots[at];
}

export function findSwitch(
  fabric: Pick<Fabric, 'wires' | 'switches'>,
  source: WireId,
  target: WireId,
  position: number,
): SwitchId {
  const { wires, switches } = fabric;
  for (let id = wires.firstSwitch[source]; id < wires.firstSwitch[source + 1]; id++) {
    if (targetOf(switches, id) === target && switchPosition(infoOf(switches, id)) === position) return id;
  }
  return NONE;
}

/** Whether taking a switch rules out its wire's other ways out of the tile. */
export function isSingleExit({ wires, switches }: Fabric, id: SwitchId): boolean {
  const source = sourceOf(switches, id);
  return wires.class[source] === wires.singleExitClass && id < wires.firstEntry[source];
}

/** Whether a switch from a wire can be slowed by others from the same wire. Those of a clock network are not. */
export function feelsLoad({ wires, switches }: Fabric, wire: WireId): boolean {
  for (let id = wires.firstSwitch[wire]; switches.loadDelay && id < wires.firstSwitch[wire + 1]; id++)
    if (switches.loadDelay[infoOf(switches, id) >> 16] !== 0) return true;
  return false;
}
