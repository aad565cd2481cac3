// The router's lookahead: the cost from a wire, or from a site, to a pin some tiles away. It is measured on the
// fabric's own graph by searching backwards from sample tiles, so no fabric needs a formula.
import { groupBy, type Groups } from '../base/columns.js';
import { Heap } from '../base/heap.js';
import { NONE } from '../base/ids.js';
import { memoized } from '../base/maps.js';
import { type Fabric, gapX, gapY, LOGIC, pinWire, switchPosition, wireDelay } from './fabric.js';
import { infoOf, sourceOf, targetOf } from './switches.js';

export interface Lookahead {
  /** The least delay and wire cost beyond a wire, at `(class * height + rows) * width + columns`. */
  readonly delay: Float32Array;
  readonly cost: Float32Array;
  /** The typical delay between two sites, at `rows * width + columns`. */
  readonly siteDelay: Float32Array;
}

/** Sample tiles, as fractions of the chip: a corner sees the longest distances, the centre no edges. */
const SAMPLES = [0, 0.5];

/** The three tables in one array, for a fabric's `storedLookahead`. They are measured to `ports`, or to any pin. */
export function lookaheadTables(fabric: Fabric, ports?: readonly number[]): Float32Array {
  const { delay, cost, siteDelay } = ports ? measure(withOnlyPorts(fabric, ports)) : lookaheadOf(fabric);
  const tables = new Float32Array(delay.length + cost.length + siteDelay.length);
  tables.set(delay);
  tables.set(cost, delay.length);
  tables.set(siteDelay, delay.length + cost.length);
  return tables;
}

export const lookaheadOf = memoized((fabric: Fabric): Lookahead => {
  const { storedLookahead: tables, wires, width, height } = fabric;
  if (!tables) return measure(fabric);
  const size = wires.classCost.length * width * height;
  return {
    delay: tables.subarray(0, size),
    cost: tables.subarray(size, 2 * size),
    siteDelay: tables.subarray(2 * size),
  };
});

/** The fabric with logic that has no other pins than `ports` and its main output. */
function withOnlyPorts(fabric: Fabric, ports: readonly number[]): Fabric {
  const { sites } = fabric;
  const pinWire = sites.pinWire.slice();
  for (let site = 0; site < sites.count; site++) {
    for (let port = 1; sites.type[site] === LOGIC && port < sites.types[LOGIC].ports.length; port++)
      if (!ports.includes(port)) pinWire[sites.firstPin[site] + port] = NONE;
  }
  return { ...fabric, sites: { ...sites, pinWire } };
}

function measure(fabric: Fabric): Lookahead {
  const { width, height, wires, switches } = fabric;
  const targets = new Int32Array(switches.count).map((_, id) => targetOf(switches, id));
  const incoming = groupBy(targets, wires.count);
  const size = wires.classCost.length * width * height;
  const delay = new Float32Array(size).fill(Infinity);
  const cost = new Float32Array(size).fill(Infinity);
  const siteDelay = new Float32Array(width * height);
  const siteSamples = new Int32Array(width * height);
  for (const fraction of SAMPLES) {
    const sample = nearestSite(fabric, fraction * width, fraction * height);
    const delays = searchBack(fabric, incoming, [sample], true);
    keepLeast(fabric, sample, delays, delay);
    keepLeast(fabric, sample, searchBack(fabric, incoming, [sample], false), cost);
    addSiteDelays(fabric, sample, delays, siteDelay, siteSamples);
  }
  siteSamples.forEach((count, index) => (siteDelay[index] = count ? siteDelay[index] / count : Infinity));
  for (const table of [delay, cost, siteDelay]) fillGaps(table, width, height);
  return { delay, cost, siteDelay };
}

function nearestSite({ sites }: Fabric, x: number, y: number): number {
  const distance = (site: number): number => Math.abs(sites.x[site] - x) + Math.abs(sites.y[site] - y);
  let best = NONE;
  for (let site = 0; site < sites.count; site++) {
    if (sites.type[site] === LOGIC && (best === NONE || distance(site) < distance(best))) best = site;
  }
  return best;
}

/** Dijkstra's search from the pins of some sites against the switches' direction. */
export function searchBack(
  fabric: Pick<Fabric, 'sites' | 'wires' | 'switches'>,
  incoming: Groups,
  goals: number[],
  byDelay: boolean,
  classCost = fabric.wires.classCost,
): Float32Array {
  const { sites, wires, switches } = fabric;
  const remaining = new Float32Array(wires.count).fill(Infinity);
  const exit = new Int32Array(wires.count);
  const heap = new Heap();
  for (const wire of goals.flatMap((site) => [
    ...sites.pinWire.subarray(sites.firstPin[site], sites.firstPin[site + 1]),
  ])) {
    if (wire === NONE || wires.firstSwitch[wire] !== wires.firstSwitch[wire + 1]) continue;
    remaining[wire] = 0;
    exit[wire] = switchPosition(wires.box[wire]);
    heap.push(0, wire);
  }
  while (heap.size > 0) {
    const reached = heap.leastKey;
    const wire = heap.pop();
    if (reached > remaining[wire]) continue;
    for (let index = incoming.first[wire]; index < incoming.first[wire + 1]; index++) {
      const id = incoming.items[index];
      const info = infoOf(switches, id);
      const step = byDelay ? wireDelay(switches.delay, info, exit[wire]) : classCost[wires.class[wire]];
      const total = Math.fround(reached + step);
      const source = sourceOf(switches, id);
      if (total >= remaining[source]) continue;
      remaining[source] = total;
      exit[source] = switchPosition(info);
      heap.push(total, source);
    }
  }
  return remaining;
}

function keepLeast(fabric: Fabric, site: number, remaining: Float32Array, table: Float32Array): void {
  const { width, height, sites, wires } = fabric;
  for (let wire = 0; wire < wires.count; wire++) {
    const rows = gapY(wires.box[wire], sites.y[site]);
    const index = (wires.class[wire] * height + rows) * width + gapX(wires.box[wire], sites.x[site]);
    table[index] = Math.min(table[index], remaining[wire]);
  }
}

/** Port 0 of ordinary logic is its main output. */
function addSiteDelays(
  fabric: Fabric,
  sample: number,
  remaining: Float32Array,
  sums: Float32Array,
  counts: Int32Array,
): void {
  const { sites, width } = fabric;
  for (let site = 0; site < sites.count; site++) {
    const delay = sites.type[site] === LOGIC ? remaining[pinWire(fabric, site, 0)] : Infinity;
    if (delay === Infinity) continue;
    const index =
      Math.abs(sites.y[site] - sites.y[sample]) * width + Math.abs(sites.x[site] - sites.x[sample]);
    sums[index] += delay;
    counts[index]++;
  }
}

/** A distance that no sample saw takes the value of the next shorter one. */
function fillGaps(table: Float32Array, width: number, height: number): void {
  for (let index = 0; index < table.length; index++) {
    if (table[index] !== Infinity) continue;
    const left = index % width > 0 ? table[index - 1] : 0;
    const below = index % (width * height) >= width ? table[index - width] : 0;
    table[index] = Math.max(left, below);
  }
}
