// Routes a large design's nets a batch at a time. A batch is divided into tasks by where its nets are. A task sees the
// other tasks' nets on the wires that they had before the batch, and negotiation settles any conflict, as it does others.
import { sum } from '../base/arrays.js';
import { IntList, picked } from '../base/columns.js';
import type { NetId } from '../base/ids.js';
import { type Monitor, unmonitored } from '../base/monitor.js';
import { type Replica, type ReplicaKind, Team } from '../base/team.js';
import { fromPortable, type Portable, taskCountOf, toPortable } from '../timing/portable.js';
import type { Problem } from '../timing/problem.js';
import { NetRouter } from './net-router.js';
import type { RouterParameters } from './parameters.js';
import type { NetPaths } from './paths.js';
import { type Criticalities, type Due, Rerouter } from './rerouter.js';

/** The connections in a batch. More would give more conflicts, and fewer would spend longer waiting for other threads. */
const BATCH_SIZE = 3000;
/** A batch with fewer connections is one task. */
const LEAST_DIVIDED = 60;
/** The work of a search apart from its expansions, counted in those. */
const LEAST_SEARCH_WORK = 3;

interface Rerouted {
  paths: NetPaths;
  /** For each of those nets. */
  searches: Int32Array;
  expansions: Int32Array;
}

interface Batch {
  type: 'batch';
  /** Each task's nets. */
  nets: Int32Array[];
  due: Due;
  presentFactor: number;
}

type Round =
  | Batch
  | { type: 'commit'; paths: NetPaths[] }
  | { type: 'history'; factor: number }
  | { type: 'analysis'; criticality: Criticalities };

class BatchRouter implements Replica<Round, Rerouted> {
  private batch!: Batch;
  /** The task whose paths the router has at present, and those nets' paths from before it. */
  private last?: { task: number; before: NetPaths };

  constructor(
    private readonly rerouter: Rerouter,
    private readonly monitor: Monitor,
  ) {}

  begin(round: Round): void {
    const { router } = this.rerouter;
    if (round.type === 'analysis') this.rerouter.criticality = round.criticality;
    if (round.type === 'history') router.congestion.updateHistory(round.factor);
    if (round.type === 'batch') [this.batch, router.congestion.presentFactor] = [round, round.presentFactor];
    if (round.type !== 'commit') return;
    round.paths.forEach((paths, task) => task !== this.last?.task && router.putNets(paths));
    this.last = undefined;
  }

  runTask(task: number): Rerouted {
    const { rerouter, batch } = this;
    const { router } = rerouter;
    const { firstConnection } = router.design.nets;
    if (this.last) router.putNets(this.last.before);
    this.last = { task, before: router.paths.ofNets(batch.nets[task], firstConnection) };
    const [changed, searches, expansions] = [new IntList(), new IntList(), new IntList()];
    for (const net of batch.nets[task]) {
      if (rerouter.choose(net, batch.due) === 0) continue;
      this.monitor.poll();
      const before = router.search.expansions;
      changed.push(net);
      searches.push(rerouter.reroute(net));
      expansions.push(router.search.expansions - before);
    }
    const paths = router.paths.ofNets(changed.view(), firstConnection);
    return { paths, searches: searches.toArray(), expansions: expansions.toArray() };
  }
}

interface Setup extends Portable, Pick<RouterParameters, 'astarFactor' | 'mostWholeFanout'> {
  sites: Int32Array;
  /** The estimated delay of each connection. */
  delay: Float32Array;
}

export const BATCH_ROUTER: ReplicaKind<Setup, Round, Rerouted> = {
  name: 'batch router',
  make({ sites, delay, astarFactor, mostWholeFanout, ...portable }) {
    const { fabric, design } = fromPortable(portable);
    const router = new NetRouter(fabric, design, sites, { astarFactor });
    router.paths.delay.set(delay);
    // The first round brings the criticalities.
    const criticality = { latest: new Float32Array(0), smoothed: new Float32Array(0) };
    return new BatchRouter(new Rerouter(router, criticality, mostWholeFanout), unmonitored);
  },
};

