// Placement constraints hold under every placer and every scope of an edit, or are refused with their line.
import { describe, expect, it } from 'vitest';
import { checkLayout } from '../../../dist/src/check/layout.js';
import { readPlacement } from '../../../dist/src/constraints/placement.js';
import { withAreas } from '../../../dist/src/design/build-areas.js';
import { readPcf } from '../../../dist/src/families/ice40/pcf.js';
import { STANDARD_PLACERS } from '../../../dist/src/flow/algorithm-names.js';
import { annealAgain } from '../../../dist/src/flow/improve.js';
import { placeFlat } from '../../../dist/src/place/flat.js';
import { expectPassesChecker, faultOf, implement } from '../../support/flow.js';
import { NetlistBuilder, randomNetlist } from '../../support/netlists.js';
import { toyDesign, toyFabric, toyProblem } from '../../support/toy-chip.js';

/** Pin 1 of the hx1k is in the tile at 0, 14. */
const PINS = { ...readPcf('set_io in0 1', 'a.pcf').constraints, allowUnconstrained: true };

function build(netlist, entries, options) {
  const json = `{ "placement": [${entries.map((entry) => `\n${JSON.stringify(entry)}`)}] }`;
  const placement = entries.length > 0 ? readPlacement(entries, { file: 'refit.json', json }) : undefined;
  return { ...implement(netlist, { constraints: { ...PINS, placement }, ...options }), netlist };
}

/** The tiles of the netlist's cells that pass a test, found without the constraints' own lookup. */
function tilesOf({ netlist, packing, layout, fabric }, isWanted) {
  const sites = netlist.cells.filter(isWanted).map((cell) => layout.sites[packing.homes.get(cell)]);
  expect(sites.length).toBeGreaterThan(0);
  return sites.map((site) => [fabric.sites.x[site], fabric.sites.y[site]]);
}

const inInstance = (built, path) =>
  tilesOf(built, (cell) => built.netlist.instances[cell.instance].path === path);
const expectInside = (tiles, [left, bottom, right, top]) =>
  expect(tiles.filter(([x, y]) => x < left || x > right || y < bottom || y > top)).toEqual([]);
const expectOneTile = (tiles) => expect(new Set(tiles.map(String)).size).toBe(1);

/** Random blocks, and two shift registers in instances of their own. */
function designOf(seeds, length = 5) {
  const builder = randomNetlist(seeds, { ramTypes: ['SB_RAM40_4K'] });
  const [clock, , input] = builder.ports.map(({ bits }) => bits[0]);
  for (const lane of [0, 1]) {
    builder.enter(`lane[${lane}]`);
    let bit = input;
    for (let at = 0; at < length; at++)
      bit = builder.register(clock, bit, builder.net(`lane[${lane}].s${at}`));
    builder.port('output', `late${lane}`, bit);
  }
  return builder;
}

const [RIGHT, LOW_LEFT, NEAR] = [
  [8, 9, 12, 16],
  [1, 1, 5, 6],
  [0, 12, 2, 16],
];
const ENTRIES = [
  { cells: 'block0', region: RIGHT },
  { cells: 'block1', region: LOW_LEFT },
  { cells: 'lane[0]', near: 'in0', within: 2, oneTile: true },
  { cells: 'lane[1].s?', oneTile: true },
];

function expectMet(built) {
  expectInside(inInstance(built, 'block0'), RIGHT);
  expectInside(inInstance(built, 'block1'), LOW_LEFT);
  expectInside(inInstance(built, 'lane[0]'), NEAR);
  for (const lane of ['lane[0]', 'lane[1]']) expectOneTile(inInstance(built, lane));
  expectPassesChecker(built);
}

