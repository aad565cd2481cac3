// The default flow on the twenty large MCNC circuits, through the command line: least widths, and the speed of an edit.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import { sum } from '../../../dist/src/base/arrays.js';
import { areEquivalent } from '../../support/abc.js';
import { editBlif } from '../../support/blif.js';
import { Project } from '../../support/project.js';
import { Watch } from '../../support/watch.js';
import { median, printTable } from '../measure.js';
import { dataFile, ratioOf, SEEDS, textOf, times } from './circuits.js';

/** What the first VPR needed on the Challenge's fabric, in all. */
const CHALLENGE_TOTAL = 194;
const EDITS_FOR_EACH_SEED = 5;

const projectOf = (circuit, settings) =>
  Project.of({
    'design.blif': textOf(`mcnc-lut4/${circuit}`),
    'refit.json': { files: ['design.blif'], ...settings },
  });

/** ABC compares the netlist that was rebuilt from each routing with the input. */
async function checked(project, result) {
  if (result.type !== 'result') throw new Error(result.diagnostics[0].message);
  const isEqual = await areEquivalent(
    project.read('design.blif'),
    project.read(result.files['routed.blif']),
    { registersMatch: true },
  );
  return { ...result, isEqual, ns: 1000 / result.fmaxMHz };
}

/** `widthOf` is a circuit's channel width. */
async function buildAll(settings, widthOf = () => 'min') {
  const circuits = readdirSync(dataFile('mcnc-lut4')).flatMap((file) => /^(.+)\.blif$/.exec(file)?.[1] ?? []);
  const pending = circuits.toSorted(
    (a, b) => textOf(`mcnc-lut4/${a}`).length - textOf(`mcnc-lut4/${b}`).length,
  );
  const results = new Map();
  const lane = async () => {
    for (let circuit; (circuit = pending.pop());) {
      const project = projectOf(circuit, settings);
      results.set(
        circuit,
        await checked(project, await project.build('--set', `channelWidth=${widthOf(circuit)}`)),
      );
      console.error(
        `${circuit}: ${results.get(circuit).channelWidth} tracks, ${(results.get(circuit).elapsedMs / 1000).toFixed(0)} s`,
      );
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, lane));
  return circuits.map((circuit) => ({ circuit, ...results.get(circuit) }));
}

const totalOf = (results) => sum(results.map(({ channelWidth }) => channelWidth));
const equivalence = (results) => [
  `ABC finds ${results.filter(({ isEqual }) => isEqual).length} of ${results.length} rebuilt netlists equivalent to their input`,
  results.every(({ isEqual }) => isEqual),
];

/** Its stored results. The delay is on 1.3 times its least width, as is the relaxed wire. */
function vprOn(name, circuit) {
  const rows = readFileSync(dataFile('vtr-arch/vpr-results.tsv'), 'utf8')
    .split('\n')
    .map((line) => line.split('\t'));
  const [, , , side, channelWidth, wirelength, relaxedWire, ns] = rows
    .find((row) => row[0] === `${name}.xml` && row[1] === `${circuit}.blif`)
    .map(Number);
  return { columns: side - 2, channelWidth, wirelength, relaxedWire, ns };
}

async function* delay() {
  const name = 'k4_n4_v7_bidir';
  const ours = await buildAll(
    { device: dataFile(`vtr-arch/${name}.xml`) },
    (circuit) => 2 * Math.round(0.65 * vprOn(name, circuit).channelWidth),
  );
  const peers = ours
    .map(({ circuit }) => vprOn(name, circuit))
    .map((peer) => ({ ...peer, wirelength: peer.relaxedWire }));
  yield [
    `on ${name} at 1.3 times VPR's least width, delay is ${times(ratioOf(ours, peers, 'ns'))} of its and wire ${times(ratioOf(ours, peers, 'wirelength'))}`,
  ];
  yield equivalence(ours);
}

