// The claims of the papers on VPR's placers, PathFinder, and placing and routing for any architecture.
import { sum } from '../../../dist/src/base/arrays.js';
import { IntList } from '../../../dist/src/base/columns.js';
import { unmonitored } from '../../../dist/src/base/monitor.js';
import { placeFlat } from '../../../dist/src/place/flat.js';
import { scatter } from '../../../dist/src/place/global.js';
import { TimingWeights } from '../../../dist/src/place/weights.js';
import { WireTimingCost } from '../../../dist/src/place/wire-timing-cost.js';
import { annealAsVplace } from '../../../dist/src/research/place/vplace.js';
import { clusteredLookaheadOf } from '../../../dist/src/research/route/clustered-lookahead.js';
import { branchesInto } from '../../../dist/src/research/route/forks.js';
import { guideOf, ROUTER_PARAMETERS } from '../../../dist/src/research/route/parameters.js';
import { NetRouter } from '../../../dist/src/route/net-router.js';
import { routerOf } from '../../../dist/src/route/router.js';
import { layOutBlif, prepare } from '../../support/fabrics.js';
import * as pieces from '../../support/papers.js';
import { geometricMean, median } from '../measure.js';
import {
  CHALLENGE,
  change,
  layOut,
  MEDIUM,
  place,
  plus,
  ratioOf,
  SEEDS,
  SINGLE_LUT,
  SMALL,
  times,
  TINY,
  tryLayOut,
  unlessUnroutable,
} from './circuits.js';

/** A tenth of VPR's moves, which is what its own `-fast` makes. */
const FAST = { set: { effort: 0.1 } };
const widthsOf = (circuits, flags) =>
  circuits.map((circuit) => layOut(circuit, plus(flags, { set: { channelWidth: 'min' } })).channelWidth);

async function* vplace() {
  const rates = MEDIUM.flatMap((circuit) => {
    const { steps } = place(circuit, plus(plus(CHALLENGE, FAST), { placer: 'vplace' }));
    return steps
      .filter(({ range }) => range > 1 && range < steps[0].range)
      .map(({ acceptance }) => acceptance);
  });
  const [least, most] = [Math.min(...rates), Math.max(...rates)].map((rate) => rate.toFixed(2));
  yield [
    `while the window closes, the median share of accepted moves is ${median(rates).toFixed(2)} (${least} to ${most})`,
    Math.abs(median(rates) - 0.44) < 0.05,
  ];
}

async function* tVplace() {
  const [plain, even, timed] = [0, 0.5, 1].map((tradeoff) =>
    [...SMALL, ...MEDIUM].map((circuit) => {
      const placed = place(circuit, plus(SINGLE_LUT, { placer: 't-vplace', set: { effort: 0.2, tradeoff } }));
      const { channelWidth } = placed.narrowest();
      return { channelWidth, ns: placed.routeAt(3 * channelWidth).ns };
    }),
  );
  const against = (ours, peers) => ['ns', 'channelWidth'].map((key) => ratioOf(ours, peers, key));
  const [delay, tracks] = against(even, plain);
  yield [
    `against wire alone, delay on ample channels is ${change(delay)} for ${change(tracks)} tracks`,
    delay <= 0.8 && tracks <= 1.1,
  ];
  const [slower, wider] = against(timed, even);
  yield [
    `timing alone gives ${change(slower)} delay and ${change(wider)} tracks against the even tradeoff`,
    slower > 1 && wider > 1,
  ];
}

