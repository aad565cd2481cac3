import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../../dist/src/base/random.js';
import { checkConfiguration } from '../../../../dist/src/families/ice40/check/check.js';
import { decodeRouting } from '../../../../dist/src/families/ice40/check/decode.js';
import { areEquivalent } from '../../../../dist/src/families/ice40/check/gates.js';
import { configure } from '../../../../dist/src/families/ice40/configure.js';
import { TILE_BITS } from '../../../../dist/src/families/ice40/database.js';
import { claimsOf } from '../../../../dist/src/families/ice40/target.js';
import { HIGH } from '../../../../dist/src/netlist/netlist.js';
import { expectPassesChecker, faultOf, implement } from '../../../support/flow.js';
import { NetlistBuilder, randomNetlist } from '../../../support/netlists.js';

function prepare(netlist) {
  const { chip, packing, layout } = implement(netlist);
  const claims = claimsOf(chip, packing, layout);
  const configuration = configure(chip, packing, layout);
  const check = () => checkConfiguration(configuration, netlist, claims);
  const tileOf = (cell) => chip.die.tile(...claims.cells.get(cell));
  /** The checker's verdict with one bit flipped. */
  function flipped(tile, address) {
    configuration.bits[tile.id * TILE_BITS + address] ^= 1;
    try {
      return faultOf(check);
    } finally {
      configuration.bits[tile.id * TILE_BITS + address] ^= 1;
    }
  }
  return { die: chip.die, packing, layout, claims, configuration, check, tileOf, flipped };
}

/** One of everything, with every signal mattering. */
function sampler() {
  const builder = new NetlistBuilder();
  const [clock, a, b, c, d] = ['clk', 'a', 'b', 'c', 'd'].map((name) => builder.port('input', name));
  const parity = builder.lut([a, b, c, d], 0x6996);
  const state = builder.register(clock, parity, undefined, 'SB_DFFESS', { E: a, S: b });
  builder.port('output', 'carry', builder.carry(c, d, builder.carry(state, a, 1)));
  builder.cell(
    'SB_RAM40_4K',
    { RCLK: clock, RE: 1, RADDR: [a, b], RDATA: builder.port('output', 'word') },
    { INIT_0: '1011' },
  );
  return builder;
}

