// The claims of the papers on mapping: PLAmap, k/m-macrocells, Kao and Lai's, and gates in routing nodes.
import { readdirSync } from 'node:fs';
import { sum } from '../../../dist/src/base/arrays.js';
import { depthOf as levelsOf } from '../../../dist/src/research/fabrics/cpld/network.js';
import { labelsOf, plamap } from '../../../dist/src/research/fabrics/cpld/plamap.js';
import { resolve } from '../../../dist/src/research/fabrics/island/gates/resolve.js';
import { asNamedNetlist, gatherLogic } from '../../../dist/src/research/fabrics/lut/logic.js';
import { genericTechnology } from '../../../dist/src/research/fabrics/lut/technology.js';
import { writeBlif } from '../../../dist/src/research/fabrics/write-blif.js';
import { absorb } from '../../../dist/src/research/map/cell-size.js';
import { DualMapping } from '../../../dist/src/research/map/dual-polarity.js';
import { mapByEnumeration } from '../../../dist/src/research/map/enumerate.js';
import { Labelling, mapByFlow } from '../../../dist/src/research/map/flow.js';
import { coneOver, depthOf, highestOf, isInput, select } from '../../../dist/src/research/map/gates.js';
import { AreaMapping } from '../../../dist/src/research/map/kao-lai.js';
import { areEquivalent } from '../../support/abc.js';
import { leastArea, mapByTrees, networkFrom, PRODUCTS, synthesized, taskOf } from '../../support/mapping.js';
import { geometricMean } from '../measure.js';
import { change, dataFile, layOut, overSeeds, ratioOf, textOf, times } from './circuits.js';

export const gateCircuits = (names) =>
  (names?.split(' ') ?? readdirSync(dataFile('mcnc-gates')).map((file) => file.replace('.blif', ''))).map(
    (name) => `mcnc-gates/${name}`,
  );
export const networksOf = (names) => gateCircuits(names).map((circuit) => networkFrom(textOf(circuit)));

const OF_KM = 'duke2 C499 frg2 rot ex4p apex6 x3 apex5 i8 C2670 s5378 mm30a pair C3540 alu4 des';
const OF_KAO_LAI =
  '9symml C3540 alu2 alu4 apex6 C880 rot i7 C499 duke2 rd84 C5315 C6288 C7552 s1196 s1494 s5378 des';
const gatesIn = ({ gates }) => gates.table.filter((_, node) => !isInput(gates, node)).length;
const share = (part, whole) => `${((100 * part) / whole).toFixed(1)}%`;

/** Each way to map, and the BLIF that it leaves: for a CPLD, what is read back from the fuses. */
const asLuts = (mapper, lutSize, traits) => (circuit) => {
  const netlist = synthesized(textOf(circuit), {
    mapper,
    technology: { ...genericTechnology(lutSize), ...traits },
    set: { remap: true },
  });
  return writeBlif(asNamedNetlist(netlist.top, gatherLogic(netlist, lutSize, [])));
};
const asFuses = (mapper, set) => (circuit) =>
  layOut(circuit, { device: 'cpld', mapper, set }).artifacts['routed.blif'];
const WAYS = {
  priority: asLuts('priority', 4),
  flowmap: asLuts('flowmap', 4),
  'flowmap, 6 inputs': asLuts('flowmap', 6),
  'kao-lai': asLuts('kao-lai', 4),
  'kao-lai, 5 inputs': asLuts('kao-lai', 5),
  'km-flow, 7/10': asLuts('km-flow', 7, { productTerms: 10 }),
  'km-enumerate, 5/6': asLuts('km-enumerate', 5, { productTerms: 6 }),
  'dual-polarity': asLuts('dual-polarity', 4, { andChain: 2 }),
  'plamap, from the fuses': asFuses('plamap'),
  'plamap for max7000, from the fuses': asFuses('plamap', { preset: 'max7000' }),
  'km-flow, from the fuses of a sparse CPLD': asFuses('km-flow', { crossbarDensity: 0.4 }),
};

