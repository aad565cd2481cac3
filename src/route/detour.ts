// The first part of a detour: a walk over free wires that uses up time and stays near its goal.
import { mix } from '../base/hash.js';
import { NONE, type SiteId, type SwitchId, type WireId } from '../base/ids.js';
import { type Fabric, gapX, gapY } from '../fabric/fabric.js';
import { lookaheadOf } from '../fabric/lookahead.js';
import type { NetTree } from './net-tree.js';

export interface Detour {
  site: SiteId;
  /** Nanoseconds that the whole route should take. */
  least: number;
  /** Each attempt takes other turns. */
  attempt: number;
  isFree(id: SwitchId): boolean;
}

/** About 60 ns of wire on an iCE40. */
const MOST_WIRES = 200;
/** Tiles by which chance may favour a wire that is further from the goal. */
const SCATTER = 4;

/** Extends the tree, from its root, until the quickest way on would take `least` in all. Gives the wires that it added. */
export function walkAround(
  fabric: Fabric,
  tree: NetTree,
  { site, least, attempt, isFree }: Detour,
): WireId[] {
  const { wires, switches, sites, width, height } = fabric;
  const [x, y] = [sites.x[site], sites.y[site]];
  const isOpen = (id: SwitchId): boolean => !tree.has(switches.target[id]) && isFree(id);
  const remaining = (wire: WireId): number =>
    lookaheadOf(fabric).delay[
      (wires.class[wire] * height + gapY(wires.box[wire], y)) * width + gapX(wires.box[wire], x)
    ];
  function leadsOn(wire: WireId): boolean {
    for (let id = wires.firstSwitch[wire]; id < wires.firstEntry[wire]; id++) if (isOpen(id)) return true;
    return false;
  }
  function bestFrom(wire: WireId): SwitchId {
    let [best, lowest] = [NONE, Infinity];
    for (let id = wires.firstSwitch[wire]; id < wires.firstEntry[wire]; id++) {
      const box = wires.box[switches.target[id]];
      const cost = gapX(box, x) + gapY(box, y) + ((mix(id, attempt) >>> 0) / 2 ** 32) * SCATTER;
      if (cost < lowest && isOpen(id) && leadsOn(switches.target[id])) [best, lowest] = [id, cost];
    }
    return best;
  }

  // It branches from the tree's first wire that has a way out, and backs up where it is stuck.
  const trail = [...tree.wires.toArray()].reverse();
  const walk: WireId[] = [];
  while (trail.length > 0 && walk.length < MOST_WIRES) {
    const id = bestFrom(trail.at(-1)!);
    if (id === NONE) {
      trail.pop();
      continue;
    }
    const wire = switches.target[id];
    tree.extend(id);
    trail.push(wire);
    walk.push(wire);
    if (tree.delayTo(wire, switches.info[id]) + remaining(wire) >= least) break;
  }
  return walk;
}