export class Batches {
  searches = 0;
  private readonly team: Team<Round, Rerouted>;
  private readonly nets = new IntList();
  /** The mean column of each net's readers. */
  private readonly column: Float32Array;
  /** For each net, the work of one of its last searches, and of those that are due in this batch. */
  private readonly searchWork: Float32Array;
  private readonly work: Float32Array;
  private readonly taskOf: Uint8Array;
  /** The connections that are due in the batch, and the number at which it is full. */
  private size = 0;
  private fullSize = 0;

  /** The `rerouter` has a plain `NetRouter` with no fence, and no paths yet. */
  constructor(
    private readonly problem: Problem,
    private readonly rerouter: Rerouter,
    { astarFactor, mostWholeFanout }: RouterParameters,
  ) {
    const { fabric, design, monitor } = problem;
    const { sites, paths } = rerouter.router;
    this.team = new Team(problem.pool, monitor, {
      kind: BATCH_ROUTER,
      setup: () => ({ ...toPortable(problem), sites, delay: paths.delay, astarFactor, mostWholeFanout }),
      own: new BatchRouter(rerouter, monitor),
      mostTasks: taskCountOf(problem),
    });
    const { count, firstConnection } = design.nets;
    this.searchWork = new Float32Array(count).fill(LEAST_SEARCH_WORK);
    this.work = new Float32Array(count);
    this.taskOf = new Uint8Array(count);
    this.column = new Float32Array(count);
    design.connections.net.forEach((net, connection) => {
      const fanout = firstConnection[net + 1] - firstConnection[net];
      this.column[net] += fabric.sites.x[sites[design.connections.cell[connection]]] / fanout;
    });
  }

  afterAnalysis(): void {
    const { latest, smoothed } = this.rerouter.criticality;
    this.team.tell({ type: 'analysis', criticality: { latest, smoothed } });
  }

  afterHistory(factor: number): void {
    this.team.tell({ type: 'history', factor });
  }

  /** Adds a net of which `count` connections are due, and routes the batch if that fills it. */
  add(net: NetId, count: number, due: Due): void {
    // The first net is about the largest, and the other tasks should have as much to do.
    if (this.size === 0) this.fullSize = Math.max(BATCH_SIZE, taskCountOf(this.problem) * count);
    this.nets.push(net);
    this.work[net] = count * this.searchWork[net];
    this.size += count;
    if (this.size >= this.fullSize) this.route(due);
  }

  /** Routes the nets that have been added. */
  route(due: Due): void {
    if (this.size === 0) return;
    const { congestion, search } = this.rerouter.router;
    const { expansions } = search;
    const nets = this.divide(this.size < LEAST_DIVIDED ? 1 : taskCountOf(this.problem));
    const results = this.team.run(
      { type: 'batch', nets, due, presentFactor: congestion.presentFactor },
      nets.length,
    );
    this.team.run({ type: 'commit', paths: results.map(({ paths }) => paths) }, 0);
    search.expansions = expansions + sum(results.map((result) => sum(result.expansions)));
    results.forEach((result) => this.noteWork(result));
    this.nets.length = this.size = 0;
  }

  private noteWork({ paths: { nets }, searches, expansions }: Rerouted): void {
    this.searches += sum(searches);
    nets.forEach((net, at) => (this.searchWork[net] = LEAST_SEARCH_WORK + expansions[at] / searches[at]));
  }

  /** Divides the batch from left to right into tasks with about as much work each. Each keeps the nets' order. */
  private divide(tasks: number): Int32Array[] {
    const { column, work, taskOf } = this;
    const nets = this.nets.view();
    const total = sum(picked(work, nets));
    let before = 0;
    for (const net of nets.toSorted((a, b) => column[a] - column[b])) {
      taskOf[net] = Math.floor((tasks * (before + work[net] / 2)) / total);
      before += work[net];
    }
    return Array.from({ length: tasks }, (_, task) => nets.filter((net) => taskOf[net] === task));
  }
}
