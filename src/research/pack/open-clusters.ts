// Open clusters: clusters with no position yet, on which a packer can use the placer's legality query.
import { largest } from '../../base/arrays.js';
import type { Design } from '../../design/design.js';
import { buildSites } from '../../fabric/build-sites.js';
import { type Fabric, LOGIC } from '../../fabric/fabric.js';
import { gridMetric } from '../../fabric/grid-metric.js';
import { Placement } from '../../place/placement.js';

/** Clusters in a row of the stand-in grid: the most that a coordinate can tell apart. */
const ROW = 256;

export const clusterSizeOf = ({ sites }: Fabric): number =>
  sites.clusterSize[sites.clusterFirst.findIndex((site) => site >= 0)];

export const logicCellsIn = ({ cells }: Design): number[] =>
  [...cells.type.keys()].filter((cell) => cells.type[cell] === LOGIC);

/** As many clusters of the fabric's logic as the design has cells. Each may use a share of its inputs. */
export function openClustersFor(fabric: Fabric, design: Design, inputShare = 1): Placement {
  const [logic] = fabric.sites.types;
  const size = clusterSizeOf(fabric);
  const widest = largest(design.cells.dataLoad);
  const inputLimit = Math.max(widest, Math.round(inputShare * logic.inputLimit));
  const grid = { width: ROW, height: Math.ceil(design.cells.count / ROW) };
  const specs = Array.from({ length: design.cells.count * size }, (_, site) => ({
    type: 0,
    x: Math.floor(site / size) % ROW,
    y: Math.floor(site / size / ROW),
    pins: [],
  }));
  const sites = buildSites(grid, [{ ...logic, inputLimit }], specs);
  return new Placement(
    { ...fabric, ...grid, sites, metric: gridMetric(grid) },
    { ...design, reservedSites: new Uint8Array(sites.count) },
  );
}

/** The cells of each open cluster that has any. */
export function clustersIn(open: Placement): number[][] {
  const size = clusterSizeOf(open.fabric);
  return Array.from({ length: open.cellAt.length / size }, (_, cluster) =>
    [...open.cellAt.subarray(cluster * size, (cluster + 1) * size)].filter((cell) => cell >= 0),
  ).filter(({ length }) => length > 0);
}
