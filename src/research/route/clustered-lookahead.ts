// A lookahead that needs no geometry (Sharma and Hauck): wires that are about equally far from some sample sinks form
// a cluster, and a table has each cluster's least cost to each tile. Unlike the paper's, it always samples 16 sinks,
// and fills the table by searching back from each tile, which gives the same figures.
import { groupBy, members } from '../../base/columns.js';
import { fail } from '../../base/diagnostic.js';
import { emptyIds } from '../../base/ids.js';
import { memoized } from '../../base/maps.js';
import type { Monitor } from '../../base/monitor.js';
import { Random } from '../../base/random.js';
import { type Fabric, LOGIC, pinWire, tileAt } from '../../fabric/fabric.js';
import { searchBack } from '../../fabric/lookahead.js';

export interface ClusteredLookahead {
  readonly count: number;
  readonly clusterOf: Int32Array;
  /**
   * The least cost from each cluster to each tile, at `tile * count + cluster`. It is never more than the true base
   * cost.
   */
  readonly cost: Float32Array;
}

const SAMPLES = 16;
const CONVERGED_SHARE = 0.01;
const MOST_ROUNDS = 6;
/** Time and memory grow with the square of the tiles. */
const MOST_TILES = 2500;
/** The coordinate of a wire that cannot reach a sample. */
const FAR = 1000;

function nearestCentre(points: Float32Array, wire: number, centres: Float32Array, guess: number): number {
  const count = centres.length / SAMPLES;
  let [best, least] = [0, Infinity];
  // Starting at the last answer lets most others be given up after an axis or two.
  for (let step = 0; step < count; step++) {
    const centre = (Math.max(0, guess) + step) % count;
    let distance = 0;
    for (let axis = 0; axis < SAMPLES && distance < least; axis++)
      distance += (points[wire * SAMPLES + axis] - centres[centre * SAMPLES + axis]) ** 2;
    if (distance >= least) continue;
    best = centre;
    least = distance;
  }
  return best;
}

function kMeans(points: Float32Array, seeds: number[], monitor: Monitor): Int32Array {
  const clusterOf = emptyIds(points.length / SAMPLES);
  const centres = Float32Array.from(
    seeds.flatMap((wire) => [...points.subarray(wire * SAMPLES, (wire + 1) * SAMPLES)]),
  );
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const [sums, sizes] = [new Float64Array(centres.length), new Int32Array(seeds.length)];
    let changes = 0;
    clusterOf.forEach((before, wire) => {
      monitor.poll();
      const cluster = (clusterOf[wire] = nearestCentre(points, wire, centres, before));
      changes += Number(cluster !== before);
      sizes[cluster]++;
      for (let axis = 0; axis < SAMPLES; axis++)
        sums[cluster * SAMPLES + axis] += points[wire * SAMPLES + axis];
    });
    if (changes < CONVERGED_SHARE * clusterOf.length) break;
    sums.forEach((sum, at) => sum > 0 && (centres[at] = sum / sizes[Math.floor(at / SAMPLES)]));
  }
  return clusterOf;
}

function build(fabric: Fabric, monitor: Monitor): ClusteredLookahead {
  const { wires, sites, switches, width, height } = fabric;
  if (width * height > MOST_TILES)
    fail(
      'limit',
      `The clustered lookahead takes at most ${MOST_TILES} tiles, and this chip has ${width * height}.`,
    );
  const random = new Random(1);
  const incoming = groupBy(switches.target, wires.count);
  const blocks = [...sites.type.keys()].filter(
    (site) => sites.type[site] === LOGIC && sites.slot[site] === 0,
  );
  const anyBlock = (): number => blocks[random.below(blocks.length)];
  const points = new Float32Array(wires.count * SAMPLES);
  for (let axis = 0; axis < SAMPLES; axis++)
    searchBack(fabric, incoming, [anyBlock()], false).forEach(
      (cost, wire) => (points[wire * SAMPLES + axis] = Math.min(FAR, cost)),
    );
  const seeds = blocks.map((_, at) => (at % 2 ? random.below(wires.count) : pinWire(fabric, anyBlock(), 0)));
  const clusterOf = kMeans(points, seeds, monitor);

  const count = seeds.length;
  const tileOf = new Int32Array(sites.count).map((_, site) => tileAt(fabric, sites.x[site], sites.y[site]));
  const sitesIn = groupBy(tileOf, width * height);
  const cost = new Float32Array(width * height * count).fill(FAR);
  for (let tile = 0; tile < width * height; tile++) {
    monitor.poll();
    searchBack(fabric, incoming, [...members(sitesIn, tile)], false).forEach((remaining, wire) => {
      const at = tile * count + clusterOf[wire];
      if (remaining < cost[at]) cost[at] = remaining;
    });
  }
  return { count, clusterOf, cost };
}

export const clusteredLookaheadOf = memoized(build);
