// `refit init` takes its settings from the project's own scripts, and says what it guessed or could not take.
import { afterAll, describe, expect, it } from 'vitest';
import { init } from '../../../../dist/daemon/project/init/init.js';
import { Project, removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

const PINS = 'set_io clk 35\nset_io led 11\n';
const DESIGN = {
  'top.v': 'module top #(parameter N = 1) (input clk, output led);\n  blink b(clk, led);\nendmodule\n',
  'rtl/blink.v': 'module blink(input clk, output reg led); always @(posedge clk) led <= !led; endmodule\n',
  'alpha.pcf': PINS,
  'zulu.pcf': PINS,
};
const LAYOUT = 'nextpnr-ice40 --up5k --package sg48 --json top.json --asc top.asc';

async function initialized(files, { words = [], ask, ...flags } = {}) {
  const project = Project.of({ ...DESIGN, ...files });
  const { origins, warnings } = await init({ folder: project.folder, flags, words, ask });
  const settings = Object.fromEntries(Object.entries(project.settings).filter(([key]) => key !== '$schema'));
  return {
    settings,
    origins: Object.fromEntries(origins),
    warnings,
    said: warnings.map(({ message }) => message),
  };
}

describe('a Makefile', () => {
  const Makefile = `BOARD ?= zulu
SRC = $(wildcard rtl/*.v) top.v
all: top.bin
top.json: $(SRC)
\tyosys -ql log -DFAST -p 'verilog_defines -DNAME="a.hex" -DW=8; chparam -set N 4 top; synth_ice40 -dsp -top top -json $@' $^
top.asc: top.json
\t${LAYOUT} --pcf $(BOARD).pcf --freq=48 --no-promote-globals --pre-pack clocks.py --sdc top.sdc
%.bin: %.asc
\ticepack -s $< $@
`;
  const FILES = { Makefile, 'clocks.py': 'ctx.addClock("clk", 200)\n', 'top.sdc': '' };

  it('gives its sources in order, its macros, pins, clocks and options, each with its line', async () => {
    const { settings, origins, said } = await initialized(FILES);
    expect(settings).toEqual({
      ...{
        files: ['rtl/blink.v', 'top.v'],
        define: { FAST: true, NAME: '"a.hex"', W: 8 },
        parameters: { N: 4 },
      },
      ...{
        top: 'top',
        device: 'up5k',
        package: 'sg48',
        pcf: 'zulu.pcf',
        sdc: 'top.sdc',
        prePack: ['clocks.py'],
        freq: 48,
      },
      set: { dsp: true, promoteGlobals: false, flashSleep: false },
    });
    expect(origins).toMatchObject({ files: 'Makefile:5', pcf: 'Makefile:7', 'set.flashSleep': 'Makefile:9' });
    expect(said).toEqual([]);
  });

  it("takes make's variables, and lets flags win", async () => {
    const { settings, origins } = await initialized(FILES, { words: ['BOARD=alpha'], freq: 20 });
    expect([settings.pcf, settings.freq, origins.freq]).toEqual(['alpha.pcf', 20, '--freq']);
  });

  it("keeps its frequency beside a board's", async () =>
    expect((await initialized(FILES, { board: 'icebreaker' })).settings).toMatchObject({
      freq: 48,
      boardFreq: 12,
    }));

  it('is followed into a Yosys script that it writes in another folder', async () => {
    const { settings } = await initialized({
      Makefile: `all:\n\techo "read_verilog -I../rtl ../top.v" > out/a.ys\n\techo synth_ice40 >> out/a.ys\n\tcd out && yosys -s a.ys\n\t${LAYOUT} --pcf zulu.pcf`,
    });
    expect(settings).toMatchObject({ files: ['top.v', 'rtl/blink.v'], include: ['rtl', 'out'] });
  });

  it('with only pattern rules is tried on the sources', async () => {
    const { settings } = await initialized({
      Makefile:
        '%.bin: %.v\n\tyosys -p synth_ice40 $<\n\tarachne-pnr -d 5k -p alpha.pcf $*.blif\n\ticetime -c 30 $*.asc',
    });
    expect(settings).toMatchObject({ device: 'up5k', pcf: 'alpha.pcf', freq: 30 });
  });

  it.each([
    ['--pre-place place.py', /--pre-place place.py is not run/],
    ['--pre-pack gone.py', /Cannot read gone.py/],
    ['--pre-pack top.v', /This line is not run/],
    ['--sdc $(shell ./pick)', /"sdc" lacks …, which only running a program could give/],
    ['; icebram a.hex b.hex', /icebram replaces/],
    [
      '; yosys -p "techmap -map m.v; synth_ice40 -json top.json" top.v',
      /does not run the Yosys command techmap/,
    ],
    ['; yosys -p "synth_ice40 -json top.json" top.v made.v', /lists made.v, which is not there/],
    ['; yosys -p "chparam -set N 2 blink; synth_ice40" top.v', /parameters for blink are left out/],
    ['\ninclude ../rules.mk', /There is no ..\/rules.mk/],
  ])('warns of %s', async (more, message) => {
    const { said } = await initialized({ Makefile: `all:\n\t${LAYOUT} --pcf zulu.pcf ${more}\n` });
    expect(said).toContainEqual(expect.stringMatching(message));
  });

  it('that never ends is left out, with a warning', async () => {
    const { settings, warnings } = await initialized({ Makefile: 'A = $(A)\nall: $(A)' });
    expect(settings.top).toBe('top');
    expect(warnings[0]).toMatchObject({ code: 'limit', file: 'Makefile', line: 2 });
  });
});

describe('two builds', () => {
  const Makefile = `help:\n\t@echo choose\n${['alpha', 'zulu'].map((name) => `${name}:\n\t${LAYOUT} --pcf $@.pcf\n`).join('')}`;

  it('get a warning, unless a goal or a flag chooses', async () => {
    expect((await initialized({ Makefile })).said).toEqual([
      'These settings are for alpha. For zulu, name it after refit init.',
    ]);
    for (const choice of [{ words: ['zulu'] }, { pcf: 'zulu.pcf' }])
      expect(await initialized({ Makefile }, choice)).toMatchObject({
        settings: { pcf: 'zulu.pcf' },
        said: [],
      });
    await expect(initialized({ Makefile }, { words: ['zoo'] })).rejects.toMatchObject({
      diagnostics: [{ code: 'usage', hint: 'These do: alpha, zulu.' }],
    });
  });

  it.each([
    ['builds', { Makefile }, 'alpha (up5k, alpha.pcf)'],
    ['pin files', {}, 'alpha.pcf'],
  ])('or %s are asked about', async (_, files, first) => {
    const asked = [];
    const { settings, said } = await initialized(files, {
      device: 'up5k',
      ask: async (_, choices) => asked.push(choices),
    });
    expect([asked.length, asked[0][0], settings.pcf, said]).toEqual([1, first, 'zulu.pcf', []]);
  });
});

it.each([
  [
    'a shell script',
    { 'make.sh': `B=\${1:-zulu}\nyosys -p synth_ice40 rtl/*.v top.v\n${LAYOUT} --pcf $B.pcf\n` },
    { files: ['rtl/blink.v', 'top.v'], pcf: 'zulu.pcf' },
  ],
  [
    'a Yosys script',
    { 'a.ys': '# x\r\nread_verilog -DA rtl/*.v \\\r\n top.v\r\nsynth_ice40 -spram\r\n' },
    { files: ['rtl/blink.v', 'top.v'], define: { A: true }, set: { spram: true } },
  ],
  [
    'a file list',
    {
      'a.f': '// x\n+incdir+rtl\n+define+A+B=2\n-f rtl/more.lst\ntop.v\n',
      'rtl/more.lst': 'blink.v /* y */\n',
    },
    { files: ['rtl/blink.v', 'top.v'], include: ['rtl'], define: { A: true, B: 2 } },
  ],
  [
    'a call of read_slang',
    { 'a.ys': 'read_slang -D A=0 -G N=3 -Irtl --std 1800-2017 --top top rtl/*.v top.v\nsynth_ice40\n' },
    { files: ['rtl/blink.v', 'top.v'], include: ['rtl'], define: { A: 0 }, parameters: { N: 3 }, top: 'top' },
  ],
  [
    "a file list's top",
    { 'a.f': '--top-module blink\nrtl/blink.v\ntop.v\n' },
    { files: ['rtl/blink.v', 'top.v'], top: 'blink' },
  ],
  [
    'apio.ini',
    { 'apio.ini': '[env]\nboard = iCEBreaker ; x\ntop-module = blink\n' },
    { top: 'blink', device: 'up5k', package: 'sg48' },
  ],
  [
    "apio.ini's environments",
    {
      'apio.ini':
        '[apio]\ndefault-env = b\n[common]\ndefines =\n  A\n  B=3\n[env:a]\nboard = icestick\n[env:b]\nboard = upduino31\nconstraint-file = zulu.pcf\nnextpnr-extra-options = --freq 30\n',
    },
    { define: { A: true, B: 3 }, device: 'up5k', pcf: 'zulu.pcf', freq: 30 },
  ],
])('reads %s', async (_, files, expected) =>
  expect((await initialized(files)).settings).toMatchObject(expected),
);

it("takes neither a flag's value for a source nor a simulator's testbench for the top", async () => {
  const { settings, said } = await initialized({
    'tb.v': 'module tb #(parameter W = 1); top t(); endmodule\n',
    'a.f': '-timescale 1ns/1ps\n-full64 top.v\n-v2k rtl/*.v\n-top tb -GW=2\ntb.v\n',
  });
  expect(settings).toMatchObject({ files: ['top.v', 'rtl/blink.v', 'tb.v'], top: 'top' });
  expect(settings.parameters).toBeUndefined();
  expect(said.filter((message) => /left out/.test(message))).toEqual([
    ...['-timescale 1ns/1ps', '-full64', '-v2k'].map((flag) =>
      expect.stringContaining(`${flag} is left out`),
    ),
    expect.stringContaining('parameters for tb'),
  ]);
});

describe('RTLIL', () => {
  const rtlil = (name, child) =>
    `module \\${name}\n  wire input 1 \\clk\n  wire output 2 \\led\n  cell $not $1\n  end\n  cell \\${child} \\u\n  end\nend\n`;

  it.each(['read_rtlil', 'read_ilang'])('is taken from %s, and followed down to Verilog', async (command) => {
    const { settings, warnings } = await initialized({
      'chip.il': rtlil('chip', 'chip.inner') + rtlil('chip.inner', 'blink'),
      'a.ys': `${command} chip.il\nsynth_ice40 -top chip\n`,
    });
    expect(settings).toMatchObject({ files: ['chip.il', 'rtl/blink.v'], top: 'chip', pcf: 'alpha.pcf' });
    expect(warnings.filter(({ file }) => file)).toEqual([]);
  });

  it('is found for a module that no Verilog defines, and its missing modules are named', async () => {
    const { settings, warnings } = await initialized({
      'blink.il': rtlil('blink', 'SB_GB'),
      'rtl/blink.v': 'module blink(input clk, output led); core c(clk, led); endmodule\n',
      'gen/core.il': rtlil('core', 'pulse'),
    });
    expect(settings.files).toEqual(['top.v', 'rtl/blink.v', 'gen/core.il']);
    expect(warnings.filter(({ code }) => code === 'missing-module')).toMatchObject([
      { message: 'No file here defines module pulse.', file: 'gen/core.il', line: 6 },
    ]);
  });

  it('can be the whole design', async () => {
    const { folder } = Project.of({ 'chip.il': rtlil('chip', 'SB_GB'), 'pins.pcf': PINS });
    const { text } = await init({ folder, flags: {}, words: [] });
    expect(JSON.parse(text)).toMatchObject({ files: ['chip.il'], top: 'chip', pcf: 'pins.pcf' });
  });
});

describe('what is missing', () => {
  it('an included file leaves the top the top', async () => {
    const { settings, said } = await initialized({
      'top.v': DESIGN['top.v'].replace('  blink', '`include "made.vh"\n  blink'),
    });
    expect(settings.top).toBe('top');
    expect(said).toContain('Cannot find made.vh, which top.v includes.');
  });

  it('a module is named with its line, and no statement is taken for one', async () => {
    const { warnings } = await initialized({
      'rtl/blink.v': `module blink(input clk, output led);
        function automatic integer f(input x); f = x; endfunction
        task t(input x); begin if (x) t(0); else t(1); end endtask
        always @(posedge clk) begin : named t(clk); end
        not n(led, clk); SB_GB g(clk, led);
        pulse #(3) p(clk);
      endmodule`,
    });
    expect(warnings.filter(({ code }) => code === 'missing-module')).toMatchObject([
      { message: 'No file here defines module pulse.', file: 'rtl/blink.v', line: 6 },
    ]);
  });
});

it('takes the parts of a pin file that a script joins, and says when the sources are a guess', async () => {
  const synthesis = "yosys -p 'synth_ice40 -top top -json other.json' top.v rtl/blink.v";
  const { settings, said } = await initialized({
    'leds.pcf': 'set_io led 11\n',
    'clock.pcf': 'set_io clk 35\n',
    Makefile: `top.asc: all.pcf\n\t${LAYOUT} --pcf all.pcf\nall.pcf: clock.pcf leds.pcf\n\tcat $^ > $@\nother:\n\t${synthesis}\n`,
  });
  expect(settings.pcf).toEqual(['clock.pcf', 'leds.pcf']);
  expect(said).toEqual([expect.stringMatching(/the sources are a guess/)]);
});

describe('an SDC file that no script names', () => {
  const CLOCK = 'create_clock -period 20 clk\n';

  it.each(['top.sdc', 'rtl/clocks.sdc'])('is taken if %s is the only one', async (file) => {
    const { settings, origins } = await initialized({ [file]: CLOCK });
    expect([settings.sdc, origins.sdc]).toEqual([file, 'it is the only SDC file']);
  });

  it.each([[['a.sdc', 'b.sdc']], [['vendor/core.sdc']]])('is only mentioned among %j', async (files) => {
    const { settings, said } = await initialized(Object.fromEntries(files.map((file) => [file, CLOCK])));
    expect(settings.sdc).toBeUndefined();
    expect(said).toContainEqual(expect.stringContaining(`${files.join(', ')} could be the SDC file`));
  });
});
