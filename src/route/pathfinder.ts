// The one negotiation loop: PathFinder (McMurchie and Ebeling) over connections, with a given router's parameters.
import { estimateDelays, positionsOf } from '../timing/estimates.js';
import { taskCountOf } from '../timing/portable.js';
import type { Problem } from '../timing/problem.js';
import { power } from '../timing/timing.js';
import { Batches } from './batches.js';
import { loadedDelays } from './loads.js';
import type { NetRouter } from './net-router.js';
import { byFallingFanout, nearestFirst } from './order.js';
import { PATHFINDER, type RouteOptions, type RouterParameters } from './parameters.js';
import { predictRoutability } from './predict.js';
import { type Due, Rerouter } from './rerouter.js';

const CRITICALITY_EXPONENT = 3;
const CRITICALITY_MEMORY = 0.8;
/** An iteration that reroutes only a few connections changes timing too little to pay for an analysis. */
const SEARCHES_BETWEEN_ANALYSES = 60;
/** Negotiation is given up after this many iterations without a new low in overuse. */
const PATIENCE = 150;
/** Routing never gives up early with this few overused wires. */
const FEW_OVERUSED = 30;
/**
 * After this many iterations without a new low, only a random share of the congested nets is rerouted in each. In a
 * fixed order, the same net would always be the one to move.
 */
const STALEMATE = 2;
const STALEMATE_SHARE = 0.5;

/** The present-congestion factor for clearing the last few overused wires. */
const ENDGAME_PRESENT_FACTOR = 10_000;

/** The wires that a bounded run's searches may expand: some for any design, and more for each connection. */
const MOST_EXPANSIONS = { fixed: 2_000_000, forConnection: 40 };

export class Negotiation {
  readonly router: NetRouter;
  iterations = 0;
  private ownSearches = 0;
  private analysedAt = 0;
  private readonly rerouter: Rerouter;
  private readonly order: Int32Array;
  /** Set for a large design that is routed from nothing. */
  private readonly batches?: Batches;

  constructor(
    private readonly problem: Problem,
    sites: Int32Array,
    private readonly parameters: RouterParameters,
    private readonly options: RouteOptions,
  ) {
    const { fabric, design } = problem;
    this.router = parameters.netRouterOf(problem, sites, options, parameters);
    const { paths, congestion } = this.router;
    estimateDelays(problem, positionsOf(fabric, sites), paths.delay);
    if (options.existing) this.router.adopt(options.existing);
    for (let connection = 0; connection < design.connections.count; connection++)
      if (!paths.isRouted(connection)) congestion.mayBeCongested[design.connections.net[connection]] = 1;
    this.order = byFallingFanout(design.nets);
    const sequence = parameters.isTimed ? undefined : nearestFirst(design, positionsOf(fabric, sites));
    const [latest, smoothed] = [0, 1].map(() => new Float32Array(design.connections.count));
    this.rerouter = new Rerouter(this.router, { latest, smoothed }, parameters.mostWholeFanout, sequence);
    if (parameters === PATHFINDER && taskCountOf(problem) > 1 && !options.existing && !options.fence)
      this.batches = new Batches(problem, this.rerouter, parameters);
    this.analyse();
  }

  get searches(): number {
    return this.batches?.searches ?? this.ownSearches;
  }

  get needsTimingWork(): boolean {
    const { timing } = this.problem;
    return (
      this.parameters.isTimed &&
      (timing.worstPeriodRatio > (this.options.timingGoal ?? 0) || timing.violations(['setup']).length > 0)
    );
  }

  get isOverBound(): boolean {
    const { fixed, forConnection } = MOST_EXPANSIONS;
    const most = fixed + forConnection * this.problem.design.connections.count;
    return this.options.isBounded === true && this.router.search.expansions > most;
  }

