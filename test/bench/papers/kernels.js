// The kernels that the checks on word-level fabrics use, and the ways in which they lay them out.
import { Random } from '../../../dist/src/base/random.js';
import { Arcs, leastFactor } from '../../../dist/src/research/base/longest-paths.js';
import { kernelOf } from '../../../dist/src/research/fabrics/word/target.js';
import { onFabric } from '../../../dist/src/research/flow/auto-size.js';
import { writeDot } from '../../../dist/src/research/kernel/write-dot.js';
import { ROUTERS } from '../../../dist/src/research/route/routers.js';
import { prepare } from '../../support/fabrics.js';
import { dotOf, exampleProject, EXAMPLES, graphOf, netlistOf, randomLoop } from '../../support/kernels.js';
import { unlessUnroutable } from './circuits.js';

const MOST_TRACKS = 64;
export const FORMAT = { wordBits: 16, memoryWords: 64 };

let examples;
export const exampleNetlists = () =>
  (examples ??= Promise.all(EXAMPLES.map((name) => netlistOf(exampleProject(name)))));

/** Pipelined and C-slowed until every operation is followed by a register, as RaPiD's own compiler leaves its netlists. */
function retimed(netlist) {
  const kernel = kernelOf(netlist, FORMAT, []);
  const { operations } = kernel;
  const isFixed = (from) => operations[from].opcode === 'const';
  const edges = operations.flatMap(({ operands }, to) =>
    operands.filter(({ from }) => !isFixed(from)).map((each) => ({ ...each, to, delay: 1 })),
  );
  const { factor } = leastFactor(operations.length, edges);
  const [arcs, stage] = [new Arcs(), new Float64Array(operations.length)];
  for (const { from, to, distance } of edges) arcs.add(from, to, 1 - factor * distance);
  arcs.relax(stage);
  const delayed = operations.map((operation, to) => ({
    ...operation,
    operands: operation.operands.map(({ from, distance }) => ({
      from,
      distance: isFixed(from) ? 0 : factor * distance + stage[to] - stage[from],
    })),
  }));
  return graphOf(writeDot({ ...kernel, operations: delayed }));
}

export const retimedNetlists = async () => Promise.all((await exampleNetlists()).map(retimed));

/** Random loops whose interval is set by their recurrences. */
export const recurrentLoops = () =>
  Promise.all(
    [60, 80, 100, 120, 140, 160].map((operations, at) =>
      graphOf(
        dotOf(
          randomLoop(at + 1, {
            operations,
            mostDistance: 2,
            carriedShare: 0.2,
            reach: at % 2 === 0 ? 8 : 24,
          }),
        ),
      ),
    ),
  );

/** Random loops of the size of SPR's kernels, which take intervals like theirs. */
export const largeLoops = () =>
  Promise.all(
    [160, 220, 280, 340, 400].map((operations, at) =>
      graphOf(dotOf(randomLoop(at + 1, { operations, mostDistance: 2, carriedShare: 0.15 }))),
    ),
  );

/** A placement on the first array that is offered, and ways to route it. A blind router gives no connection a register. */
export function placeKernel(netlist, flags) {
  const { job } = prepare(netlist, flags);
  const { sites, latency: scheduled } = job.placer(job);
  const { size } = job.fabric;
  function routeAt(channelWidth, router = 'quickroute', isBlind = false) {
    const problem = onFabric(job, job.flow.sizing.sizer.fabricOf({ ...size, channelWidth }));
    const latency = isBlind ? new Int32Array(problem.design.connections.count) : scheduled;
    const start = performance.now();
    const routed = unlessUnroutable(() =>
      ROUTERS[router]({ ...problem, random: new Random(1) }, sites, { latency }),
    );
    return routed && { ns: problem.timing.period[0], ms: performance.now() - start };
  }
  /** By steps from a guess, since a width that fails takes long to say so. */
  function leastWidth(guess, ...how) {
    let width = guess;
    while (width < MOST_TRACKS && !routeAt(width, ...how)) width++;
    while (width <= guess && width > 1 && routeAt(width - 1, ...how)) width--;
    return width;
  }
  return { job, sites, size, routeAt, leastWidth };
}
