// The delay that a net's branches add to each other, on a chip whose switches slow down with their wire's load.
import { memoized } from '../base/maps.js';
import type { Design, Routes } from '../design/design.js';
import { type Fabric, wireDelay } from '../fabric/fabric.js';
import { infoOf, sourceOf, targetOf } from '../fabric/switches.js';
import type { Paths } from './paths.js';

/** For each wire, how many switches leave it and whether one reaches it. Both are 0 between nets. */
const countersOf = memoized(({ wires }: Fabric) => ({
  loads: new Uint16Array(wires.count),
  isReached: new Uint8Array(wires.count),
}));

/**
 * The delay of the path that `items` has from `start` up to `end`, without loads. It is rounded as `NetTree` rounds it, so
 * that a path has the same delay whether it was reused or routed.
 */
export function pathDelay(
  { switches, wires }: Fabric,
  items: Int32Array,
  start: number,
  end: number,
): number {
  if (start === end) return 0;
  let arrival = 0;
  for (let at = start + 1; at < end; at++)
    arrival = Math.fround(
      arrival + wireDelay(switches.delay, infoOf(switches, items[at - 1]), infoOf(switches, items[at])),
    );
  return (
    arrival +
    wireDelay(switches.delay, infoOf(switches, items[end - 1]), wires.box[targetOf(switches, items[end - 1])])
  );
}

/** Some paths, each with its start in `items` and its length. An unrouted one has a negative length. */
export interface PathSpans {
  readonly items: Int32Array;
  readonly start: Int32Array;
  readonly length: Int32Array;
}

/** Adds the loads on their wires to the delays of one net's connections, which are those from `first` up to `end`. */
export function addLoads(
  fabric: Fabric,
  { items, start, length }: PathSpans,
  delay: Float32Array,
  first: number,
  end: number,
): void {
  const { switches } = fabric;
  const loadDelay = switches.loadDelay!;
  const { loads, isReached } = countersOf(fabric);
  for (let connection = first; connection < end; connection++) {
    for (let at = start[connection] + length[connection] - 1; at >= start[connection]; at--) {
      const target = targetOf(switches, items[at]);
      if (isReached[target]) break;
      isReached[target] = 1;
      loads[sourceOf(switches, items[at])]++;
    }
  }
  for (let connection = first; connection < end; connection++) {
    for (let at = start[connection], last = at + length[connection]; at < last; at++) {
      const others = loads[sourceOf(switches, items[at])] - 1;
      if (others > 0) delay[connection] += others * loadDelay[infoOf(switches, items[at]) >> 16];
    }
  }
  for (let connection = first; connection < end; connection++) {
    for (let at = start[connection] + length[connection] - 1; at >= start[connection]; at--) {
      const target = targetOf(switches, items[at]);
      if (!isReached[target]) break;
      isReached[target] = loads[sourceOf(switches, items[at])] = 0;
    }
  }
}

/** The delays that `loadedDelays` last gave for some paths, and their own delays at the time. */
const lastDelaysOf = memoized(({ delay }: Paths) => ({ loaded: delay.slice(), unloaded: delay.slice() }));

/**
 * Each connection's delay with the loads on its wires, until the next call. Searches and `paths.delay` leave the loads
 * out, since a path's delay would otherwise change with every other path of its net.
 */
export function loadedDelays(fabric: Fabric, { nets, connections }: Design, paths: Paths): Float32Array {
  const { start, length, delay, isChanged } = paths;
  if (fabric.switches.loadDelay === undefined) return delay;
  const spans = { items: paths.switches.items, start, length };
  const { loaded, unloaded } = lastDelaysOf(paths);
  for (let connection = 0; connection < connections.count; connection++) {
    if (!isChanged[connection] && unloaded[connection] === delay[connection]) continue;
    const first = nets.firstConnection[connections.net[connection]];
    const end = nets.firstConnection[connections.net[connection] + 1];
    for (let own = first; own < end; own++) {
      loaded[own] = unloaded[own] = delay[own];
      isChanged[own] = 0;
    }
    if (end - first > 1) addLoads(fabric, spans, loaded, first, end);
  }
  return loaded;
}

/** A compact copy of the paths, with their loaded delays. Every connection must be routed. */
export const finishedRoutes = (fabric: Fabric, design: Design, paths: Paths): Routes =>
  paths.snapshot(loadedDelays(fabric, design, paths));