/** Moves across a locked wall that are proposed in the last third of an anneal. */
function crossings(limiter) {
  let [across, step] = [[], -1];
  place(SMALL[0], { placer: 'vplace', set: { limiter, columns: 24, effort: 0.1 } }, (open) => {
    const { x, type } = open.fabric.sites;
    const reservedSites = x.map((column) => Number(column > 9 && column < 16));
    const finish = (problem, placement) => {
      const cost = new WireTimingCost(problem, placement, new TimingWeights(problem), { tradeoff: 0 });
      const [delta, refresh] = [cost.delta.bind(cost), cost.refresh.bind(cost)];
      cost.refresh = () => refresh((across[++step] = 0));
      cost.delta = (move) => {
        const [from, to] = [move.from[0], move.to[0]];
        across[step] += Number(type[from] === 0 && !reservedSites[to] && x[from] < 10 !== x[to] < 10);
        return delta(move);
      };
      annealAsVplace(problem, placement, cost);
    };
    return {
      sites: placeFlat({ ...open, design: { ...open.design, reservedSites } }, { start: scatter, finish }),
    };
  });
  return sum(across.slice(-Math.floor(across.length / 3)));
}

async function* limiter() {
  const totals = (flags) =>
    ['window', 'weighted'].map((kind) =>
      sum(
        SEEDS.flatMap((seed) => widthsOf([...TINY, SMALL[0]], plus(flags, { seed, set: { limiter: kind } }))),
      ),
    );
  const [window, weighted] = totals(plus(plus(CHALLENGE, FAST), { placer: 'vplace' }));
  yield [
    `on an island it needs ${change(weighted / window)} tracks against the window`,
    weighted <= 1.02 * window,
  ];
  const [treeWindow, treeWeighted] = totals({ device: 'hsra', set: { effort: 0.3 } });
  yield [`on HSRA it needs ${change(treeWeighted / treeWindow)}`, treeWeighted <= 0.85 * treeWindow];
  const [few, many] = ['window', 'weighted'].map(crossings);
  yield [
    `late in an anneal it proposes ${many} moves across a wall, and the window ${few}`,
    many > 0 && few === 0,
  ];
}

async function* depopulation() {
  const flags = plus(FAST, {
    placer: 'vplace',
    set: { preset: 'clustered', clusterSize: 4, segments: 1, fcIn: 0.6, fcOut: 0.3 },
  });
  const outcomes = [...SMALL.slice(1), MEDIUM[1]].map((circuit) => {
    const { channelWidth, columns } = layOut(circuit, plus(flags, { set: { channelWidth: 'min' } }));
    const set = { columns: 2 * columns, channelWidth: Math.round(0.7 * channelWidth) };
    return ['vplace', 'depopulate'].map((placer) =>
      Boolean(tryLayOut(circuit, plus(flags, { placer, set }))),
    );
  });
  const [dense, spread] = [0, 1].map((at) => outcomes.filter((each) => each[at]).length);
  yield [
    `on four times the array at 0.7 of the least width, ${spread} of ${outcomes.length} route, and ${dense} under plain VPlace`,
    spread === outcomes.length && dense === 0,
  ];
}

const TRIPTYCH = { device: 'triptych', set: { rlbInputs: 4 } };

async function* pathfinder() {
  const orders = pieces.inEveryOrder(pieces.FIRST_ORDER).filter((nets) => pieces.negotiates(nets)).length;
  yield [`first-order congestion resolves in ${orders} of 6 orders`, orders === 6];
  const [withHistory, without] = [{}, { historyFactor: 0 }].map((style) =>
    pieces.negotiates(pieces.SECOND_ORDER, style),
  );
  yield [
    `second-order congestion resolves with history: ${withHistory}; without: ${without}`,
    withHistory && !without,
  ];
  const overBound = (utilization) =>
    geometricMean(
      TINY.map((circuit) => {
        const { job, layout, ns } = layOut(circuit, plus(TRIPTYCH, { set: { utilization } }));
        const { design, timing } = job;
        // Each connection alone on an empty chip, with no weight but delay.
        const alone = new NetRouter(job.fabric, design, layout.sites, { astarFactor: 0 });
        const [chosen, urgent] = [new IntList(), new Float32Array(design.connections.count).fill(1)];
        design.connections.net.forEach((net, connection) => {
          chosen.length = 0;
          chosen.push(connection);
          alone.replace(net, chosen);
          alone.route(net, chosen, urgent);
          alone.replace(net, chosen);
        });
        timing.update(alone.paths.delay);
        return ns / timing.period[0];
      }),
    );
  const [full, sparse] = [0.4, 0.15].map(overBound);
  yield [
    `on the smallest Triptych that routes, delay is ${change(full)} on its placement's bound, and ${change(sparse)} at 15% utilisation`,
    full <= 1.05,
  ];
}