async function* equivalence() {
  const circuits = gateCircuits();
  for (const [name, map] of Object.entries(WAYS)) {
    const wrong = [];
    for (const circuit of circuits)
      if (!(await areEquivalent(textOf(circuit), map(circuit)))) wrong.push(circuit);
    yield [
      `${name}: ABC finds ${circuits.length - wrong.length} of ${circuits.length} equivalent ${wrong}`,
      wrong.length === 0,
    ];
  }
}

async function* plaMap() {
  const tasks = networksOf(OF_KM).map((network) => taskOf(network, { inputs: 10, terms: 12, outputs: 4 }));
  const figuresOf = (plas) => ({
    plas: plas.length,
    depth: levelsOf(
      plas.flatMap(({ outputs }) =>
        outputs.map((each) => ({
          ...each,
          outputs: [each],
          terms: each.cubes.map((literals) => ({ literals, outputs: [0] })),
        })),
      ),
    ),
  });
  const mapWith = (options) => tasks.map((task) => figuresOf(plamap(task, options)));
  const usual = mapWith({});
  const within = tasks.filter(
    (task, at) => usual[at].depth <= highestOf(labelsOf(task), task.gates.roots),
  ).length;
  yield [`${within} of ${tasks.length} are no deeper than their labels`, within === tasks.length];
  const byEscapes = [0, 0.5, 1, 3, 1000].map((escapes) => mapWith({ escapes }));
  const [depths, areas] = ['depth', 'plas'].map((key) =>
    byEscapes.map((runs) => sum(runs.map((run) => run[key]))),
  );
  yield [`at thresholds of 0, 0.5, 1, 3 and none, depths are ${depths.join(', ')}`, depths[0] > depths[3]];
  yield [`and PLAs ${areas.join(', ')}`, Math.min(areas[0], areas.at(-1)) > Math.min(...areas)];
  const steps = ['siblings', 'bins', 'overlap', 'collapse'];
  const losses = steps.map((without) => ratioOf(mapWith({ without }), usual, 'plas'));
  yield [
    `PLAs without ${steps.map((step, at) => `${step} ${change(losses[at])}`).join(', ')}`,
    Math.min(losses[0], losses[1]) > Math.max(losses[2], losses[3]),
  ];
  const trees = tasks.map((task) => figuresOf(mapByTrees(task)));
  const [depth, area] = ['depth', 'plas'].map((key) => ratioOf(usual, trees, key));
  yield [
    `against mapping by trees: ${times(depth)} the depth and ${change(area)} PLAs`,
    depth <= 0.6 && area < 1.15,
  ];
}

async function* kmFlow() {
  const runs = networksOf(OF_KM).flatMap((network) => {
    const least = highestOf(new Labelling(taskOf(network, { inputs: 6 })).labels, network.gates.roots);
    return [6, 7, 8, 9].map((terms) => {
      const task = taskOf(network, { inputs: 6, terms });
      const labelling = new Labelling(task);
      const cells = select(task.gates, (node) => labelling.cutOf(node));
      const [depth, exact] = [cells, mapByEnumeration(task)].map((each) => depthOf(task.gates, each));
      return {
        least,
        depth,
        exact,
        enumerated: labelling.enumerated,
        gates: gatesIn(network),
        cells: cells.size,
        packed: absorb(task, cells).size,
      };
    });
  });
  const total = (key) => sum(runs.map((run) => run[key]));
  const ordered = runs.filter(
    ({ least, exact, depth, enumerated }) =>
      least <= exact && exact <= depth && (enumerated > 0 || least === depth),
  ).length;
  const equal = runs.filter(({ depth, exact }) => depth === exact).length;
  yield [
    `FlowMap's depth, the exact one and k_m_flow's are in order in ${ordered} of ${runs.length} runs at k = 6`,
    ordered === runs.length,
  ];
  yield [`k_m_flow has the exact depth in ${equal} of them`, equal >= 0.95 * runs.length];
  yield [
    `cuts by flow serve ${share(total('gates') - total('enumerated'), total('gates'))} of the gates`,
    total('enumerated') <= 0.05 * total('gates'),
  ];
  yield [`k_m_pack changes the cells by ${change(total('packed') / total('cells'))}`];
  const [macrocells, luts] = [{ lutSize: 7, productTerms: 10 }, { lutSize: 4 }].map((cell) =>
    gateCircuits(OF_KM).map((circuit) =>
      layOut(circuit, { mapper: 'km-flow', set: { preset: 'challenge', ...cell } }),
    ),
  );
  const delay = ratioOf(macrocells, luts, 'ns');
  yield [
    `routed, cells of 7/10 have ${times(ratioOf(macrocells, luts, 'depth'))} the depth of 4-LUTs, and ${times(delay)} the delay`,
    delay <= 0.9,
  ];
}

