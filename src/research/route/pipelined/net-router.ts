// Routes a net each of whose connections must pass through an exact number of registers, the fewest first.
import { IntList } from '../../../base/columns.js';
import { fail } from '../../../base/diagnostic.js';
import { type ConnectionId, type NetId, NONE } from '../../../base/ids.js';
import { isWired } from '../../../design/design.js';
import { pinWire } from '../../../fabric/fabric.js';
import { Adoption } from '../../../route/adopt.js';
import { Congestion } from '../../../route/congestion.js';
import type { ExistingRoutes } from '../../../route/existing-routes.js';
import { NetRouter } from '../../../route/net-router.js';
import type { Problem } from '../../../timing/problem.js';
import { registersOn, unrollingOf } from '../../fabrics/word/unroll.js';
import { pipelineOf } from '../../kernel/dependences.js';
import { knobsIn } from '../../settings.js';
import { ControlCongestion } from './controls.js';
import { type PeriodEstimate, stretchCost } from './period-estimate.js';
import { growBranch } from './piperoute.js';
import { reachOf } from './reach.js';
import { PipelinedSearch, type PathRequest } from './search.js';
import { delayThrough, timeStages } from './stages.js';

export type Method = 'piperoute' | 'quickroute' | 'armada';

const WAVES = 10;
/** A doomed path can use up a state that the right one needs, so a search that fails is repeated with more visits. */
const MOST_VISITS = 16;
const VISITS_GROWTH = 4;

function congestionOf({ fabric, design }: Problem): Congestion {
  const { chip, phases } = unrollingOf(fabric);
  const hasControls = phases > 1 && chip.classes.some(({ isStatic }) => isStatic);
  return new (hasControls ? ControlCongestion : Congestion)(fabric, design.nets.count);
}

export class PipelinedRouter extends NetRouter {
  private readonly finder: PipelinedSearch;
  /** A unit that is in use cannot also pass a signal on. */
  private readonly isTaken: Uint8Array;
  /** For each connection, the nanoseconds of logic on its worst path. */
  private readonly logic: Float32Array;
  // For each wire of the tree: its latency, the delay since the last register, and the cost of the stretches before.
  private readonly latencyAt: Int32Array;
  private readonly stretchAt: Float32Array;
  private readonly closedAt: Float32Array;

  constructor(
    private readonly problem: Problem,
    sites: Int32Array,
    private readonly method: Method,
    private readonly latency = pipelineOf(problem.design).distance,
  ) {
    const { fabric, design } = problem;
    super(fabric, design, sites, { astarFactor: 0 }, undefined, congestionOf(problem));
    this.isTaken = new Uint8Array(fabric.wires.count);
    for (const site of sites) this.isTaken[pinWire(fabric, site, 0)] = 1;
    this.finder = new PipelinedSearch(fabric, this.congestion, this.isTaken);
    this.logic = new Float32Array(design.connections.count);
    this.latencyAt = new Int32Array(fabric.wires.count);
    this.stretchAt = new Float32Array(fabric.wires.count);
    this.closedAt = new Float32Array(fabric.wires.count);
  }

  override adopt(existing: ExistingRoutes): void {
    const { fabric, design, sites, paths } = this;
    const adoption = new Adoption({ fabric, design, sites }, existing, paths);
    for (let net = 0; net < design.nets.count; net++) {
      adoption.adoptNet(net);
      for (const connection of this.wiredIn(net)) {
        const [start, end] = [paths.start[connection], paths.start[connection] + paths.length[connection]];
        const isFit =
          paths.isRouted(connection) &&
          registersOn(fabric, paths.switches.items, start, end) === this.latency[connection] &&
          !paths.switches.items.subarray(start, end).some((id) => this.isTaken[fabric.switches.target[id]]);
        if (isFit)
          timeStages(this.problem, paths.delay, connection, paths.switches.items.subarray(start, end));
        else paths.remove(connection);
      }
      this.loadTree(net, 1);
    }
  }

  /** A connection is as critical as the worst of its stretches. */
  override afterAnalysis(): void {
    const { criticality, period } = this.problem.timing;
    const { delay } = this.paths;
    criticality.forEach((share, at) => (this.logic[at] = Math.max(0, share * period[0] - delay[at])));
    pipelineOf(this.design).middle.forEach((middle, at) => {
      if (middle !== NONE)
        criticality[at] = Math.max(criticality[at], criticality[middle], criticality[middle + 1]);
    });
  }

