// Live inputs: tuned LUTs, and tuned connections on an island.
import { afterAll, describe, expect, it } from 'vitest';
import { unmonitored } from '../../../dist/src/base/monitor.js';
import { TECHNOLOGY } from '../../../dist/src/families/ice40/technology.js';
import { sharesSoundly } from '../../../dist/src/research/route/tunable/wire-usage.js';
import { liveValue } from '../../../dist/src/synth/live/values.js';
import { PRIORITY_MAPPER } from '../../../dist/src/synth/map/mapper.js';
import { synthesizeLive } from '../../../dist/src/synth/synthesize.js';
import { areEquivalent } from '../../support/abc.js';
import { randomBlif } from '../../support/blif.js';
import { layOutBlif } from '../../support/fabrics.js';
import { faultOf } from '../../support/flow.js';
import { describeWith } from '../../support/judges.js';
import { closNetwork, randomValues, withConstants } from '../../support/mapping.js';
import { removeScratch } from '../../support/project.js';
import { CircuitMaker } from '../../support/synth/circuits.js';
import { forSeeds } from '../../support/synth/seeds.js';
import { Simulator } from '../../support/synth/simulator.js';

afterAll(removeScratch);

describe('a value', () => {
  it.each([
    [-8, -8n],
    ['15', 15n],
    ['0xA', 10n],
    ["4'b1_001", 9n],
    ["-4'sd3", -3n],
    [true, 1n],
  ])('is read from %s', (value, number) => {
    expect(liveValue('k', value, 4)).toBe(number);
  });

  it.each([16, -9, 1.5, '', 'ten', "4'hx", '1e1'])('is refused if it is %j', (value) => {
    expect(faultOf(() => liveValue('k', value, 4)).message).toMatch(/^Live input k /);
  });
});

it.each([false, true])(
  'random circuits are wired alike for all values, and behave as their sources (choices: %s)',
  (hasChoices) => {
    const types = ['$add', '$sub', '$mul', '$lt', '$eq', '$mux', '$mux', '$shr', '$and', '$xor'];
    forSeeds(30, (seed) => {
      const maker = new CircuitMaker(seed, { widest: 6, undefinedShare: 0 });
      for (let count = 0; count < 10; count++) maker.words.push(maker.logic(maker.pick(types)));
      for (const word of maker.words) if (maker.chance(0.6)) maker.output(word);
      const { netlist } = maker;
      const tunable = synthesizeLive(netlist, ['b', 'c'], {
        technology: { ...TECHNOLOGY, hasChoices },
        mapper: PRIORITY_MAPPER,
        monitor: unmonitored,
      });
      const wirings = maker.stimulus(12).map((given) => {
        const numberOf = (bits) => `0b${bits.toReversed().join('')}`;
        const mapped = tunable.specialize({ b: numberOf(given.b), c: numberOf(given.c) });
        const [expected, actual] = [netlist, mapped].map((each) => new Simulator(each).step(given));
        for (const { name } of netlist.ports.filter(({ direction }) => direction === 'output'))
          expect(actual[name]).toEqual(expected[name]);
        return JSON.stringify(mapped.cells.map(({ ports }) => ports));
      });
      expect(new Set(wirings).size).toBe(1);
    });
  },
);

describeWith(['yosys-abc'], 'a new value on a fabric', () => {
  const clos = closNetwork();
  const random = { blif: randomBlif(3, { luts: 40, lutSize: 3 }), names: ['in0', 'in1', 'in2'] };

  it.each([
    [clos, {}, 16],
    [clos, { router: 'pathfinder' }, 48],
    [random, {}, expect.any(Number)],
    [random, { set: { preset: 'gated' } }, expect.any(Number)],
    [random, { device: 'hsra' }, expect.any(Number)],
  ])(
    'moves nothing, and gives the source with that value, in case %#',
    async ({ blif, names }, { set, ...flags }, luts) => {
      const build = (live, earlier) =>
        layOutBlif(blif, { ...flags, live, earlier, set: { effort: 0.05, ...set } });
      const first = build(randomValues(names, 0));
      expect(Object.values(first.utilization)[0].used).toEqual(luts);
      for (const live of [1, 2].map((seed) => randomValues(names, seed))) {
        const { artifacts, movedCells, reroutedConnections } = build(live, first);
        expect([movedCells, reroutedConnections]).toEqual([0, 0]);
        expect(await areEquivalent(withConstants(blif, live), artifacts['routed.blif'])).toBe(true);
      }
    },
  );

  it('finds wires that are shared only by one source or for one sink, also after an edit', async () => {
    const live = randomValues(clos.names, 0);
    const set = { effort: 0.05 };
    const first = layOutBlif(clos.blif, { live, set });
    const edited = clos.blif.replace('x0_0 x0_1 x0_2 x0_3 x1_0', 'x0_0 x0_1 x0_2 x0_9 x1_0');
    const { job, layout, scope, artifacts } = layOutBlif(edited, { live, set, earlier: first });
    const { fabric, design } = job;
    expect([scope, sharesSoundly(fabric, design, layout.routes)]).toEqual(['macro', true]);
    expect(await areEquivalent(withConstants(edited, live), artifacts['routed.blif'])).toBe(true);
    // If every connection had a sink of its own, the same routes would short.
    const apart = {
      ...design,
      pinChoices: design.pinChoices.map(({ ports }) => ({ ports: [...ports, ...ports] })),
    };
    expect(sharesSoundly(fabric, apart, layout.routes)).toBe(false);
  });
});