describe('placement constraints', () => {
  const first = build(designOf([1, 2, 3]), ENTRIES);

  it.each(STANDARD_PLACERS)('hold under the placer %s', (placer) => {
    const built = build(designOf([1, 2, 3]), ENTRIES, { placer, effort: 0.05 });
    expectMet(built);
    expect(built.reason.includes('placement constraints, so it is placed flat')).toBe(placer === 'frontier');
  });

  it('take a range of a bus, if it has all those bits', () => {
    const builder = new NetlistBuilder();
    const [clock, input] = ['clk', 'in0'].map((name) => builder.port('input', name));
    const bits = [0, 1, 2, 3].map((at) => builder.net(`r[${at}]`));
    bits.forEach((bit, at) => builder.register(clock, bits[at - 1] ?? input, bit));
    builder.port('output', 'q', bits[3]);
    const built = build(builder, [
      { cells: 'r[3:2]', region: RIGHT },
      { cells: 'r[0:1]', region: LOW_LEFT },
    ]);
    const isOf = (wanted) => (cell) => wanted.includes(cell.ports.Q?.[0]);
    expectInside(tilesOf(built, isOf(bits.slice(2))), RIGHT);
    expectInside(tilesOf(built, isOf(bits.slice(0, 2))), LOW_LEFT);
    expect(faultOf(() => build(builder, [{ cells: 'r[7:2]', region: RIGHT }])).code).toBe('bad-constraint');
  });

  it('hold through edits, which stay small', () => {
    let last = first;
    const scopes = new Set();
    for (const [seeds, length] of [
      [[1, 2, 3], 8],
      [[1, 7, 3], 8],
      [[1, 7, 9], 3],
      [[1, 7, 9, 4], 6],
    ]) {
      last = build(designOf(seeds, length), ENTRIES, { base: last.record });
      expectMet(last);
      scopes.add(last.scope);
    }
    expect([...scopes]).toEqual(expect.arrayContaining(['macro', 'region']));
  });

  it('take effect on a layout that was made without them, even one that claims to be of this design', () => {
    const free = build(designOf([1, 2, 3]), []);
    expect(free.designKey).not.toBe(first.designKey);
    expectMet(build(designOf([1, 2, 3]), ENTRIES, { base: free.record, cachedLayout: free.record }));
  });

  it('move little but their own cells when one changes, and nothing when they go', () => {
    const region = [6, 1, 7, 2];
    const entries = [...ENTRIES.slice(0, 3), { ...ENTRIES[3], region }];
    const moved = build(designOf([1, 2, 3]), entries, { base: first.record });
    expectInside(inInstance(moved, 'lane[1]'), region);
    expect(moved.scope).toBe('macro');
    expect(moved.movedCells).toBeLessThan(moved.design.cells.count / 4);
    expect(build(designOf([1, 2, 3]), [], { base: moved.record }).movedCells).toBe(0);
  });

  it.each([0, 2])('hold in try %i of the search for a quicker layout', (attempt) => {
    const layout = annealAgain(first, first.layout, attempt);
    expect(layout.sites).not.toEqual(first.layout.sites);
    expectMet({ ...first, layout, write: () => first.write(layout) });
    first.timing.update(first.layout.routes.delay);
  });

  it.each([0, 2, 3])('are checked on the final layout: constraint %i', (index) => {
    const { fabric, design, layout } = first;
    const cell = design.areas.rules[index].cells.find((each) => design.cells.type[each] === 0);
    const { type, x, y } = fabric.sites;
    const sites = layout.sites.slice();
    sites[cell] = type.findIndex(
      (own, site) => own === 0 && x[site] === 7 && y[site] > 2 && !sites.includes(site),
    );
    expect(faultOf(() => checkLayout(fabric, design, { ...layout, sites })).message).toMatch(
      /breaks the constraint/,
    );
  });

  it('leave out what "except" names', () => {
    const entries = [{ cells: 'lane*', except: ['*.s3', '*.s4'], oneTile: true }];
    const built = build(designOf([1]), entries);
    expect(built.design.areas.rules[0].cells).toHaveLength(6);
  });
});

/** Registers in instances `m0`, `m1` and so on. Each instance has an enable of its own. */
function registersOf(counts) {
  const builder = new NetlistBuilder();
  const clock = builder.port('input', 'clk');
  let bit = builder.port('input', 'in0');
  counts.forEach((count, index) => {
    const E = builder.port('input', `enable${index}`);
    builder.enter(`m${index}`);
    for (let at = 0; at < count; at++)
      bit = builder.register(clock, bit, builder.net(`m${index}.r${at}`), 'SB_DFFE', { E });
  });
  builder.port('output', 'out', bit);
  return builder;
}

