// Lets any placer move whole clusters: it is given a design whose cells are the clusters, on a fabric with one site
// for each. Nets and connections keep their numbers, so timing is the same.
import { groupBy } from '../../base/columns.js';
import { fail } from '../../base/diagnostic.js';
import { emptyIds } from '../../base/ids.js';
import type { Design } from '../../design/design.js';
import { buildSites } from '../../fabric/build-sites.js';
import { type Fabric, LOGIC } from '../../fabric/fabric.js';
import { lookaheadTables } from '../../fabric/lookahead.js';
import type { Problem } from '../../timing/problem.js';

/** `kept` lists the sites that stay. */
function coarseFabric(fabric: Fabric, kept: number[]): Fabric {
  const { types, type, x, y } = fabric.sites;
  const specs = kept.map((site) => ({ type: type[site], x: x[site], y: y[site], pins: [] }));
  const plainTypes = types.map((each) => ({ ...each, hasCrossbar: false }));
  return {
    ...fabric,
    sites: buildSites(fabric, plainTypes, specs),
    storedLookahead: lookaheadTables(fabric),
  };
}

/** Each group of cells is one cell, of its first member's type. */
export function coarseDesign(design: Design, groups: number[][], sites: number): Design {
  const { cells, nets, connections } = design;
  const count = groups.length;
  const groupOf = new Int32Array(cells.count);
  groups.forEach((group, index) => group.forEach((cell) => (groupOf[cell] = index)));
  const [driver, cell] = [nets.driver, connections.cell].map((column) => column.map((each) => groupOf[each]));
  const [none, zeros] = [emptyIds(count), new Uint8Array(count)];
  return {
    ...design,
    cells: {
      count,
      name: groups.map(([first]) => cells.name[first]),
      source: groups.map(([first]) => cells.source[first]),
      type: Uint8Array.from(groups, ([first]) => cells.type[first]),
      ...{ isNamed: zeros, dataLoad: zeros, controlLoad: zeros },
      ...{ content: none, instance: none, fixedSite: none, rigidGroup: none },
      controlSet: new Int32Array(count),
      inputs: groupBy(cell, count),
      outputs: groupBy(driver, count),
    },
    nets: { ...nets, driver },
    connections: { ...connections, cell },
    reservedSites: new Uint8Array(sites),
  };
}

/** Each cell's site. The design has no fixed cells or rigid groups. */
export function placeClusters(
  problem: Problem,
  clusters: number[][],
  place: (coarse: Problem) => Int32Array,
): Int32Array {
  const { fabric, design } = problem;
  const { type, slot } = fabric.sites;
  const kept = [...type.keys()].filter((site) => type[site] !== LOGIC || slot[site] === 0);
  const room = kept.filter((site) => type[site] === LOGIC).length;
  if (clusters.length > room)
    fail('unplaceable', `The design packs into ${clusters.length} clusters, and the array has ${room}.`, {
      hint: 'Set more columns and rows.',
    });
  const others = [...design.cells.type.keys()].filter((cell) => design.cells.type[cell] !== LOGIC);
  const groups = [...clusters, ...others.map((cell) => [cell])];
  const placed = place({
    ...problem,
    fabric: coarseFabric(fabric, kept),
    design: coarseDesign(design, groups, kept.length),
  });
  const sites = new Int32Array(design.cells.count);
  groups.forEach((group, index) => group.forEach((cell, at) => (sites[cell] = kept[placed[index]] + at)));
  return sites;
}
