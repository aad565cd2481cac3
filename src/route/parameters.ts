// The routers, each as a way to run the one negotiation loop.
import type { Problem } from '../timing/problem.js';
import type { NetRouter } from './net-router.js';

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
  readonly ranksDomains?: boolean;
  readonly hasEndgame?: boolean;
  /** How often a legal routing is negotiated again for its speed. */
  readonly timingRounds: number;
  /** In place of the usual one. */
  netRouterOf?(problem: Problem, sites: Int32Array, latency?: Int32Array): NetRouter;
}

const USUAL: RouterParameters = {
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
  timingRounds: 2,
};

/** For the narrowest channels. Prices that rise slowly let nets find their places before any is forced to. */
export const PATIENT: RouterParameters = {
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
  frontier: { ...DEPTH_FIRST, ranksDomains: true },
  parroute: {
    ...USUAL,
    astarFactor: 1.2,
    presentGrowth: 1.3,
    historyFactor: 1,
    ripUpAllIterations: Infinity,
    mostWholeFanout: Infinity,
    mostIterations: 50,
    hasEndgame: true,
  },
} satisfies Record<string, RouterParameters>;
