// Inputs that have gone wrong for the users of other ECP5 tools.
import { beforeAll, describe, expect, it } from 'vitest';
import { range } from '../../../../dist/src/base/arrays.js';
import { HIGH, LOW } from '../../../../dist/src/netlist/netlist.js';
import { ConfigText } from '../../../support/ecp5-config.js';
import { Ecp5Netlist } from '../../../support/ecp5-netlist.js';
import { faultOf } from '../../../support/flow.js';

const textOf = ({ config }) => Buffer.from(config).toString();
const IN_PAD = { syn_useioff: 1 };

/** The fault of a netlist with one input, once `fill` has added to it. */
function refusalOf(fill) {
  const netlist = new Ecp5Netlist();
  fill(netlist, netlist.input('a'));
  return faultOf(() => netlist.pack());
}

describe('an ECP5 design with many awkward parts', () => {
  let built;
  let config;
  const settingsOf = (pin) => {
    const { name, tiles } = built.chip.recordOf(built.chip.pinSites.get(pin));
    const lines = tiles.flatMap((tile) => config.lines.get(tile) ?? []);
    return lines.flatMap((line) => new RegExp(`(?:PIO|IOLOGIC)${name.at(-1)}\\.(.*)`).exec(line)?.[1] ?? []);
  };
  const pins = {};

  beforeAll(() => {
    const netlist = new Ecp5Netlist();
    const inBank = (wanted, isPair) => netlist.pin(({ bank }) => bank === wanted, isPair);
    const [clock, a, b] = [netlist.input('clk', 'G2'), netlist.input('a'), netlist.input('b')];
    netlist.lpf.push(
      'FREQUENCY PORT "clk" 25 MHz;\r',
      'IOBUF ALLPORTS SLEWRATE=FAST;\r',
      'BANK 3 VCCIO 1.8 V;',
    );
    netlist.lpf.push('DEFINE PORT GROUP "lamps" "lamp*";', 'IOBUF GROUP "lamps" PULLMODE=UP;');
    netlist.output('lamp0', a, (pins.lamp = inBank(1)));
    netlist.output('pair', a, (pins.pair = inBank(2, true)), 'IO_TYPE=LVCMOS33D DRIVE=16 OPENDRAIN=ON');
    netlist.pad('inout', 'always_on', {
      pin: (pins.alwaysOn = inBank(1)),
      bit: netlist.add('$_TBUF_', { A: a, E: HIGH }).Y,
    });

    const feedback = netlist.net('fast');
    const dividers = { CLKFB_DIV: 4, CLKOP_DIV: 6, CLKOS_DIV: 6, OUTDIVIDER_MUXC: 'REFCLK' };
    const pll = netlist.add(
      'EHXPLLL',
      { CLKI: clock, CLKFB: feedback, CLKOP: feedback, CLKOS2: netlist.net('bypassed') },
      dividers,
    );
    netlist.output(
      'sdram_clk',
      netlist.add('ODDRX1F', { SCLK: pll.CLKOS, RST: LOW, D0: LOW, D1: HIGH }).Q,
      (pins.sdram = inBank(7)),
    );

    const off = netlist.flipFlop({ CLK: feedback, DI: netlist.lut([a, b], 6) }, {}, IN_PAD);
    pins.bus = range(16).map(() => inBank(6));
    pins.bus.forEach((pin, at) => netlist.buffer(`bus${at}`, 'BIDIR', { I: b, T: off }, pin));
    const inverted = netlist.flipFlop(
      { CLK: feedback, DI: netlist.lut([a, b], 8), LSR: b },
      { LSRMUX: 'INV' },
      IN_PAD,
    );
    netlist.output('reset_when_low', inverted, (pins.inverted = inBank(7)));

    const cascades = Object.fromEntries(
      range(18).flatMap((at) => [
        [`SRIA${at}`, LOW],
        [`SRIB${at}`, LOW],
      ]),
    );
    netlist.observe('seen', [
      netlist.add('MULT18X18D', { A0: a, B0: b, ...cascades }).P0,
      netlist.add('LUT4', { A: a, C: b }, { INIT: 0x1234 }).Z,
      netlist.flipFlop({ CLK: pll.CLKOS2, LSR: a }, { REGSET: 'SET' }),
      netlist.flipFlop({ CLK: LOW, DI: a }),
      netlist.flipFlop({ CLK: pll.CLKOS2, DI: a, CE: HIGH }, { CEMUX: 'INV' }),
      netlist.add(
        'TRELLIS_DPR16X4',
        { DI: [a, b, a, b], WAD: [a, b, a, b], RAD: [b, a, b, a], WRE: a, WCK: feedback },
        { WREMUX: 'INV' },
      ).DO[0],
    ]);
    built = netlist.implement();
    built.files = built.write();
    config = new ConfigText(built.chip, textOf(built.files));
  });

  it('obeys ALLPORTS, a port group and BANK', () => {
    expect(settingsOf(pins.lamp)).toEqual(expect.arrayContaining(['SLEWRATE FAST', 'PULLMODE UP']));
    expect(textOf(built.files)).toMatch(/:BANKREF3\n(.+\n)*enum: BANK.VCCIO 1V8/);
  });

  it('gives DRIVE and OPENDRAIN to both halves of a pair', () => {
    const second = built.chip.pinNames.get(built.chip.pinSites.get(pins.pair) + 1);
    for (const pin of [pins.pair, second])
      expect(settingsOf(pin)).toEqual(expect.arrayContaining(['DRIVE 16', 'OPENDRAIN ON']));
  });

  it('drives an inout whose enable is a constant', () => {
    expect(settingsOf(pins.alwaysOn)).toContain('BASE_TYPE BIDIR_LVCMOS33');
  });

  it('puts a PLL output on a global net although one DDR register is its only load', () => {
    const { x, y, name } = built.chip.recordOf(built.chip.pinSites.get(pins.sdram));
    const path = config.pathTo(`${x},${y},JCLK${name.at(-1)}_IOLOGIC`).join(' ');
    expect(path).toMatch(/G_HPBX.*JCLKOS_PLL$/);
    expect(path).not.toMatch(/,[HV]0[26]/);
  });

  it("gives a bypassed PLL output its reference's frequency", () => {
    const { clocks } = built.packing.timing.network;
    const periodOf = (name) => clocks.findLast((clock) => clock.name === name).waveform.period;
    expect([periodOf('fast'), periodOf('bypassed')]).toEqual([10, 40]);
  });

  it('copies one enable register into sixteen pads', () => {
    for (const pin of pins.bus) expect(settingsOf(pin)).toContain('TRIMUX_TSREG IOLTO');
  });

  it("keeps the inversion of a pad register's reset, of a constant enable and of a LUT RAM's write enable", () => {
    expect(settingsOf(pins.inverted)).toContain('LSRMUX INV');
    expect(textOf(built.files)).toMatch(/SLICE.\.CEMUX (0|INV)/);
    expect(textOf(built.files)).toMatch(/WREMUX INV|LSR1.LSRMUX INV/);
  });

  it("leaves a multiplier's cascade inputs open", () => {
    expect(textOf(built.files)).toContain('MODE MULT18X18D');
    expect(config.pathsTo(/SRI[AB]/)).toEqual([]);
  });

  it("leaves the flash's mode out of the SVF file", () => {
    const netlist = new Ecp5Netlist();
    const [plain, quad] = [{}, { spiMode: 'qspi' }].map((flags) =>
      netlist.implement({ familyFlags: { svf: true, ...flags } }).write(),
    );
    expect(quad.bit.length).toBe(plain.bit.length + 4);
    expect(Buffer.from(quad.svf).equals(plain.svf)).toBe(true);
  });
});