describe('regions that overlap', () => {
  it.each([1, 2, 3, 4])('are shared out with no tile to spare, seed %i', (seed) => {
    const regions = [1, 2, 3, 4, 5].map((y) => [1, y, 1, Math.min(5, y + 1)]);
    regions[4] = [1, 4, 1, 5];
    const entries = regions.map((region, index) => ({ cells: `m${index}`, region }));
    const built = build(registersOf([8, 8, 8, 8, 8]), seed % 2 === 0 ? entries : entries.toReversed(), {
      seed,
    });
    regions.forEach((region, index) => expectInside(inInstance(built, `m${index}`), region));
  });
});

describe('a LUT and its register', () => {
  const builder = new NetlistBuilder();
  const [clock, input] = ['clk', 'in0'].map((name) => builder.port('input', name));
  builder.enter('gate');
  const inverse = builder.lut([input], 0x5555);
  builder.enter('store');
  builder.port('output', 'out', builder.register(clock, inverse));
  const cellsWith = (region) =>
    build(builder, [
      { cells: 'gate', region: [1, 1, 2, 2] },
      { cells: 'store', region },
    ]).design.cells.type.filter((type) => type === 0).length;

  it('share a cell only if some tile suits both', () => {
    expect(cellsWith([2, 2, 4, 4])).toBe(1);
    expect(cellsWith([4, 4, 5, 5])).toBe(2);
  });
});

describe('a constraint that cannot be met', () => {
  const OTHER = { cells: 'm2', region: [9, 9, 9, 9] };
  it.each([
    [{ cells: 'top.m0', oneTile: true }, /No cell, .* matches top.m0/, { hint: 'Did you mean m0?' }],
    [{ cells: ['m0', 'x*'], oneTile: true }, /matches x\*/],
    [{ cells: 'm0', except: 'm9', oneTile: true }, /matches m9/],
    [{ cells: 'm0', except: 'm?', oneTile: true }, /leaves no cell of m0/],
    [
      { cells: 'm0', region: [1, 1, 14, 4] },
      /\[1, 1, 14, 4\] is not all on the chip, which is \[0, 0, 13, 17\]/,
    ],
    [{ cells: 'm0', region: [3, 1, 3, 9] }, /has room for 0 logic cells, and 3 must go there/],
    [{ cells: 'm1', region: [1, 1, 1, 1] }, /keeps m1 in the region .* room for 8 logic cells, and 9 must/],
    [{ cells: 'm1', oneTile: true }, /there are 9 logic cells, and a tile has 8/],
    [
      { cells: ['m0', 'm1.r0'], oneTile: true },
      /must share their clock, enable and reset, and m0.r2 and m1.r0 do not/,
    ],
    [{ cells: 'm0', near: 'in1' }, /no pad for a port in1/, { hint: 'Did you mean in0?' }],
    [{ cells: 'm0', near: 'out' }, /Port out has no pin/],
    [{ cells: 'm0', near: 'in0', region: [9, 1, 12, 4] }, /No tile meets/],
    [
      { cells: 'm2.r0', near: 'in0' },
      /m2.r0 is also bound by the one that keeps m2/,
      { related: [{ line: 2 }] },
    ],
    [
      { cells: 'm0', region: [9, 9, 9, 9] },
      /other constraints need the same tiles/,
      { line: expect.any(Number) },
    ],
  ])('%j is refused at its line', (entry, message, more) => {
    expect(faultOf(() => build(registersOf([3, 9, 2]), [OTHER, entry]))).toMatchObject({
      message: expect.stringMatching(message),
      file: 'refit.json',
      line: 3,
      ...more,
    });
  });

  it('names a cell whose BEL is elsewhere', () => {
    const netlist = registersOf([3]);
    netlist.cells[1].attributes = { BEL: 'X5/Y6/lc0' };
    expect(faultOf(() => build(netlist, [{ cells: 'm0', near: 'in0' }])).message).toMatch(
      /m0.r1 is fixed in the tile at 5, 6/,
    );
    expect(inInstance(build(netlist, [{ cells: 'm0', oneTile: true }]), 'm0').map(String)).toEqual([
      '5,6',
      '5,6',
      '5,6',
    ]);
  });
});

