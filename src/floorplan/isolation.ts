// An isolated macro's partition of the chip (Tessier, chapter 6): the sites of its rectangle, and for its inner nets
// either that rectangle's switches (planar) or a set of tracks that no outer net uses (domain). Port buffers are the
// isolation points. Unlike in the thesis, outer nets may cross a rectangle; an edit leaves them where they are. A real
// chip's track domains do not join every pair of pins, so a net that has no path in its own may leave them: an outer
// net anywhere, an inner one within its rectangle.
import { members } from '../base/columns.js';
import { fail } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import type { Design } from '../design/design.js';
import { trackDomainMasksOf, INNER_DOMAIN, OUTER_DOMAIN } from '../fabric/domains.js';
import { LOGIC, packBox } from '../fabric/fabric.js';
import { contains, grown, type Region, regionAround } from '../fabric/region.js';
import { Fence } from '../route/fence.js';
import type { FloorplanProblem } from './problem.js';

/** The design with each rectangle's logic sites kept for its own macro, if macros are isolated. */
export function zoned(
  { design, fabric, macros, isolation }: FloorplanProblem,
  rectangles: Map<number, Region>,
): Design {
  if (isolation === 'none') return design;
  const { sites } = fabric;
  const ofSite = new Int32Array(sites.count).fill(NONE);
  for (const [macro, rectangle] of rectangles) {
    sites.type.forEach(
      (type, site) =>
        type === LOGIC && contains(rectangle, sites.x[site], sites.y[site]) && (ofSite[site] = macro),
    );
  }
  const ofCell = macros.macroOf.map((macro, cell) =>
    design.cells.type[cell] === LOGIC && rectangles.has(macro) ? macro : NONE,
  );
  return { ...design, zones: { ofSite, ofCell } };
}

/**
 * The tiles of a macro's partition: its rectangle, stretched to take in its RAMs, and one tile around that, without
 * which a thin rectangle has pins that cannot reach each other.
 */
export function partitionOf(
  { fabric, macros }: FloorplanProblem,
  macro: number,
  rectangle: Region,
  sites: Int32Array,
): Region {
  const placed = members(macros.cells, macro).map((cell) => sites[cell]);
  const { left, bottom, right, top } = grown(regionAround(fabric, placed, rectangle), 1);
  return {
    left: Math.max(0, left),
    bottom: Math.max(0, bottom),
    right: Math.min(fabric.width - 1, right),
    top: Math.min(fabric.height - 1, top),
  };
}

/** The macro that holds both ends of all of a net's connections, or NONE. */
export function innerMacros({ design, macros: { macroOf } }: FloorplanProblem): Int32Array {
  const { nets, connections } = design;
  const inner = nets.driver.map((cell, net) => (nets.isGlobal[net] ? NONE : macroOf[cell]));
  connections.net.forEach(
    (net, connection) => macroOf[connections.cell[connection]] !== inner[net] && (inner[net] = NONE),
  );
  return inner;
}

/** Keeps inner nets to their partitions. With `changed`, all but those macros' inner nets are locked too. */
export function fenceOf(
  job: FloorplanProblem,
  rectangles: Map<number, Region>,
  sites: Int32Array,
  changed?: Set<number>,
): Fence | undefined {
  if (job.isolation === 'none') return undefined;
  const { fabric, design } = job;
  const fence = new Fence(fabric, design.nets.count);
  if (job.isolation === 'domain') {
    const hint = 'Use --set isolation=planar.';
    fence.wireDomains =
      trackDomainMasksOf(fabric) ??
      fail('isolation', "This part's tracks cannot be split into domains.", { hint });
  }
  const partitions = new Map(
    [...rectangles].map(([macro, rectangle]) => [macro, partitionOf(job, macro, rectangle, sites)]),
  );
  innerMacros(job).forEach((macro, net) => {
    const partition = partitions.get(macro);
    const isOpen = partition
      ? changed?.has(macro)
      : changed && [...changed].some((other) => !partitions.has(other));
    fence.isLocked[net] = Number(changed !== undefined && !isOpen && !design.nets.isGlobal[net]);
    if (job.isolation === 'domain') fence.netDomains[net] = partition ? INNER_DOMAIN : OUTER_DOMAIN;
    if (!partition) return;
    (job.isolation === 'domain' ? fence.fallbackBox : fence.box)[net] = packBox(
      partition.left,
      partition.bottom,
      partition.right,
      partition.top,
    );
  });
  return fence;
}
