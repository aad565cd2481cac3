// The claims of the papers on RaPiD, pipelined routing, SPR, scheduling by chains, and Totem.
import { setTimeout as pause } from 'node:timers/promises';
import { range, sum } from '../../../dist/src/base/arrays.js';
import { unmonitored } from '../../../dist/src/base/monitor.js';
import { Random } from '../../../dist/src/base/random.js';
import { writeFabricFile } from '../../../dist/src/research/fabric-file.js';
import { REFERENCE_TRACKS } from '../../../dist/src/research/fabrics/rapid/chip.js';
import { maxCutOf } from '../../../dist/src/research/fabrics/rapid/placers.js';
import { areaOf } from '../../../dist/src/research/fabrics/totem/area.js';
import { tracksAt } from '../../../dist/src/research/fabrics/totem/array.js';
import { bindKernels, wireArray } from '../../../dist/src/research/fabrics/totem/generate.js';
import { withExchanges } from '../../../dist/src/research/fabrics/word/exchanges.js';
import { kernelOf } from '../../../dist/src/research/fabrics/word/target.js';
import { stretchCost } from '../../../dist/src/research/route/pipelined/period-estimate.js';
import { scheduleByChains } from '../../../dist/src/research/schedule/chains.js';
import { layOutBlif as layOut } from '../../support/fabrics.js';
import * as kernels from '../../support/kernels.js';
import * as pieces from '../../support/set-pieces.js';
import { Watch } from '../../support/watch.js';
import { geometricMean, median } from '../measure.js';
import { change, ratioOf, SEEDS, times } from './circuits.js';
import {
  exampleNetlists,
  FORMAT,
  largeLoops,
  placeKernel,
  recurrentLoops,
  retimedNetlists,
} from './kernels.js';

const RAPID = { device: 'rapid', set: { utilization: 1 } };
const mean = (values) => sum(values) / values.length;

async function* cutsize() {
  const netlists = await exampleNetlists();
  const [usual, most, spilling] = [{}, { maxCutWeight: 1 }, { spillover: 'half' }].map((set) =>
    netlists.map((netlist) => {
      const { job, sites, leastWidth } = placeKernel(netlist, {
        ...RAPID,
        placer: 'cutsize',
        set: { ...RAPID.set, ...set },
      });
      return {
        tracks: leastWidth(REFERENCE_TRACKS, 'quickroute', true),
        cut: maxCutOf(job.fabric, job.design, sites),
      };
    }),
  );
  const [pure, spilt] = [most, spilling].map((runs) => ratioOf(runs, usual, 'tracks'));
  const overCut = geometricMean(usual.map(({ tracks, cut }) => tracks / cut));
  yield [`the most crowded cut alone needs ${times(pure)} the tracks of a weight of 0.3`, pure >= 1.25];
  yield [`tracks are ${times(overCut)} the most crowded cut`, Math.abs(overCut - 1.5) <= 0.25];
  yield [`half a spacing of spillover needs ${times(spilt)} the tracks`, spilt <= 1];
}

async function* piperoute() {
  const equal = range(300)
    .map(pieces.oneDelayCosts)
    .filter(([found, least]) => found === least).length;
  yield [`the search for one delay is as cheap as brute force on ${equal} of 300 graphs`, equal === 300];
  const [once, twice] = [1, 2].map((visits) =>
    Boolean(pieces.searchOn(pieces.RING, { ...pieces.ONE_DELAY, visits })),
  );
  yield [`the ring routes with one visit in the second phase: ${once}; with two: ${twice}`, !once && twice];
  const pairs = (await retimedNetlists()).map((netlist) => {
    const ours = layOut(netlist, { ...RAPID, router: 'piperoute', set: { channelWidth: 'min' } });
    const blind = placeKernel(netlist, {
      ...RAPID,
      placer: 'cutsize',
      set: { ...RAPID.set, channelWidth: 64 },
    });
    return [
      ours,
      { columns: blind.size.columns, channelWidth: blind.leastWidth(REFERENCE_TRACKS, 'quickroute', true) },
    ];
  });
  const [cells, tracks] = ['columns', 'channelWidth'].map((key) =>
    ratioOf(
      pairs.map(([ours]) => ours),
      pairs.map(([, blind]) => blind),
      key,
    ),
  );
  yield [`the checker's walk confirms every latency in ${pairs.length} retimed kernels`];
  yield [
    `against ignoring latency: ${times(cells)} the cells and ${times(tracks)} the tracks, ${times(cells * tracks)} in all`,
    cells * tracks >= 1.3 && cells * tracks <= 2.2,
  ];
}

