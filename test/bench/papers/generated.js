// The claims of Holland's thesis on generated PLAs, CPLDs and sparse crossbars.
import { range, sum } from '../../../dist/src/base/arrays.js';
import { getOrMake } from '../../../dist/src/base/maps.js';
import { unmonitored } from '../../../dist/src/base/monitor.js';
import { Random } from '../../../dist/src/base/random.js';
import { readFabricFile, writeFabricFile } from '../../../dist/src/research/fabric-file.js';
import { describeSize, programmableBits } from '../../../dist/src/research/fabrics/cpld/chip.js';
import { Pattern, smoothed } from '../../../dist/src/research/fabrics/cpld/crossbar.js';
import {
  areaDelay,
  chipFor,
  sparsest,
  STOCK_SIZES,
  needsOf,
} from '../../../dist/src/research/fabrics/cpld/generate.js';
import { mapToPlas } from '../../../dist/src/research/fabrics/cpld/map.js';
import { searchSize } from '../../../dist/src/research/fabrics/cpld/search.js';
import { fullBitsOf } from '../../../dist/src/research/fabrics/pla/array.js';
import { generateArray } from '../../../dist/src/research/fabrics/pla/generate.js';
import { TwoLevel } from '../../../dist/src/research/fabrics/pla/two-level.js';
import { areEquivalent } from '../../support/abc.js';
import { leastCrosspoints, networkFrom, routableSets, shuffled } from '../../support/mapping.js';
import { Project } from '../../support/project.js';
import { geometricMean } from '../measure.js';
import { change, layOut, textOf, times } from './circuits.js';
import { gateCircuits, networksOf } from './mapping.js';

/** Those of the thesis's two domains from LGSynth93 that are among the data. */
const DOMAINS = {
  combinational: 'C1355 C1908 C3540 C432 C499 C5315 C6288 C7552 C880 c8 cmb',
  sequential: 's344 s382 s400 s526 s953 s1196 s1238',
};
/** Circuits of about one size, as the thesis groups them. */
const GROUPS = [
  'misex3c table3',
  'table3 table5',
  'duke2 bw c8',
  'clip 9symml',
  'alu2 rd84 clip',
  'misex3c table3 table5 duke2',
];

const toolsAt = (effort) => ({ random: new Random(1), monitor: unmonitored, effort });
const mappedTo = (size, networks) =>
  networks.map((network) => ({ network, plas: mapToPlas(network, size, { mapper: 'plamap' }, unmonitored) }));

async function* totemPla() {
  const known = new Map();
  const coverOf = (isPal) => (circuit) =>
    getOrMake(known, circuit + isPal, () =>
      new TwoLevel(networkFrom(textOf(circuit))).minimize(isPal, unmonitored),
    );
  const bitsOf = (covers, options, effort = 1) =>
    programmableBits(generateArray(covers, options, toolsAt(effort)));
  const verdicts = [];
  for (const isPal of [false, true]) {
    const runs = [];
    for (const circuits of GROUPS.map(gateCircuits)) {
      const covers = circuits.map(coverOf(isPal));
      const arrays = [true, false].map((hasFixedPins) =>
        generateArray(covers, { isPal, hasFixedPins }, toolsAt(1)),
      );
      const unsorted = covers.map((cover, at) => ({
        ...cover,
        terms: shuffled(cover.terms, new Random(at)),
      }));
      runs.push(
        [bitsOf(unsorted, { isPal, hasFixedPins: true }, 0), ...arrays.map(programmableBits)].map(
          (bits) => bits / fullBitsOf(arrays[0]),
        ),
      );
      const architecture = writeFabricFile({ kind: 'totem-pla', ...arrays[1] });
      for (const circuit of circuits)
        verdicts.push(
          await areEquivalent(textOf(circuit), layOut(circuit, { architecture }).artifacts['routed.blif']),
        );
    }
    const [random, fixed, variable] = range(3).map((at) => sum(runs.map((run) => run[at])) / runs.length);
    yield [
      `${isPal ? 'PAL' : 'PLA'} bits against a full one: ${change(random)} at random, ${change(fixed)} with fixed pins, ${change(variable)} with free ones, and at worst ${change(Math.max(...runs.map((run) => run[2])))}`,
      variable < fixed && fixed < random && variable <= 0.45,
    ];
  }
  yield [
    `ABC finds ${verdicts.filter(Boolean).length} of ${verdicts.length} fuse maps equivalent to their source`,
    verdicts.every(Boolean),
  ];
  const pairs = GROUPS.map((group) => gateCircuits(group).slice(0, 2).map(coverOf(false)));
  const over = Math.max(
    ...pairs.map((covers) => bitsOf(covers, { hasFixedPins: true }) / leastCrosspoints(covers)),
  );
  yield [
    `for two circuits, annealing is at worst ${change(over)} against the Hungarian method`,
    over <= 1.02,
  ];
  const copies = gateCircuits('table5 duke2 bw clip misex3c').map(coverOf(false));
  for (const hasFixedPins of [true, false]) {
    const excess = copies.map(
      (cover) =>
        bitsOf([cover, { ...cover, terms: shuffled(cover.terms, new Random(2)) }], { hasFixedPins }) /
        bitsOf([cover], {}),
    );
    yield [
      `with a shuffled copy and ${hasFixedPins ? 'fixed' : 'free'} pins, circuits take ${excess.map(change).join(', ')} of their own bits`,
      Math.max(...excess) === 1,
    ];
  }
}