describe('the ECP5 packer names', () => {
  it('both ports when one with no IO_TYPE is in a 1.35 V bank', () => {
    const { message, hint } = refusalOf((netlist, a) => {
      netlist.output('ddr', a, 'N3', 'IO_TYPE=SSTL135_I');
      netlist.output('lamp', a, 'P3');
    });
    expect(message).toMatch(/port ddr \(SSTL135_I\) needs 1.35 V and port lamp \(LVCMOS33\) needs 3.3 V/);
    expect(hint).toContain('no IO_TYPE');
  });

  it.each(['LVDS', 'LVCMOS33D'])('the second half of an %s pair as the port to drop', (standard) => {
    const { hint } = refusalOf((netlist, a) => {
      const pin = netlist.pin(({ bank, letter }) => bank === 2 && letter === 'A', true);
      netlist.output(
        'n',
        a,
        netlist.chip.pinNames.get(netlist.chip.pinSites.get(pin) + 1),
        `IO_TYPE=${standard}`,
      );
      netlist.output('p', a, pin, `IO_TYPE=${standard}`);
    });
    expect(hint).toMatch(/^Drop n /);
  });

  it("USRMCLK for a port on the flash's clock", () => {
    expect(refusalOf((netlist, a) => netlist.output('sck', a, 'U3'))).toMatchObject({
      line: 2,
      hint: expect.stringContaining('USRMCLK'),
    });
  });

  it('a port that is wired to a buffer and to other logic', () => {
    const { message } = refusalOf((netlist, a) => {
      netlist.add('TRELLIS_IO', { B: a }, { DIR: 'INPUT' });
      netlist.output('y', netlist.lut([a], 1));
    });
    expect(message).toMatch(/^Port a is wired both to/);
  });

  it('a RAM of width 36 whose write enable could not act', () => {
    expect(
      refusalOf((netlist, a) => netlist.add('DP16KD', { WEA: a }, { DATA_WIDTH_A: 36 })).message,
    ).toContain('WEA');
  });

  it('an option that the pin lacks', () => {
    const netlist = new Ecp5Netlist();
    netlist.output('y', netlist.input('a', 'G2', 'CLAMP=ON'), 'A10', 'IO_TYPE=SSTL18_I TERMINATION=50');
    expect(
      netlist
        .pack()
        .warnings.map(({ message }) => message)
        .sort(),
    ).toEqual([
      'CLAMP of port a is ignored: pin G2 has no such setting.',
      'TERMINATION of port y is ignored: pin A10 has no such setting.',
    ]);
  });
});

