// Every router that `--router` can name. The default one is here too, since it must also route forks and tight
// channels.
import type { RouterParameters } from '../../route/parameters.js';
import { type RouteResult, routerOf } from '../../route/router.js';
import type { Problem } from '../../timing/problem.js';
import type { RouterName } from '../names.js';
import { CROSSBAR } from './crossbar.js';
import { TIGHT_CHANNELS, type ResearchRouteOptions, ROUTER_PARAMETERS } from './parameters.js';
import { ARMADA, PIPEROUTE, QUICKROUTE } from './pipelined/routers.js';
import { TROUTE } from './tunable/troute.js';

export type ResearchRouter = (
  problem: Problem,
  sites: Int32Array,
  options?: ResearchRouteOptions,
) => RouteResult;

/** A router that switches to other parameters where wires are scarce. */
function withTightParameters(usual: RouterParameters, tight: RouterParameters): ResearchRouter {
  return (problem, sites, options) => routerOf(options?.isTight ? tight : usual)(problem, sites, options);
}

/**
 * A router that reroutes only single connections in an edit. The papers rip up whole nets, which an edit cannot afford.
 */
function pipelined(cold: RouterParameters): ResearchRouter {
  const editing = { ...cold, mostWholeFanout: 0 };
  return (problem, sites, options) => routerOf(options?.existing ? editing : cold)(problem, sites, options);
}

export const ROUTERS: Readonly<Record<Exclude<RouterName, 'auto'>, ResearchRouter>> = {
  piperoute: pipelined(PIPEROUTE),
  quickroute: pipelined(QUICKROUTE),
  armada: pipelined(ARMADA),
  pathfinder: withTightParameters(ROUTER_PARAMETERS.pathfinder, TIGHT_CHANNELS),
  'breadth-first': routerOf(ROUTER_PARAMETERS['breadth-first']),
  'depth-first': routerOf(ROUTER_PARAMETERS['depth-first']),
  frontier: routerOf(ROUTER_PARAMETERS.frontier),
  parroute: routerOf(ROUTER_PARAMETERS.parroute),
  troute: withTightParameters(...TROUTE),
  crossbar: routerOf(CROSSBAR),
};
