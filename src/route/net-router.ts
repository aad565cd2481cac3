// Routes some connections of a net and keeps the rest, as CRoute does (Vansteenkiste). Unlike CRoute's, each
// search starts from the kept tree, so a net never reconverges.
import { IntList } from '../base/columns.js';
import { fail } from '../base/diagnostic.js';
import { type ConnectionId, type NetId, NONE, type WireId } from '../base/ids.js';
import { type Fabric, pinWire } from '../fabric/fabric.js';
import type { Design } from '../pack/design.js';
import { Congestion } from './congestion.js';
import type { Fence } from './fence.js';
import { NetTree } from './net-tree.js';
import { Paths } from './paths.js';
import { Search } from './search.js';

export class NetRouter {
  readonly paths: Paths;
  readonly congestion: Congestion;
  readonly search: Search;
  private readonly tree: NetTree;
  private readonly reversed = new IntList();

  constructor(
    private readonly fabric: Fabric,
    private readonly design: Design,
    private readonly sites: Int32Array,
    private readonly fence?: Fence,
  ) {
    this.paths = new Paths(design.connections.count);
    this.congestion = new Congestion(fabric, design.nets.count);
    this.tree = new NetTree(fabric);
    this.search = new Search(fabric, this.congestion, this.tree, fence);
    // A connection with no pins to choose from is one that the design leaves to others.
    design.connections.pins.forEach((pins, connection) => {
      if (design.pinChoices[pins].ports.length === 0) this.paths.setReversed(connection, this.reversed, 0);
    });
  }

  /** Takes over each path in `driverOf` (a switch for each wire) that joins a connection's two ends. */
  adopt(driverOf: Int32Array): void {
    const { nets, connections, pinChoices } = this.design;
    const { source } = this.fabric.switches;
    const { reversed, fence } = this;
    for (let net = 0; net < nets.count; net++) {
      const root = this.rootOf(net);
      for (
        let connection = nets.firstConnection[net];
        connection < nets.firstConnection[net + 1];
        connection++
      ) {
        const { ports } = pinChoices[connections.pins[connection]];
        for (let choice = 0; choice < ports.length; choice++) {
          let wire = pinWire(this.fabric, this.sites[connections.cell[connection]], ports[choice]);
          reversed.length = 0;
          // The length test ends a ring of switches, which only a damaged layout could hold.
          for (
            ;
            wire !== root && driverOf[wire] !== NONE && reversed.length < 255;
            wire = source[driverOf[wire]]
          ) {
            if (fence !== undefined && !fence.isLocked[net] && !fence.allows(net, driverOf[wire])) break;
            reversed.push(driverOf[wire]);
          }
          if (wire === root) this.paths.setReversed(connection, reversed, choice);
        }
      }
      this.loadTree(net, 1);
      if (fence?.isLocked[net]) for (const wire of this.tree.wires.toArray()) fence.wireDomains[wire] = 0;
      for (
        let connection = nets.firstConnection[net];
        connection < nets.firstConnection[net + 1];
        connection++
      ) {
        if (this.paths.isRouted(connection)) this.measure(connection);
      }
    }
  }

  /** Whether every connection has a path and no two nets share a wire. */
  get isComplete(): boolean {
    return (
      this.congestion.remember(0) === 0 &&
      this.paths.length.every((_, connection) => this.paths.isRouted(connection))
    );
  }

  isCongested(connection: ConnectionId): boolean {
    const { start, length, switches } = this.paths;
    const { target } = this.fabric.switches;
    for (let index = start[connection], end = index + length[connection]; index < end; index++) {
      if (this.congestion.users[target[switches.items[index]]] > 1) return true;
    }
    return false;
  }

  /** Rips up `chosen`, all of one net, and routes them again in that order. */
  reroute(net: NetId, chosen: IntList, criticality: Float32Array): void {
    this.loadTree(net, -1);
    for (let index = 0; index < chosen.length; index++) this.paths.remove(chosen.items[index]);
    this.loadTree(net, 1);
    for (let index = 0; index < chosen.length; index++) this.route(chosen.items[index], criticality);
  }

  private rootOf(net: NetId): WireId {
    const { driver, driverPort } = this.design.nets;
    return pinWire(this.fabric, this.sites[driver[net]], driverPort[net]);
  }

  /** Builds a net's tree from its paths, adding `change` to the users of each of its wires. */
  private loadTree(net: NetId, change: number): void {
    const { firstConnection } = this.design.nets;
    this.tree.reset(net, this.rootOf(net));
    for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
      this.addToTree(connection, change);
    }
  }

  private addToTree(connection: ConnectionId, change: number): void {
    const { start, length, switches } = this.paths;
    const { target } = this.fabric.switches;
    for (let index = start[connection], end = index + length[connection]; index < end; index++) {
      if (this.tree.extend(switches.items[index]))
        this.congestion.use(target[switches.items[index]], this.tree.net, change);
    }
  }

  private route(connection: ConnectionId, criticality: Float32Array): void {
    const { connections, pinChoices } = this.design;
    const { search, tree, reversed } = this;
    const site = this.sites[connections.cell[connection]];
    const pin = search.find(site, pinChoices[connections.pins[connection]], criticality[connection]);
    if (pin === NONE)
      return this.fence?.fallBack(tree.net) ? this.route(connection, criticality) : this.refuse(connection);
    reversed.length = 0;
    for (let wire = pin; ;) {
      const id = tree.has(wire) ? tree.driver[wire] : search.reachedBy[wire];
      if (id === NONE) break;
      reversed.push(id);
      wire = this.fabric.switches.source[id];
    }
    this.paths.setReversed(connection, reversed, search.choiceAt(pin));
    this.addToTree(connection, 1);
    this.measure(connection);
  }

  private measure(connection: ConnectionId): void {
    const { connections, pinChoices } = this.design;
    const { ports, delays } = pinChoices[connections.pins[connection]];
    const choice = this.paths.choice[connection];
    const pin = pinWire(this.fabric, this.sites[connections.cell[connection]], ports[choice]);
    this.paths.delay[connection] = this.tree.delayTo(pin, this.fabric.wires.box[pin]) + delays[choice];
  }

  private refuse(connection: ConnectionId): never {
    const { cells, nets, connections } = this.design;
    const [net, cell] = [connections.net[connection], connections.cell[connection]];
    const from = nets.name[net] ?? cells.name[nets.driver[net]];
    return fail('unroutable', `No wire leads from ${from} to ${cells.name[cell]}.`, cells.source[cell]);
  }
}
