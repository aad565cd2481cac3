// All that placers, routers and timing know of a chip: sites, a routing graph and delays, in flat arrays.
import { NONE, type SiteId, type SwitchId, type TileId, type WireId } from '../base/ids.js';
import type { Random } from '../base/random.js';
import type { Unrolling } from '../research/fabrics/word/unroll.js';

export interface SiteType {
  /** The resource's name in reports, and in sentences. */
  readonly key: string;
  readonly name: string;
  readonly ports: readonly string[];
  /** How many signals can enter the sites of this type in one tile. */
  readonly inputLimit: number;
  /** Every input of the tile reaches every pin, and so does every output of its own sites, without taking an input. */
  readonly hasCrossbar?: boolean;
}

/** Sites of one type in one tile are numbered in a row, and form a *cluster*. */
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
  /** The site that continues a chain. Chains start in slot 0. */
  readonly chainNext: Int32Array;
  /** By `clusterAt`. */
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
  /** From here on they are *entries*: they lead only to pins in their own tile. */
  readonly firstEntry: Int32Array;
  /**
   * A wire of this class is a site's output, and may leave its tile by only one switch. Taking switch `n` stands for
   * moving the cell to slot `n`, which lets the router choose among outputs that are wired to one site each.
   */
  readonly singleExitClass?: number;
}

export interface Switches {
  readonly count: number;
  readonly source: Int32Array;
  readonly target: Int32Array;
  /** The tile and the kind, packed by `packSwitch`. */
  readonly info: Int32Array;
  /** Tells apart a tile's switches, and is equal for those that play the same part in different tiles. */
  readonly pattern: Uint16Array;
  /** Nanoseconds through a switch and along its wire, at `kind * DELAY_STRIDE + tiles travelled`. */
  readonly delay: Float32Array;
}

/** Of a fabric that is made to measure. Columns and rows count those of logic. */
export interface DeviceSize {
  readonly columns: number;
  readonly rows: number;
  readonly channelWidth: number;
  /** Of a time-multiplexed one: the cycles in its schedule, and the fewest that the design it was made for allowed. */
  readonly phases?: number;
  readonly leastPhases?: number;
  /** Of a CPLD. */
  readonly counts?: Readonly<Record<'plas' | 'inputs' | 'outputs', number>>;
}

/** How near tiles are to each other. */
export interface Metric {
  readonly longest: number;
  /** How many tiles are at a distance from any one. */
  countAt(distance: number): number;
  /** One of them at random, as a position; NONE if it is off the chip. */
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
  readonly size?: DeviceSize;
  /** Set where nearness is no matter of columns and rows. */
  readonly metric?: Metric;
  /** Set where the wires carry words and hold registers. */
  readonly unrolling?: Unrolling;
  /** Set where a pin may choose among so many nets. The wires are then repeated, a layer for each way. */
  readonly layers?: number;
}

/** One more than the longest way along a wire, in tiles. */
export const DELAY_STRIDE = 128;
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

export function pinWire({ sites }: Fabric, site: SiteId, port: number): WireId {
  return sites.pinWire[sites.firstPin[site] + port];
}

export function findSwitch(fabric: Fabric, source: WireId, target: WireId, position: number): SwitchId {
  const { wires, switches } = fabric;
  for (let id = wires.firstSwitch[source]; id < wires.firstSwitch[source + 1]; id++) {
    if (switches.target[id] === target && switchPosition(switches.info[id]) === position) return id;
  }
  return NONE;
}

/** Whether taking a switch rules out its wire's other ways out of the tile. */
export function isSingleExit({ wires, switches }: Fabric, id: SwitchId): boolean {
  const source = switches.source[id];
  return wires.class[source] === wires.singleExitClass && id < wires.firstEntry[source];
}
