// The papers' mappers, and the minimiser beneath them.
import { afterAll, describe, expect, it } from 'vitest';
import { range } from '../../../../dist/src/base/arrays.js';
import { unmonitored } from '../../../../dist/src/base/monitor.js';
import { Random } from '../../../../dist/src/base/random.js';
import { Bdd } from '../../../../dist/src/research/base/bdd.js';
import { resolve } from '../../../../dist/src/research/fabrics/island/gates/resolve.js';
import { compare } from '../../../../dist/src/research/fabrics/lut/check/check.js';
import { ClusterReader } from '../../../../dist/src/research/fabrics/lut/check/clusters.js';
import { ConfigurationReader } from '../../../../dist/src/research/fabrics/lut/check/rebuild.js';
import { claimsOf, gatherLogic } from '../../../../dist/src/research/fabrics/lut/logic.js';
import { DualMapping } from '../../../../dist/src/research/map/dual-polarity.js';
import { mapByEnumeration } from '../../../../dist/src/research/map/enumerate.js';
import { improve } from '../../../../dist/src/research/map/espresso.js';
import { mapByFlow } from '../../../../dist/src/research/map/flow.js';
import { coneOver, depthOf, isInput } from '../../../../dist/src/research/map/gates.js';
import { AreaMapping } from '../../../../dist/src/research/map/kao-lai.js';
import { Minimizer } from '../../../../dist/src/research/map/minimizer.js';
import { areEquivalent } from '../../../support/abc.js';
import { randomBlif } from '../../../support/blif.js';
import { layOutBlif } from '../../../support/fabrics.js';
import { faultOf } from '../../../support/flow.js';
import { describeWith } from '../../../support/judges.js';
import { leastArea, networkFrom, PRODUCTS, taskOf } from '../../../support/mapping.js';
import { removeScratch } from '../../../support/project.js';
import { forSeeds } from '../../../support/synth/seeds.js';

afterAll(removeScratch);

const networks = range(6).map((seed) =>
  networkFrom(randomBlif(seed, { luts: 30, lutSize: 3, registers: 0 })),
);
const blif = randomBlif(1, { luts: 40, lutSize: 3 });
const hastily = ({ set, ...flags }) => layOutBlif(blif, { ...flags, set: { effort: 0.05, ...set } });

describe('the minimiser', () => {
  it('keeps every function, and never adds a term', () => {
    forSeeds(40, (seed) => {
      const random = new Random(seed);
      const terms = range(25).map(() => ({
        literals: range(6)
          .map(() => '01--'[random.below(4)])
          .join(''),
        outputs: [random.below(3)],
      }));
      const bdd = new Bdd();
      const variables = range(6).map((at) => bdd.variable(at));
      const functionsOf = (cover) =>
        range(3).map((output) =>
          bdd.sumOf(
            cover.flatMap(({ literals, outputs }) => (outputs.includes(output) ? literals : [])),
            variables,
          ),
        );
      const improved = improve(terms, unmonitored);
      expect(functionsOf(improved)).toEqual(functionsOf(terms));
      expect(improved.length).toBeLessThanOrEqual(terms.length);
    });
  });

  it('finds the least cover of a majority, takes the cheaper polarity, and knows a parity too large', () => {
    const tableOf = (holds) => ({
      inputs: range(5),
      table: range(32)
        .map((row) => Number(holds(row.toString(2).replaceAll('0', '').length)))
        .join(''),
    });
    const sumOf = (holds) => new Minimizer().sumOfLut(tableOf(holds), 15);
    expect(sumOf((ones) => ones >= 3).cubes).toHaveLength(10);
    expect(sumOf((ones) => ones >= 1)).toMatchObject({ cubes: ['00000'], isInverted: true });
    expect(sumOf((ones) => ones % 2)).toBeUndefined();
  });

  it('works nothing out twice', () => {
    const task = { ...taskOf(networks[0], { inputs: 7, terms: 5 }), minimizer: new Minimizer() };
    const [first, { runs }] = [mapByFlow(task), task.minimizer];
    expect([mapByFlow(task), task.minimizer.runs, runs > 0]).toEqual([first, runs, true]);
  });
});

