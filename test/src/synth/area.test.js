// Multiplexers, shifts and memories take few LUTs, and mapping for area keeps a circuit's behaviour and its depth.
import { describe, expect, it } from 'vitest';
import { TECHNOLOGY } from '../../../dist/src/families/ice40/technology.js';
import { mapByPriority } from '../../../dist/src/synth/map/cover.js';
import { PRIORITY_MAPPER } from '../../../dist/src/synth/map/mapper.js';
import { PieceMemo } from '../../../dist/src/synth/synthesize.js';
import { CircuitMaker, compareWithMapped, mapped } from '../../support/synth/circuits.js';
import { forSeeds } from '../../support/synth/seeds.js';
import { Simulator } from '../../support/synth/simulator.js';
import { X } from '../../support/synth/yosys-cells.js';

const STEPS = 60;

const lutsOf = ({ cells }) => cells.filter(({ type }) => type === 'SB_LUT4');
const filling = (share) => ({ technology: { ...TECHNOLOGY, shareOfPart: () => share } });
const UNIMPROVED = { mapper: { ...PRIORITY_MAPPER, map: (cover) => cover(mapByPriority, 4) } };
const GOALS = { speed: {}, area: filling(1), 'the least area': { mapper: PRIORITY_MAPPER.smaller } };

/** Words that choose among each other, with few selects, so that there is much to resynthesise. */
function datapath(
  seed,
  types = ['$mux', '$mux', '$bmux', '$pmux', '$and', '$or', '$xor', '$eq', '$add', '$lt'],
) {
  const maker = new CircuitMaker(seed, { widest: 6 });
  for (let count = 0; count < 30; count++) maker.words.push(maker.logic(maker.pick(types)));
  for (const word of maker.words.slice(-6)) maker.output(word);
  return maker;
}

/** The most LUTs on any path of a netlist that has nothing else. */
function depthOf(netlist) {
  const depths = new Map();
  for (const { ports } of lutsOf(netlist)) {
    const inputs = [ports.I0, ports.I1, ports.I2, ports.I3].map(([bit]) => depths.get(bit) ?? 0);
    depths.set(ports.O[0], 1 + Math.max(...inputs));
  }
  return Math.max(0, ...depths.values());
}

describe.each(Object.keys(GOALS))('mapping for %s', (goal) => {
  it('keeps the behaviour of a datapath, in fewer LUTs', () => {
    let [before, after] = [0, 0];
    forSeeds(15, (seed) => {
      const maker = datapath(seed);
      compareWithMapped(maker, STEPS, GOALS[goal]);
      before += lutsOf(mapped(maker.netlist, UNIMPROVED)).length;
      after += lutsOf(mapped(maker.netlist, GOALS[goal])).length;
    });
    expect(after).toBeLessThan((goal === 'speed' ? 0.995 : 0.95) * before);
  });

  it('names a LUT only after a signal that it carries', () => {
    let compared = 0;
    forSeeds(8, (seed) => {
      const maker = datapath(seed);
      const result = mapped(maker.netlist, GOALS[goal]);
      const [source, netlist] = [maker.netlist, result].map((each) => new Simulator(each));
      for (const given of maker.stimulus(STEPS)) {
        for (const simulator of [source, netlist]) simulator.step(given);
        const wrong = lutsOf(result).filter(({ ports: { O } }) => {
          const [, inverse, bit] = /^(~?)n(\d+)$/.exec(result.netNames[O[0]]) ?? [];
          if (!bit || source.values[bit] === X) return false;
          compared++;
          return netlist.values[O[0]] !== (source.values[bit] ^ inverse.length);
        });
        expect(wrong).toEqual([]);
      }
    });
    expect(compared).toBeGreaterThan(8 * STEPS * 5);
  });
});

describe('a part that is nearly full', () => {
  it('makes no path longer than the longest', () => {
    forSeeds(15, (seed) => {
      const { netlist } = datapath(seed, ['$mux', '$bmux', '$pmux', '$and', '$or', '$xor', '$eq']);
      const most = depthOf(mapped(netlist, UNIMPROVED));
      for (const goal of ['speed', 'area'])
        expect(depthOf(mapped(netlist, GOALS[goal]))).toBeLessThanOrEqual(most);
    });
  });

  it.each([
    [0.9, []],
    [0.97, ['mapped-for-area']],
    [1.1, ['mapped-for-area']],
    [1.5, []],
  ])('at a share of %f gives the warnings %j', (share, codes) => {
    const warnings = [];
    mapped(datapath(1).netlist, { ...filling(share), warnings });
    expect(warnings.map(({ code }) => code)).toEqual(codes);
  });

  it('is covered only once, however the goal changes, and always alike', () => {
    const { netlist } = datapath(2);
    const pieces = new PieceMemo();
    const polls = [];
    for (const goal of [...Object.values(GOALS), ...Object.values(GOALS)]) {
      let count = 0;
      const monitor = { poll: () => count++, progress() {} };
      expect(mapped(netlist, { ...goal, pieces, monitor })).toEqual(mapped(netlist, goal));
      polls.push(count > 0);
    }
    expect(polls).toEqual([true, true, true, false, false, false]);
  });
});

