// The stored record of a layout, macro by macro. It names sites by position and switches by their wires, so it does not
// depend on how a fabric happens to number them.
import { hashText, mix } from '../base/hash.js';
import { NONE, type SiteId } from '../base/ids.js';
import type { Design } from '../design/design.js';
import type { Macros } from '../design/macros.js';
import { type Fabric, findSwitch, packPosition, positionX, positionY, siteAt } from '../fabric/fabric.js';
import type { Region } from '../fabric/region.js';
import type { WireMap } from '../fabric/wire-map.js';
import { signaturesOf } from './signatures.js';

// A recorded cell's fields: its site, its content, and hashes of its full name and its name within the macro, or 0.
export const SITE = 0;
export const CONTENT = 1;
export const FULL_NAME = 2;
export const LOCAL_NAME = 3;
export const CELL_STRIDE = 4;
/** A recorded switch's fields: its source wire, its target wire and its tile. */
const SWITCH_STRIDE = 3;

export interface MacroRecord {
  readonly name: string;
  readonly key: string;
  readonly shapeKey: string;
  readonly region: Region;
  /** Whether a floorplan gave it that region, which then stays as it is; otherwise the region follows the cells. */
  readonly isRectangle: boolean;
  /** The macro's cells in the design's order, CELL_STRIDE numbers each. */
  readonly cells: Int32Array;
  /** The switches of the connections with both ends in the macro, SWITCH_STRIDE numbers each. */
  readonly switches: Int32Array;
}

export interface TimingBaseline {
  /** Nanoseconds that, given to every connection, would have yielded the last full layout's period. */
  readonly meanNetDelay: number;
  /** The factor over the expected period at which timing repair last gave up. */
  readonly acceptedDrift: number;
  /** The worst period ratio of the layout that this baseline is stored with. */
  readonly worstPeriodRatio: number;
  /** That of the last full layout. An older cache does not have it. */
  readonly freshPeriodRatio?: number;
  /** How far edits have gone towards the next routine repair, which is due at 1. */
  readonly wear?: number;
  /** Likewise, towards the next comparison with a full layout. */
  readonly turnover?: number;
}

export interface LayoutRecord {
  readonly designKey: string;
  /** Each cell's encoded site, in the cell order of the design with that key. */
  readonly sites: Int32Array;
  readonly macros: readonly MacroRecord[];
  readonly outerSwitches: Int32Array;
  readonly baseline: TimingBaseline;
}

export function encodeSite({ sites }: Fabric, site: SiteId): number {
  return packPosition(sites.x[site], sites.y[site]) | (sites.slot[site] << 16) | (sites.type[site] << 24);
}

export function decodeSite(fabric: Fabric, code: number): SiteId {
  return siteAt(fabric, code >> 24, positionX(code), positionY(code), (code >> 16) & 0xff);
}

/** Enters switches in `driverOf`, by their target wire, where that wire is still free. */
export function decodeSwitches(fabric: Fabric, switches: Int32Array, driverOf: WireMap): void {
  for (let at = 0; at < switches.length; at += SWITCH_STRIDE) {
    const target = switches[at + 1];
    if (driverOf.get(target) === NONE)
      driverOf.set(target, findSwitch(fabric, switches[at], target, switches[at + 2]));
  }
}

/** For each cell, hashes of its full name and of its name within its macro, or 0. */
export interface NameHashes {
  readonly full: Int32Array;
  readonly local: Int32Array;
}

export function nameHashes(design: Design, { list, macroOf }: Macros): NameHashes {
  const { count, isNamed, name } = design.cells;
  const full = signaturesOf(design)?.slice() ?? new Int32Array(count);
  const local = new Int32Array(count);
  const prefixes = list.map((macro) => `${macro.name}.`);
  for (let cell = 0; cell < count; cell++) {
    if (!isNamed[cell]) continue;
    // A register that powers up as 1 has a mark before its name.
    const prefix = prefixes[macroOf[cell]];
    const at = name[cell].indexOf(prefix);
    full[cell] = hashText(name[cell]) | 1;
    local[cell] = mix(at, hashText(name[cell], at < 0 ? 0 : at + prefix.length)) | 1;
  }
  return { full, local };
}
