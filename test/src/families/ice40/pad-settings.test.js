// Settings of pads and hard blocks that no simulation of the sources shows.
import { afterAll, expect, it } from 'vitest';
import { removeScratch } from '../../../support/project.js';
import { projectOf } from '../../../support/synth/sources.js';
import { Synthesizer } from '../../../support/synth/synthesizer.js';

const synthesizer = new Synthesizer('auto');
afterAll(async () => {
  await synthesizer.close();
  removeScratch();
});

const PINS = 'set_io a 2\nset_io y 3\nset_io clk 35\n';
const compile = (body, { pcf = PINS, attribute = '', ...settings } = {}) =>
  synthesizer.compile(
    projectOf(
      {
        'top.v': `module top (input clk, ${attribute} inout a, output y);\n${body}\nendmodule`,
        'top.pcf': pcf,
      },
      { device: 'up5k', pcf: 'top.pcf', ...settings },
    ),
  );
const bitsOf = async (...given) => Buffer.from((await compile(...given)).artifacts.bin).toString('base64');
const pad = (parameters, attribute = '') =>
  `${attribute} SB_IO #(.PIN_TYPE(1), ${parameters}) pad (.PACKAGE_PIN(a), .D_IN_0(y));`;
const PULLED = PINS.replace('set_io a', 'set_io -pullup yes a');

it('takes a pull-up from a port as from the pin file', async () => {
  const pulled = await bitsOf('assign y = a;', { attribute: '(* PULLUP = 1 *)' });
  expect(pulled).toBe(await bitsOf('assign y = a;', { pcf: PULLED }));
  expect(pulled).not.toBe(await bitsOf('assign y = a;'));
});

it("takes a pull-up resistor's name in either case, and refuses an unknown one", async () => {
  const withResistor = (name) => pad('.PULLUP(1)', `(* PULLUP_RESISTOR = "${name}" *)`);
  expect(await bitsOf(withResistor('6p8k'))).toBe(await bitsOf(withResistor('6P8K')));
  expect(await bitsOf(withResistor('6p8k'))).not.toBe(await bitsOf(withResistor('100K')));
  expect((await compile(withResistor('47K'))).diagnostics[0]).toMatchObject({
    severity: 'error',
    line: 2,
    message: expect.stringContaining('47K'),
  });
});

it('warns where the pin file and a pad disagree on a pull-up', async () => {
  const { diagnostics } = await compile(pad('.PULLUP(0)'), { pcf: PULLED });
  expect(diagnostics).toMatchObject([{ severity: 'warning', message: expect.stringMatching(/pull-?up/i) }]);
});

it('leaves an undriven enable open, so that it reads as 1', async () => {
  const registered = (enable) =>
    `wire loose; SB_IO #(.PIN_TYPE(0)) pad (.PACKAGE_PIN(a), .INPUT_CLK(clk), .CLOCK_ENABLE(${enable}), .D_IN_0(y));`;
  expect(await bitsOf(registered('loose'))).toBe(await bitsOf(registered('')));
  expect(await bitsOf(registered('loose'))).not.toBe(await bitsOf(registered("1'b0")));
});

it('takes an empty BEL as none', async () => {
  const lut = (attribute) => `${attribute} SB_LUT4 #(.LUT_INIT(1)) gate (.I0(a), .O(y));`;
  expect(await bitsOf(lut('(* BEL = "" *)'))).toBe(await bitsOf(lut('')));
});

it('builds two pads of one bank whose latches only one uses', async () => {
  const latched = (name, latch, output) =>
    `SB_IO #(.PIN_TYPE(3)) ${name}_pad (.PACKAGE_PIN(${name}), .LATCH_INPUT_VALUE(${latch}), .D_IN_0(${output}));`;
  const body = `wire p, q; ${latched('a', 'q', 'p')} ${latched('clk', '', 'q')} assign y = p;`;
  expect((await compile(body, { pcf: PINS.replace('clk 35', 'clk 4') })).diagnostics).toEqual([]);
});

it('can leave the flash awake, by the one bit that icepack -s sets', async () => {
  const [asleep, awake] = [
    await compile('assign y = a;'),
    await compile('assign y = a;', { set: { flashSleep: false } }),
  ];
  const differing = [...asleep.artifacts.bin.keys()].filter(
    (at) => asleep.artifacts.bin[at] !== awake.artifacts.bin[at],
  );
  // The checksum comes last.
  expect(
    differing.filter((at) => at < 64).map((at) => asleep.artifacts.bin[at] ^ awake.artifacts.bin[at]),
  ).toEqual([1]);
});

it('finds icepack -s in a Makefile', async () => {
  const project = projectOf({
    'top.v': 'module top (input a, output y); assign y = a; endmodule',
    Makefile: 'top.bin: top.asc\n\ticepack -s top.asc top.bin\n',
  });
  await project.refit(['init', '--force']);
  expect(project.settings.set).toMatchObject({ flashSleep: false });
});