async function* totemCpld() {
  for (const [domain, names] of Object.entries(DOMAINS)) {
    const circuits = gateCircuits(names);
    const project = Project.of(
      Object.fromEntries(circuits.map((circuit) => [`${circuit}.blif`, textOf(circuit)])),
    );
    const { stdout, stderr } = await project.refit([
      'totem',
      '--kind',
      'cpld',
      '--spare',
      '0',
      '--json',
      ...circuits.map((circuit) => `${circuit}.blif`),
    ]);
    if (stderr) throw new Error(stderr);
    const { size, evaluations, againstStock, crossbarDensity } = JSON.parse(stdout);
    const stock = STOCK_SIZES.map(describeSize).map((name) => `${times(againstStock[name])} at ${name}`);
    yield [
      `${domain}: ${describeSize(size)}, of ${evaluations} sizes; area-delay is ${stock.join(', ')}`,
      Math.min(...Object.values(againstStock)) >= 1.5,
    ];
    const architecture = project.read('totem.json');
    const verdicts = [];
    for (const circuit of circuits)
      verdicts.push(
        await areEquivalent(textOf(circuit), layOut(circuit, { architecture }).artifacts['routed.blif']),
      );
    const chip = readFabricFile(architecture, '');
    const bits = programmableBits(chip) / programmableBits({ ...chip, crossbar: undefined });
    yield [
      `its crossbar has ${(100 * crossbarDensity).toFixed(1)}% of its switches, and the chip ${times(bits)} the bits`,
      crossbarDensity < 0.45,
    ];
    yield [
      `ABC finds ${verdicts.filter(Boolean).length} of ${verdicts.length} fuse maps on it equivalent to their source`,
      verdicts.every(Boolean),
    ];
  }
}

async function* cpldSearches() {
  const networks = networksOf(DOMAINS.sequential);
  const known = new Map();
  const costOf = (size) =>
    getOrMake(known, describeSize(size), () => {
      const surveys = mappedTo(size, networks).map(needsOf);
      return areaDelay(chipFor(size, surveys), surveys);
    });
  const twice = await searchSize('points', 2, costOf);
  const near = (key, least) =>
    range(7)
      .map((at) => twice.size[key] + at - 3)
      .filter((value) => value >= least);
  const cube = near('inputs', 2).flatMap((inputs) =>
    near('terms', 2).flatMap((terms) =>
      near('outputs', 1).map((outputs) => costOf({ inputs, terms, outputs })),
    ),
  );
  const best = Math.min(...cube);
  yield [
    `two passes of points: ${times(twice.cost / best)} the best within 3 of their winner, in ${twice.evaluations} sizes`,
    twice.cost <= 1.25 * best,
  ];
  for (const name of ['hill', 'refinement', 'regions', 'points']) {
    const { cost, evaluations } = await searchSize(name, 1, costOf);
    yield [
      `one pass of ${name}: ${times(cost / best)}, in ${evaluations}`,
      name === 'hill' ? evaluations <= twice.evaluations / 3 : undefined,
    ];
  }
}