  /** If what is left of the tree is in the way, the whole net is rerouted. */
  override route(net: NetId, chosen: IntList): void {
    const byLatency = (a: number, b: number): number => this.latency[a] - this.latency[b];
    if ([...chosen.toArray()].sort(byLatency).every((connection) => this.tryRoute(connection))) return;
    const all = new IntList();
    for (const connection of this.wiredIn(net).sort(byLatency)) all.push(connection);
    this.replace(net, all);
    const stuck = all.toArray().find((connection) => !this.tryRoute(connection));
    if (stuck !== undefined) this.refuseLatency(stuck);
  }

  private wiredIn(net: NetId): ConnectionId[] {
    const { firstConnection } = this.design.nets;
    const all = Array.from(
      { length: firstConnection[net + 1] - firstConnection[net] },
      (_, at) => firstConnection[net] + at,
    );
    return all.filter((connection) => isWired(this.design, connection));
  }

  private tryRoute(connection: ConnectionId): boolean {
    const { fabric, design, finder, found } = this;
    const site = this.sites[design.connections.cell[connection]];
    const goal = pinWire(fabric, site, design.pinChoices[design.connections.pins[connection]].ports[0]);
    const request = {
      goal,
      latency: this.latency[connection],
      reach: reachOf(fabric, site),
      periodEstimate: this.periodEstimateOf(connection),
      visits: 1,
    };
    const branch = this.findBranch(request);
    this.search.expansions = finder.expansions;
    if (!branch) return false;
    this.traceTo(fabric.switches.source[branch[0]]);
    for (const id of branch) found.push(id);
    this.keep(connection, goal, 0);
    timeStages(this.problem, this.paths.delay, connection, found.items.subarray(0, found.length));
    return true;
  }

  private findBranch(request: PathRequest): Int32Array | undefined {
    const { fabric, congestion, finder: search } = this;
    const beginFromTree = (own: PathRequest, leastLatency: number): void =>
      this.beginFromTree(own, leastLatency);
    const grown =
      this.method === 'piperoute' && growBranch({ fabric, congestion, search, beginFromTree }, request);
    if (grown) return grown;
    for (let visits = 1; visits <= MOST_VISITS; visits *= VISITS_GROWTH) {
      this.problem.monitor.poll();
      beginFromTree({ ...request, visits }, 0);
      const [entry, branch] = [search.run(), new IntList()];
      if (entry === NONE) continue;
      search.trace(entry, branch);
      return branch.toArray();
    }
    return undefined;
  }

  /** A connection with no register has one stretch, whose criticality is known. */
  private periodEstimateOf(connection: ConnectionId): PeriodEstimate | undefined {
    const { logic, problem } = this;
    const [period = 0] = problem.timing.period;
    if (this.method !== 'armada' || period === 0) return undefined;
    const middle = pipelineOf(this.design).middle[connection];
    if (middle === NONE) return { period, waves: 1, before: logic[connection], between: 0, after: 0 };
    const { assumedCriticalities: waves = WAVES } = knobsIn(problem);
    return { period, waves, before: logic[connection], between: logic[middle], after: logic[middle + 1] };
  }

  /** The tree's wires are paid for, but not their delay. */
  private beginFromTree(request: PathRequest, leastLatency: number): void {
    const { fabric, tree, finder, latencyAt, stretchAt, closedAt } = this;
    const { periodEstimate } = request;
    finder.begin(request);
    for (let index = 0; index < tree.wires.length; index++) {
      const wire = tree.wires.items[index];
      const id = tree.driver[wire];
      latencyAt[wire] = stretchAt[wire] = closedAt[wire] = 0;
      if (id !== NONE) {
        const parent = fabric.switches.source[id];
        const step = unrollingOf(fabric).isRegister[fabric.wires.class[wire]];
        const stretch = stretchAt[parent] + delayThrough(fabric, id);
        latencyAt[wire] = latencyAt[parent] + step;
        stretchAt[wire] = step ? 0 : stretch;
        closedAt[wire] = closedAt[parent];
        if (periodEstimate && step)
          closedAt[wire] += stretchCost(
            stretch,
            latencyAt[parent] === 0 ? periodEstimate.before : periodEstimate.between,
            periodEstimate.period,
          );
      }
      if (latencyAt[wire] < leastLatency) finder.block(wire);
      else finder.seed(wire, latencyAt[wire], closedAt[wire], stretchAt[wire]);
    }
  }

  private refuseLatency(connection: ConnectionId): never {
    const { cells, nets, connections } = this.design;
    const [from, to] = [nets.driver[connections.net[connection]], connections.cell[connection]];
    const latency = this.latency[connection];
    const message = `No route from ${cells.name[from]} to ${cells.name[to]} has exactly ${latency} register${latency === 1 ? '' : 's'}.`;
    return fail('unroutable', message, {
      ...cells.source[to],
      hint: 'Use a larger array, or keep a long delay in a memory.',
    });
  }
}
