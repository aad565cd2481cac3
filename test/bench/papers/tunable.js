// The claims of TPaR, and how quick a live input is on a real chip.
import { setTimeout as pause } from 'node:timers/promises';
import { range } from '../../../dist/src/base/arrays.js';
import { Random } from '../../../dist/src/base/random.js';
import { areEquivalent } from '../../support/abc.js';
import { layOutBlif } from '../../support/fabrics.js';
import { filterTraces, fixedFilter } from '../../support/live.js';
import { closNetwork, randomValues, withConstants } from '../../support/mapping.js';
import { Project } from '../../support/project.js';
import { Watch } from '../../support/watch.js';
import { measure, median } from '../measure.js';
import { change, SEEDS, times } from './circuits.js';

const VALUES = 20;

async function* tpar() {
  const { blif, names } = closNetwork();
  const set = { preset: 'challenge', channelWidth: 'min' };
  const live = randomValues(names, 0);
  const [plain, tables, wires] = [{}, { live, router: 'pathfinder' }, { live }].map((flags) =>
    layOutBlif(blif, { ...flags, set }),
  );
  const told = ({ utilization, depth, wirelength, channelWidth }) =>
    `${utilization.logicCells.used} LUTs at depth ${depth}, ${wirelength} of wire in ${channelWidth} tracks`;
  yield [`a Clos network of 16 ports takes ${told(plain)}; with tuned LUTs ${told(tables)}`];
  yield [
    `with tuned connections too, ${told(wires)}`,
    wires.utilization.logicCells.used === 16 && wires.depth === 1,
  ];
  let right = 0;
  for (const values of range(VALUES).map((seed) => randomValues(names, seed + 1))) {
    const { artifacts, reroutedConnections } = layOutBlif(blif, { live: values, set, earlier: wires });
    right += Number(
      reroutedConnections === 0 &&
        (await areEquivalent(withConstants(blif, values), artifacts['routed.blif'])),
    );
  }
  yield [`${right} of ${VALUES} other values are right, with no route changed`, right === VALUES];
  const wireWith = (placer) =>
    median(
      SEEDS.map(
        (seed) =>
          layOutBlif(blif, { live, seed, placer, set: { ...set, channelWidth: 12, columns: 8 } }).wirelength,
      ),
    );
  yield [
    `TPlace has ${change(wireWith('tplace') / wireWith('compact'))} wire against a placer that knows nothing of sharing`,
  ];
}

async function usualFlow(project, live, seed) {
  project.write('usual/fixed.v', fixedFilter(live));
  const steps = [
    [
      'yosys',
      '-q',
      '-p',
      'synth_ice40 -top fixed -json usual/fixed.json',
      ...project.settings.files,
      'usual/fixed.v',
    ],
    [
      'nextpnr-ice40',
      '--hx8k',
      '--package',
      'ct256',
      '--seed',
      `${seed}`,
      '--json',
      'usual/fixed.json',
      '--asc',
      'usual/fixed.asc',
    ],
    ['icepack', 'usual/fixed.asc', 'usual/fixed.bin'],
  ];
  let ms = 0;
  for (const [program, ...args] of steps) ms += 1000 * (await measure(program, args, project.folder)).seconds;
  return ms;
}

/** From the request to the result's message, which is sent once the files are on disk. */
async function changesOn(seed) {
  const project = Project.copyOf('examples/live-fir');
  const random = new Random(seed);
  const watch = await Watch.start(project, '--seed', `${seed}`);
  const changes = [];
  try {
    await watch.first();
    await pause(5000);
    while (changes.length < VALUES) {
      const start = performance.now();
      const result = await watch.after(() =>
        watch.client.set({ [`c${random.below(32)}`]: random.below(256) - 128 }),
      );
      changes.push({ ...result, ms: performance.now() - start });
      await pause(300);
    }
  } finally {
    await watch.stop();
  }
  const [source, built] = await filterTraces(project, changes.at(-1));
  const [ms, usualMs] = [
    median(changes.map((each) => each.ms)),
    await usualFlow(project, changes.at(-1).live, seed),
  ];
  const isStill = changes.every(({ work }) => work.placedCells + work.routedConnections === 0);
  return {
    ms,
    usualMs,
    speed: usualMs / ms,
    isRight: source === built && isStill,
    cells: changes[0].utilization.logicCells.used,
  };
}

async function* liveFilter() {
  const runs = [];
  for (const seed of SEEDS) runs.push(await changesOn(seed));
  const of = (key) => median(runs.map((run) => run[key]));
  yield [
    `a coefficient of the filter of ${of('cells')} cells takes ${of('ms').toFixed(1)} ms against ${of('usualMs').toFixed(0)}, ${times(of('speed'))}`,
    of('speed') >= 200,
  ];
  const right = runs.filter(({ isRight }) => isRight).length;
  yield [
    `in ${right} of ${runs.length} runs nothing moved, and the last bitstream simulates like the source with its values`,
    right === runs.length,
  ];
}

export const TUNABLE = { tpar, 'live-filter': liveFilter };
