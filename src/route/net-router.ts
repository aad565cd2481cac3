// Routes some connections of a net and keeps the rest, as CRoute does (Vansteenkiste). Unlike CRoute's, each
// search starts from the kept tree, so a net never reconverges.
import { IntList } from '../base/columns.js';
import { fail } from '../base/diagnostic.js';
import { type ConnectionId, type NetId, NONE, type SwitchId, type WireId } from '../base/ids.js';
import type { Design } from '../design/design.js';
import { type Fabric, pinWire } from '../fabric/fabric.js';
import { Adoption } from './adopt.js';
import { Congestion } from './congestion.js';
import { walkAround } from './detour.js';
import type { ExistingRoutes } from './existing-routes.js';
import type { Fence } from './fence.js';
import { NetTree } from './net-tree.js';
import { Paths } from './paths.js';
import { type Guide, PathSearch } from './search.js';

/** The present-congestion factor with which a search takes a used wire only if there is no other way. */
const PROHIBITIVE_FACTOR = 10_000;
const DETOUR_ATTEMPTS = 8;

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

  /** Reroutes a connection over free wires so that it takes about `least` nanoseconds. False if it stays as it was. */
  lengthen(connection: ConnectionId, least: number): boolean {
    const { connections, pinChoices } = this.design;
    const { search, congestion, paths } = this;
    const [net, site] = [connections.net[connection], this.sites[connections.cell[connection]]];
    const pins = pinChoices[connections.pins[connection]];
    const chosen = this.sharingPinWith(connection);
    const saved = (this.saved ??= new Paths(this.design));
    for (const each of chosen.toArray()) saved.copy(paths, each);
    const { presentFactor } = congestion;
    congestion.presentFactor = PROHIBITIVE_FACTOR;
    for (let attempt = 0; attempt < DETOUR_ATTEMPTS; attempt++) {
      this.replace(net, chosen);
      const walk = walkAround(this.fabric, this.tree, {
        site,
        least,
        attempt,
        isFree: (id) => this.isFree(id),
      });
      search.start = walk.at(-1) ?? NONE;
      const pin = walk.length > 0 ? search.find(site, pins, 0) : NONE;
      search.start = NONE;
      if (pin === NONE) continue;
      this.traceTo(pin);
      // The walk is in the tree but has no users yet, so the tree is loaded again before the path is added.
      this.loadTree(net, 0);
      for (const each of chosen.toArray())
        this.keep(each, pin, each === connection ? search.choiceAt(pin) : saved.choice[each]);
      if (!this.isCongested(connection) && paths.delay[connection] > saved.delay[connection]) {
        congestion.presentFactor = presentFactor;
        return true;
      }
    }
    congestion.presentFactor = presentFactor;
    this.replace(net, chosen, saved);
    return false;
  }

  /** A connection, and the others that end on its wire, as a tile's registers do on their one enable. */
  private sharingPinWith(connection: ConnectionId): IntList {
    const { nets, connections, pinChoices } = this.design;
    const wireOf = (each: ConnectionId): WireId =>
      pinWire(
        this.fabric,
        this.sites[connections.cell[each]],
        pinChoices[connections.pins[each]].ports[this.paths.choice[each]],
      );
    const net = connections.net[connection];
    const sharing = new IntList();
    for (let each = nets.firstConnection[net]; each < nets.firstConnection[net + 1]; each++)
      if (wireOf(each) === wireOf(connection)) sharing.push(each);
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