/** Each grows a chip by one step. */
const POLICIES = {
  'more PLAs': (chip) => ({ ...chip, plas: chip.plas + 1 }),
  'PLAs scaled': (chip, first, step) => ({
    ...chip,
    size: Object.fromEntries(
      Object.entries(first).map(([key, value]) => [key, Math.ceil(value * (1 + step / 10))]),
    ),
  }),
  'PLAs added to': (chip, first, step) => ({
    ...chip,
    size: Object.fromEntries(Object.entries(first).map(([key, value]) => [key, value + step])),
  }),
  'more terms alone': (chip, first, step) => ({ ...chip, size: { ...first, terms: first.terms + 2 * step } }),
};
const MOST_STEPS = 40;

async function* sparseCrossbars() {
  const rowsOf = (seed, isBlind) =>
    new Pattern(80, 12, 160).shuffle(new Random(seed), unmonitored, isBlind).toRows();
  const [blind, tuned] = [true, false].map((isBlind) =>
    sum(range(10).map((seed) => routableSets(rowsOf(seed, isBlind), 10, 1000))),
  );
  yield [
    `of 10,000 sets of 10 tracks, ${tuned} route on optimised patterns and ${blind} on random ones`,
    tuned > blind,
  ];
  const isPermuted = String(smoothed(rowsOf(1)).sort()) === String(rowsOf(1).sort());
  yield [`smoothing only permutes the rows: ${isPermuted}`, isPermuted];

  // Each of the larger circuits is in turn left out of a domain of the smaller ones.
  const size = STOCK_SIZES.at(-1);
  const circuits = mappedTo(size, networksOf(`${DOMAINS.sequential} s820 keyb s1423 s1494`)).sort(
    (a, b) => a.plas.length - b.plas.length,
  );
  const cases = circuits.flatMap((unseen, at) =>
    at > 0 && unseen.plas.length > circuits[at - 1].plas.length
      ? { unseen, known: circuits.slice(0, at) }
      : [],
  );
  const costs = Object.values(POLICIES).map((grow) =>
    cases.map(({ unseen, known }) => {
      let chip = { ...chipFor(size, [...known, unseen].map(needsOf)), plas: known.at(-1).plas.length };
      for (let step = 1; step <= MOST_STEPS; step++) {
        chip = grow(chip, size, step);
        const mapped = mappedTo(chip.size, [unseen.network]);
        if (mapped[0].plas.length <= chip.plas)
          return areaDelay(sparsest(chip, mapped, { seed: 1, monitor: unmonitored }), mapped.map(needsOf));
      }
      return undefined;
    }),
  );
  const ratios = costs.map((own) =>
    geometricMean(own.flatMap((cost, at) => (cost && costs[0][at] ? cost / costs[0][at] : []))),
  );
  const fitting = costs.map((own) => own.filter(Boolean).length);
  const told = Object.keys(POLICIES).map(
    (name, at) => `${name} fits ${fitting[at]}${fitting[at] ? ` at ${times(ratios[at])}` : ''}`,
  );
  yield [
    `of ${cases.length} larger circuits that were left out: ${told.join(', ')}`,
    ratios.every((ratio, at) => fitting[at] < cases.length || ratio >= 1),
  ];
}

export const GENERATED = {
  'totem-pla': totemPla,
  'totem-cpld': totemCpld,
  'cpld-searches': cpldSearches,
  'sparse-crossbars': sparseCrossbars,
};
