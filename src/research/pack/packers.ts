// The packers that `--packer` can name. MultiPart and PartSA (Vercruyce and Vansteenkiste) survive only in outline:
// both first cut the netlist into parts, with extra edges on critical connections. They run on one thread here.
import { largest } from '../../base/arrays.js';
import { cutDownTo } from '../../base/bisect.js';
import { groupBy, members } from '../../base/columns.js';
import { NONE } from '../../base/ids.js';
import type { Design } from '../../design/design.js';
import { type Fabric, LOGIC } from '../../fabric/fabric.js';
import { anneal, type MoveSet } from '../../place/anneal.js';
import type { Placement } from '../../place/placement.js';
import { coolGeometrically } from '../../place/schedules.js';
import { cellsOnNets } from '../../timing/estimates.js';
import type { Problem } from '../../timing/problem.js';
import type { PackerName } from '../names.js';
import { CoverageCost } from '../place/coverage-cost.js';
import { clustersIn, clusterSizeOf, logicCellsIn, openClustersFor } from './open-clusters.js';
import { type Attraction, SeedPacker } from './seed-pack.js';

/** Each cluster's cells. */
export type Packer = (problem: Problem) => number[][];

/** Before placement, every connection is taken to be this many nanoseconds long. */
const ASSUMED_DELAY = 1;
/** A connection that is this critical counts twice when it is cut. */
const CRITICAL = 0.9;
const CLUSTERS_IN_PART = 50;
/** Temperatures are in pins. */
const COOLING = { from: 0.5, to: 0.1, steps: 20, range: 0 };
const MOVES_FOR_EACH_CELL = 400;
/** The share of a cluster's inputs that the sparing packer uses. Full clusters leave the router no choice of pin. */
const SPARING_SHARE = 0.8;

/** Small nets pull hardest, since a cluster can take them in whole. */
const FOR_WIRE: Attraction = { netPull: (pins) => 1 / Math.sqrt(pins - 1), fillsWithUnrelated: false };

function forTiming({ design, timing }: Problem): Attraction {
  timing.update(new Float32Array(design.connections.count).fill(ASSUMED_DELAY));
  const mostNets = largest(design.cells.dataLoad) + 2;
  return { criticality: timing.criticality, netPull: () => 1 / mostNets, fillsWithUnrelated: true };
}

function partsOf({ fabric, design, timing }: Problem): number[][] {
  const { nets, connections, cells } = design;
  const { cellsOf } = cellsOnNets(design);
  const edges = Array.from({ length: nets.count }, (_, net) => [...members(cellsOf, net)]);
  timing.criticality.forEach((criticality, connection) => {
    const ends = [nets.driver[connections.net[connection]], connections.cell[connection]];
    if (criticality > CRITICAL && ends[0] !== ends[1]) edges.push(ends);
  });
  const edgeOfPin = edges.flatMap((pins, edge) => pins.map(() => edge));
  const graph = {
    weight: new Uint8Array(cells.count).fill(1),
    edges: groupBy(edgeOfPin, edges.length, edges.flat()),
  };
  return cutDownTo(graph, logicCellsIn(design), CLUSTERS_IN_PART * clusterSizeOf(fabric));
}

function packParts(open: Placement, attraction: Attraction, parts: number[][]): Placement {
  const packer = new SeedPacker(open, attraction);
  for (const part of parts) packer.pack(part);
  return open;
}

/** Moves that swap a cell with one in the cluster of a neighbour from its own part. */
function swapsWithin({ design, random }: Problem, open: Placement, parts: number[][]): MoveSet {
  const { cellsOf, netsOf } = cellsOnNets(design);
  const size = clusterSizeOf(open.fabric);
  const cells = parts.flat();
  const partOf = new Int32Array(design.cells.count).fill(NONE);
  parts.forEach((part, number) => part.forEach((cell) => (partOf[cell] = number)));
  const anyOf = ({ first, items }: typeof cellsOf, group: number): number =>
    items[first[group] + random.below(first[group + 1] - first[group])];
  return {
    propose(move) {
      const cell = cells[random.below(cells.length)];
      if (netsOf.first[cell] === netsOf.first[cell + 1]) return false;
      const neighbour = anyOf(cellsOf, anyOf(netsOf, cell));
      const [from, cluster] = [open.siteOf[cell], open.clusterOf(open.siteOf[neighbour])];
      if (partOf[neighbour] !== partOf[cell] || cluster === open.clusterOf(from)) return false;
      const to = cluster + random.below(size);
      move.add(cell, from, to);
      if (open.cellAt[to] !== NONE) move.add(open.cellAt[to], to, from);
      return true;
    },
  };
}

const partsa: Packer = (problem) => {
  const { fabric, design, effort } = problem;
  forTiming(problem);
  const parts = partsOf(problem);
  const open = packParts(openClustersFor(fabric, design), { ...FOR_WIRE, fillsWithUnrelated: true }, parts);
  const movesInStep = (effort * MOVES_FOR_EACH_CELL * design.cells.count) / COOLING.steps;
  anneal(problem, open, {
    cost: new CoverageCost(open, [1]),
    moves: swapsWithin(problem, open, parts),
    schedule: coolGeometrically({ ...COOLING, movesInStep }),
  });
  return clustersIn(open);
};

export const packForWire = (open: Placement, fillsWithUnrelated: boolean): number[][] =>
  clustersIn(packParts(open, { ...FOR_WIRE, fillsWithUnrelated }, [logicCellsIn(open.design)]));

/** Clusters of related cells alone, with inputs to spare. They say how large an array a design should have. */
export function packSparingly(fabric: Fabric, design: Design): number[][] {
  return packForWire(openClustersFor(fabric, design, SPARING_SHARE), false);
}

export const PACKERS: Readonly<Record<PackerName, Packer>> = {
  auto: ({ fabric, design }) => {
    const clusters = packSparingly(fabric, design);
    const room = fabric.sites.type.filter((type) => type === LOGIC).length / clusterSizeOf(fabric);
    return clusters.length <= room ? clusters : packForWire(openClustersFor(fabric, design), true);
  },
  't-vpack': (problem) =>
    clustersIn(
      packParts(openClustersFor(problem.fabric, problem.design), forTiming(problem), [
        logicCellsIn(problem.design),
      ]),
    ),
  multipart: (problem) =>
    clustersIn(
      packParts(openClustersFor(problem.fabric, problem.design), forTiming(problem), partsOf(problem)),
    ),
  partsa,
};