describe('a case on one word', () => {
  /** A $pmux whose selects compare `word` with `values`. */
  function caseOn(maker, word, values, fallback, inputs) {
    const S = values.flatMap((value) =>
      value === 0
        ? maker.cell('$logic_not', {}, { A: word, Y: maker.nets(1) })
        : maker.cell('$eq', {}, { A: word, B: word.map((_, bit) => (value >> bit) & 1), Y: maker.nets(1) }),
    );
    const WIDTH = fallback.length;
    return maker.cell('$pmux', { WIDTH }, { A: fallback, B: inputs, S, Y: maker.nets(WIDTH) });
  }

  it('keeps its value, whichever items it has', () => {
    let compared = 0;
    forSeeds(60, (seed) => {
      const maker = new CircuitMaker(seed, { widest: 16 });
      const word = maker.operand(1 + maker.below(4));
      const values = maker.list(2 ** word.length, (value) => value).filter(() => maker.chance(0.85));
      const width = 1 + maker.below(5);
      const inputs = maker.list(values.length * width, () => maker.pick(maker.words.flat()));
      maker.output(
        caseOn(maker, word, maker.chance(0.5) ? values : values.reverse(), maker.operand(width), inputs),
      );
      compared += compareWithMapped(maker, STEPS);
    });
    expect(compared).toBeGreaterThan(60 * STEPS);
  });

  it.each([
    [2, 2],
    [3, 5],
    [4, 10],
  ])('with %i bits takes %i LUTs, as an index does', (bits, luts) => {
    const count = 2 ** bits;
    const forms = [
      (maker, word, data) =>
        caseOn(
          maker,
          word,
          maker.list(count, (value) => value),
          [X],
          data,
        ),
      (maker, B, A) => maker.cell('$shiftx', {}, { A, B, Y: maker.nets(1) }),
    ];
    for (const form of forms) {
      const maker = new CircuitMaker(1, { widest: count });
      maker.output(form(maker, maker.words[0].slice(0, bits), maker.words[1]));
      expect(lutsOf(mapped(maker.netlist)).length).toBe(luts);
    }
  });
});

describe('a shift by a negated amount, as in a write to a part-select', () => {
  function shifted(maker, type, A, amount, { width, amountWidth, isSigned }) {
    const B = maker.cell('$neg', { A_SIGNED: isSigned }, { A: amount, Y: maker.nets(amountWidth) });
    return maker.cell(type, { B_SIGNED: 1 }, { A, B, Y: maker.nets(width) });
  }

  it('keeps its value, for any field, width and sign', () => {
    let compared = 0;
    forSeeds(60, (seed) => {
      const maker = new CircuitMaker(seed, { widest: 9 });
      const field = [...maker.list(maker.below(4), () => 0), ...maker.operand(1 + maker.below(9))];
      const amount = maker.operand(1 + maker.below(7));
      const amountWidth = amount.length + maker.pick([0, 0, 1, 30]);
      const shape = { width: 1 + maker.below(70), amountWidth, isSigned: maker.chance(0.5) };
      maker.output(shifted(maker, maker.chance(0.8) ? '$shift' : '$shiftx', field, amount, shape));
      compared += compareWithMapped(maker, STEPS);
    });
    expect(compared).toBeGreaterThan(60 * STEPS * 10);
  });

  it('needs no adder, and under three LUTs a bit for a narrow field', () => {
    const maker = new CircuitMaker(1, { widest: 8 });
    const [field, amount] = maker.words;
    maker.output(shifted(maker, '$shift', field, amount, { width: 256, amountWidth: 33, isSigned: false }));
    const result = mapped(maker.netlist);
    expect(result.cells).toEqual(lutsOf(result));
    expect(result.cells.length).toBeLessThan(3 * 256);
  });
});
