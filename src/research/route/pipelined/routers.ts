// The routers for connections with registers, each as a way to run the one negotiation loop.
import { type Style, STYLES } from '../../../route/parameters.js';
import { type Method, PipelinedRouter } from './net-router.js';

const untimed = (method: Method): Style => ({
  ...STYLES['breadth-first'],
  // A kernel has few nets, so a few overused wires are a large share.
  hopelessAt: 40,
  hopelessShare: 0.02,
  mostIterations: 120,
  netRouterOf: (problem, sites, latency) => new PipelinedRouter(problem, sites, method, latency),
});

export const PIPEROUTE = untimed('piperoute');
export const QUICKROUTE = untimed('quickroute');

/** Its prices follow the period, which falls only a little in each round. */
export const ARMADA: Style = {
  ...untimed('armada'),
  isTimed: true,
  mostUrgency: 0.99,
  presentGrowth: 1.5,
  sweeps: 3,
  polishRounds: 10,
};
