// Turns a finished layout into the record that later layouts start from.
import { IntList, members } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import type { Design, Layout } from '../design/design.js';
import type { Macros } from '../design/macros.js';
import { type Fabric, LOGIC, switchPosition } from '../fabric/fabric.js';
import { type Region, regionAround } from '../fabric/region.js';
import { infoOf, sourceOf, targetOf } from '../fabric/switches.js';
import { WireMap } from '../fabric/wire-map.js';
import type { LayoutJob, LayoutResult } from './job.js';
import {
  CELL_STRIDE,
  encodeSite,
  type LayoutRecord,
  type MacroRecord,
  nameHashes,
  type TimingBaseline,
} from './record.js';

/** A macro's rectangle, or else the box around its ordinary logic; its pads may be far away. */
export function regionOf(
  { fabric, macros }: LayoutJob,
  { layout, rectangles }: LayoutResult,
  macro: number,
): Region {
  const own = members(macros.cells, macro);
  const wantsLogic = macros.list[macro].logicCells > 0;
  const placed = new IntList(own.length);
  for (let index = 0; index < own.length; index++) {
    const site = layout.sites[own[index]];
    if (!wantsLogic || fabric.sites.type[site] === LOGIC) placed.push(site);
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
  const { switches } = fabric;
  const outer = macros.list.length;
  const switchOf = new WireMap(fabric);
  const ownerOf = new WireMap(fabric);
  for (let connection = 0; connection < connections.count; connection++) {
    const macro = macros.macroOf[connections.cell[connection]];
    const isInner = macros.macroOf[nets.driver[connections.net[connection]]] === macro;
    for (let at = routes.paths.first[connection]; at < routes.paths.first[connection + 1]; at++) {
      const id = routes.paths.items[at];
      switchOf.set(targetOf(switches, id), id);
      if (isInner) ownerOf.set(targetOf(switches, id), macro);
    }
  }
  const lists = Array.from({ length: outer + 1 }, () => new IntList());
  for (const wire of switchOf.wires()) {
    const id = switchOf.get(wire);
    const list = lists[ownerOf.get(wire) === NONE ? outer : ownerOf.get(wire)];
    list.push(sourceOf(switches, id));
    list.push(wire);
    list.push(switchPosition(infoOf(switches, id)));
  }
  return lists.map((list) => list.toArray());
}

export function recordLayout(
  job: LayoutJob,
  outcome: LayoutResult & { baseline: TimingBaseline },
): LayoutRecord {
  const { designKey, macros } = job;
  const { fabric, design } = job;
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
  return {
    designKey,
    sites,
    macros: records,
    outerSwitches: switches[records.length],
    baseline: outcome.baseline,
  };
}
