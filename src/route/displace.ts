// Makes way for a detour that has taken wires in use: the connections that had them are rerouted, or else none is.
import { IntList } from '../base/columns.js';
import { unlessFault } from '../base/diagnostic.js';
import type { ConnectionId, NetId } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import type { Design } from '../design/design.js';
import type { NetRouter } from './net-router.js';
import { Paths } from './paths.js';

/** A displaced connection may displace another in turn, to this depth. */
const MOST_DEPTH = 4;
/** How often one connection is displaced, so that two detours do not take a wire from each other without end. */
const MOST_MOVES = 6;
/** A displaced connection weighs delay and wires alike. */
const CRITICALITY = 0.5;

export class Displacement {
  private readonly saved: Paths;
  private readonly moves: Uint8Array;
  private readonly criticality: Float32Array;

  constructor(
    private readonly design: Design,
    private readonly router: NetRouter,
  ) {
    this.saved = new Paths(design);
    this.moves = new Uint8Array(design.connections.count);
    this.criticality = new Float32Array(design.connections.count).fill(CRITICALITY);
  }

  /**
   * Reroutes what shares a wire with `net`. `roomOf` gives the nanoseconds that a connection may gain, and 0 if it
   * must not move. False if every path stays as it was.
   */
  makeWayFor(net: NetId, roomOf: (connection: ConnectionId) => number): boolean {
    const { router, saved, moves } = this;
    const { paths } = router;
    /** The most delay that each moved connection may have. */
    const limits = new Map<ConnectionId, number>();
    const mayMove = (each: ConnectionId): boolean =>
      limits.has(each) || (moves[each] < MOST_MOVES && roomOf(each) > 0);
    let blocking = this.congestedBesides(net);
    for (let depth = 0; depth < MOST_DEPTH && blocking.length > 0 && blocking.every(mayMove); depth++) {
      for (const each of blocking.filter((one) => !limits.has(one))) {
        saved.copy(paths, each);
        limits.set(each, paths.delay[each] + roomOf(each));
      }
      if (!this.reroute(blocking)) break;
      // Those that have just moved keep their new wires, unless nothing else is in their way.
      const congested = this.congestedBesides(net);
      const others = congested.filter((each) => !blocking.includes(each));
      blocking = others.length > 0 ? others : congested;
    }
    if (blocking.length === 0 && [...limits].every(([each, limit]) => paths.delay[each] <= limit)) {
      for (const each of limits.keys()) moves[each]++;
      return true;
    }
    for (const [other, chosen] of this.byNet(limits.keys())) router.replace(other, chosen, saved);
    return false;
  }

  /** False if one of them has no way left, as may be behind a fence. */
  private reroute(connections: ConnectionId[]): boolean {
    const routeAll = (): boolean => {
      for (const [net, chosen] of this.byNet(connections)) {
        this.router.replace(net, chosen);
        this.router.route(net, chosen, this.criticality);
      }
      return true;
    };
    return unlessFault(['unroutable'], routeAll) ?? false;
  }

  private congestedBesides(net: NetId): ConnectionId[] {
    const { connections } = this.design;
    const congested: ConnectionId[] = [];
    for (let each = 0; each < connections.count; each++)
      if (connections.net[each] !== net && this.router.isCongested(each)) congested.push(each);
    return congested;
  }

  private byNet(connections: Iterable<ConnectionId>): Map<NetId, IntList> {
    const lists = new Map<NetId, IntList>();
    for (const each of connections)
      getOrMake(lists, this.design.connections.net[each], () => new IntList()).push(each);
    return lists;
  }
}
