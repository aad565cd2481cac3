// Routes some connections of a net and keeps the rest, as CRoute does (Vansteenkiste). Unlike CRoute's, each
// search starts from the kept tree, so a net never reconverges.
import { IntList } from '../base/columns.js';
import { fail } from '../base/diagnostic.js';
import { type ConnectionId, type NetId, NONE, type SwitchId, type WireId } from '../base/ids.js';
import type { Design } from '../design/design.js';
import { type Fabric, pinWire } from '../fabric/fabric.js';
import { Adoption } from './adopt.js';
import { Congestion } from './congestion.js';
import { type Detour, type DetourGoal, walkAround } from './detour.js';
import type { ExistingRoutes } from './existing-routes.js';
import type { Fence } from './fence.js';
import { NetTree } from './net-tree.js';
import { Paths } from './paths.js';
import { type Guide, PathSearch } from './search.js';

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

export class NetRouter {
  readonly paths: Paths;
  readonly search: PathSearch;
  protected readonly tree: NetTree;
  protected readonly found = new IntList();
  /** The paths that `lengthen` may have to put back. */
  private saved?: Paths;

  constructor(
    protected readonly fabric: Fabric,
    protected readonly design: Design,
    protected readonly sites: Int32Array,
    guide: Guide,
    private readonly fence?: Fence,
    readonly congestion = new Congestion(fabric, design.nets.count),
  ) {
    this.paths = new Paths(design);
    this.tree = new NetTree(fabric);
    this.search = new PathSearch(fabric, this.congestion, this.tree, guide, fence);
  }

  /** Called once the timing has been updated for the paths as they are. */
  afterAnalysis?(): void;

  /** Whether a net's connections depend on each other, so that none is kept or ripped up alone. */
  isRoutedWhole?(net: NetId): boolean;

  adopt(existing: ExistingRoutes): void {
    const { fabric, design, sites } = this;
    const adoption = new Adoption(
      { fabric, design, sites },
      existing,
      this.paths,
      this.congestion,
      this.fence,
    );
    for (let net = 0; net < design.nets.count; net++) if (!this.isRoutedWhole?.(net)) adoption.adoptNet(net);
  }

  isCongested(connection: ConnectionId): boolean {
    const { start, length, switches } = this.paths;
    for (let index = start[connection], end = index + length[connection]; index < end; index++) {
      if (this.congestion.isOverused(switches.items[index])) return true;
    }
    return false;
  }

  /** Rips up the paths of `chosen`, all of one net, or puts the paths of `saved` in their place. */
  replace(net: NetId, chosen: IntList, saved?: Paths): void {
    this.loadTree(net, -1);
    for (let index = 0; index < chosen.length; index++) {
      if (saved) this.paths.copy(saved, chosen.items[index]);
      else this.paths.remove(chosen.items[index]);
    }
    this.loadTree(net, 1);
  }

  /** Routes `chosen` in that order, straight after `replace` has ripped them up. */
  route(_net: NetId, chosen: IntList, criticality: Float32Array): void {
    for (let index = 0; index < chosen.length; index++) this.routeOne(chosen.items[index], criticality);
  }

