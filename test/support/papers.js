// The papers' small set pieces, which both the tests and the benchmark run.
import { groupBy } from '../../dist/src/base/columns.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { Random } from '../../dist/src/base/random.js';
import { buildDesign } from '../../dist/src/design/build-design.js';
import { PackedCells } from '../../dist/src/design/packed.js';
import { buildSites } from '../../dist/src/fabric/build-sites.js';
import { siteAt, tileAt } from '../../dist/src/fabric/fabric.js';
import { searchBack } from '../../dist/src/fabric/lookahead.js';
import { Move, Placement } from '../../dist/src/place/placement.js';
import { SwapMoves } from '../../dist/src/place/swap-moves.js';
import { GraphBuilder } from '../../dist/src/research/fabrics/build-graph.js';
import { sizedFabric } from '../../dist/src/research/fabrics/sized.js';
import { Feeding } from '../../dist/src/research/fabrics/triptych/local.js';
import { RoutedCost } from '../../dist/src/research/place/independence.js';
import { clusteredLookaheadOf } from '../../dist/src/research/route/clustered-lookahead.js';
import { ROUTER_PARAMETERS } from '../../dist/src/research/route/parameters.js';
import { Congestion } from '../../dist/src/route/congestion.js';
import { routerOf } from '../../dist/src/route/router.js';
import { Timing } from '../../dist/src/timing/timing.js';
import { prepare } from './fabrics.js';

/** Whether PathFinder finds each net a node of its own. `nets` has, for each, the cost of each node that it can take. */
export function negotiates(nets, style = {}) {
  const classes = [0, 1, 2, 3, 4]
    .map((cost) => ({ cost: cost || 1 }))
    .concat({ cost: 0, isEntry: true }, { cost: 0 });
  const graph = new GraphBuilder(classes);
  const nodes = Object.fromEntries([...'ABC'].map((name) => [name, graph.addWire(0, 0, 0)]));
  const cells = new PackedCells(2 * nets.length);
  const specs = nets.flatMap((costs, net) => {
    const [source, sink] = [graph.addWire(6, 0, 0), graph.addWire(5, 0, 0)];
    for (const [name, cost] of Object.entries(costs)) {
      const arc = graph.addWire(cost, 0, 0);
      for (const [from, to] of [
        [source, arc],
        [arc, nodes[name]],
        [nodes[name], sink],
      ])
        graph.addSwitch(from, to, 0, 0);
    }
    cells.outputs.add(net, { port: 0 });
    cells.close({ name: `source${net}`, content: 0, instance: 0, type: 0 });
    cells.inputs.add(net, { pins: { ports: [0], delays: [0] } });
    cells.close({ name: `sink${net}`, content: 0, instance: 0, type: 0 });
    return [source, sink].map((pin) => ({ type: 0, x: 0, y: 0, pins: [pin] }));
  });
  const grid = { width: 1, height: 1 };
  const sites = buildSites(grid, [{ ports: ['pin'] }], specs);
  const fabric = sizedFabric(
    { ...grid, ...graph.finish(() => 0), sites },
    { columns: 1, rows: 1, channelWidth: 3 },
  );
  const design = buildDesign({ cells, rigidGroups: [], bitCount: nets.length, nameOf: String });
  const problem = {
    fabric,
    design,
    timing: new Timing(design),
    random: new Random(1),
    monitor: unmonitored,
    knobs: {},
  };
  try {
    return Boolean(
      routerOf({ ...ROUTER_PARAMETERS['breadth-first'], ...style })(problem, Int32Array.from(specs.keys())),
    );
  } catch (thrown) {
    if (thrown.code === 'unroutable') return false;
    throw thrown;
  }
}

export const FIRST_ORDER = [
  { A: 2, B: 1 },
  { A: 3, B: 1, C: 4 },
  { B: 1, C: 3 },
];
export const SECOND_ORDER = [{ A: 2, B: 1 }, { B: 2, C: 1 }, { C: 1 }];
export const inEveryOrder = (nets) =>
  ['012', '021', '102', '120', '201', '210'].map((order) => [...order].map((at) => nets[at]));

export const TRIPTYCH_HOPS = ['4 4 2 0 2 2 4 4', '5 3 3 1 1 3 3 5', '4 4 2 2 2 2 4 4', '5 3 3 3 3 3 3 5'];
const ONE_GATE = '.model one\n.inputs a b c\n.outputs y\n.names a b c y\n111 1\n.end\n';

/** Walks Triptych's own graph from a block that flows right, by its diagonals alone. */
export function triptychHops() {
  const { fabric } = prepare(ONE_GATE, { device: 'triptych', set: { columns: 16, rows: 16 } }).packing;
  const { wires, switches, sites } = fabric;
  const [DIAGONAL, VERTICAL] = [3, 4];
  const pinOf = (x, y, port) => sites.pinWire[sites.firstPin[siteAt(fabric, 0, x, y, 0)] + port];
  const hops = new Map([[pinOf(8, 8, 0), 0]]);
  for (const queue = [...hops.keys()]; queue.length > 0;) {
    const wire = queue.shift();
    for (const next of switches.target.subarray(wires.firstSwitch[wire], wires.firstSwitch[wire + 1])) {
      const distance = hops.get(wire) + Number(wires.class[next] === DIAGONAL);
      if (wires.class[next] === VERTICAL || distance >= (hops.get(next) ?? Infinity)) continue;
      hops.set(next, distance);
      queue.push(next);
    }
  }
  return [0, 1, 2, 3].map((dy) =>
    [-3, -2, -1, 0, 1, 2, 3, 4].map((dx) => hops.get(pinOf(8 + dx, 8 + dy, 1))).join(' '),
  );
}

