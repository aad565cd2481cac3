// A router: the negotiation loop, run until the routing is legal. A timing-driven router then goes on rerouting the
// critical connections, and keeps the fastest legal result.
import { fail, unlessFault, listSome } from '../base/diagnostic.js';
import { driversOf, type Routes } from '../design/design.js';
import { positionX, positionY } from '../fabric/fabric.js';
import { targetOf } from '../fabric/switches.js';
import type { Problem } from '../timing/problem.js';
import { ExistingRoutes } from './existing-routes.js';
import { mendHold } from './hold.js';
import { finishedRoutes } from './loads.js';
import type { NetRouter } from './net-router.js';
import type { RouteOptions, RouterParameters } from './parameters.js';
import { Negotiation } from './pathfinder.js';

export interface RouteResult {
  routes: Routes;
  /** Counts of work done. */
  searches: number;
  expansions: number;
  iterations: number;
}

/** Leaves `problem.timing` updated for the result. */
export type Router = (problem: Problem, sites: Int32Array, options?: RouteOptions) => RouteResult;

/** The first present-congestion factor when existing routes are kept. It is high, so that new paths go round them. */
const FIRST_PRESENT_FACTOR_WHEN_KEEPING = 4;
const TIMING_ITERATIONS = 8;
const TIMING_ROUND_PRESENT_FACTOR = 4;

function reportCongestion(
  { fabric, design }: Problem,
  sites: Int32Array,
  { congestion, paths }: NetRouter,
): never {
  const worst = congestion.worst();
  const box = fabric.wires.box[worst];
  const [x, y] = [positionX(box), positionY(box)];
  const distance = (cell: number): number =>
    Math.abs(fabric.sites.x[sites[cell]] - x) + Math.abs(fabric.sites.y[sites[cell]] - y);
  const cell = [...sites.keys()].reduce((a, b) => (distance(b) < distance(a) ? b : a));
  const competingNets = design.connections.net.filter((_, connection) =>
    paths.switches.items
      .subarray(paths.start[connection], paths.start[connection] + paths.length[connection])
      .some((id) => targetOf(fabric.switches, id) === worst),
  );
  const names = [...new Set(competingNets)].map(
    (net) => design.nets.name[net] ?? design.cells.name[design.nets.driver[net]],
  );
  const overused = congestion.updateHistory(0);
  return fail('unroutable', `The wires run out around tile (${x}, ${y}), near ${design.cells.name[cell]}.`, {
    ...design.cells.source[cell],
    hint: `${listSome(names)} need one wire there, of ${overused} that are overused. ${fabric.remedies.forWires}`,
  });
}

function withHoldMended(
  problem: Problem,
  sites: Int32Array,
  routes: Routes,
  parameters: RouterParameters,
  options: RouteOptions,
): Routes {
  const { fabric, design } = problem;
  const router = parameters.netRouterOf(problem, sites, options, parameters);
  router.adopt(new ExistingRoutes(fabric, driversOf(fabric, routes)));
  const isLocked = (connection: number): boolean =>
    Boolean(options.fence?.isLocked[design.connections.net[connection]]);
  const isWhole = design.connections.net.every((_, connection) => router.paths.isRouted(connection));
  const isMended = isWhole && mendHold(problem, router, isLocked);
  router.release();
  const mended = isMended ? finishedRoutes(fabric, design, router.paths) : routes;
  problem.timing.update(mended.delay);
  return mended;
}

export function routerOf(parameters: RouterParameters): Router {
  return (problem, sites, options = {}) => {
    const { fabric, design, timing, monitor } = problem;
    const onProgress = (fraction: number): void => monitor.progress('route', fraction);
    onProgress(0);
    const negotiation = new Negotiation(problem, sites, parameters, options);
    const isLegal = options.existing
      ? negotiation.negotiate(FIRST_PRESENT_FACTOR_WHEN_KEEPING, 0, onProgress)
      : negotiation.negotiate(parameters.firstPresentFactor, TIMING_ITERATIONS, onProgress);
    if (!isLegal && negotiation.isOverBound)
      fail('unroutable', 'The kept routes leave too little room for the new ones.');
    if (!isLegal) reportCongestion(problem, sites, negotiation.router);

    const { paths, search } = negotiation.router;
    const { iterations } = negotiation;
    let routes = finishedRoutes(fabric, design, paths);
    let worstPeriodRatio = timing.worstPeriodRatio;
    for (let round = 0; round < parameters.timingRounds && negotiation.needsTimingWork; round++) {
      if (!negotiation.negotiate(TIMING_ROUND_PRESENT_FACTOR, 2)) break;
      if (timing.worstPeriodRatio >= worstPeriodRatio) continue;
      routes = finishedRoutes(fabric, design, paths);
      worstPeriodRatio = timing.worstPeriodRatio;
    }
    negotiation.router.release();
    timing.update(routes.delay);
    if (timing.missed(['hold']).length > 0)
      routes = withHoldMended(problem, sites, routes, parameters, options);
    return { routes, searches: negotiation.searches, expansions: search.expansions, iterations };
  };
}

/** Runs `route`, and gives undefined if the design is unroutable. */
export function tryRouting(route: () => { routes: Routes }): Routes | undefined {
  return unlessFault(['unroutable'], route)?.routes;
}
