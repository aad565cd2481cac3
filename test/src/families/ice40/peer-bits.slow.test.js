// Hard blocks and pad modes cannot be simulated from a bitstream, so their bits are compared with nextpnr's.
import { afterAll, expect, it } from 'vitest';
import { blockNetlist } from '../../../support/blocks.js';
import { describeWith } from '../../../support/judges.js';
import { compareWithPeer, NEXTPNR } from '../../../support/peer-bits.js';
import { removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

const ULTRA = ['up5k', 'u4k'];
const PLL_SITES = [
  ['hx1k', 'X6/Y0/pll_3'],
  ['hx8k', 'X16/Y0/pll_3'],
  ['hx8k', 'X16/Y33/pll_3'],
  ['up5k', 'X12/Y31/pll_3'],
  ['u4k', 'X12/Y21/pll_3'],
];
const DYNAMIC = { DELAY_ADJUSTMENT_MODE_FEEDBACK: 'DYNAMIC', DELAY_ADJUSTMENT_MODE_RELATIVE: 'DYNAMIC' };
const PLLS = {
  SB_PLL40_CORE: {
    FEEDBACK_PATH: 'SIMPLE',
    DIVR: 1,
    DIVF: 0x55,
    DIVQ: 4,
    FILTER_RANGE: 1,
    PLLOUT_SELECT: 'GENCLK_HALF',
  },
  SB_PLL40_PAD: { FEEDBACK_PATH: 'DELAY', DIVR: 2, DIVF: 0x2a, DIVQ: 2, FILTER_RANGE: 6, FDA_FEEDBACK: 5 },
  SB_PLL40_2_PAD: {
    FEEDBACK_PATH: 'EXTERNAL',
    DIVR: 4,
    DIVF: 0x0f,
    DIVQ: 1,
    FDA_RELATIVE: 12,
    PLLOUT_SELECT_PORTB: 'GENCLK_HALF',
  },
  SB_PLL40_2F_CORE: {
    FEEDBACK_PATH: 'PHASE_AND_DELAY',
    DIVR: 8,
    DIVF: 0x33,
    DIVQ: 3,
    SHIFTREG_DIV_MODE: 1,
    PLLOUT_SELECT_PORTA: 'SHIFTREG_90deg',
    PLLOUT_SELECT_PORTB: 'SHIFTREG_0deg',
    ...DYNAMIC,
  },
  SB_PLL40_2F_PAD: {
    FEEDBACK_PATH: 'SIMPLE',
    DIVF: 0x40,
    DIVQ: 6,
    FDA_FEEDBACK: 10,
    FDA_RELATIVE: 3,
    TEST_MODE: 1,
    PLLOUT_SELECT_PORTA: 'SHIFTREG_0deg',
    PLLOUT_SELECT_PORTB: 'GENCLK',
  },
};
const DSP_FLAGS =
  `A_REG B_REG C_REG D_REG TOP_8x8_MULT_REG BOT_8x8_MULT_REG PIPELINE_16x16_MULT_REG1 PIPELINE_16x16_MULT_REG2
  TOPADDSUB_UPPERINPUT BOTADDSUB_UPPERINPUT MODE_8x8 A_SIGNED B_SIGNED`.split(/\s+/);
const DSP_SELECTS = ['TOP', 'BOT'].flatMap((half) =>
  ['OUTPUT_SELECT', 'ADDSUB_LOWERINPUT', 'ADDSUB_CARRYSELECT'].map((name) => half + name),
);
/** Over four rounds each bit has a pattern of its own, so two that were swapped would show. */
const dspParameters = (round) =>
  Object.fromEntries([
    ...DSP_FLAGS.map((name, index) => [name, ((index + 1) >> round) & 1]),
    ...DSP_SELECTS.map((name, index) => [name, ((index * 37 + 27) >> (round * 2)) & 3]),
  ]);
const CURRENTS = { RGB0_CURRENT: '0b000001', RGB1_CURRENT: '0b000111', RGB2_CURRENT: '0b011111' };
// nextpnr 0.4 mistakes a core PLL's BEL for a site in use, so an input on the first PLL's pad steers it instead.
const FIRST_PLL_TAKEN = { in0: 'R9' };
const at = (BEL) => ({ BEL });

const BLOCKS = [
  ...PLL_SITES.flatMap(([device, site]) =>
    Object.entries(PLLS).map(([type, parameters]) => [
      type,
      device,
      {
        parameters,
        site,
        ...(type.endsWith('PAD')
          ? { attributes: at(site) }
          : { pins: site === 'X16/Y33/pll_3' ? FIRST_PLL_TAKEN : {} }),
      },
    ]),
  ),
  ...['lp384', 'hx1k', 'hx8k', ...ULTRA].map((device) => ['SB_WARMBOOT', device, {}]),
  ...[
    ['up5k', ['X0/Y5', 'X0/Y15', 'X25/Y10', 'X25/Y23']],
    ['u4k', ['X0/Y5', 'X0/Y13', 'X25/Y5', 'X25/Y13']],
  ].flatMap(([device, tiles]) =>
    tiles.map((tile, round) => [
      'SB_MAC16',
      device,
      { parameters: dspParameters(round), attributes: at(`${tile}/mac16_0`), seed: round + 1 },
    ]),
  ),
  ...['X0/Y0/spram_1', 'X0/Y0/spram_2', 'X25/Y0/spram_3', 'X25/Y0/spram_4'].map((site, seed) => [
    'SB_SPRAM256KA',
    'up5k',
    { attributes: at(site), seed },
  ]),
  ['SB_HFOSC', 'up5k', { parameters: { CLKHF_DIV: '0b01', TRIM_EN: '0b1' } }],
  ['SB_HFOSC', 'u4k', { parameters: { CLKHF_DIV: '0b10' }, without: /TRIM/ }],
  ['SB_RGBA_DRV', 'up5k', { parameters: { ...CURRENTS, CURRENT_MODE: '0b1' } }],
  ['SB_RGB_DRV', 'u4k', { parameters: CURRENTS }],
  ['SB_LEDDA_IP', 'up5k', {}],
  ...ULTRA.flatMap((device) => [
    ['SB_LFOSC', device, {}],
    ...['0b0000', '0b0010'].map((BUS_ADDR74) => ['SB_SPI', device, { parameters: { BUS_ADDR74 } }]),
  ]),
  // nextpnr 0.4 does not find the u4k's.
  ['SB_I2C', 'up5k', { parameters: { BUS_ADDR74: '0b0001' } }],
  ['SB_I2C', 'up5k', { parameters: { BUS_ADDR74: '0b0011' }, attributes: { SDA_INPUT_DELAYED: '0' } }],
];

const PAD_MODES = {
  'a registered input and output': { PIN_TYPE: 0b010100, PULLUP: 1 },
  'DDR both ways, on the falling edge': { PIN_TYPE: 0b110000, NEG_TRIGGER: 1 },
  'a latched input and an inverted output': { PIN_TYPE: 0b101111 },
};
const unusedBy = (pinType) =>
  new RegExp(
    `^(${[pinType & 0b10 ? '' : 'LATCH_INPUT_VALUE', pinType & 0b100000 ? '' : 'OUTPUT_ENABLE'].join('|')})$`,
  );

async function expectSameBits(type, device, options) {
  const { shared, ...differences } = await compareWithPeer(blockNetlist(type, options), device, options.pins);
  expect(differences).toEqual({ onlyOurs: [], onlyTheirs: [] });
  expect(shared.some((fact) => fact.includes(' from '))).toBe(true);
}

describeWith([NEXTPNR], "the bits and wiring outside the logic tiles are nextpnr's", () => {
  for (const [type, device, options] of BLOCKS)
    it(`${type} on ${device} ${options.site ?? options.attributes?.BEL ?? options.parameters?.BUS_ADDR74 ?? ''}`, () =>
      expectSameBits(type, device, options));

  it('a DSP block whose carry leaves through the one tile that is otherwise left blank', async () => {
    const netlist = blockNetlist('SB_MAC16', { attributes: at('X25/Y10/mac16_0'), without: /^O$/ });
    const { shared, ...differences } = await compareWithPeer(netlist, 'up5k');
    expect(differences).toEqual({ onlyOurs: [], onlyTheirs: [] });
    expect(shared).toContain('25,14 Cascade.IPCON_LC00_inmux02_5 = 1');
    expect(shared.some((fact) => fact.endsWith('from 25,14 slf_op_0'))).toBe(true);
  });

  it.each([39, 40, 41])('an open-drain pad on pin %i', (pin) =>
    expectSameBits('SB_IO_OD', 'up5k', {
      parameters: { PIN_TYPE: 0b110100 },
      without: /LATCH|1/,
      pins: { packagepin: pin },
    }),
  );

  it.each(ULTRA)(
    "a DSP block's falling edge on %s, which nextpnr leaves out, adds just IceStorm's bit",
    async (device) => {
      const options = { parameters: { NEG_TRIGGER: 1 }, attributes: at('X0/Y5/mac16_0') };
      const { onlyOurs, onlyTheirs } = await compareWithPeer(blockNetlist('SB_MAC16', options), device);
      expect(onlyOurs).toEqual(['0,7 NegClk = 1']);
      expect(onlyTheirs).toEqual([]);
    },
  );

  it("a PLL's ICEGATE, which nextpnr leaves out, adds just IceStorm's bit and the pad's latch", async () => {
    const { onlyOurs, onlyTheirs } = await compareWithPeer(
      blockNetlist('SB_PLL40_PAD', { parameters: { ENABLE_ICEGATE: 1 } }),
      'up5k',
    );
    expect(onlyOurs).toEqual(['12,31 IOB_1.PINTYPE_1 = 1', '14,31 PLL.PLLCONFIG_2 = 1']);
    expect(onlyTheirs).toEqual([]);
  });

  for (const device of ['lp384', 'hx1k', 'hx8k', ...ULTRA]) {
    for (const [title, parameters] of Object.entries(PAD_MODES))
      it(`${title} on ${device}`, () =>
        expectSameBits('SB_IO', device, { parameters, without: unusedBy(parameters.PIN_TYPE) }));
    it(`a global input on ${device}`, () =>
      expectSameBits('SB_GB_IO', device, {
        parameters: { PIN_TYPE: 0b011001 },
        without: /LATCH|ENABLE|CLK|_1/,
      }));
    it(`an LVDS input on ${device}`, () =>
      expectSameBits('SB_IO', device, {
        parameters: { PIN_TYPE: 0, IO_STANDARD: 'SB_LVDS_INPUT' },
        without: /LATCH|OUTPUT_/,
      }));
  }
});