async function* quickroute() {
  const [plain, delayed] = [0, 1].map((latency) =>
    pieces.searchOn(pieces.DETOUR, { latency }).path.join(' '),
  );
  yield [`with no register it takes ${plain}, and with one ${delayed}`, delayed === 'a *register c f K'];
}

async function* armada() {
  const priced = (period, ...stretches) =>
    sum(stretches.map((wire) => stretchCost(wire, 0, period))).toFixed(2);
  const costs = [priced(10, 1, 9), priced(10, 5, 5), priced(5, 1, 9), priced(5, 5, 5)];
  yield [
    `1+9 and 5+5 cost ${costs[0]} and ${costs[1]} at a period of 10, and ${costs[2]} and ${costs[3]} at 5`,
    costs.join() === '81.11,10.00,891.25,990.00',
  ];
  for (const [name, netlists] of [
    ['retimed', await retimedNetlists()],
    ['as written', await exampleNetlists()],
  ]) {
    const runs = netlists.flatMap((netlist) =>
      SEEDS.map((seed) => {
        const placed = placeKernel(netlist, { ...RAPID, seed });
        const least = placed.leastWidth(REFERENCE_TRACKS + 2, 'quickroute');
        const widths = [least, seed === 1 ? placed.leastWidth(least, 'armada') : least];
        for (let shared = Math.ceil(1.2 * least); ; shared++) {
          const routed = ['quickroute', 'armada'].map((router) => placed.routeAt(shared, router));
          if (routed.every(Boolean)) return routed.map((each, at) => ({ ...each, seed, tracks: widths[at] }));
        }
      }),
    );
    const over = (some, key) =>
      ratioOf(
        some.map(([quick]) => quick),
        some.map(([, timed]) => timed),
        key,
      );
    const [ns, ms, tracks] = [
      over(runs, 'ns'),
      over(runs, 'ms'),
      over(
        runs.filter(([{ seed }]) => seed === 1),
        'tracks',
      ),
    ];
    yield [
      `on the examples ${name}, QuickRoute has ${times(ns)} Armada's critical path, ${times(tracks)} its least tracks and ${times(ms)} its time`,
      name === 'retimed' ? ns >= 1.3 && Math.abs(tracks - 1) <= 0.1 : undefined,
    ];
  }
}

async function* spr() {
  const loop = await kernels.graphOf(pieces.TWO_AND_TWO);
  const [scarce, ample] = [1, 2].map(
    (units) =>
      layOut(loop, { device: 'cgra', set: { columns: 1, rows: 1, alus: units, constants: units } })
        .initiationInterval,
  );
  yield [
    `two operations and two constants take an interval of ${scarce} on one unit of each, and ${ample} on two`,
    scarce === 2 && ample === 1,
  ];
  const agreeing = range(20).map(async (seed) => {
    const nodes = kernels.randomLoop(seed, { operations: 60, stores: seed % 3 });
    const { config } = layOut(await kernels.graphOf(kernels.dotOf(nodes)), {
      device: 'cgra',
      set: { interconnect: 'static' },
    }).artifacts;
    const inputs = kernels.randomStreams(kernels.inputsOf(config), seed, 50);
    const { outputs } = kernels.runConfiguration(config, inputs, 50);
    return [...kernels.interpret(nodes, inputs, 50, 32).outputs].every(
      ([name, words]) => String(words) === String(outputs.get(name)),
    );
  });
  const agreed = (await Promise.all(agreeing)).filter(Boolean).length;
  yield [`${agreed} of 20 configurations simulate as their loops are interpreted`, agreed === 20];

  const loops = await recurrentLoops();
  const runsWith = (set) =>
    loops.flatMap((netlist) => SEEDS.map((seed) => layOut(netlist, { device: 'cgra', seed, set })));
  const [clustered, apart, padded, chained] = [
    {},
    { clustering: false },
    { padding: 'operation' },
    { scheduler: 'chains' },
  ].map(runsWith);
  const intervalOf = (runs) => mean(runs.map(({ initiationInterval }) => initiationInterval)).toFixed(2);
  const bound = mean(clustered.map(({ initiationIntervalBound }) => initiationIntervalBound)).toFixed(2);
  yield [
    `the mean interval is ${intervalOf(clustered)} with clustering and ${intervalOf(apart)} without, for a bound of ${bound}`,
    ratioOf(clustered, apart, 'initiationInterval') < 1,
  ];
  yield [
    `it is ${intervalOf(padded)} when operations are padded, and ${intervalOf(chained)} when scheduling by chains`,
  ];
}

