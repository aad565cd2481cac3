// Random circuits of many cells behave the same after sweeping, rewriting, mapping and emitting.
import { describe, expect, it } from 'vitest';
import { TECHNOLOGY } from '../../../dist/src/families/ice40/technology.js';
import { mapperFor } from '../../../dist/src/research/map/mappers.js';
import { PRIORITY_MAPPER } from '../../../dist/src/synth/map/mapper.js';
import { PieceMemo } from '../../../dist/src/synth/synthesize.js';
import { CircuitMaker, compareWithMapped, mapped } from '../../support/synth/circuits.js';
import { forSeeds } from '../../support/synth/seeds.js';
import { COMBINATIONAL, REGISTERS } from '../../support/synth/yosys-cells.js';

const CIRCUITS = 40;
const STEPS = 40;

const GATES = ['$and', '$or', '$xor', '$xnor', '$not', '$mux', '$reduce_and', '$logic_or', '$eq'];
/** `===` tells undefined bits from others, which only a constant's can be in a chip. */
const ANY = Object.keys(COMBINATIONAL).filter((type) => !['$eqx', '$nex'].includes(type));

const MIXES = {
  'reconverging gates': { types: GATES, widest: 2, cells: 80, registers: 0 },
  'shared, tapped and inverted carry chains': {
    types: ['$add', '$add', '$sub', '$sub', '$neg', '$lt', '$ge', '$not', '$not', '$mux', '$xor'],
    widest: 10,
    cells: 14,
    registers: 2,
  },
  'stuck and repeated registers with rare controls': { types: GATES, widest: 3, cells: 10, registers: 14 },
  'cells of every type': { types: ANY, widest: 8, cells: 16, registers: 4 },
};

function randomCircuit(seed, { types, widest, cells, registers }) {
  const maker = new CircuitMaker(seed, { widest, undefinedShare: seed % 8 ? 0 : 0.02 });
  const states = maker.list(registers, () => maker.nets(1 + maker.below(widest)));
  maker.words.push(...states);
  const addTwin = () => maker.cachedLayout(maker.pick(maker.cells));
  for (let count = 0; count < cells; count++)
    maker.words.push(count > 0 && maker.chance(0.1) ? addTwin() : maker.logic(maker.pick(types)));
  const controls = maker.list(4, () => maker.operand(1));
  for (const state of states)
    maker.register(maker.pick(Object.keys(REGISTERS)), state, () => maker.pick(controls));
  maker.words.push(...maker.list(registers, addTwin));
  // Reading only some of the bits leaves logic to drop, and sums with a single reader.
  for (const word of maker.words) if (maker.chance(0.5)) maker.output(word.slice(maker.below(word.length)));
  return maker;
}

const countOf = (netlist, type) => netlist.cells.filter((cell) => type.test(cell.type)).length;

describe('quick synthesis of a random circuit', () => {
  it.each(Object.keys(MIXES))('keeps the behaviour of %s when its longest paths are shortened', (name) => {
    const technology = { ...TECHNOLOGY, speedsUp: true };
    let compared = 0;
    forSeeds(CIRCUITS, (seed) => {
      compared += compareWithMapped(randomCircuit(seed, MIXES[name]), STEPS, { technology });
    });
    expect(compared).toBeGreaterThan(CIRCUITS * STEPS);
  });

  it.each(Object.keys(MIXES))('keeps the behaviour of %s', (name) => {
    let compared = 0;
    forSeeds(CIRCUITS, (seed) => (compared += compareWithMapped(randomCircuit(seed, MIXES[name]), STEPS)));
    expect(compared).toBeGreaterThan(CIRCUITS * STEPS * 10);
  });

  it.each(Object.keys(MIXES))('keeps the behaviour of %s when it is mapped for the least area', (name) => {
    let compared = 0;
    const tools = { mapper: PRIORITY_MAPPER.smaller };
    forSeeds(12, (seed) => (compared += compareWithMapped(randomCircuit(seed, MIXES[name]), STEPS, tools)));
    expect(compared).toBeGreaterThan(12 * STEPS * 10);
  });

  it('gives the same netlist every time', () => {
    forSeeds(5, (seed) => {
      const make = () => mapped(randomCircuit(seed, MIXES['cells of every type']).netlist);
      expect(make()).toEqual(make());
    });
  });
});

