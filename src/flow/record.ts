// A layout as it is remembered, macro by macro. It names sites by position and switches by their wires, so it
// does not depend on how a fabric happens to number them.
import { IntList, members } from '../base/columns.js';
import { hashText, mix } from '../base/hash.js';
import { NONE, type SiteId } from '../base/ids.js';
import type { Design, Layout } from '../design/design.js';
import type { Macros } from '../design/macros.js';
import {
  type Fabric,
  findSwitch,
  packPosition,
  positionX,
  positionY,
  siteAt,
  switchPosition,
} from '../fabric/fabric.js';
import { origins } from './incremental/same-wiring.js';
import type { LayoutJob, LayoutResult } from './job.js';
import { signaturesOf } from './signatures.js';
import type { TimingBaseline } from './timing-repair.js';

/** In tiles, all four inclusive. */
export interface Region {
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
  readonly top: number;
}

// A remembered cell: its site, its content, and hashes of its full name and its name within the macro, or 0.
export const SITE = 0;
export const CONTENT = 1;
export const FULL_NAME = 2;
export const LOCAL_NAME = 3;
export const CELL_STRIDE = 4;
/** A remembered switch: its source wire, its target wire and its tile. */
const SWITCH_STRIDE = 3;

export interface MacroRecord {
  readonly name: string;
  readonly key: string;
  readonly shapeKey: string;
  readonly region: Region;
  /** Whether a floorplan gave it that region, which then stays as it is; otherwise the region follows the cells. */
  readonly isRectangle: boolean;
  /** In the design's order. */
  readonly cells: Int32Array;
  /** Of the connections with both ends in the macro. */
  readonly switches: Int32Array;
}

export interface LayoutRecord {
  readonly designKey: string;
  /** In the order of the design with that key. */
  readonly sites: Int32Array;
  readonly macros: readonly MacroRecord[];
  readonly outerSwitches: Int32Array;
  readonly baseline: TimingBaseline;
}

function encodeSite({ sites }: Fabric, site: SiteId): number {
  return packPosition(sites.x[site], sites.y[site]) | (sites.slot[site] << 16) | (sites.type[site] << 24);
}

export function decodeSite(fabric: Fabric, code: number): SiteId {
  return siteAt(fabric, code >> 24, positionX(code), positionY(code), (code >> 16) & 0xff);
}

/** Enters switches in `driverOf`, by their target wire, where that wire is still free. */
export function decodeSwitches(fabric: Fabric, switches: Int32Array, driverOf: Int32Array): void {
  for (let at = 0; at < switches.length; at += SWITCH_STRIDE) {
    const target = switches[at + 1];
    if (driverOf[target] === NONE)
      driverOf[target] = findSwitch(fabric, switches[at], target, switches[at + 2]);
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

export function contains({ left, bottom, right, top }: Region, x: number, y: number): boolean {
  return x >= left && x <= right && y >= bottom && y <= top;
}

export function grown({ left, bottom, right, top }: Region, margin: number): Region {
  return { left: left - margin, bottom: bottom - margin, right: right + margin, top: top + margin };
}

/** The box around some sites, and around `start` if given. */
export function regionAround({ sites }: Fabric, placed: Int32Array, start?: Region): Region {
  const [x = 0, y = 0] = [sites.x[placed[0]], sites.y[placed[0]]];
  let { left, bottom, right, top } = start ?? { left: x, bottom: y, right: x, top: y };
  for (let index = 0; index < placed.length; index++) {
    const site = placed[index];
    left = Math.min(left, sites.x[site]);
    bottom = Math.min(bottom, sites.y[site]);
    right = Math.max(right, sites.x[site]);
    top = Math.max(top, sites.y[site]);
  }
  return { left, bottom, right, top };
}

/** A macro's rectangle, or else the box around its ordinary logic; its pads may be far away. */
export function regionOf(
  { problem: { fabric }, macros }: LayoutJob,
  { layout, rectangles }: LayoutResult,
  macro: number,
): Region {
  const own = members(macros.cells, macro);
  const wantsLogic = macros.list[macro].logicCells > 0;
  const placed = new IntList(own.length);
  for (let index = 0; index < own.length; index++) {
    const site = layout.sites[own[index]];
    if (!wantsLogic || fabric.sites.type[site] === 0) placed.push(site);
  }
  return rectangles.get(macro) ?? regionAround(fabric, placed.toArray());
}

/** Each macro's switches and, last, the rest; each list in order of target wire. */
function encodeSwitches(
  fabric: Fabric,
  { nets, connections }: Design,
  macros: Macros,
  { routes }: Layout,
): Int32Array[] {
  const { source, target, info } = fabric.switches;
  const outer = macros.list.length;
  const switchOf = new Int32Array(fabric.wires.count).fill(NONE);
  const ownerOf = new Int32Array(fabric.wires.count).fill(outer);
  for (let connection = 0; connection < connections.count; connection++) {
    const macro = macros.macroOf[connections.cell[connection]];
    const isInner = macros.macroOf[nets.driver[connections.net[connection]]] === macro;
    for (let at = routes.paths.first[connection]; at < routes.paths.first[connection + 1]; at++) {
      const id = routes.paths.items[at];
      switchOf[target[id]] = id;
      if (isInner) ownerOf[target[id]] = macro;
    }
  }
  const lists = Array.from({ length: outer + 1 }, () => new IntList());
  switchOf.forEach((id, wire) => {
    if (id === NONE) return;
    lists[ownerOf[wire]].push(source[id]);
    lists[ownerOf[wire]].push(wire);
    lists[ownerOf[wire]].push(switchPosition(info[id]));
  });
  return lists.map((list) => list.toArray());
}

export function recordLayout(
  job: LayoutJob,
  outcome: LayoutResult & { baseline: TimingBaseline },
): LayoutRecord {
  const { problem, designKey, macros } = job;
  const { fabric, design } = problem;
  const sites = outcome.layout.sites.map((site) => encodeSite(fabric, site));
  const switches = encodeSwitches(fabric, design, macros, outcome.layout);
  const names = nameHashes(design, macros);
  const records = macros.list.map(({ name, key, shapeKey }, macro): MacroRecord => {
    const own = members(macros.cells, macro);
    const cells = new Int32Array(own.length * CELL_STRIDE);
    own.forEach((cell, index) => {
      cells.set(
        [sites[cell], design.cells.content[cell], names.full[cell], names.local[cell]],
        index * CELL_STRIDE,
      );
    });
    const region = regionOf(job, outcome, macro);
    return {
      name,
      key,
      shapeKey,
      region,
      isRectangle: outcome.rectangles.has(macro),
      cells,
      switches: switches[macro],
    };
  });
  const record = {
    designKey,
    sites,
    macros: records,
    outerSwitches: switches[records.length],
    baseline: outcome.baseline,
  };
  origins.set(record, { design, layout: outcome.layout });
  return record;
}

const GAPS = 12;

/** A record that lacks the sites of a few cells, as if an edit had brought them. Each `choice` takes others. */
export function withGaps(record: LayoutRecord, choice: number): LayoutRecord {
  const index = record.macros.length - 1 - (choice % record.macros.length);
  const cells = record.macros[index].cells.slice();
  const count = cells.length / CELL_STRIDE;
  for (let gap = 0; gap < Math.min(GAPS, count >> 2); gap++)
    cells[((mix(choice, gap) >>> 0) % count) * CELL_STRIDE + SITE] = NONE;
  return {
    ...record,
    macros: record.macros.with(index, { ...record.macros[index], key: '', shapeKey: '', cells }),
  };
}