async function* staticSharing() {
  const widthsOf = (netlists) =>
    ['dynamic', 'static', 'unshared'].map((interconnect) =>
      netlists.map((netlist) =>
        layOut(netlist, { device: 'cgra', set: { interconnect, channelWidth: 'min' } }),
      ),
    );
  for (const [name, netlists] of [
    ['the large loops', await largeLoops()],
    ['the examples', await exampleNetlists()],
  ]) {
    const runs = widthsOf(netlists);
    const [dynamic, shared, unshared] = runs.map((each) =>
      mean(each.map(({ channelWidth }) => channelWidth)),
    );
    const intervals = runs[1].map(({ initiationInterval }) => initiationInterval);
    yield [
      `on ${name}, at intervals of ${Math.min(...intervals)} to ${Math.max(...intervals)}, the mean least width is ${dynamic.toFixed(2)} dynamic, ${shared.toFixed(2)} static and ${unshared.toFixed(2)} unshared: ${times(shared / unshared)}`,
      name === 'the examples' ? undefined : shared <= 0.7 * unshared && shared >= dynamic,
    ];
  }
}

async function* chains() {
  // An interval that never wraps.
  const ONCE = 1000;
  const lengthsOf = (options, count) =>
    range(100).map((seed) => {
      const loop = pieces.randomDag(seed, count, options);
      const schedule = scheduleByChains(loop, ONCE, {});
      return {
        isLegal: pieces.isLegalSchedule(loop, ONCE, schedule),
        over: (1 + Math.max(...schedule.time)) / pieces.leastLength(loop),
      };
    });
  const [single, graphs] = [lengthsOf({ isChain: true }, 8), lengthsOf({}, 12)];
  const optimal = (runs) => runs.filter(({ over }) => over === 1).length;
  const worst = Math.max(...graphs.map(({ over }) => over));
  yield [
    `${[...single, ...graphs].filter(({ isLegal }) => isLegal).length} of 200 schedules are legal`,
    [...single, ...graphs].every(({ isLegal }) => isLegal),
  ];
  yield [`${optimal(single)} of 100 single chains are optimal`, optimal(single) === 100];
  yield [`${optimal(graphs)} of 100 graphs are, and the worst is ${change(worst)}`, worst <= 1.25];
  const [few, many] = [0, 8].map((hardBlockWeight) =>
    sum(
      range(100).map(
        (seed) =>
          scheduleByChains(pieces.randomDag(seed, 30), ONCE, { hardBlockWeight }).resource.filter(
            (each) => each === 0,
          ).length,
      ),
    ),
  );
  yield [`hard blocks take ${few} operations at a weight of 0, and ${many} at 8`, many > few];
}

