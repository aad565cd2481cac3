// PLLs, global nets and clocks from logic. Each build has passed the checker.
import { expect, it } from 'vitest';
import { COUNTER, FREE, oneFileBuilder, PLL, used } from '../../../support/one-file.js';
import { Project } from '../../../support/project.js';

const { synthesizer, built, faultOf } = oneFileBuilder();

it('builds a core PLL beside an unused port on its pin, and refuses a used one', async () => {
  const verilog = (
    value,
  ) => `module top(input clk, spare, output q); wire fast; ${PLL('SB_PLL40_CORE', 'pll', '.REFERENCECLK(clk), .PLLOUTCORE(fast)')}
    ${COUNTER('fast')} assign q = ${value}; endmodule`;
  const settings = { device: 'up5k', pcf: 'set_io spare 35', set: FREE };
  expect(used(await built(verilog('fast_n[3]'), settings), 'plls')).toBe(1);
  expect((await faultOf(verilog('fast_n[3] ^ spare'), settings)).message).toMatch(
    'input of pin 35 from spare',
  );
});

it('says which pin would feed a pad PLL', async () => {
  const verilog = `module top(input clk, output q); wire fast; ${PLL('SB_PLL40_PAD', 'pll', '.PACKAGEPIN(clk), .PLLOUTGLOBAL(fast)')} ${COUNTER('fast')} assign q = fast_n[3]; endmodule`;
  expect(await faultOf(verilog, { device: 'up5k', pcf: 'set_io q 11\nset_io clk 44' })).toMatchObject({
    message: expect.stringContaining('clk is on pin 44, and pin 35 would work'),
    file: 'top.pcf',
    line: 2,
  });
});

it('gives two core PLLs on one reference a site each', async () => {
  const plls = ['a', 'b'].map(
    (clock) =>
      `wire ${clock}; ${PLL('SB_PLL40_CORE', `pll_${clock}`, `.REFERENCECLK(clk), .PLLOUTGLOBAL(${clock})`)} ${COUNTER(clock)}`,
  );
  const outcome = await built(
    `module top(input clk, output q, r); ${plls.join('\n')} assign q = a_n[3], r = b_n[3]; endmodule`,
    { device: 'hx8k', pcf: 'set_frequency clk 12', set: FREE },
  );
  expect(used(outcome, 'plls')).toBe(2);
  expect(outcome.clocks.map(({ constraintMHz }) => constraintMHz)).toEqual([24, 24]);
});

it('finds an SB_GB_IO a pin that can drive a global net', async () => {
  const verilog = `module top(input pin, output q); wire clk; SB_GB_IO #(.PIN_TYPE(1)) io (.PACKAGE_PIN(pin), .GLOBAL_BUFFER_OUTPUT(clk)); ${COUNTER('clk')} assign q = clk_n[3]; endmodule`;
  expect((await built(verilog, { pcf: 'set_io q 99', set: FREE })).artifacts.pcf).toMatch(
    /set_io pin (20|21|49|50|93|94|128|129)\n/,
  );
});

it('keeps a late enable off the global nets, and a noglobal clock too', async () => {
  const verilog = (
    attribute,
  ) => `module top(${attribute} input clk, input d, output q); reg [23:0] n = 0; reg [39:0] line = 0;
    always @(posedge clk) begin n <= n + 1; if (n * 3 > 12345) line <= {line, d}; end assign q = line[39]; endmodule`;
  expect(used(await built(verilog('')), 'globalBuffers')).toBe(1);
  expect(used(await built(verilog('(* noglobal *)')), 'globalBuffers')).toBe(0);
});

it('builds a global buffer that another one feeds', async () => {
  const buffer = (name, from) =>
    `wire ${name}; SB_GB g${name} (.USER_SIGNAL_TO_GLOBAL_BUFFER(${from}), .GLOBAL_BUFFER_OUTPUT(${name}));`;
  expect(
    used(
      await built(
        `module top(input clk, output q); ${buffer('a', 'clk')} ${buffer('b', 'a')} ${COUNTER('b')} assign q = b_n[3]; endmodule`,
      ),
      'globalBuffers',
    ),
  ).toBe(2);
});

it.each([
  ['a register that powers up high', 'reg slow = 1; always @(posedge clk) slow <= ~slow;'],
  ['an inverted pad', 'wire slow = ~clk;'],
  ['an inverted register', 'reg half = 0; always @(posedge clk) half <= ~half; wire slow = ~half;'],
  ['a gate', 'wire slow = clk ^ a;'],
])('constrains a clock that comes from %s', async (_, source) => {
  const project = Project.of({
    'refit.json': { files: ['top.v'], top: 'top', sdc: 'top.sdc' },
    'top.sdc': 'create_clock -period 1 [get_nets slow]\n',
    'top.v': `module counter(input c, output reg [7:0] q); always @(posedge c) q <= q + 1; endmodule
      module top(input clk, a, output [7:0] q); ${source} counter counter(slow, q); endmodule`,
  });
  expect((await synthesizer.compile(project)).diagnostics[0]).toMatchObject({
    code: 'timing',
    severity: 'error',
  });
});
