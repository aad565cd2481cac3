// The parameters of the negotiation loop, and the options of one call of a router.
import type { Problem } from '../timing/problem.js';
import type { ExistingRoutes } from './existing-routes.js';
import type { Fence } from './fence.js';
import { NetRouter } from './net-router.js';

export interface RouteOptions {
  /** Those of these paths that still fit are kept. */
  existing?: ExistingRoutes;
  /** Timing pressure at or below which no legal route is touched for the sake of speed. */
  timingGoal?: number;
  fence?: Fence;
  /** Give up after one iteration if that predicts failure. Only for a caller that has something else to try. */
  trustsPrediction?: boolean;
}

export interface RouterParameters {
  /** A factor on the lookahead. 0 searches breadth first; above 1 trades the best path for a smaller search. */
  readonly astarFactor: number;
  /** What each net on a wire adds to its price at first, the factor on that after each iteration, and its history. */
  readonly firstPresentFactor: number;
  readonly presentGrowth: number;
  readonly historyFactor: number;
  readonly mostPresentFactor: number;
  /** The weight of delay in a fully critical connection's search. At 1 it would never give way. */
  readonly mostCriticality: number;
  /** Whether legal connections are routed again for their speed. Otherwise a net's go nearest first. */
  readonly isTimed: boolean;
  /** In this many iterations every net is routed again, congested or not. */
  readonly ripUpAllIterations: number;
  /** A net with up to this many connections is ripped up whole, and a larger one only where it is congested. */
  readonly mostWholeFanout: number;
  /** It gives up if by this iteration there has always been an overused wire for some share of the nets. */
  readonly giveUpAt: number;
  readonly giveUpShare: number;
  readonly mostIterations: number;
  /** With fewer overused wires for each net than this, the congested nets give way at any price. */
  readonly endgameShare: number;
  /** How often a legal routing is negotiated again for its speed. */
  readonly timingRounds: number;
  netRouterOf(problem: Problem, sites: Int32Array, options: RouteOptions, own: RouterParameters): NetRouter;
}

export const PATHFINDER: RouterParameters = {
  astarFactor: 1.3,
  firstPresentFactor: 0.5,
  presentGrowth: 1.5,
  historyFactor: 0.5,
  mostPresentFactor: 1000,
  mostCriticality: 0.99,
  isTimed: true,
  ripUpAllIterations: 0,
  mostWholeFanout: 0,
  giveUpAt: 30,
  giveUpShare: 0.05,
  mostIterations: Infinity,
  endgameShare: 0,
  timingRounds: 2,
  netRouterOf: ({ fabric, design }, sites, { fence }, { astarFactor }) =>
    new NetRouter(fabric, design, sites, { astarFactor }, fence),
};
