// Lengthens a routed connection by a detour, or else leaves the routing as it was.
import { IntList } from '../base/columns.js';
import { type ConnectionId, NONE, type SwitchId, type WireId } from '../base/ids.js';
import { targetOf } from '../fabric/switches.js';
import { type Detour, type DetourGoal, walkAround } from './detour.js';
import type { NetRouter } from './net-router.js';
import { Paths } from './paths.js';

/** The present-congestion factor with which a search takes a used wire only if there is no other way. */
const PROHIBITIVE_FACTOR = 10_000;
/** Walks to try for each wire at which a detour may rejoin a path. */
const DETOUR_ATTEMPTS = 3;
/** How many of a path's last wires those are. Further up, few wires lead in, and a failed search covers the chip. */
const REJOINING_WIRES = 3;
/** The weight of delay in the search from a walk's end. The walk has reckoned with the quickest way on. */
const RETURN_CRITICALITY = 0.9;
/** A detour that is this many nanoseconds too long may slow the clock, so a few more walks are tried, aiming lower. */
const TOLERATED_EXCESS = 0.3;
const MOST_OVERSHOOTS = 4;

export class Lengthening {
  /** The paths that may have to be put back. */
  private readonly saved: Paths;

  constructor(private readonly router: NetRouter) {
    this.saved = new Paths(router.design);
  }

  /**
   * Reroutes a connection so that it takes longer. False if it stays as it was. If no free wire leads
   * to its pin, the detour rejoins the old path further up, and slows the net's other connections behind that wire too.
   */
  lengthen(connection: ConnectionId, goal: DetourGoal): boolean {
    const { congestion, paths } = this.router;
    const { presentFactor } = congestion;
    congestion.presentFactor = PROHIBITIVE_FACTOR;
    let isLonger = false;
    const length = paths.length[connection];
    for (let step = length - 1; step >= Math.max(0, length - REJOINING_WIRES) && !isLonger; step--)
      isLonger = this.detourBefore(connection, step, goal);
    congestion.presentFactor = presentFactor;
    return isLonger;
  }

  /** Replaces a connection's path up to and including one step, for every connection that shares that step. */
  private detourBefore(connection: ConnectionId, step: number, goal: DetourGoal): boolean {
    const { paths, found } = this.router;
    const { switches } = this.router.fabric;
    const net = this.router.design.connections.net[connection];
    const chosen = this.sharingStep(connection, step);
    const group = [...chosen.toArray()];
    const room = group.reduce((least, each) => Math.min(least, goal.roomOf(each)), Infinity);
    if (room < goal.extra) return false;
    const { saved } = this;
    for (const each of group) saved.copy(paths, each);
    const join = targetOf(switches, paths.switches.items[paths.start[connection] + step]);
    const tails = group.map((each) =>
      saved.switches.items.slice(saved.start[each] + step + 1, saved.start[each] + saved.length[each]),
    );
    const reserved = new Set(tails.flatMap((tail) => [...tail].map((id) => targetOf(switches, id))));
    const maySwapPin = group.length === 1 && reserved.size === 0;

    let least = paths.delay[connection] + goal.extra;
    for (let tries = 0, overshoots = 0; tries < DETOUR_ATTEMPTS + overshoots; tries++) {
      this.router.replace(net, chosen);
      const attempt = goal.attempt * DETOUR_ATTEMPTS + tries;
      // Other nets may have every wire that leads away from the driver.
      const mayStartOnUsed = goal.makeWay !== undefined && goal.attempt % 2 === 1;
      const end = this.findDetour(connection, maySwapPin ? NONE : join, reserved, {
        least,
        attempt,
        mayStartOnUsed,
      });
      if (end === NONE) continue;
      const headLength = found.length;
      group.forEach((each, at) => {
        found.length = headLength;
        for (const id of tails[at]) found.push(id);
        const choice = maySwapPin ? this.router.search.choiceAt(end) : saved.choice[each];
        this.router.keep(each, targetOf(switches, found.items[found.length - 1]), choice);
      });
      const added = paths.delay[connection] - saved.delay[connection];
      const isClear = !this.router.isCongested(connection);
      if (isClear && added - goal.extra > TOLERATED_EXCESS && overshoots < MOST_OVERSHOOTS) {
        overshoots++;
        least -= Math.min((added - goal.extra) / 2, TOLERATED_EXCESS);
      } else if (added > 0 && added <= room && (isClear || goal.makeWay?.())) return true;
    }
    this.router.replace(net, chosen, saved);
    return false;
  }

  /**
   * Leaves in `found` a long way to the wire `join`, or to any of the connection's pins if that is NONE. It avoids the
   * `reserved` wires. Gives the wire that it reached, or NONE.
   */
  private findDetour(
    connection: ConnectionId,
    join: WireId,
    reserved: Set<WireId>,
    { mayStartOnUsed, ...aim }: Pick<Detour, 'least' | 'attempt'> & { mayStartOnUsed: boolean },
  ): WireId {
    const { connections, pinChoices } = this.router.design;
    const { search, congestion, tree } = this.router;
    const { switches } = this.router.fabric;
    const site = this.router.sites[connections.cell[connection]];
    for (const wire of reserved) congestion.use(wire, tree.net, 1);
    const isFree = (id: SwitchId): boolean => targetOf(switches, id) !== join && this.isFree(id);
    const isAllowed = (id: SwitchId): boolean =>
      targetOf(switches, id) !== join &&
      !reserved.has(targetOf(switches, id)) &&
      (this.router.fence?.allows(tree.net, id) ?? true);
    const mayStartBy = mayStartOnUsed ? isAllowed : isFree;
    search.start = walkAround(this.router.fabric, tree, { ...aim, site, isFree, mayStartBy }).at(-1) ?? NONE;
    let end = NONE;
    if (search.start !== NONE && join !== NONE) end = search.findWire(join);
    else if (search.start !== NONE)
      end = search.find(site, pinChoices[connections.pins[connection]], RETURN_CRITICALITY);
    search.start = NONE;
    for (const wire of reserved) congestion.use(wire, tree.net, -1);
    if (end === NONE) return NONE;
    this.router.traceTo(end);
    // The walk is in the tree but has no users yet, so the tree is loaded again before any path is added.
    this.router.loadTree(tree.net, 0);
    return this.router.found.toArray().some((id) => reserved.has(targetOf(switches, id))) ? NONE : end;
  }

  /** A connection, and the others whose paths have one of its steps, as a tile's registers do up to their enable. */
  private sharingStep(connection: ConnectionId, step: number): IntList {
    const { firstConnection } = this.router.design.nets;
    const { start, length, switches } = this.router.paths;
    const net = this.router.design.connections.net[connection];
    const id = switches.items[start[connection] + step];
    const sharing = new IntList();
    for (let each = firstConnection[net]; each < firstConnection[net + 1]; each++)
      if (length[each] > step && switches.items[start[each] + step] === id) sharing.push(each);
    return sharing;
  }

  private isFree(id: SwitchId): boolean {
    return (
      this.router.congestion.users[targetOf(this.router.fabric.switches, id)] === 0 &&
      (this.router.fence?.allows(this.router.tree.net, id) ?? true)
    );
  }
}