async function* kaoLai() {
  const runs = networksOf(OF_KAO_LAI).map((network) => {
    const task = taskOf(network, { inputs: 5 });
    const { cells, unsafeChoices: unsafe } = new AreaMapping(task);
    const covered = sum([...cells].map(([root, cut]) => coneOver(task.gates, root, cut).nodes.length));
    const flow = mapByFlow(task);
    return {
      luts: cells.size,
      unsafe,
      isOnce: covered === gatesIn(network),
      exact: leastArea(task.gates, 5),
      packed: absorb(task, cells).size,
      flow: flow.size,
      packedFlow: absorb(task, flow).size,
    };
  });
  const total = (key) => sum(runs.map((run) => run[key]));
  const safe = runs.filter(({ unsafe }) => unsafe === 0);
  const exact = safe.filter(({ luts, exact }) => luts === exact).length;
  yield [
    `each gate is in one LUT in ${total('isOnce')} of ${runs.length} circuits`,
    total('isOnce') === runs.length,
  ];
  yield [
    `${total('luts')} LUTs against the exact ${total('exact')}: ${change(total('luts') / total('exact'))}`,
    total('luts') <= 1.05 * total('exact'),
  ];
  yield [`${exact} of the ${safe.length} circuits without an unsafe choice are exact`, exact === safe.length];
  yield [
    `unsafe choices are ${share(total('unsafe'), total('luts'))} of the LUTs`,
    total('unsafe') <= 0.06 * total('luts'),
  ];
  const [plain, packed] = ['flow', 'packedFlow'].map((key) => total('packed') / total(key));
  yield [
    `after packing it has ${change(plain)} LUTs against FlowMap, and ${change(packed)} against that with packing`,
    plain <= 0.75,
  ];
}

async function* dualPolarity() {
  const networks = networksOf();
  const least = networks.map((network) => depthOf(network.gates, mapByFlow(taskOf(network, { inputs: 4 }))));
  for (const andChain of [1, 2, 3]) {
    const ratios = networks.map(
      (network, at) => new DualMapping(taskOf(network, { inputs: 4, andChain })).depth / least[at],
    );
    const [mean, worst] = [geometricMean(ratios), Math.max(...ratios)];
    yield [
      `with chains of ${andChain}, depth is ${change(mean)} against FlowMap's, and at worst ${change(worst)}`,
      worst <= 1 && (andChain === 1 || mean <= 0.86),
    ];
  }
  const sizes = resolve(PRODUCTS.products, PRODUCTS.own).inputs.map(({ length }) => length);
  const [plain, gates] = [1, 2].map((size) => sizes.filter((each) => each === size).length);
  yield [`the thesis's example takes ${plain} plain inputs and ${gates} gates`, plain === 6 && gates === 6];
  const circuits = gateCircuits('s1423 s1196 apex6 duke2 C3540 rot alu4 s5378');
  const [gated, luts] = ['dual-polarity', 'priority'].map((mapper) =>
    overSeeds(circuits, (circuit, seed) => {
      const result = layOut(circuit, { seed, mapper, set: { preset: 'gated' } });
      return { ...result, clusters: result.utilization.clusters.used };
    }),
  );
  const [ns, clusters, tracks] = ['ns', 'clusters', 'channelWidth'].map((key) =>
    change(ratioOf(gated, luts, key)),
  );
  yield [
    `routed, against LUTs alone on the same fabric: ${ns} delay, ${clusters} clusters and ${tracks} tracks`,
  ];
}

export const MAPPING = {
  'mapper-equivalence': equivalence,
  plamap: plaMap,
  'km-flow': kmFlow,
  'kao-lai': kaoLai,
  'dual-polarity': dualPolarity,
};
