// The routers, each as a way to run the one negotiation loop.
import type { Problem } from '../timing/problem.js';
import type { NetRouter } from './net-router.js';

export interface Style {
  /** A factor on the lookahead. 0 searches breadth first; above 1 trades the best path for a smaller search. */
  readonly greed: number;
  /** What each net on a wire adds to its price at first, the factor on that after each iteration, and its history. */
  readonly firstPresent: number;
  readonly presentGrowth: number;
  readonly history: number;
  readonly mostPresent: number;
  /** The weight of delay in a fully critical connection's search. At 1 it would never give way. */
  readonly mostUrgency: number;
  /** Whether legal connections are routed again for their speed. Otherwise a net's go nearest first. */
  readonly isTimed: boolean;
  /** In this many iterations every net is routed again, congested or not. */
  readonly sweeps: number;
  /** A net with up to this many connections is ripped up whole, and a larger one only where it is congested. */
  readonly mostWholeFanout: number;
  /** It gives up if by this iteration there has always been an overused wire for some share of the nets. */
  readonly hopelessAt: number;
  readonly hopelessShare: number;
  readonly mostIterations: number;
  readonly ranksDomains?: boolean;
  readonly hasEndgame?: boolean;
  /** How often a legal routing is negotiated again for its speed. */
  readonly polishRounds: number;
  /** In place of the usual one. */
  netRouterOf?(problem: Problem, sites: Int32Array, latency?: Int32Array): NetRouter;
}

const USUAL: Style = {
  greed: 1.3,
  firstPresent: 0.5,
  presentGrowth: 1.5,
  history: 0.5,
  mostPresent: 1000,
  mostUrgency: 0.99,
  isTimed: true,
  sweeps: 0,
  mostWholeFanout: 0,
  hopelessAt: 30,
  hopelessShare: 0.05,
  mostIterations: Infinity,
  polishRounds: 2,
};

/** For the narrowest channels. Prices that rise slowly let nets find their places before any is forced to. */
export const PATIENT: Style = {
  greed: 1.2,
  firstPresent: 0.3,
  presentGrowth: 1.08,
  history: 0.25,
  mostPresent: 20,
  mostUrgency: 0.5,
  isTimed: false,
  sweeps: 0,
  mostWholeFanout: 16,
  hopelessAt: 40,
  hopelessShare: 0.12,
  mostIterations: 600,
  polishRounds: 0,
};

const BREADTH_FIRST: Style = {
  ...USUAL,
  greed: 0,
  presentGrowth: 1.3,
  mostUrgency: 0,
  isTimed: false,
  mostWholeFanout: Infinity,
  mostIterations: 200,
};

/** Tessier weighs the distance to go by 0.6, and the cost so far by 0.4. */
const DEPTH_FIRST: Style = { ...BREADTH_FIRST, greed: 0.6 / 0.4 };

export const STYLES = {
  pathfinder: USUAL,
  'breadth-first': BREADTH_FIRST,
  'depth-first': DEPTH_FIRST,
  frontier: { ...DEPTH_FIRST, ranksDomains: true },
  parroute: {
    ...USUAL,
    greed: 1.2,
    presentGrowth: 1.3,
    history: 1,
    sweeps: Infinity,
    mostWholeFanout: Infinity,
    mostIterations: 50,
    hasEndgame: true,
  },
} satisfies Record<string, Style>;