describe('quick synthesis of nested sums, differences and products', () => {
  /** Each result is read once, by the next, which is when they are added up together. */
  function expression(maker, depth, width) {
    if (depth === 0 || maker.chance(0.15)) {
      if (maker.chance(0.3)) return maker.list(width, () => maker.below(2));
      return maker.operand(maker.chance(0.2) ? 1 : 1 + maker.below(width + 1));
    }
    const type = maker.pick(['$add', '$add', '$sub', '$mul', '$neg']);
    const operand = () =>
      expression(maker, depth - 1, width + (maker.chance(0.2) ? maker.below(4) - 1 : 0) || 1);
    const ports = type === '$neg' ? { A: operand() } : { A: operand(), B: operand() };
    const signed = String(maker.below(2));
    const parameters = Object.fromEntries(Object.keys(ports).map((port) => [`${port}_SIGNED`, signed]));
    const Y = maker.nets(width);
    maker.cells.push({
      name: `$${maker.cells.length}`,
      type,
      parameters,
      attributes: {},
      ports: { ...ports, Y },
      instance: 0,
    });
    return Y;
  }

  it('keeps their value', () => {
    let compared = 0;
    forSeeds(150, (seed) => {
      const maker = new CircuitMaker(seed, { widest: 10 });
      maker.output(expression(maker, 3, 4 + maker.below(9)));
      compared += compareWithMapped(maker, STEPS);
    });
    expect(compared).toBeGreaterThan(150 * STEPS * 4);
  });

  it('gives a sum with a carry in one chain', () => {
    const maker = new CircuitMaker(1, { widest: 12 });
    const [a, b, c] = maker.words;
    const add = (A, B) => {
      const ports = { A, B, Y: maker.nets(12) };
      maker.cells.push({
        name: `$${maker.cells.length}`,
        type: '$add',
        parameters: {},
        attributes: {},
        ports,
        instance: 0,
      });
      return ports.Y;
    };
    maker.output(add(add(a, b), [c[0]]));
    expect(countOf(mapped(maker.netlist), /CARRY/)).toBe(11);
  });
});

describe('quick synthesis of a circuit whose instances feed each other', () => {
  const INSTANCES = ['top', 'a', 'b', 'c'].map((path, index) => ({
    path,
    module: path,
    parent: index ? 0 : -1,
  }));
  const MIX = { types: [...GATES, '$add', '$sub', '$lt', '$pmux'], widest: 8, cells: 260, registers: 30 };

  /** Cells go to the instances in turn, which cuts nearly every path. */
  function scattered(seed) {
    const maker = randomCircuit(seed, MIX);
    const { netlist } = maker;
    const cells = netlist.cells.map((cell, index) => ({ ...cell, instance: index % INSTANCES.length }));
    return Object.defineProperty(maker, 'netlist', { value: { ...netlist, cells, instances: INSTANCES } });
  }

  it('keeps its behaviour', () => {
    let compared = 0;
    forSeeds(8, (seed) => (compared += compareWithMapped(scattered(seed), STEPS)));
    expect(compared).toBeGreaterThan(8 * STEPS * 100);
  });

  it('gives the same netlist whatever it remembers of earlier edits', () => {
    forSeeds(4, (seed) => {
      const pieces = new PieceMemo();
      let { netlist } = scattered(seed);
      for (let edit = 0; edit < 6; edit++) {
        const swapped = { $and: '$or', $or: '$xor', $xor: '$and', $add: '$sub' };
        const at = netlist.cells.findIndex(({ type }, index) => index > edit * 40 && swapped[type]);
        const { type } = netlist.cells[at];
        netlist = {
          ...netlist,
          cells: netlist.cells.with(at, { ...netlist.cells[at], type: swapped[type] }),
        };
        expect(mapped(netlist, { pieces })).toEqual(mapped(netlist));
        pieces.age();
      }
    });
  });
});

describe('the register sweep', () => {
  function registersLeft(connect) {
    const maker = new CircuitMaker(1);
    const register = (D, Q = maker.nets(1), attributes = {}) =>
      maker.cell('$dff', { CLK_POLARITY: 1 }, { CLK: [maker.clocks[0]], D, Q }, attributes);
    maker.output(connect(register, maker.words[0].slice(0, 1), maker));
    return countOf(mapped(maker.netlist), /^SB_DFF/);
  }

  it('merges two pipelines of one signal', () => {
    expect(registersLeft((register, a) => [...register(register(a)), ...register(register(a))])).toBe(2);
  });

  it('leaves a repeat that is marked keep', () => {
    expect(registersLeft((register, a) => [...register(a), ...register(a, undefined, { keep: '1' })])).toBe(
      2,
    );
  });

  it.each([
    ['00', 0],
    ['11', 0],
    ['01', 2],
  ])('leaves of a ring that starts as %s only the %i registers that change', ([first, second], left) => {
    const ring = (register, _, maker) => {
      const start = maker.nets(1);
      return register(register(start, undefined, { init: first }), start, { init: second });
    };
    expect(registersLeft(ring)).toBe(left);
  });
});

it.each(['flowmap', 'kao-lai', 'km-enumerate'])('%s maps around carry chains and registers too', (name) => {
  let compared = 0;
  for (const mix of Object.values(MIXES))
    forSeeds(
      5,
      (seed) =>
        (compared += compareWithMapped(randomCircuit(seed, mix), STEPS, {
          mapper: mapperFor(name, TECHNOLOGY),
        })),
    );
  expect(compared).toBeGreaterThan(1000);
});
