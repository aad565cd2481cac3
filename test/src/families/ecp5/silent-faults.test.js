// Legal designs that would not work on a chip, and options that must not be lost.
import { describe, expect, it } from 'vitest';
import { HIGH, LOW } from '../../../../dist/src/netlist/netlist.js';
import { Ecp5Netlist } from '../../../support/ecp5-netlist.js';
import { faultOf } from '../../../support/flow.js';

/** A netlist with two clocks of 25 MHz and an input, once `fill` has added to it. */
function netlistOf(fill) {
  const netlist = new Ecp5Netlist();
  const [clk, other, a] = ['clk', 'other', 'a'].map((name) => netlist.input(name));
  netlist.lpf.push('FREQUENCY PORT "clk" 25 MHZ;', 'FREQUENCY PORT "other" 25 MHZ;');
  fill(netlist, { clk, other, a });
  return netlist;
}

const warningsOf = (fill) =>
  netlistOf(fill)
    .pack()
    .warnings.map(({ message }) => message)
    .join('\n');

describe("a multiplier's registers", () => {
  /** The least period of each clock, in nanoseconds. */
  function periodsOf(parameters) {
    const { timing } = netlistOf((own, { clk, other, a }) => {
      const { P0 } = own.add('MULT18X18D', { A0: a, B0: a, CLK0: clk, CLK1: other }, parameters);
      own.output('y', own.flipFlop({ CLK: other, DI: P0 }));
    }).implement();
    return Object.fromEntries(timing.clocks.map(({ name }, clock) => [name, timing.period[clock]]));
  }

  it('are timed from one to the next', () => {
    const inputs = { REG_INPUTA_CLK: 'CLK0', REG_INPUTB_CLK: 'CLK0', REG_OUTPUT_CLK: 'CLK0' };
    expect(periodsOf(inputs).clk).toBeCloseTo(3.486);
    expect(periodsOf({ ...inputs, REG_PIPELINE_CLK: 'CLK0' }).clk).toBeCloseTo(2.625);
  });

  it('each launch the product, on their own clocks', () => {
    expect(periodsOf({ REG_INPUTA_CLK: 'CLK0', REG_INPUTB_CLK: 'CLK1' }).other).toBeGreaterThan(3.8);
  });
});

describe("a pad's options", () => {
  const optionsOf = (lines, attributes = {}) => {
    const netlist = netlistOf((own, { a }) => {
      const O = own.pad('output', 'y[0]');
      own.add('OB', { I: a, O }, {}, attributes);
      own.lpf.push(...lines);
    });
    return /IOBUF PORT "y\[0\]" (.*);/.exec(netlist.implement().write().lpf)[1];
  };

  it.each([
    ['all ports, over the pull that its buffer implies', ['IOBUF ALLPORTS PULLMODE=UP;'], 'PULLMODE=UP'],
    ['the later line for all ports', ['IOBUF ALLPORTS DRIVE=4;', 'IOBUF ALLPORTS DRIVE=16;'], 'DRIVE=16'],
    ['a pattern, over an attribute', ['IOBUF PORT "y*" DRIVE=4;'], 'DRIVE=4', { DRIVE: 12 }],
    ['an attribute, over all ports', ['IOBUF ALLPORTS DRIVE=4;'], 'DRIVE=12', { DRIVE: 12 }],
    [
      'its bus and its own line together',
      ['IOBUF PORT "y[0]" DRIVE=4;', 'IOBUF PORT "y" DRIVE=8 SLEWRATE=FAST;'],
      'DRIVE=4 SLEWRATE=FAST',
    ],
  ])('come from %s', (_, lines, expected, attributes) => {
    expect(optionsOf(lines, attributes)).toContain(expected);
  });
});

describe('a warning names', () => {
  const pll =
    (parameters, feedsBack = true) =>
    (own, { clk, a }) => {
      const CLKOP = own.net();
      const { CLKOS } = own.add(
        'EHXPLLL',
        { CLKI: clk, CLKOP, ...(feedsBack && { CLKFB: CLKOP }) },
        { CLKFB_DIV: 4, CLKOP_DIV: 6, CLKOS3_DIV: 0, ...parameters },
      );
      own.output('y', own.flipFlop({ CLK: CLKOS, DI: a }));
    };

  it.each([
    ['an oscillator out of range', pll({ CLKOP_DIV: 60 }), /6000 MHz/],
    ['a disabled output in use', pll({ CLKOS_ENABLE: 'DISABLED' }), /CLKOS_ENABLE is DISABLED/],
    ['an open feedback', pll({}, false), /cannot lock/],
    [
      'a cell that the global reset does not reach',
      (own, { clk, a }) => {
        own.add('GSR', { GSR: a });
        own.output('y', own.add('ODDRX1F', { SCLK: clk, D0: a, D1: LOW }).Q);
      },
      /does not reach ODDRX1F/,
    ],
  ])('%s', (_, fill, message) => {
    expect(warningsOf(fill)).toMatch(message);
  });

  it('nothing of a right PLL, whose unused divider is 0', () => {
    expect(warningsOf(pll({}))).not.toMatch(/PLL|oscillator/i);
    expect(() => netlistOf(pll({})).implement().write()).not.toThrow();
  });
});

describe('an error names', () => {
  const besideDdr =
    (pins, parameters) =>
    (own, { clk, a }) => {
      const I = own.add('ODDRX1F', { SCLK: clk, RST: a, D0: a, D1: HIGH }).Q;
      const DI = own.buffer('io', 'BIDIR', { I, T: a });
      own.output('y', own.flipFlop({ CLK: clk, DI, ...pins(a) }, parameters, { syn_useioff: 1 }));
    };

  it.each([
    [
      "a port on a pair's second pin",
      (own, { a }) => own.add('OLVDS', { A: a, Z: own.pad('output', 'p'), ZN: own.pad('output', 'n') }),
      /Drop n/,
    ],
    [
      'a differential cell with a plain standard',
      (own, { a }) => own.add('OLVDS', { A: a, Z: own.pad('output', 'p') }),
      /not a differential/,
    ],
    ["the JTAG port's own pin", (own) => own.output('y', own.add('JTAGG', {}).TDO), /TDO of JTAGG/],
    [
      'a BEL that the JTAG port lacks',
      (own) => own.add('JTAGG', {}, {}, { BEL: 'X5/Y5/NOPE' }),
      /no site X5/,
    ],
    ['an enable beside a DDR register', besideDdr((CE) => ({ CE })), /use of the enable/],
    ['a synchronous reset beside one', besideDdr((LSR) => ({ LSR })), /kind of reset/],
    [
      'an inverted reset beside one',
      besideDdr((LSR) => ({ LSR }), { LSRMUX: 'INV', SRMODE: 'ASYNC' }),
      /reset polarity/,
    ],
    [
      'a BLOCK with no semicolon',
      (own) => own.lpf.push('BLOCK ASYNCPATHS', 'BANK 7 VCCIO 1.8 V;'),
      /semicolon/,
    ],
  ])('%s', (_, fill, expected) => {
    const { message, hint } = faultOf(() => netlistOf(fill).pack());
    expect(`${message} ${hint}`).toMatch(expected);
  });
});
