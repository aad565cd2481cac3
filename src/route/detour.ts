// The first part of a detour: a walk over free wires that uses up time, and leaves those at its goal free.
import { mix } from '../base/hash.js';
import { type ConnectionId, NONE, type SiteId, type SwitchId, type WireId } from '../base/ids.js';
import { type Fabric, gapX, gapY } from '../fabric/fabric.js';
import { lookaheadOf } from '../fabric/lookahead.js';
import { infoOf, targetOf } from '../fabric/switches.js';
import type { NetTree } from './net-tree.js';

/** What a connection's detour should do. */
export interface DetourGoal {
  /** Nanoseconds to add. */
  extra: number;
  /** Each attempt takes other turns. */
  attempt: number;
  /** The most nanoseconds that may be added to a connection of the net. */
  roomOf(connection: ConnectionId): number;
  /** If given, a detour may take other nets' wires. This moves those nets off them, or gives false. */
  makeWay?(): boolean;
}

export interface Detour {
  site: SiteId;
  /** Nanoseconds that the whole route should take. */
  least: number;
  /** Each attempt takes other turns. */
  attempt: number;
  isFree(id: SwitchId): boolean;
  /** Whether the walk may leave the tree by a switch. Its wire need not be free. */
  mayStartBy(id: SwitchId): boolean;
}

/** About 60 ns of wire on an iCE40. */
const MOST_WIRES = 200;
/** Tiles by which chance may favour a wire that is further from where the walk is heading. */
const SCATTER = 4;
/** Wires within this many tiles of the goal are avoided, since every route into that tile needs some of them. */
const CLEARANCE = 3;
/** What each tile nearer than that counts for, in tiles. */
const NEARNESS_COST = 8;

/** Extends the tree until the quickest way on would take `least` in all. Gives the wires that it added. */
export function walkAround(
  fabric: Fabric,
  tree: NetTree,
  { site, least, attempt, isFree, mayStartBy }: Detour,
): WireId[] {
  const { wires, switches, sites, width, height } = fabric;
  const [x, y] = [sites.x[site], sites.y[site]];
  // Each walk heads for a tile of its own, so that the many detours into one block do not use up the wires around it.
  const heading = mix(mix(tree.net, site), attempt) >>> 0;
  const [towardsX, towardsY] = [heading % width, Math.floor(heading / width) % height];
  const chanceOf = (id: number): number => (mix(id, attempt) >>> 0) / 2 ** 32;
  const isOpen = (id: SwitchId): boolean => !tree.has(targetOf(switches, id)) && isFree(id);
  const remaining = (wire: WireId): number =>
    lookaheadOf(fabric).delay[
      (wires.class[wire] * height + gapY(wires.box[wire], y)) * width + gapX(wires.box[wire], x)
    ];
  function leadsOn(wire: WireId): boolean {
    for (let id = wires.firstSwitch[wire]; id < wires.firstEntry[wire]; id++) if (isOpen(id)) return true;
    return false;
  }
  function costOf(id: SwitchId): number {
    const box = wires.box[targetOf(switches, id)];
    const nearness = Math.max(0, CLEARANCE - gapX(box, x) - gapY(box, y));
    return gapX(box, towardsX) + gapY(box, towardsY) + nearness * NEARNESS_COST + chanceOf(id) * SCATTER;
  }
  // The first step is left to chance: the wires that look best from a pad may run round the chip's edge and never in.
  function bestFrom(wire: WireId, isFirst: boolean): SwitchId {
    let [best, lowest] = [NONE, Infinity];
    for (let id = wires.firstSwitch[wire]; id < wires.firstEntry[wire]; id++) {
      const cost = isFirst ? chanceOf(id) : costOf(id);
      const mayTake = isFirst ? !tree.has(targetOf(switches, id)) && mayStartBy(id) : isOpen(id);
      if (cost < lowest && mayTake && leadsOn(targetOf(switches, id))) [best, lowest] = [id, cost];
    }
    return best;
  }

  // Attempts take turns to branch from the slowest wire that is not too slow, so that a net's detours share their
  // wires; from the root; and from anywhere. The walk backs up where it is stuck.
  const shortfall = (wire: WireId): number => least - tree.arrival[wire] - remaining(wire);
  const ranks = [
    (wire: WireId): number => (shortfall(wire) < 0 ? least - shortfall(wire) : shortfall(wire)),
    (wire: WireId): number => tree.arrival[wire],
    chanceOf,
  ];
  const rank = ranks[attempt % ranks.length];
  const trail = [...tree.wires.toArray()].reverse().sort((a, b) => rank(b) - rank(a));
  const walk: WireId[] = [];
  while (trail.length > 0 && walk.length < MOST_WIRES) {
    const id = bestFrom(trail.at(-1)!, walk.length === 0);
    if (id === NONE) {
      trail.pop();
      continue;
    }
    const wire = targetOf(switches, id);
    tree.extend(id);
    trail.push(wire);
    walk.push(wire);
    if (tree.delayTo(wire, infoOf(switches, id)) + remaining(wire) >= least) break;
  }
  return walk;
}
