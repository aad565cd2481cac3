// Describes a finished layout for the clients that draw it.
import type { Layout as Picture, LayoutPath, PathStop } from '../../../protocol/layout.js';
import type { ModuleFigures } from '../../../protocol/messages.js';
import { IntList } from '../../../src/base/columns.js';
import { memoized } from '../../../src/base/maps.js';
import { type Design, isWired, type Layout } from '../../../src/design/design.js';
import { type Fabric, positionX, positionY, tileAt } from '../../../src/fabric/fabric.js';
import { infoOf, targetOf } from '../../../src/fabric/switches.js';
import type { LayoutJob, LayoutResult } from '../../../src/flow/job.js';
import { CONTENT, type LayoutRecord } from '../../../src/flow/record.js';
import { existingRoutesOf, sitesIn } from '../../../src/flow/reference.js';
import type { Definition } from '../../../src/netlist/flatten.js';
import type { Netlist } from '../../../src/netlist/netlist.js';
import { nameOfCell, nameOfEnd, nameOfStart } from '../../../src/timing/names.js';
import { drawSignals } from './draw-signals.js';
import { drawSlacks } from './draw-slacks.js';
import { moduleFigures } from './module-figures.js';
import { round } from './rounding.js';
import { connectionsTo } from './timing-figures.js';

/** Each part is made only if somebody has asked for it. */
export interface Drawing {
  layout?: Picture;
  modules?: ModuleFigures[];
}

export const DRAWING_PARTS = ['layout', 'modules'] as const;
export type DrawingPart = (typeof DRAWING_PARTS)[number];

/** What a drawing is made from. */
export interface Subject {
  job: LayoutJob;
  outcome: LayoutResult;
  netlist: Netlist;
  /** The elaborated sources, which say where each signal is declared. */
  hierarchy?: Definition;
  /** The previous layout. After a full layout, no site is marked as changed. */
  base?: LayoutRecord;
}

/** A name to display. A generated name is left out: it changes with every edit, and tells the user nothing. */
const shown = (design: Design, name = ''): string => (design.isGeneratedName(name) ? '' : name);

function drawChip({ name, width, height, sites, isTopDown }: Fabric): Picture['chip'] {
  const clusters: Picture['chip']['clusters'] = [];
  const tiles = width * height;
  sites.clusterSize.forEach((size, cluster) => {
    if (size > 0)
      clusters.push([cluster % tiles, Math.floor(cluster / tiles), sites.clusterFirst[cluster], size]);
  });
  return {
    name,
    width,
    height,
    isTopDown,
    siteTypes: sites.types.map(({ key, name }) => ({ key, name })),
    clusters,
  };
}

/** Each net's key in the drawing. Undefined for a net that needs no route. */
function netKeys(design: Design, { sites }: Layout): (string | undefined)[] {
  const { count, firstConnection, driver, driverPort } = design.nets;
  return Array.from({ length: count }, (_, net) =>
    isWired(design, firstConnection[net]) ? `${sites[driver[net]]}.${driverPort[net]}` : undefined,
  );
}

/** Each net's drawing, and all the wires that the nets use, each once. */
function drawNets(
  fabric: Fabric,
  design: Design,
  { sites, routes }: Layout,
  keys: (string | undefined)[],
): { drawn: Picture['nets']; used: Int32Array } {
  const { nets, connections } = design;
  const { first, items } = routes.paths;
  const { switches } = fabric;
  const used = new IntList();
  const drawn: Picture['nets'] = {};
  for (let net = 0; net < nets.count; net++) {
    const key = keys[net];
    if (key === undefined) continue;
    const from = sites[nets.driver[net]];
    const readers = new Set<number>();
    const own = new Set<number>();
    const stretches: [number, number][] = [];
    for (
      let connection = nets.firstConnection[net];
      connection < nets.firstConnection[net + 1];
      connection++
    ) {
      readers.add(sites[connections.cell[connection]]);
      let tile = tileAt(fabric, fabric.sites.x[from], fabric.sites.y[from]);
      for (let at = first[connection]; at < first[connection + 1]; at++) {
        const id = items[at];
        const next = tileAt(fabric, positionX(infoOf(switches, id)), positionY(infoOf(switches, id)));
        const wire = targetOf(switches, id);
        if (own.size < own.add(wire).size) {
          used.push(wire);
          if (next !== tile && !nets.isGlobal[net]) stretches.push([tile, next]);
        }
        tile = next;
      }
    }
    // Sorted, so that a net which did not change reads the same.
    const to = [...readers].sort((a, b) => a - b);
    const wires = stretches.sort((a, b) => a[0] - b[0] || a[1] - b[1]).flat();
    drawn[key] = { name: shown(design, nets.name[net]), from, to, wires };
  }
  return { drawn, used: used.items.subarray(0, used.length) };
}