describe('a carry chain', () => {
  function chainOf(length) {
    const builder = registersOf([2]);
    const [a, b] = builder.cells.map(({ ports }) => ports.Q[0]);
    builder.enter('adder');
    let carry = 0;
    for (let at = 0; at < length; at++) carry = builder.carry(a, b, carry);
    builder.port('output', 'carry', carry);
    return builder;
  }

  it('takes other cells of its tile group along', () => {
    const built = build(chainOf(4), [{ cells: ['adder', 'm0'], oneTile: true }]);
    expectOneTile(tilesOf(built, () => true));
  });

  function counter() {
    const builder = new NetlistBuilder();
    const clock = builder.port('input', 'clk');
    let carry = 1;
    for (let at = 0; at < 20; at++) {
      const bit = builder.net(`count${at}`);
      builder.register(clock, builder.lut([0, 0, bit, carry], 0x0ff0), bit);
      carry = builder.carry(0, bit, carry);
    }
    builder.port('output', 'out', carry);
    return builder;
  }

  it.each([
    [{ cells: ['count1', 'count2'], oneTile: true }, 0],
    [{ cells: ['count7', 'count8'], oneTile: true }, 2],
    [{ cells: 'count*', region: [4, 4, 9, 6] }, 0],
    // The lowest bit is not in the chain.
    [{ cells: 'count*', region: [4, 4, 9, 5] }, 19],
  ])('gives up its registers only if it must, for %j', (entry, count) => {
    const built = build(counter(), [entry]);
    expect(built.design.cells.count - build(counter(), []).design.cells.count).toBe(count);
    expectPassesChecker(built);
  });

  const at = (cells, x, y) => ({ cells, region: [x, y, x, y] });

  it.each([
    ['suit each other', [at('count3', 4, 4), at('count12', 4, 5)], 0],
    ['are in two columns', [at('count3', 4, 4), at('count4', 9, 4)], 1],
    ['are too far apart', [at('count3', 4, 4), at('count12', 4, 9)], 1],
    ['would push it off the bottom', [at('count19', 4, 1)], 1],
    ['would push it off the top', [at('count1', 4, 16)], 1],
    [
      'are away from its adder',
      [at('count3', 1, 1), { cells: '*', except: 'count*', region: [7, 7, 12, 16] }],
      1,
    ],
  ])("meets its registers' constraints where they %s", (_, entries, count) => {
    const built = build(counter(), entries);
    expect(built.design.cells.count - build(counter(), []).design.cells.count).toBe(count);
    for (const { cells, region } of entries.filter(({ except }) => !except))
      expectInside(
        tilesOf(built, ({ ports }) => built.netlist.netNames[ports.Q?.[0]] === cells),
        region,
      );
    expectPassesChecker(built);
  });

  it('is refused a region that is too low for it', () => {
    expect(faultOf(() => build(chainOf(12), [{ cells: 'adder', region: [4, 4, 9, 4] }])).message).toMatch(
      /no such place for the carry chain of 13 cells/,
    );
  });
});

it('the engine takes the shape of tiles and of rigid groups from the fabric', () => {
  const fabric = toyFabric();
  const rule = (cells, [left, bottom, right, top], isOneTile) => ({
    constraint: { cells: ['some'], isOneTile },
    region: { left, bottom, right, top },
    cells: Int32Array.from(cells),
  });
  const rules = [rule([0, 1, 2, 3, 4, 5], [4, 4, 5, 4], false), rule([8, 14, 20], [0, 0, 5, 1], true)];
  const design = withAreas(
    fabric,
    toyDesign(fabric, Array(30).fill('a e'), [{ start: 0, length: 6 }]),
    rules,
  );
  const sites = placeFlat(toyProblem(fabric, design));
  const [chain, group] = rules.map(({ cells }) =>
    [...cells].map((cell) => [fabric.sites.x[sites[cell]], fabric.sites.y[sites[cell]]]),
  );
  expectInside(chain, [4, 4, 5, 4]);
  expectInside(group, [0, 0, 5, 1]);
  expectOneTile(group);
});
