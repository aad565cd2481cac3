// Holland's router for a CPLD's crossbar: negotiation on congestion alone. A net is one track and a pin for each sink,
// so there is nothing to search: it takes the track that is cheapest together with all its pins.
import type { IntList } from '../../base/columns.js';
import { fail } from '../../base/diagnostic.js';
import { type ConnectionId, type NetId, NONE, type SwitchId, type WireId } from '../../base/ids.js';
import { pinWire } from '../../fabric/fabric.js';
import { NetRouter } from '../../route/net-router.js';
import type { RouterParameters } from '../../route/parameters.js';
import { ROUTER_PARAMETERS } from './parameters.js';

/** A track's switches are in the order of the pins that they reach, and a connection's pins in a row. */
class CrossbarRouter extends NetRouter {
  override route(net: NetId, chosen: IntList): void {
    const { wires, switches } = this.fabric;
    const { congestion, found } = this;
    const root = this.tree.wires.items[0];
    let [best, least] = [NONE, Infinity];
    for (let exit = wires.firstSwitch[root]; exit < wires.firstSwitch[root + 1]; exit++) {
      let cost = congestion.priceOf(exit);
      for (let index = 0; index < chosen.length && cost < least; index++) {
        const entry = this.cheapestEntry(switches.target[exit], chosen.items[index]);
        cost += entry === NONE ? Infinity : congestion.priceOf(entry);
      }
      if (cost < least) [best, least] = [exit, cost];
    }
    if (best === NONE)
      fail('unroutable', `No track takes ${this.design.nets.name[net]} to all that read it.`);
    for (let index = 0; index < chosen.length; index++) {
      const connection = chosen.items[index];
      const entry = this.cheapestEntry(switches.target[best], connection);
      found.length = 0;
      found.push(best);
      found.push(entry);
      this.keep(connection, switches.target[entry], switches.target[entry] - this.pinAt(connection, 0));
    }
  }

  private pinAt(connection: ConnectionId, choice: number): WireId {
    const { connections, pinChoices } = this.design;
    return pinWire(
      this.fabric,
      this.sites[connections.cell[connection]],
      pinChoices[connections.pins[connection]].ports.at(choice)!,
    );
  }

  private cheapestEntry(track: WireId, connection: ConnectionId): SwitchId {
    const { wires, switches } = this.fabric;
    const first = this.pinAt(connection, 0);
    const last = this.pinAt(connection, -1);
    const end = wires.firstSwitch[track + 1];
    let id = wires.firstSwitch[track];
    for (let beyond = end; id < beyond;) {
      const middle = (id + beyond) >> 1;
      if (switches.target[middle] < first) id = middle + 1;
      else beyond = middle;
    }
    let best = NONE;
    for (; id < end && switches.target[id] <= last; id++)
      if (best === NONE || this.congestion.priceOf(id) < this.congestion.priceOf(best)) best = id;
    return best;
  }
}

export const CROSSBAR: RouterParameters = {
  ...ROUTER_PARAMETERS['breadth-first'],
  presentGrowth: 1.1,
  mostPresentFactor: 20,
  giveUpShare: 0.1,
  mostIterations: 1000,
  timingRounds: 0,
  netRouterOf: ({ fabric, design }, sites) => new CrossbarRouter(fabric, design, sites, { astarFactor: 0 }),
};