async function* lookahead() {
  const small = place(TINY[0], CHALLENGE);
  const { above, informed } = pieces.overestimates(small.job.fabric);
  yield [`${above} of ${informed} estimates above 0 are above the true cost`, above === 0];
  const [guided, blind] = ['clustered', 'none'].map((kind) => firstPathCosts(small, kind));
  yield [
    `${guided.filter((cost, at) => Math.abs(cost - blind[at]) < 1e-3).length} of ${blind.length} paths cost what Dijkstra's do`,
    guided.every((cost, at) => Math.abs(cost - blind[at]) < 1e-3),
  ];
  for (const [name, flags, width] of [
    ['an island', plus(CHALLENGE, FAST), 10],
    ['HSRA', { device: 'hsra', ...FAST }, 16],
  ]) {
    const placed = place(MEDIUM[0], flags);
    const router = routerOf({ ...ROUTER_PARAMETERS['depth-first'], astarFactor: 1 });
    const [none, clustered, measured] = ['none', 'clustered', 'measured'].map((kind) =>
      placed.routeAt(width, router, { isTimed: true, knobs: { lookahead: kind } }),
    );
    const fabric = placed.job.flow.sizing.sizer.fabricOf({
      ...placed.job.fabric.size,
      channelWidth: width,
    });
    const compression = fabric.wires.count / clusteredLookaheadOf(fabric, unmonitored).count;
    const pace = (run) => run.ms / run.iterations;
    const faster = pace(none) / pace(clustered);
    yield [
      `on ${name} an iteration is ${times(faster)} as quick as without A*, and ${times(pace(measured) / pace(clustered))} as with Refit's own tables, at ${compression.toFixed(0)} wires a cluster`,
      faster >= 4 && compression >= 15,
    ];
  }
}

/** What the way to each net's first sink costs on an empty chip. */
function firstPathCosts({ job: problem, sites }, lookahead) {
  const { fabric, design } = problem;
  const router = new NetRouter(
    fabric,
    design,
    sites,
    guideOf({ ...problem, knobs: { lookahead } }, { astarFactor: 1 }),
  );
  const untimed = new Float32Array(design.connections.count);
  return Array.from(design.nets.driver, (_, net) => {
    const chosen = new IntList();
    const connection = design.nets.firstConnection[net];
    chosen.push(connection);
    router.replace(net, chosen);
    router.route(net, chosen, untimed);
    const { start, length, switches } = router.paths;
    const path = switches.items.subarray(start[connection], start[connection] + length[connection]);
    return sum([...path].map((id) => fabric.wires.classCost[fabric.wires.class[fabric.switches.target[id]]]));
  });
}

async function* independence() {
  const small = layOut(TINY[0], CHALLENGE);
  const history = pieces.historyOfSharedWire(small.job);
  yield [
    `a wire that is always shared has the history ${history.join(', ')}`,
    history.every((each, at) => Math.abs(each - [0.5, 0.95, 1.355, 1.72][at]) < 0.002),
  ];
  const { running, counted } = pieces.independenceTotals(small);
  yield [`running totals ${running} against a recount of ${counted}`, String(running) === String(counted)];
  const peers = TINY.map((circuit) =>
    layOut(circuit, plus(CHALLENGE, { placer: 'vplace', set: { channelWidth: 'min' } })),
  );
  const routes = (circuit, set) =>
    tryLayOut(circuit, plus(CHALLENGE, { placer: 'independence', set: { effort: 0.5, ...set } }));
  const ours = TINY.map((circuit, at) => {
    let channelWidth = peers[at].channelWidth;
    while (!routes(circuit, { channelWidth })) channelWidth++;
    return channelWidth;
  });
  const theirs = sum(peers.map(({ channelWidth }) => channelWidth));
  yield [
    `searching upwards from VPlace's widths, ${theirs} in all, it routes at ${sum(ours)}`,
    sum(ours) <= 1.05 * theirs,
  ];
  const narrowed = TINY.filter((circuit, at) =>
    routes(circuit, {
      columns: 2 * peers[at].columns,
      channelWidth: Math.floor(0.8 * peers[at].channelWidth),
    }),
  );
  yield [
    `with both sides doubled, ${narrowed.length} of ${TINY.length} route at 0.8 of VPlace's width`,
    narrowed.length === TINY.length,
  ];
}

