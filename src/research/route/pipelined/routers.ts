// The routers for connections with registers, each as a way to run the one negotiation loop.
import type { RouterParameters } from '../../../route/parameters.js';
import { type ResearchRouteOptions, ROUTER_PARAMETERS } from '../parameters.js';
import { type Method, PipelinedRouter } from './net-router.js';

const untimed = (method: Method): RouterParameters => ({
  ...ROUTER_PARAMETERS['breadth-first'],
  // A kernel has few nets, so a few overused wires are a large share.
  giveUpAt: 40,
  giveUpShare: 0.02,
  mostIterations: 120,
  netRouterOf: (problem, sites, { latency }: ResearchRouteOptions) =>
    new PipelinedRouter(problem, sites, method, latency),
});

export const PIPEROUTE = untimed('piperoute');
export const QUICKROUTE = untimed('quickroute');

/** Armada's prices follow the period, which falls only a little in each round. */
export const ARMADA: RouterParameters = {
  ...untimed('armada'),
  isTimed: true,
  mostCriticality: 0.99,
  presentGrowth: 1.5,
  ripUpAllIterations: 3,
  timingRounds: 10,
};
