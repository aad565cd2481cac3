// The papers' routers, each as parameters for the one negotiation loop.
import type { IntList } from '../../base/columns.js';
import type { NetId } from '../../base/ids.js';
import { PATHFINDER, type RouteOptions, type RouterParameters } from '../../route/parameters.js';
import type { Guide } from '../../route/search.js';
import type { Problem } from '../../timing/problem.js';
import { knobsIn } from '../settings.js';
import { clusteredLookaheadOf } from './clustered-lookahead.js';
import { DomainRanks } from './domain-ranks.js';
import { ForkRouter } from './fork-router.js';

export interface ResearchRouteOptions extends RouteOptions {
  /** Wires are so scarce that a legal result matters more than its delay, or the router's run time. */
  isTight?: boolean;
  /** The registers on each connection, where a schedule has set them. Otherwise they are its distance. */
  latency?: Int32Array;
}

/** The search's estimate, as the `lookahead` setting chooses it. */
export function guideOf(problem: Problem, { astarFactor }: Pick<RouterParameters, 'astarFactor'>): Guide {
  const { lookahead } = knobsIn(problem);
  if (lookahead !== 'clustered') return { astarFactor: lookahead === 'none' ? 0 : astarFactor };
  const { cost, count, clusterOf } = clusteredLookaheadOf(problem.fabric, problem.monitor);
  return { astarFactor, costToTile: (wire, tile) => cost[tile * count + clusterOf[wire]] };
}

const netRouterOf =
  (Class: typeof ForkRouter): RouterParameters['netRouterOf'] =>
  (problem, sites, { fence }, own) =>
    new Class(problem.fabric, problem.design, sites, guideOf(problem, own), fence);

/** Domain negotiation: a net's first tracks are priced by rank while it is routed. */
class DomainRouter extends ForkRouter {
  private readonly ranks = new DomainRanks(
    { fabric: this.fabric, design: this.design, sites: this.sites },
    this.congestion,
  );

  override route(net: NetId, chosen: IntList, criticality: Float32Array): void {
    this.ranks.raise(net);
    super.route(net, chosen, criticality);
    this.ranks.lower();
  }
}

const USUAL: RouterParameters = { ...PATHFINDER, netRouterOf: netRouterOf(ForkRouter) };

/** For the narrowest channels. Prices that rise slowly let nets find their places before any is forced to. */
export const TIGHT_CHANNELS: RouterParameters = {
  ...USUAL,
  astarFactor: 1.2,
  firstPresentFactor: 0.3,
  presentGrowth: 1.08,
  historyFactor: 0.25,
  mostPresentFactor: 20,
  mostCriticality: 0.5,
  isTimed: false,
  ripUpAllIterations: 0,
  mostWholeFanout: 16,
  giveUpAt: 40,
  giveUpShare: 0.12,
  mostIterations: 600,
  timingRounds: 0,
};

const BREADTH_FIRST: RouterParameters = {
  ...USUAL,
  astarFactor: 0,
  presentGrowth: 1.3,
  mostCriticality: 0,
  isTimed: false,
  mostWholeFanout: Infinity,
  mostIterations: 200,
};

/** Tessier weighs the distance to go by 0.6, and the cost so far by 0.4. */
const DEPTH_FIRST: RouterParameters = { ...BREADTH_FIRST, astarFactor: 0.6 / 0.4 };

export const ROUTER_PARAMETERS = {
  pathfinder: USUAL,
  'breadth-first': BREADTH_FIRST,
  'depth-first': DEPTH_FIRST,
  frontier: { ...DEPTH_FIRST, netRouterOf: netRouterOf(DomainRouter) },
  parroute: {
    ...USUAL,
    astarFactor: 1.2,
    presentGrowth: 1.3,
    historyFactor: 1,
    ripUpAllIterations: Infinity,
    mostWholeFanout: Infinity,
    mostIterations: 50,
    endgameShare: 0.05,
  },
} satisfies Record<string, RouterParameters>;
