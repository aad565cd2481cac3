// Routes some connections of a net and keeps the rest, as CRoute does (Vansteenkiste). Unlike CRoute's, each
// search starts from the kept tree, so a net never reconverges.
import { IntList } from '../base/columns.js';
import { fail } from '../base/diagnostic.js';
import { type ConnectionId, type NetId, NONE, type SwitchId, type WireId } from '../base/ids.js';
import type { Design } from '../design/design.js';
import { type Fabric, pinWire } from '../fabric/fabric.js';
import { sourceOf, targetOf } from '../fabric/switches.js';
import { Adoption } from './adopt.js';
import { Congestion } from './congestion.js';
import type { ExistingRoutes } from './existing-routes.js';
import type { Fence } from './fence.js';
import { NetTree } from './net-tree.js';
import { type NetPaths, Paths } from './paths.js';
import { type Guide, PathSearch } from './search.js';

export class NetRouter {
  readonly paths: Paths;
  readonly search: PathSearch;
  readonly tree: NetTree;
  readonly found = new IntList();

  constructor(
    readonly fabric: Fabric,
    readonly design: Design,
    readonly sites: Int32Array,
    guide: Guide,
    readonly fence?: Fence,
    readonly congestion = new Congestion(fabric, design.nets.count),
  ) {
    this.paths = new Paths(design);
    this.tree = new NetTree(fabric);
    this.search = new PathSearch(fabric, this.congestion, this.tree, guide, fence);
  }

  /** Leaves its arrays for the next router. Only `paths` may be used afterwards. */
  release(): void {
    this.tree.release();
    this.search.release();
    this.congestion.release();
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

  /** Puts other paths in place of those that some nets have. */
  putNets({ nets, length, choice, delay, switches }: NetPaths): void {
    const { firstConnection } = this.design.nets;
    for (let index = 0, path = 0, start = 0; index < nets.length; index++) {
      const net = nets[index];
      this.useWires(net, -1);
      for (
        let connection = firstConnection[net];
        connection < firstConnection[net + 1];
        connection++, path++
      ) {
        this.paths.set(connection, switches, start, start + length[path], choice[path]);
        this.paths.delay[connection] = delay[path];
        start += Math.max(0, length[path]);
      }
      this.useWires(net, 1);
    }
  }

  /** Routes `chosen` in that order, straight after `replace` has ripped them up. */
  route(_net: NetId, chosen: IntList, criticality: Float32Array): void {
    for (let index = 0; index < chosen.length; index++) this.routeOne(chosen.items[index], criticality);
  }

  private rootOf(net: NetId): WireId {
    const { driver, driverPort } = this.design.nets;
    return pinWire(this.fabric, this.sites[driver[net]], driverPort[net]);
  }

  /** Builds a net's tree from its paths, adding `change` to the users of each of its wires. */
  loadTree(net: NetId, change: number): void {
    const { firstConnection } = this.design.nets;
    this.tree.reset(net, this.rootOf(net));
    for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
      this.addToTree(connection, change);
    }
  }

  /** As `loadTree`, but quicker, and the tree is of no use afterwards. */
  private useWires(net: NetId, change: number): void {
    const { tree, congestion } = this;
    const { firstConnection } = this.design.nets;
    const { start, length, switches } = this.paths;
    tree.reset(net, this.rootOf(net));
    for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
      // From the first wire that another path has, back to the root, the two are the same.
      for (let at = start[connection] + length[connection] - 1; at >= start[connection]; at--) {
        const wire = targetOf(this.fabric.switches, switches.items[at]);
        if (tree.has(wire)) break;
        tree.mark(wire);
        congestion.use(wire, net, change);
      }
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
  traceTo(end: WireId): void {
    const { search, tree, found } = this;
    found.length = 0;
    for (let wire = end; ;) {
      const id: SwitchId = tree.has(wire) ? tree.driver[wire] : search.reachedBy[wire];
      if (id === NONE) break;
      found.push(id);
      wire = sourceOf(this.fabric.switches, id);
    }
    found.reverseFrom(0);
  }

  keep(connection: ConnectionId, pin: WireId, choice: number): void {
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