describe('the checker', () => {
  const netlist = sampler();
  const [lut, register, carry, , ram] = netlist.cells;
  const { die, claims, configuration, check, tileOf, flipped } = prepare(netlist);
  const logicBit = (cell, bit) => [
    tileOf(cell),
    die.setting(tileOf(cell), `LC_${claims.cells.get(cell)[2]}`)[bit],
  ];
  const setting = (tile, name) => [tile, die.setting(tile, name)[0]];

  it('passes a right bitstream', () => {
    expect(check).not.toThrow();
  });

  it.each([
    ...[0, 1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 16, 17].map((bit) => [
      `LUT bit ${bit}`,
      logicBit(lut, bit),
    ]),
    ['flip-flop enable', logicBit(register, 9)],
    ['set against reset', logicBit(register, 18)],
    ['asynchronous reset', logicBit(register, 19)],
    ['clock edge', setting(tileOf(register), 'NegClk')],
    ['carry enable', logicBit(carry, 8)],
    ['carry input', setting(tileOf(carry), 'CarryInSet')],
    ['RAM power', setting(tileOf(ram), 'RamConfig.PowerUp')],
    ['RAM clock edge', setting(tileOf(ram), 'NegClk')],
    ['RAM mode', setting(die.tile(tileOf(ram).x, tileOf(ram).y + 1), 'RamConfig.CBIT_2')],
    ['pin type', setting(die.tile(...claims.ports.get('a')), `IOB_${claims.ports.get('a')[2]}.PINTYPE_4`)],
    ['pad without a port', setting(die.tile(0, 1), 'IOB_0.PINTYPE_4')],
  ])('catches a wrong %s', (_, [tile, address]) => {
    expect(flipped(tile, address).code).toBe('check-failed');
  });

  it('catches a disabled input buffer and a column buffer that is off', () => {
    const [x, y, slot] = die.padControl(...claims.ports.get('a'));
    expect(flipped(...setting(die.tile(x, y), `IoCtrl.IE_${slot}`)).message).toContain('input enable');
    const home = tileOf(register);
    const [bufferX, bufferY] = die.database.columnBuffers.find(
      ([, , toX, toY]) => die.tile(toX, toY) === home,
    );
    const global = die.database.globalInputs.find(
      ([x, y]) => decodeRouting(configuration).driver[die.wire(die.tile(x, y), 'fabout')] >= 0,
    )[2];
    expect(
      flipped(...setting(die.tile(bufferX, bufferY), `ColBufCtrl.glb_netwk_${global}`)).message,
    ).toContain('column buffer');
  });

  it('catches wrong RAM contents', () => {
    const rows = configuration.ramContents.get(tileOf(ram).id);
    configuration.ramContents.set(tileOf(ram).id, rows.with(9, `1${rows[9].slice(1)}`));
    expect(faultOf(check).message).toContain('INIT_9');
    configuration.ramContents.set(tileOf(ram).id, rows);
  });

  it('catches any bit flipped in any switch that is in use', () => {
    const used = die.tiles.flatMap((tile) =>
      tile.shape.multiplexers
        .filter(({ bits }) => configuration.read(tile, bits))
        .map(({ bits }) => [tile, bits]),
    );
    const random = new Random(1);
    expect(used.length).toBeGreaterThan(40);
    for (const [tile, bits] of used)
      expect(flipped(tile, bits[random.below(bits.length)]).code).toBe('check-failed');
  });

  it('stands between a faulty packer and the files', () => {
    const { packing, layout } = prepare(randomNetlist([3]));
    const victim = packing.cells.lutInputs.items.findIndex((inputs) => inputs >> 12 !== 0);
    packing.cells.table.items[victim] ^= 1;
    expect(faultOf(() => packing.configure(layout).check()).code).toBe('check-failed');
  });
});

describe('two gates', () => {
  const SIGNALS = [4, 5, 6, 7, 8, 9, 10, 11];
  const valueOf = ({ inputs, table }, values) =>
    (table >> inputs.reduce((row, bit, at) => row | ((bit < 2 ? bit : (values >> (bit - 4)) & 1) << at), 0)) &
    1;

  it('are called equivalent exactly when they agree on every value of their signals', () => {
    // Random tables would nearly always differ, and at the first value tried.
    const table = fc.constantFrom(0, 0xffff, 0xaaaa, 0x8888, 0x8000, 0x0080, 0xfffe, 0x6996, 0xff00);
    const gate = fc.record({ inputs: fc.array(fc.constantFrom(0, 1, ...SIGNALS), { maxLength: 4 }), table });
    const verdicts = new Set();
    const property = (a, b) => {
      const agree = [...Array(256).keys()].every((values) => valueOf(a, values) === valueOf(b, values));
      verdicts.add(agree);
      expect(areEquivalent(a, b)).toBe(agree);
    };
    fc.assert(fc.property(gate, gate, property), { seed: 6, numRuns: 3000 });
    expect(verdicts.size).toBe(2);
  });

  it('that differ only in their sixth to eighth signals are told apart', () => {
    const [a, b] = [SIGNALS.slice(0, 4), SIGNALS.slice(4)];
    expect(areEquivalent({ inputs: a, table: 0 }, { inputs: b, table: 0x8000 })).toBe(false);
  });
});

it("passes a carry whose operand is the carry below, which leaves the chain through that cell's own LUT", () => {
  const builder = new NetlistBuilder();
  const [a, b] = ['a', 'b'].map((name) => builder.port('input', name));
  const below = builder.carry(a, b, HIGH);
  builder.port('output', 'out', builder.carry(below, a, below));
  expectPassesChecker(implement(builder));
});