describe.each(range(networks.length))('on random network %i', (seed) => {
  const network = networks[seed];
  const depthBy = (map, size) => depthOf(network.gates, map(taskOf(network, size)));

  it('FlowMap has the least depth, and k_m_flow never less than the exact one', () => {
    expect(depthBy(mapByFlow, { inputs: 4 })).toBe(depthBy(mapByEnumeration, { inputs: 4 }));
    const depths = [
      depthBy(mapByFlow, { inputs: 5 }),
      ...[mapByEnumeration, mapByFlow].map((map) => depthBy(map, { inputs: 5, terms: 3 })),
    ];
    expect(depths).toEqual(depths.toSorted((a, b) => a - b));
  });

  it('Kao and Lai’s mapper has each gate in one LUT, and is exact unless it had to guess', () => {
    const { gates } = network;
    const { cells, unsafeChoices } = new AreaMapping(taskOf(network, { inputs: 4 }));
    const covered = [...cells].flatMap(([root, cut]) => coneOver(gates, root, cut).nodes);
    expect(covered.sort((a, b) => a - b)).toEqual(
      range(gates.table.length).filter((node) => !isInput(gates, node)),
    );
    expect(cells.size - leastArea(gates, 4)).toBeOneOf(range(unsafeChoices + 1));
  });

  it('gates in the wires never add depth', () => {
    const depths = [2, 1, 0].map(
      (andChain) => new DualMapping(taskOf(network, { inputs: 4, andChain })).depth,
    );
    expect(depths).toEqual(depths.toSorted((a, b) => a - b));
    expect(depths[2]).toBe(depthBy(mapByFlow, { inputs: 4 }));
  });
});

it('the thesis’s cluster takes six plain inputs and six gates', () => {
  const { inputs } = resolve(PRODUCTS.products, PRODUCTS.own);
  expect(inputs.map((operand) => operand.join('')).sort()).toEqual([
    'a',
    'ab',
    'c',
    'cd',
    'd',
    'e',
    'ef',
    'f',
    'gh',
    'i',
    'ij',
    'im',
  ]);
});

describeWith(['yosys-abc'], 'an island that a paper’s mapper fills', () => {
  it.each([
    { mapper: 'flowmap' },
    { mapper: 'kao-lai', set: { lutSize: 5 } },
    { set: { lutSize: 8, productTerms: 4, clusterSize: 3 } },
    { mapper: 'km-enumerate', set: { productTerms: 2 } },
    { set: { preset: 'gated' } },
    { set: { preset: 'gated', andChain: 1, clusterSize: 2 }, mapper: 'dual-polarity' },
  ])('holds the source, in case %#', async (flags) => {
    expect(await areEquivalent(blif, hastily(flags).artifacts['routed.blif'])).toBe(true);
  });
});

describe('the checker', () => {
  function checkerOf(set, readerOf) {
    const { artifacts, netlist, job } = hastily({ set });
    const claims = claimsOf(gatherLogic(netlist, 8, []));
    const check = (text) => compare(readerOf(job.fabric).read(text).blocks, netlist, claims);
    check(artifacts.config);
    return (pattern, damage) => faultOf(() => check(artifacts.config.replace(pattern, damage))).message;
  }

  it('notices a macrocell’s wrong literal, polarity or number of terms', () => {
    const faultWith = checkerOf(
      { lutSize: 6, productTerms: 4 },
      (fabric) => new ConfigurationReader(fabric, 4),
    );
    expect(faultWith(/(?<= !?\([-0]*)1/, '0')).toMatch(/another function/);
    expect(faultWith(' (', ' !(')).toMatch(/another function/);
    expect(faultWith(/\(([01-]+)/, '($1+$1+$1+$1+$1')).toMatch(/too many product terms/);
  });

  it('notices a gate that is left out, or a pin that reads another input', () => {
    const faultWith = checkerOf({ preset: 'gated' }, (fabric) => new ClusterReader(fabric));
    expect(faultWith(/&[io]\d+/, '')).toMatch(/another function|lacks/);
    expect(faultWith(/^pins \S+/m, 'pins i99')).toMatch(/no pin i99/);
  });
});