/** A pair with six distinct inputs, one of whose feeders is full of others or is empty. */
export function starvedPair(isFeederFull) {
  const gates = ['a b c p', 'd e f q', 'g h i r'].map((nets) => `.names ${nets}\n111 1\n`).join('');
  const { job } = prepare(`.model six\n.inputs a b c d e f g h i\n.outputs p q r\n${gates}.end\n`, {
    device: 'triptych',
    set: { columns: 6, rows: 16 },
  });
  const { fabric, design } = job;
  const [p, q, r] = [...'pqr'].map((name) => design.cells.name.indexOf(name));
  const feeding = new Feeding(design, 1);
  feeding.feeders.set([isFeederFull ? r : -1, -1, -1, -1]);
  let pad = 0;
  const sites = Int32Array.from(design.cells.type, (type, cell) => {
    const [x, y] =
      cell === p
        ? [3, 8]
        : cell === q
          ? [4, 8]
          : cell === r
            ? [3, isFeederFull ? 7 : 2]
            : [7 * (pad % 2), 2 * (pad++ >> 1) + 2];
    return siteAt(fabric, type, x, y, 0);
  });
  return { isFlagged: !feeding.servesPair(p, q), route: () => job.router(job, sites) };
}

/** Independence's history of a wire that is shared at the end of every temperature. */
export function historyOfSharedWire({ fabric }) {
  const congestion = new Congestion(fabric, 2);
  const base = congestion.price[0];
  for (const net of [0, 1]) congestion.use(0, net, 1);
  return [1, 2, 3, 4].map(() => {
    RoutedCost.age(congestion);
    return Number((congestion.price[0] / base - 1).toFixed(3));
  });
}

/** Independence's running totals after many moves, most of them rejected, and the same counted from its paths. */
export function independenceTotals({ job: problem, layout }) {
  const placement = new Placement(problem.fabric, problem.design);
  placement.restore(layout.sites);
  const [cost, moves, move] = [
    new RoutedCost(problem, placement),
    new SwapMoves(problem, placement),
    new Move(100),
  ];
  cost.refresh();
  for (let attempt = 0; attempt < 300; attempt++, move.count = 0) {
    if (!moves.propose(move, 3)) continue;
    cost.delta(move);
    if (attempt % 4 > 0 || !placement.tryMove(move)) cost.reject(move);
  }
  const { first, items } = cost.router.paths.snapshot().paths;
  const uses = new Set(
    [...problem.design.connections.net].flatMap((net, at) =>
      [...items.subarray(first[at], first[at + 1])].map(
        (id) => `${problem.fabric.switches.target[id]} ${net}`,
      ),
    ),
  );
  const wires = new Set([...uses].map((use) => use.split(' ')[0]));
  const { congestion } = cost.router;
  return { running: [congestion.uses, congestion.overuse], counted: [uses.size, uses.size - wires.size] };
}

/** The clustered lookahead's estimates that are above the true cost, of those that were compared. */
export function overestimates(fabric) {
  const { count, clusterOf, cost } = clusteredLookaheadOf(fabric, unmonitored);
  const incoming = groupBy(fabric.switches.target, fabric.wires.count);
  const tally = { above: 0, informed: 0 };
  for (let site = 0; site < fabric.sites.count; site += 5) {
    const tile = tileAt(fabric, fabric.sites.x[site], fabric.sites.y[site]);
    searchBack(fabric, incoming, [site], false).forEach((exact, wire) => {
      tally.above += Number(cost[tile * count + clusterOf[wire]] > exact);
      tally.informed += Number(cost[tile * count + clusterOf[wire]] > 0);
    });
  }
  return tally;
}

/** Nets that each go to `sinks` gates, which a chain of others pulls apart, and the setting that makes forks of them. */
export function forkedCircuit(forks, sinks) {
  const numbers = (count) => [...new Array(count).keys()];
  const gates = numbers(forks).flatMap((fork) =>
    numbers(sinks).map(
      (sink) =>
        `.names in${fork} ${fork > 0 ? `g${fork - 1}_${sink}` : `side${sink}`} g${fork}_${sink}\n01 1\n10 1\n`,
    ),
  );
  const [ins, sides, outs] = [
    numbers(forks).map((at) => `in${at}`),
    numbers(sinks).map((at) => `side${at}`),
    numbers(sinks).map((at) => `g${forks - 1}_${at}`),
  ];
  return {
    blif: `.model forks\n.inputs ${[...ins, ...sides].join(' ')} a b c\n.outputs ${outs.join(' ')} y\n${gates.join('')}.names a b c y\n111 1\n.end\n`,
    sinksOf: (fork) => numbers(sinks).map((sink) => `g${fork}_${sink}`),
  };
}
