// Independence (Sharma, Ebeling and Hauck): a placer with no model of wire. It keeps the design routed while it
// anneals, with overuse allowed, and so works on any routing graph. It makes a tenth of VPlace's moves, and is still
// very slow.
import { IntList } from '../../base/columns.js';
import type { TotalledCost } from '../../place/anneal.js';
import type { FlatPlacer } from '../../place/flat.js';
import { scatter } from '../../place/global.js';
import type { Move, Placement } from '../../place/placement.js';
import type { Congestion } from '../../route/congestion.js';
import { NetRouter } from '../../route/net-router.js';
import { Paths } from '../../route/paths.js';
import type { Problem } from '../../timing/problem.js';
import { guideOf, ROUTER_PARAMETERS } from '../route/parameters.js';
import { knobsIn } from '../settings.js';
import { annealAsVplace } from './vplace.js';

/** The paper's λ: what a wire's every further user costs, in wires. */
const CONGESTION_WEIGHT = 4;
const HISTORY_KEPT = 0.9;
const HISTORY_ADDED = 0.5;
const PRESENT_FACTOR = 1;

export class RoutedCost implements TotalledCost {
  readonly router: NetRouter;
  private readonly sites: Int32Array;
  private readonly saved: Paths;
  private readonly untimed: Float32Array;
  /** The connections of the last move, and their nets. A net is listed once, and its connections are marked. */
  private readonly nets = new IntList();
  private readonly netStamp: Int32Array;
  private readonly connectionStamp: Int32Array;
  private stamp = 0;
  private readonly chosen = new IntList();

  constructor(
    private readonly problem: Problem,
    placement: Placement,
  ) {
    const { fabric, design } = problem;
    this.sites = placement.siteOf.slice();
    this.router = new NetRouter(fabric, design, this.sites, guideOf(problem, ROUTER_PARAMETERS.pathfinder));
    this.router.congestion.presentFactor = PRESENT_FACTOR;
    this.saved = new Paths(design);
    this.untimed = new Float32Array(design.connections.count);
    this.netStamp = new Int32Array(design.nets.count);
    this.connectionStamp = new Int32Array(design.connections.count);
  }

  /** History fades, since it tells of placements that are gone. */
  static age(congestion: Congestion): void {
    congestion.decayHistory(HISTORY_KEPT);
    congestion.updateHistory(HISTORY_ADDED);
  }

  /** The cost, relative to the wires in use. Moves are scaled likewise, so the total is about 1. */
  total(): number {
    return this.unscaled() / Math.max(1, this.router.congestion.uses);
  }

  refresh(): void {
    RoutedCost.age(this.router.congestion);
    this.connectionStamp.fill(++this.stamp);
    for (let net = 0; net < this.netStamp.length; net++) this.reroute(net);
  }

  delta({ cell, to, count }: Move): number {
    const { router, nets } = this;
    const before = this.unscaled();
    const wires = router.congestion.uses;
    this.stamp++;
    nets.length = 0;
    for (let index = 0; index < count; index++) this.markAround(cell[index]);
    // All routes are ripped up first, or a cell would find the pins of the one that it replaces still taken.
    for (let index = 0; index < nets.length; index++) {
      const chosen = this.marked(nets.items[index]);
      for (let at = 0; at < chosen.length; at++) this.saved.copy(router.paths, chosen.items[at]);
      router.replace(nets.items[index], chosen);
    }
    for (let index = 0; index < count; index++) this.sites[cell[index]] = to[index];
    for (let index = 0; index < nets.length; index++) this.reroute(nets.items[index]);
    return (this.unscaled() - before) / Math.max(1, wires);
  }

  accept(): void {}

  reject({ cell, from, count }: Move): void {
    const { router, nets } = this;
    for (let index = 0; index < nets.length; index++)
      router.replace(nets.items[index], this.marked(nets.items[index]));
    for (let index = 0; index < count; index++) this.sites[cell[index]] = from[index];
    for (let index = 0; index < nets.length; index++)
      router.replace(nets.items[index], this.marked(nets.items[index]), this.saved);
  }

  private unscaled(): number {
    const { uses, overuse } = this.router.congestion;
    return uses + (knobsIn(this.problem).congestionWeight ?? CONGESTION_WEIGHT) * overuse;
  }

  /** Marks for rerouting a moved sink's branch, and the whole net of a moved source. */
  private markAround(cell: number): void {
    const { cells, connections } = this.problem.design;
    for (let at = cells.inputs.first[cell]; at < cells.inputs.first[cell + 1]; at++) {
      this.connectionStamp[cells.inputs.items[at]] = this.stamp;
      this.list(connections.net[cells.inputs.items[at]], false);
    }
    for (let at = cells.outputs.first[cell]; at < cells.outputs.first[cell + 1]; at++)
      this.list(cells.outputs.items[at], true);
  }

  private list(net: number, isWhole: boolean): void {
    const { firstConnection } = this.problem.design.nets;
    if (isWhole) this.connectionStamp.fill(this.stamp, firstConnection[net], firstConnection[net + 1]);
    if (this.netStamp[net] !== this.stamp) this.nets.push(net);
    this.netStamp[net] = this.stamp;
  }

  private marked(net: number): IntList {
    const { firstConnection } = this.problem.design.nets;
    this.chosen.length = 0;
    for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++)
      if (this.connectionStamp[connection] === this.stamp) this.chosen.push(connection);
    return this.chosen;
  }

  private reroute(net: number): void {
    this.problem.monitor.poll();
    this.router.replace(net, this.marked(net));
    this.router.route(net, this.chosen, this.untimed);
  }
}

export const INDEPENDENCE: FlatPlacer = {
  start: scatter,
  finish(given, placement) {
    // The placer ignores forks, which most placements on the way could not route.
    const problem = { ...given, design: { ...given.design, forks: undefined } };
    annealAsVplace(problem, placement, new RoutedCost(problem, placement), { movesFactor: 1 });
  },
};