  /** Iterates until no wire is overused. False if that does not happen. */
  negotiate(
    presentFactor: number,
    timingIterations: number,
    onProgress?: (fraction: number) => void,
  ): boolean {
    const { congestion } = this.router;
    const { parameters } = this;
    const ripUpAllIterations =
      this.options.existing || this.iterations > 0 ? 0 : parameters.ripUpAllIterations;
    congestion.presentFactor = presentFactor;
    let first = 0;
    let least = Infinity;
    for (
      let iteration = 0, stale = 0;
      stale < PATIENCE && iteration < parameters.mostIterations;
      iteration++, stale++
    ) {
      const isForTiming = iteration < timingIterations && this.needsTimingWork;
      const due = iteration < ripUpAllIterations ? 'all' : isForTiming ? 'critical' : 'no others';
      this.iterate(due, stale > STALEMATE ? STALEMATE_SHARE : 1);
      if (this.isOverBound) return false;
      let overused = congestion.updateHistory(parameters.historyFactor);
      this.batches?.afterHistory(parameters.historyFactor);
      if (overused > 0 && overused < parameters.endgameShare * this.order.length) overused = this.endgame();
      this.problem.monitor.trace?.('route', {
        iteration: this.iterations,
        overused,
        nets: this.order.length,
      });
      this.iterations++;
      const isDue =
        parameters.mostCriticality > 0 && this.searches > this.analysedAt + SEARCHES_BETWEEN_ANALYSES;
      if (overused === 0 || isDue) this.analyse();
      if (overused === 0) return true;
      if (
        iteration >= parameters.giveUpAt &&
        least > parameters.giveUpShare * this.order.length + FEW_OVERUSED
      )
        return false;
      if (overused < least) [least, stale] = [overused, 0];
      first ||= overused;
      if (
        this.options.trustsPrediction &&
        predictRoutability(this.problem.fabric, first, this.order.length) === 'impossible'
      )
        return false;
      onProgress?.(1 - Math.log(1 + least) / Math.log(1 + first));
      congestion.presentFactor = Math.min(
        parameters.mostPresentFactor,
        congestion.presentFactor * parameters.presentGrowth,
      );
    }
    return false;
  }

  /** Reroutes the congested nets with a prohibitive price on sharing. Returns how many wires are still overused. */
  private endgame(): number {
    const { congestion } = this.router;
    const { presentFactor } = congestion;
    congestion.presentFactor = ENDGAME_PRESENT_FACTOR;
    this.iterate('no others', 1);
    congestion.presentFactor = presentFactor;
    return congestion.updateHistory(0);
  }

  private analyse(): void {
    const { fabric, design, timing } = this.problem;
    const { latest, smoothed } = this.rerouter.criticality;
    timing.update(loadedDelays(fabric, design, this.router.paths));
    this.router.afterAnalysis?.();
    this.analysedAt = this.searches;
    latest.set(timing.criticality);
    for (let connection = 0; connection < smoothed.length; connection++) {
      const fresh = this.parameters.mostCriticality * power(latest[connection], CRITICALITY_EXPONENT);
      smoothed[connection] = Math.max(
        fresh,
        CRITICALITY_MEMORY * smoothed[connection] + (1 - CRITICALITY_MEMORY) * fresh,
      );
    }
    this.batches?.afterAnalysis();
  }

  private iterate(due: Due, share: number): void {
    const { rerouter, batches, order } = this;
    const { monitor, random } = this.problem;
    const { mayBeCongested } = this.router.congestion;
    for (let index = 0; index < order.length; index++) {
      const net = order[index];
      if (due === 'no others' && !mayBeCongested[net]) continue;
      const count = rerouter.choose(net, due);
      if (count === 0) mayBeCongested[net] = 0;
      if (count === 0 || (share < 1 && random.next() > share)) continue;
      monitor.poll();
      if (this.isOverBound) return;
      if (batches) batches.add(net, count, due);
      else this.ownSearches += rerouter.reroute(net);
    }
    batches?.route(due);
  }
}
