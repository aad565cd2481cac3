import { describe, expect, it } from 'vitest';
import { timingFigures } from '../../../../dist/daemon/compile/reports/timing-figures.js';
import { bitsOf } from '../../../../dist/src/families/ice40/blocks/locate.js';
import { checkConfiguration } from '../../../../dist/src/families/ice40/check/check.js';
import { configure } from '../../../../dist/src/families/ice40/configure.js';
import { readPcf } from '../../../../dist/src/families/ice40/pcf.js';
import { claimsOf } from '../../../../dist/src/families/ice40/target.js';
import { binary, HIGH } from '../../../../dist/src/netlist/netlist.js';
import { blockNetlist } from '../../../support/blocks.js';
import { faultOf, implement } from '../../../support/flow.js';
import { NetlistBuilder } from '../../../support/netlists.js';

const constrained = (pcf) => ({ ...readPcf(pcf, 'a.pcf').constraints, allowUnconstrained: true });
const clocksOf = ({ timing }) =>
  Object.fromEntries(
    timingFigures(timing).clocks.map(({ name, constraintMHz }) => [name.replace(/_\d+$/, ''), constraintMHz]),
  );

describe("a hard block's clock", () => {
  const pll = (type, parameters) =>
    clocksOf(
      implement(blockNetlist(type, { parameters }), {
        device: 'up5k',
        constraints: constrained('set_frequency packagepin 12'),
      }),
    );

  it('follows from the reference and the dividers of a PLL', () => {
    expect(pll('SB_PLL40_PAD', { DIVF: 63, DIVQ: 4 })).toEqual({ PLLOUTCORE: 48 });
    expect(
      pll('SB_PLL40_2_PAD', {
        FEEDBACK_PATH: 'DELAY',
        DIVR: 1,
        DIVF: 9,
        DIVQ: 4,
        PLLOUT_SELECT_PORTB: 'GENCLK_HALF',
      }),
    ).toEqual({ PLLOUTCOREA: 12, PLLOUTCOREB: 30 });
    expect(
      pll('SB_PLL40_2F_PAD', {
        FEEDBACK_PATH: 'PHASE_AND_DELAY',
        DIVF: 1,
        DIVQ: 3,
        PLLOUT_SELECT_PORTA: 'SHIFTREG_0deg',
      }),
    ).toEqual({ PLLOUTCOREA: 24, PLLOUTCOREB: 96 });
  });

  it("follows from an oscillator's divider", () => {
    expect(
      clocksOf(
        implement(blockNetlist('SB_HFOSC', { parameters: { CLKHF_DIV: '0b10' } }), { device: 'up5k' }),
      ),
    ).toEqual({ CLKHF: 12 });
  });
});

describe('a DSP block', () => {
  function periodOf(parameters) {
    const builder = new NetlistBuilder();
    const CLK = builder.port('input', 'clk');
    const O = Array.from({ length: 32 }, () => builder.net());
    const operand = builder.register(CLK, O[20]);
    const bits = Object.entries({ TOPOUTPUT_SELECT: 3, BOTOUTPUT_SELECT: 3, ...parameters }).map(
      ([name, value]) => [name, binary(value, 2)],
    );
    builder.cell('SB_MAC16', { CLK, CE: HIGH, A: operand, B: operand, O }, Object.fromEntries(bits));
    return implement(builder, { device: 'up5k' }).timing.period[0];
  }

  it('is timed through when it has no registers, and from and to them when it has', () => {
    expect(periodOf({})).toBeGreaterThan(9);
    expect(
      periodOf({
        TOP_8x8_MULT_REG: 1,
        BOT_8x8_MULT_REG: 1,
        PIPELINE_16x16_MULT_REG1: 1,
        PIPELINE_16x16_MULT_REG2: 1,
      }),
    ).toBeLessThan(9);
  });
});

describe('a hard block is refused by name', () => {
  it.each([
    ['SB_MAC16', 'hx1k', {}, /hx1k in tq144 has no SB_MAC16/],
    ['SB_IO_I3C', 'hx1k', {}, /has an SB_IO_I3C, but no I3C pin/],
    [
      'SB_PLL40_CORE',
      'hx1k',
      { FEEDBACK_PATH: 'FAST' },
      /FEEDBACK_PATH .* is FAST, and must be one of SIMPLE/,
    ],
    ['SB_PLL40_CORE', 'hx1k', { DIVQ: 9 }, /DIVQ .* is 9, and must be a number of 3 bits/],
    ['SB_SPI', 'up5k', { BUS_ADDR74: '0b0001' }, /"0b0000" or "0b0010"/],
  ])('%s on %s with %o', (type, device, parameters, message) => {
    expect(faultOf(() => implement(blockNetlist(type, { parameters }), { device }))).toMatchObject({
      message: expect.stringMatching(message),
      file: 'top.v',
    });
  });
});

describe('the checker', () => {
  function faultAfter(type, plant) {
    const netlist = blockNetlist(type);
    const { chip, packing, layout } = implement(netlist, { device: 'up5k' });
    const configuration = configure(chip, packing, layout);
    const claims = claimsOf(chip, packing, layout);
    checkConfiguration(configuration, netlist, claims);
    const [[cell, block]] = claims.blocks;
    plant({ configuration, cell, block });
    return faultOf(() => checkConfiguration(configuration, netlist, claims));
  }

  it.each([
    [
      'a wrong setting',
      'SB_PLL40_PAD',
      ({ configuration, block }) => configuration.set(...bitsOf(configuration.die, block, 'DIVF')[2]),
    ],
    [
      'a global net that the oscillator does not drive',
      'SB_HFOSC',
      ({ configuration }) => configuration.extraBits.clear(),
    ],
    ['swapped inputs', 'SB_SPRAM256KA', ({ cell }) => cell.ports.DATAIN.reverse()],
    ['swapped outputs', 'SB_MAC16', ({ cell }) => cell.ports.O.reverse()],
  ])('catches %s', (_, type, plant) => expect(faultAfter(type, plant).code).toBe('check-failed'));
});

describe('BEL', () => {
  function placed(...bels) {
    const builder = new NetlistBuilder();
    const clock = builder.port('input', 'clk');
    builder.port(
      'output',
      'q',
      bels.reduce((data) => builder.register(clock, data), builder.port('input', 'd')),
    );
    bels.forEach((BEL, index) => (builder.cells[index].attributes = { BEL }));
    const { chip, packing, layout } = implement(builder);
    return builder.cells.map((cell) => claimsOf(chip, packing, layout).cells.get(cell));
  }

  it('puts each cell on its site', () =>
    expect(placed('X2/Y9/lc5', 'X11/Y1/lc0')).toEqual([
      [2, 9, 5],
      [11, 1, 0],
    ]));

  it('is refused for a site that does not exist or is taken', () => {
    expect(faultOf(() => placed('X3/Y9/lc0')).message).toMatch('no site X3/Y9/lc0');
    expect(faultOf(() => placed('X2/Y9/lc5', 'X2/Y9/lc5')).message).toMatch('the same site');
  });
});