  /**
   * Reroutes a connection so that it takes longer. False if it stays as it was. If no free wire leads
   * to its pin, the detour rejoins the old path further up, and slows the net's other connections behind that wire too.
   */
  lengthen(connection: ConnectionId, goal: DetourGoal): boolean {
    const { congestion, paths } = this;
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
    const { paths, found } = this;
    const { target } = this.fabric.switches;
    const net = this.design.connections.net[connection];
    const chosen = this.sharingStep(connection, step);
    const group = [...chosen.toArray()];
    const room = group.reduce((least, each) => Math.min(least, goal.roomOf(each)), Infinity);
    if (room < goal.extra) return false;
    const saved = (this.saved ??= new Paths(this.design));
    for (const each of group) this.save(each, saved);
    const join = target[paths.switches.items[paths.start[connection] + step]];
    const tails = group.map((each) =>
      saved.switches.items.slice(saved.start[each] + step + 1, saved.start[each] + saved.length[each]),
    );
    const reserved = new Set(tails.flatMap((tail) => [...tail].map((id) => target[id])));
    const maySwapPin = group.length === 1 && reserved.size === 0;

    let least = paths.delay[connection] + goal.extra;
    for (let tries = 0, overshoots = 0; tries < DETOUR_ATTEMPTS + overshoots; tries++) {
      this.replace(net, chosen);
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
        const choice = maySwapPin ? this.search.choiceAt(end) : saved.choice[each];
        this.keep(each, target[found.items[found.length - 1]], choice);
      });
      const added = paths.delay[connection] - saved.delay[connection];
      const isClear = !this.isCongested(connection);
      if (isClear && added - goal.extra > TOLERATED_EXCESS && overshoots < MOST_OVERSHOOTS) {
        overshoots++;
        least -= Math.min((added - goal.extra) / 2, TOLERATED_EXCESS);
      } else if (added > 0 && added <= room && (isClear || goal.makeWay?.())) return true;
    }
    this.restore(net, chosen, saved);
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
    const { connections, pinChoices } = this.design;
    const { search, congestion, tree } = this;
    const { target } = this.fabric.switches;
    const site = this.sites[connections.cell[connection]];
    for (const wire of reserved) congestion.use(wire, tree.net, 1);
    const isFree = (id: SwitchId): boolean => target[id] !== join && this.isFree(id);
    const isAllowed = (id: SwitchId): boolean =>
      target[id] !== join && !reserved.has(target[id]) && (this.fence?.allows(tree.net, id) ?? true);
    const mayStartBy = mayStartOnUsed ? isAllowed : isFree;
    search.start = walkAround(this.fabric, tree, { ...aim, site, isFree, mayStartBy }).at(-1) ?? NONE;
    let end = NONE;
    if (search.start !== NONE && join !== NONE) end = search.findWire(join);
    else if (search.start !== NONE)
      end = search.find(site, pinChoices[connections.pins[connection]], RETURN_CRITICALITY);
    search.start = NONE;
    for (const wire of reserved) congestion.use(wire, tree.net, -1);
    if (end === NONE) return NONE;
    this.traceTo(end);
    // The walk is in the tree but has no users yet, so the tree is loaded again before any path is added.
    this.loadTree(tree.net, 0);
    return this.found.toArray().some((id) => reserved.has(target[id])) ? NONE : end;
  }

  /** Copies a connection's path and its delay, for `restore`. */
  save(connection: ConnectionId, saved: Paths): void {
    saved.copy(this.paths, connection);
    saved.delay[connection] = this.paths.delay[connection];
  }

  /** Puts back the saved paths of `chosen`, all of one net, and their delays, which `replace` alone does not. */
  restore(net: NetId, chosen: IntList, saved: Paths): void {
    this.replace(net, chosen, saved);
    for (const each of chosen.toArray()) this.paths.delay[each] = saved.delay[each];
  }

  /** A connection, and the others whose paths have one of its steps, as a tile's registers do up to their enable. */
  private sharingStep(connection: ConnectionId, step: number): IntList {
    const { firstConnection } = this.design.nets;
    const { start, length, switches } = this.paths;
    const net = this.design.connections.net[connection];
    const id = switches.items[start[connection] + step];
    const sharing = new IntList();
    for (let each = firstConnection[net]; each < firstConnection[net + 1]; each++)
      if (length[each] > step && switches.items[start[each] + step] === id) sharing.push(each);
    return sharing;
  }

  private isFree(id: SwitchId): boolean {
    return (
      this.congestion.users[this.fabric.switches.target[id]] === 0 &&
      (this.fence?.allows(this.tree.net, id) ?? true)
    );
  }

  private rootOf(net: NetId): WireId {
    const { driver, driverPort } = this.design.nets;
    return pinWire(this.fabric, this.sites[driver[net]], driverPort[net]);
  }

  /** Builds a net's tree from its paths, adding `change` to the users of each of its wires. */
  protected loadTree(net: NetId, change: number): void {
    const { firstConnection } = this.design.nets;
    this.tree.reset(net, this.rootOf(net));
    for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
      this.addToTree(connection, change);
    }
  }

  private addToTree(connection: ConnectionId, change: number): void {
    const { start, length, switches } = this.paths;
    for (let index = start[connection], end = index + length[connection]; index < end; index++) {
      if (this.tree.extend(switches.items[index]) && change !== 0)
        this.congestion.useSwitch(switches.items[index], this.tree.net, change);
    }
  }

  protected routeOne(connection: ConnectionId, criticality: Float32Array): void {
    const { connections, pinChoices } = this.design;
    const { search, tree } = this;
    const site = this.sites[connections.cell[connection]];
    const pin = search.find(site, pinChoices[connections.pins[connection]], criticality[connection]);
    search.start = NONE;
    if (pin === NONE)
      return this.fence?.fallBack(tree.net)
        ? this.routeOne(connection, criticality)
        : this.refuse(connection);
    this.traceTo(pin);
    this.keep(connection, pin, search.choiceAt(pin));
  }

  /** Leaves in `found` the switches from the root to a wire that the search has reached. */
  protected traceTo(end: WireId): void {
    const { search, tree, found } = this;
    found.length = 0;
    for (let wire = end; ;) {
      const id: SwitchId = tree.has(wire) ? tree.driver[wire] : search.reachedBy[wire];
      if (id === NONE) break;
      found.push(id);
      wire = this.fabric.switches.source[id];
    }
    found.reverseFrom(0);
  }

  protected keep(connection: ConnectionId, pin: WireId, choice: number): void {
    const { connections, pinChoices } = this.design;
    this.paths.set(connection, this.found.items, 0, this.found.length, choice);
    this.addToTree(connection, 1);
    this.paths.delay[connection] =
      this.tree.delayTo(pin, this.fabric.wires.box[pin]) +
      pinChoices[connections.pins[connection]].delays[choice];
  }

  private refuse(connection: ConnectionId): never {
    const { cells, nets, connections } = this.design;
    const [net, cell] = [connections.net[connection], connections.cell[connection]];
    const from = nets.name[net] ?? cells.name[nets.driver[net]];
    return fail('unroutable', `No wire leads from ${from} to ${cells.name[cell]}.`, cells.source[cell]);
  }
}