async function* totem() {
  const netlists = await exampleNetlists();
  const all = netlists.map((netlist) => withExchanges(kernelOf(netlist, FORMAT, [])));
  const sets = [
    ['fir', 'matmul'],
    ['fir', 'fft'],
    ['sort', 'sobel'],
    ['fir', 'sobel', 'matmul'],
    ['fft', 'matmul', 'sort'],
    ['fir', 'fft', 'matmul', 'sort', 'sobel', 'recurrence'],
  ];
  let [right, tried] = [0, 0];
  const areas = [];
  for (const chosen of sets.map((names) => names.map((name) => kernels.EXAMPLES.indexOf(name)))) {
    const [own, tools] = [
      chosen.map((at) => all[at]),
      { random: new Random(1), monitor: unmonitored, effort: 1 },
    ];
    const binding = bindKernels(own, tools);
    const arrays = ['greedy', 'clique', 'maximum'].map((sharing) =>
      wireArray(own, FORMAT, binding, sharing, tools),
    );
    areas.push(arrays.map((array) => ({ ...areaOf(array), wiring: sum(tracksAt(array)) })));
    for (const [array, at] of arrays.flatMap((each) => chosen.map((kernel) => [each, kernel]))) {
      const { config } = layOut(netlists[at], {
        architecture: writeFabricFile({ kind: 'totem', ...array }),
      }).artifacts;
      tried++;
      right += Number(
        await kernels.simulatesLikeSource(kernels.exampleProject(kernels.EXAMPLES[at]), netlists[at], config),
      );
    }
  }
  const [greedy, clique, maximum] = [0, 1, 2].map((at) => areas.map((each) => each[at]));
  const against = (runs, key) => geometricMean(runs.map((area) => area.total / area[key]));
  const apart = ratioOf(clique, greedy, 'total');
  yield [
    `${right} of ${tried} kernels simulate like their source on the arrays made for them`,
    right === tried,
  ];
  yield [`clique partitioning takes ${change(apart)} area against greedy`, Math.abs(apart - 1) <= 0.05];
  yield [
    `greedy takes ${times(against(greedy, 'units'))} the units' own area, and RaPiD ${times(1 / against(greedy, 'rapid'))} greedy's`,
    against(greedy, 'units') < 1.8 && against(greedy, 'rapid') <= 1 / 1.4,
  ];
  const [wiring, total] = ['wiring', 'total'].map((key) => ratioOf(maximum, greedy, key));
  yield [
    `maximum sharing has ${times(wiring)} greedy's tracks and ${times(total)} its area`,
    wiring < 1 && total > 1,
  ];
}

/** Each changes one operator of the largest example, or adds one, and the next is made to the original again. */
const EDITS = [
  ['half_x + half_x', 'half_x - half_x'],
  ['half_y + half_y', 'half_y * half_y'],
  ['half_x + half_x', 'half_x + half_y'],
  ['half_y + half_y', '(half_y + half_y) ^ half_x'],
  ['{x, y, angle};\n\n  genvar', '{x + y, y, angle};\n\n  genvar'],
];

async function editsOn(device, seed) {
  const project = kernels.exampleProject('cordic');
  const source = project.read('cordic.v');
  const watch = await Watch.start(project, '--device', device, '--set', 'wordBits=16', '--seed', `${seed}`);
  try {
    const [cold, edits] = [await watch.first(), []];
    await pause(3000);
    for (const [before, after] of EDITS) {
      edits.push(await watch.after(() => project.replace('cordic.v', before, after)));
      if (edits.at(-1).type !== 'result') throw new Error(edits.at(-1).diagnostics[0].message);
      await pause(400);
      await watch.after(() => project.write('cordic.v', source));
      await pause(400);
    }
    return edits.map(({ elapsedMs, reuse }) => ({
      ms: elapsedMs,
      coldMs: cold.elapsedMs,
      kept: reuse.routes,
    }));
  } finally {
    await watch.stop();
  }
}

async function* kernelEdit() {
  for (const device of ['rapid', 'cgra']) {
    const edits = [];
    for (const seed of SEEDS) edits.push(...(await editsOn(device, seed)));
    const [ms, coldMs, kept] = ['ms', 'coldMs', 'kept'].map((key) => median(edits.map((each) => each[key])));
    const least = Math.min(...edits.map((each) => each.kept));
    yield [
      `cordic on ${device}: an edit takes ${ms} ms against ${coldMs}, ${times(coldMs / ms)}, and keeps ${(100 * kept).toFixed(1)}% of the routes, at least ${(100 * least).toFixed(1)}%`,
      coldMs >= 5 * ms && least >= 0.8,
    ];
  }
}

export const WORD_LEVEL = {
  cutsize,
  piperoute,
  quickroute,
  armada,
  spr,
  'static-sharing': staticSharing,
  chains,
  totem,
  'kernel-edit': kernelEdit,
};