async function* triptych() {
  const hops = pieces.triptychHops();
  yield [`diagonal hops: ${hops.join(' | ')}`, String(hops) === String(pieces.TRIPTYCH_HOPS)];
  const { isFlagged, route } = pieces.starvedPair(true);
  yield [
    `a pair that cannot be fed is flagged: ${isFlagged}; it routes: ${Boolean(unlessUnroutable(route))}`,
    isFlagged && !unlessUnroutable(route),
  ];
  // One that routes on no array counts as a column more than the last.
  const columnsWith = (set) =>
    sum(
      TINY.map(
        (circuit) =>
          [6, 7, 8, 9, 10, 11].find((columns) =>
            tryLayOut(circuit, { device: 'triptych', set: { columns, ...set } }),
          ) ?? 12,
      ),
    );
  const [usual, unlocal, crowded] = [{}, { localWeight: 0 }, { pegThreshold: 1.5 }].map(columnsWith);
  yield [
    `least columns total ${usual}; ${unlocal} without the local term, and ${crowded} with a threshold of 1.5`,
    unlocal > usual && crowded > usual,
  ];
}

async function* forks() {
  const { blif, sinksOf } = pieces.forkedCircuit(8, 4);
  const numbers = [...new Array(8).keys()];
  const symmetric = numbers.map((fork) => `in${fork}:${sinksOf(fork)}`);
  const { job, layout } = layOutBlif(blif, {
    device: 'triptych',
    set: { forks: `${symmetric.slice(0, 4).join(' ')} in4:g4_0<g4_3 in5:g5_3<g5_0` },
  });
  const arrivals = [...job.design.forks.values()].map(({ connections, isOrdered }) => ({
    isOrdered,
    ns: connections.map((at) => layout.routes.delay[at]),
  }));
  const kept = arrivals.filter(({ isOrdered, ns }) =>
    isOrdered ? ns[0] < ns[1] : Math.max(...ns) - Math.min(...ns) < 1e-4,
  );
  yield [
    `${kept.length} of ${arrivals.length} forks arrive together or in order, as asked`,
    kept.length === arrivals.length,
  ];
  const aligned = (forkPenalty) =>
    sum(
      SEEDS.map((seed) => {
        const { job } = prepare(blif, {
          device: 'triptych',
          seed,
          set: { forks: symmetric.join(' '), forkPenalty, columns: 8, effort: 0.5 },
        });
        const { fabric, design } = job;
        const { sites } = job.placer(job);
        return [...design.forks.values()].filter(({ connections }) => {
          const offers = connections.map((at) => branchesInto(fabric, sites[design.connections.cell[at]]));
          return [...offers[0].keys()].some((key) => offers.every((offer) => offer.has(key)));
        }).length;
      }),
    );
  const [graded, binary] = ['graded', 'binary'].map(aligned);
  yield [
    `of ${numbers.length * SEEDS.length} forks of four, the graded penalty lines up ${graded} and the binary one ${binary}`,
    graded > binary,
  ];
}

export const ADAPTIVE = {
  vplace,
  't-vplace': tVplace,
  limiter,
  depopulation,
  pathfinder,
  lookahead,
  independence,
  triptych,
  forks,
};