function wiresAtEachTile(fabric: Fabric, wires: Iterable<number>): Int32Array {
  const counts = new Int32Array(fabric.width * fabric.height);
  for (const wire of wires) {
    const box = fabric.wires.box[wire];
    for (let y = positionY(box); y <= positionY(box >> 16); y++)
      for (let x = positionX(box); x <= positionX(box >> 16); x++) counts[tileAt(fabric, x, y)]++;
  }
  return counts;
}

/** Only a small chip has its wires counted. A large one states how many reach a tile. */
const capacityOf = memoized((fabric: Fabric) => wiresAtEachTile(fabric, fabric.wires.box.keys()));

function congestionOf(fabric: Fabric, used: Int32Array): number[] {
  return Array.from(wiresAtEachTile(fabric, used), (wires, tile) =>
    Math.round((100 * wires) / Math.max(1, fabric.wiresAtTile ?? capacityOf(fabric)[tile])),
  );
}

function changedSites(
  fabric: Fabric,
  { cells, connections }: Design,
  layout: Layout,
  base: LayoutRecord,
): number[] {
  const contentAt = new Map<number, number>();
  for (const macro of base.macros)
    for (const [site, at] of sitesIn(fabric, macro)) contentAt.set(site, macro.cells[at + CONTENT]);
  const changed = new Set(layout.sites.filter((site, cell) => contentAt.get(site) !== cells.content[cell]));
  const { driverOf } = existingRoutesOf(base, fabric);
  const { first, items } = layout.routes.paths;
  for (let connection = 0; connection < connections.count; connection++) {
    for (let at = first[connection]; at < first[connection + 1]; at++)
      if (driverOf.get(targetOf(fabric.switches, items[at])) !== items[at])
        changed.add(layout.sites[connections.cell[connection]]);
  }
  return [...changed];
}

function drawPaths(
  { timing, design }: LayoutJob,
  stop: (cell: number, ns: number) => PathStop,
): LayoutPath[] {
  const { graph } = timing.setup;
  const paths = timing.clocks.flatMap(({ name, title }, clock) => {
    const steps = connectionsTo(timing, timing.criticalEndOf(clock));
    if (steps.length === 0) return [];
    const stops = [
      stop(steps[0].driver, steps[0].departure),
      ...steps.map(({ cell, arrival }) => stop(cell, arrival)),
    ];
    return {
      clock: name,
      sdcName: title === name ? undefined : title,
      from: shown(design, nameOfStart(graph, steps[0].node)),
      to: shown(design, nameOfEnd(graph, steps.at(-1)!.pin)),
      periodNs: round(timing.period[clock], 3),
      stops,
    };
  });
  return paths.sort((a, b) => b.periodNs - a.periodNs);
}

function drawLayout({ job, outcome, netlist, hierarchy, base }: Subject): Picture {
  const { fabric, design, timing } = job;
  const { layout } = outcome;
  const { graph } = timing.setup;
  const nameOf = (cell: number): string => shown(design, nameOfCell(graph, cell));
  const stop = (cell: number, ns: number): PathStop => ({
    site: layout.sites[cell],
    name: nameOf(cell),
    ns: round(ns, 3),
    ...design.cells.source[cell],
  });
  const cells: Picture['cells'] = {};
  layout.sites.forEach((site, cell) => {
    cells[site] = { name: nameOf(cell), macro: job.macros.macroOf[cell], ...design.cells.source[cell] };
  });
  const keys = netKeys(design, layout);
  const { drawn, used } = drawNets(fabric, design, layout, keys);
  return {
    chip: drawChip(fabric),
    cells,
    nets: drawn,
    signals: drawSignals(graph, netlist.signals, hierarchy, keys),
    macros: job.macros.list.map(({ name, module }) => ({ name, module })),
    congestion: congestionOf(fabric, used),
    changed: base && outcome.scope !== 'full' ? changedSites(fabric, design, layout, base) : [],
    paths: drawPaths(job, stop),
    ...drawSlacks(timing, stop),
  };
}

export function draw(subject: Subject, parts: readonly DrawingPart[]): Drawing {
  const { job, outcome, netlist } = subject;
  job.timing.update(outcome.layout.routes.delay);
  return {
    layout: parts.includes('layout') ? drawLayout(subject) : undefined,
    modules: parts.includes('modules')
      ? moduleFigures(job.design, netlist.instances, job.timing.slacks())
      : undefined,
  };
}
