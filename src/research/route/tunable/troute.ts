// TRoute (Vansteenkiste): negotiation without timing, in which a wire's occupancy is the fewer of its sources and
// sinks. The paper's merging of sink sets, for circuits with several modes, is left out.
import type { IntList } from '../../../base/columns.js';
import type { ConnectionId, NetId, SwitchId, WireId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import type { Fabric } from '../../../fabric/fabric.js';
import { Congestion } from '../../../route/congestion.js';
import type { ExistingRoutes } from '../../../route/existing-routes.js';
import { NetRouter } from '../../../route/net-router.js';
import type { Paths } from '../../../route/paths.js';
import type { RouterParameters } from '../../../route/parameters.js';
import type { Problem } from '../../../timing/problem.js';
import { guideOf, TIGHT_CHANNELS, ROUTER_PARAMETERS } from '../parameters.js';
import { LAYERS, WireUsage } from './wire-usage.js';

/** The share of its price that a wire costs a connection which may share it. */
const SHARED_PRICE = 0.25;

/** Every layer of a wire has the real one's occupancy and history. */
class SharedCongestion extends Congestion {
  private readonly overused = new Set<WireId>();

  constructor(
    fabric: Fabric,
    private readonly netOf: Int32Array,
    nets: number,
    readonly usage: WireUsage,
  ) {
    super(fabric, nets);
  }

  // Occupancy is counted by connection, which a net's tree does not record.
  override occupy(): void {}
  override useSwitch(): void {}
  // Its changes are not noted, so its arrays cannot be cleared for another router.
  override release(): void {}

  recount(wire: WireId): void {
    const occupancy = this.usage.occupancy(wire);
    for (let copy = wire; copy < this.users.length; copy += this.usage.wiresInLayer)
      this.users[copy] = occupancy;
    if (occupancy < 2) return void this.overused.delete(wire);
    this.overused.add(wire);
    for (const connection of this.usage.usersOf(wire).keys()) this.mayBeCongested[this.netOf[connection]] = 1;
  }

  override updateHistory(historyFactor: number): number {
    const { class: wireClass, classCost } = this.fabric.wires;
    for (const wire of this.overused)
      for (let copy = wire; copy < this.users.length; copy += this.usage.wiresInLayer)
        this.price[copy] += historyFactor * (this.users[wire] - 1) * classCost[wireClass[wire]];
    return this.overused.size;
  }

  override worst(): WireId {
    return [...this.overused].reduce((a, b) => (this.price[b] > this.price[a] ? b : a));
  }
}

class TunableRouter extends NetRouter {
  declare readonly congestion: SharedCongestion;
  /** The connections to each sink. */
  private readonly ways = new Map<number, ConnectionId[]>();

  constructor(problem: Problem, sites: Int32Array) {
    const { fabric, design } = problem;
    const congestion = new SharedCongestion(
      fabric,
      design.connections.net,
      design.nets.count,
      new WireUsage(fabric, design),
    );
    super(fabric, design, sites, guideOf(problem, UNTIMED), undefined, congestion);
    congestion.usage.sinkOf.forEach((sink, connection) =>
      getOrMake(this.ways, sink, () => []).push(connection),
    );
  }

  override adopt(existing: ExistingRoutes): void {
    super.adopt(existing);
    for (let connection = 0; connection < this.design.connections.count; connection++) this.enter(connection);
  }

  override replace(net: NetId, chosen: IntList, saved?: Paths): void {
    const { congestion } = this;
    for (const connection of chosen.toArray()) {
      for (const wire of this.wiresOf(connection)) {
        congestion.usage.usersOf(wire).delete(connection);
        congestion.recount(wire);
      }
    }
    super.replace(net, chosen, saved);
    if (saved) for (const connection of chosen.toArray()) this.enter(connection);
  }

  protected override routeOne(connection: ConnectionId, criticality: Float32Array): void {
    const { usage, users, price } = this.congestion;
    const net = this.design.connections.net[connection];
    const [first, end] = this.design.nets.firstConnection.subarray(net, net + 2);
    const related = [
      ...this.ways.get(usage.sinkOf[connection])!,
      ...Array.from({ length: end - first }, (_, at) => first + at),
    ];
    const shareable = [...new Set(related.flatMap((other) => this.wiresOf(other)))].filter(
      (wire) => usage.occupancy(wire, connection) === 1,
    );
    const copies = shareable.flatMap((wire) =>
      Array.from({ length: LAYERS }, (_, layer) => wire + layer * usage.wiresInLayer),
    );
    const offer = (occupancy: number, factor: number): void =>
      copies.forEach((copy) => ([users[copy], price[copy]] = [occupancy, price[copy] * factor]));
    offer(0, SHARED_PRICE);
    this.priceTree();
    super.routeOne(connection, criticality);
    offer(1, 1 / SHARED_PRICE);
    this.enter(connection);
  }

  /** To branch from a wire that another net shares, for its sink, would short the two. So the tree is not free. */
  private priceTree(): void {
    const { wires, driver } = this.tree;
    const branchCost = (this.search.branchCosts ??= new Float32Array(driver.length));
    for (let index = 1; index < wires.length; index++) {
      const id = driver[wires.items[index]];
      branchCost[wires.items[index]] =
        branchCost[this.fabric.switches.source[id]] + this.congestion.priceOf(id);
    }
  }

  private switchesOf(connection: ConnectionId): SwitchId[] {
    const { start, length, switches } = this.paths;
    return [
      ...switches.items.subarray(start[connection], start[connection] + Math.max(0, length[connection])),
    ];
  }

  private wiresOf(connection: ConnectionId): WireId[] {
    return this.switchesOf(connection).map((id) => this.congestion.usage.wireOf(id));
  }

  private enter(connection: ConnectionId): void {
    const { congestion } = this;
    for (const id of this.switchesOf(connection)) {
      congestion.usage.enter(connection, id);
      congestion.recount(congestion.usage.wireOf(id));
    }
  }
}

const netRouterOf = (problem: Problem, sites: Int32Array): NetRouter => new TunableRouter(problem, sites);
const UNTIMED: RouterParameters = {
  ...ROUTER_PARAMETERS.pathfinder,
  isTimed: false,
  mostCriticality: 0,
  timingRounds: 0,
  netRouterOf,
};

/** TRoute's parameters: the usual ones, and those for where wires are scarce. */
export const TROUTE: [RouterParameters, RouterParameters] = [
  UNTIMED,
  { ...TIGHT_CHANNELS, mostCriticality: 0, netRouterOf },
];