function besideVpr(name) {
  return async function* () {
    const ours = await buildAll({ device: dataFile(`vtr-arch/${name}.xml`) });
    const peers = ours.map(({ circuit }) => vprOn(name, circuit));
    const both = (key) => (result, at) => `${Math.round(result[key])} (${Math.round(peers[at][key])})`;
    const columns = ['columns', 'channelWidth', 'wirelength', 'ns'];
    printTable([
      ['circuit (VPR)', ...columns],
      ...ours.map((result, at) => [result.circuit, ...columns.map((key) => both(key)(result, at))]),
    ]);
    yield [`${totalOf(ours)} tracks in all, and VPR ${totalOf(peers)}`, totalOf(ours) <= totalOf(peers)];
    const larger = ours.filter(({ columns }, at) => columns > peers[at].columns).length;
    yield [
      `${larger} arrays are larger than VPR's; the sides are ${times(ratioOf(ours, peers, 'columns'))} of its`,
      larger === 0,
    ];
    yield [
      `wire is ${times(ratioOf(ours, peers, 'wirelength'))} of VPR's, and delay ${times(ratioOf(ours, peers, 'ns'))} of that on its wider channels`,
    ];
    yield equivalence(ours);
  };
}

async function* challenge() {
  const ours = await buildAll({ device: 'island', set: { preset: 'challenge' } });
  printTable([
    ['circuit', 'columns', 'channelWidth'],
    ...ours.map(({ circuit, columns, channelWidth }) => [circuit, columns, channelWidth]),
  ]);
  yield [`${totalOf(ours)} tracks in all, against ${CHALLENGE_TOTAL}`, totalOf(ours) <= CHALLENGE_TOTAL];
  yield equivalence(ours);
}

const layoutMs = ({ stageMs }) => (stageMs.place ?? 0) + (stageMs.route ?? 0);

/** Each edit replaces a hundredth of the LUTs of the one before. Cold is the daemon's first build. */
async function editsOn(settings, seed) {
  const project = projectOf('clma', { ...settings, seed });
  const watch = await Watch.start(project);
  try {
    const cold = await watch.first();
    const edits = [];
    for (let edit = 0; edit < EDITS_FOR_EACH_SEED; edit++) {
      await pause(edit === 0 ? 5000 : 500);
      edits.push(
        await watch.after(() =>
          project.write('design.blif', editBlif(project.read('design.blif'), 0.01, 100 * seed + edit)),
        ),
      );
      const { scope, work, stageMs } = edits.at(-1);
      console.error(
        `${scope}: ${work.placedCells} cells, ${work.routedConnections} routes, ${JSON.stringify(stageMs)}`,
      );
    }
    const over = (figure) => figure(cold) / median(edits.map(figure));
    const last = await checked(project, edits.at(-1));
    // The edits add depth, so the first clock is no baseline.
    const afresh = await project.built('--clean', '--out', 'afresh', '--cache', 'afresh');
    return {
      layout: over(layoutMs),
      whole: over(({ elapsedMs }) => elapsedMs),
      ms: median(edits.map(layoutMs)),
      coldMs: layoutMs(cold),
      clock: last.fmaxMHz / afresh.fmaxMHz,
      isEqual: last.isEqual,
    };
  } finally {
    await watch.stop();
  }
}

async function* edit() {
  for (const [name, device] of [
    ['island', 'island'],
    ['k4_n4_v7_bidir', dataFile('vtr-arch/k4_n4_v7_bidir.xml')],
  ]) {
    const runs = [];
    for (const seed of SEEDS) runs.push(await editsOn({ device }, seed));
    const of = (key) => median(runs.map((run) => run[key]));
    yield [
      `clma on ${name}: laid out in ${of('ms').toFixed(0)} ms against ${of('coldMs').toFixed(0)}, ${times(of('layout'))}`,
      of('layout') >= 20,
    ];
    yield [
      `from the save to the files it is ${times(of('whole'))}, and the clock ends at ${times(of('clock'))} of a clean build's`,
    ];
    yield equivalence(runs);
  }
}

export const WHOLE_FLOW = {
  edit,
  delay,
  'widths-l1': besideVpr('k4_n4_v7_l1_bidir'),
  'widths-l4': besideVpr('k4_n4_v7_bidir'),
  'widths-challenge': challenge,
};