it('ball R16 of an 85k in csfbga285, whose tile is unlike the others, can be an output', () => {
  const netlist = new Ecp5Netlist('85k', 'csfbga285');
  netlist.output('y', netlist.input('a'), 'R16');
  expect(textOf(netlist.implement().write())).toMatch(/:SPICB0\n(.+\n)*enum: PIOA.BASE_TYPE OUTPUT_LVCMOS33/);
});

describe('clocks', () => {
  /** Each clock has more loads than the next. Gives the path to each logic tile's clock pin, by the clock's pad. */
  function build(count, loadsOf) {
    const netlist = new Ecp5Netlist();
    const a = netlist.input('a');
    const last = range(count).map((at) => {
      const CLK = netlist.input(
        `clk${at}`,
        netlist.pin(({ bank }) => bank === [0, 1, 2, 3, 6, 7][at % 6]),
      );
      return range(loadsOf(at)).reduce((DI) => netlist.flipFlop({ CLK, DI }), a);
    });
    netlist.observe('seen', last);
    const built = netlist.implement();
    const logicTiles = new Set(
      built.chip.tiles.flatMap(({ x, y, type }) => (type === 'PLC2' ? `${x},${y}` : [])),
    );
    const isInLogic = ([pin]) => logicTiles.has(pin.replace(/,CLK.$/, ''));
    const paths = new ConfigText(built.chip, textOf(built.write())).pathsTo(/,CLK[01]$/).filter(isInLogic);
    return { paths, warnings: built.packing.warnings.filter(({ code }) => code === 'ignored') };
  }
  const globalOf = (path) => /G_HPBX(\d\d)/.exec(path[1])?.[1];

  it('take all sixteen global nets, and each load comes straight from one', () => {
    const { paths, warnings } = build(16, (at) => (at === 0 ? 300 : 5));
    expect(paths.length).toBeGreaterThan(50);
    expect(paths.filter((path) => !globalOf(path))).toEqual([]);
    expect(new Set(paths.map((path) => path.at(-1))).size).toBe(16);
    expect(warnings).toEqual([]);
  });

  it('route when there are seventeen, with the smallest on general routing and a warning', () => {
    const { paths, warnings } = build(17, (at) => (at === 3 ? 2 : 5));
    const local = paths.filter((path) => !globalOf(path));
    expect(new Set(local.map((path) => path.at(-1))).size).toBe(1);
    expect(warnings).toMatchObject([
      { message: expect.stringMatching(/^clk3 is on general routing, since the 16/) },
    ]);
  });
});
