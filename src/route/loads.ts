// The delay that a net's branches add to each other, on a chip whose switches slow down with their wire's load.
import { memoized } from '../base/maps.js';
import type { Design, Routes } from '../design/design.js';
import type { Fabric } from '../fabric/fabric.js';
import { infoOf, sourceOf, targetOf } from '../fabric/switches.js';
import type { Paths } from './paths.js';

/** For each wire, how many switches leave it and whether one reaches it. Both are 0 between nets. */
const countersOf = memoized(({ wires }: Fabric) => ({
  loads: new Uint16Array(wires.count),
  isReached: new Uint8Array(wires.count),
}));

/**
 * Each connection's delay with the loads on its wires. Searches and `paths.delay` leave the loads out, since a path's
 * delay would otherwise change with every other path of its net.
 */
export function loadedDelays(fabric: Fabric, { nets }: Design, paths: Paths): Float32Array {
  const { switches } = fabric;
  const { loadDelay } = switches;
  if (loadDelay === undefined) return paths.delay;
  const { loads, isReached } = countersOf(fabric);
  const { start, length } = paths;
  const { items } = paths.switches;
  const delay = paths.delay.slice();
  for (let net = 0; net < nets.count; net++) {
    const first = nets.firstConnection[net];
    const end = nets.firstConnection[net + 1];
    if (end - first < 2) continue;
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
  return delay;
}

/** A compact copy of the paths, with their loaded delays. Every connection must be routed. */
export const finishedRoutes = (fabric: Fabric, design: Design, paths: Paths): Routes =>
  paths.snapshot(loadedDelays(fabric, design, paths));
