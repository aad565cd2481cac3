// What a user with an existing project meets: refit init, refit nextpnr, macros and parameters, and --exec.
import { existsSync } from 'node:fs';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { builtHere } from '../../support/compile.js';
import { CLI, Project, removeScratch, run } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const TOP = `\`include "widths.vh"
module board #(parameter STAGES = 2, NAME = "plain") (input clk, output led);
  wire [\`WIDTH-1:0] n;
  counter #(\`WIDTH) count (clk, n);
  reg [STAGES:0] line = 0;
  always @(posedge clk) line <= {line, NAME == "mixed" ? ^n : n[\`WIDTH-1]};
  assign led = line[STAGES];
endmodule
`;
const FILES = {
  'rtl/my top.v': TOP,
  'rtl/lib/counter.v':
    'module counter #(parameter W = 1) (input clk, output reg [W-1:0] n = 0);\nalways @(posedge clk) n <= n + 1;\nendmodule\n',
  'rtl/unused.v': 'module unused(input a, output b); assign b = a; endmodule\n',
  'headers/widths.vh': '`ifndef WIDTH\n`define WIDTH 8\n`endif\n',
  'sim/bench.v': 'module bench; board b(); endmodule\n',
  'pins/a.pcf': 'set_io clk J3\nset_io led b5\n',
  'pins/other.pcf': 'set_io x 1\n',
  Makefile: 'DEVICE = hx8k\nall:\n\tnextpnr-ice40 --$(DEVICE) --package ct256 --freq 25\n',
};

async function initialised() {
  const project = Project.of(FILES);
  expect(await project.refit(['init'])).toMatchObject({ status: 0, stderr: '' });
  return project;
}

describe('refit init', () => {
  it('finds the top, its sources, headers, pins and part, and keeps what it wrote', async () => {
    const project = await initialised();
    const { $schema, ...settings } = project.settings;
    expect(settings).toEqual({
      files: ['rtl/my top.v', 'rtl/lib/counter.v'],
      include: ['headers'],
      top: 'board',
      device: 'hx8k',
      package: 'ct256',
      pcf: 'pins/a.pcf',
      freq: 25,
    });
    expect(Object.keys(JSON.parse(project.read($schema)).properties)).toEqual(
      expect.arrayContaining(Object.keys(settings)),
    );
    expect(await project.refit(['init', '--board', 'icestick'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--force'),
    });
    expect(project.settings.device).toBe('hx8k');
  });

  it("takes a board's part, and says what it could not find", async () => {
    const project = Project.of({ 'a.v': FILES['rtl/unused.v'] });
    expect((await project.refit(['init', '--board', 'tinyfpga-bx'])).stderr).toMatch('No pin file');
    expect(project.settings).toMatchObject({ top: 'unused', device: 'lp8k', package: 'cm81', freq: 16 });
    expect(await Project.of({}).refit(['init'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no Verilog design'),
    });
  });
});

it('refit-nextpnr-ice40 is refit nextpnr as one program', async () => {
  const project = await initialised();
  await builtHere(project);
  const flags = '--hx8k --package ct256 --json build/board.netlist.json --pcf pins/a.pcf --asc a.asc'.split(
    ' ',
  );
  await run(process.execPath, [CLI.replace('main.js', 'nextpnr-ice40.js'), ...flags], {
    cwd: project.folder,
  });
  expect(project.read('a.asc')).toContain('.device 8k');
});

it('takes macros and top-level parameters, alike in both kinds of synthesis', async () => {
  const project = await initialised();
  const registers = async (...args) => {
    await project.built(...args);
    return project.read('build/board.netlist.json').match(/"type": ?"SB_DFF/g).length;
  };
  expect(await registers()).toBe(8 + 3);
  for (const synth of ['quick', 'yosys'])
    expect(await registers('--synth', synth, '-D', 'WIDTH=12', '-P', 'STAGES=5', '-P', 'NAME=mixed')).toBe(
      12 + 6,
    );
  expect((await project.build('-P', 'STAGE=5')).diagnostics[0]).toMatchObject({
    hint: 'It has STAGES, NAME.',
    line: 2,
  });
});

it("prints a missed clock's path in the user's names and lines", async () => {
  const project = await initialised();
  project.write('a.sdc', 'create_clock -period 1 [get_ports clk]\n');
  const { status, stderr } = await project.refit(['build', '--sdc', 'a.sdc']);
  expect(status).toBe(1);
  expect(stderr).toMatch(/not 1000 MHz[^]* ns {2}count\.n\[\d\] +rtl\/lib\/counter\.v:2\n/);
});

it("refit nextpnr writes nextpnr's files from the cache, and names the flags that it cannot honour", async () => {
  const project = await initialised();
  await builtHere(project);
  project.write('refit.json', 'not read');
  project.write('clocks.py', 'ctx.addClock("clk", 40)\n');
  const flags =
    'nextpnr --hx8k --package ct256 --json build/board.netlist.json --pcf pins/a.pcf --asc out/a.asc --report a.json --pre-pack clocks.py -q -l a.log'.split(
      ' ',
    );
  expect(await project.refit(flags)).toEqual({ status: 0, stdout: '', stderr: '' });
  const report = JSON.parse(project.read('a.json'));
  expect(report).toMatchObject({
    fmax: { clk: { constraint: 40 } },
    utilization: { ICESTORM_LC: { available: 7680 }, SB_IO: { used: 2 } },
  });
  const delay = report.critical_paths[0].path.reduce((sum, step) => sum + step.delay, 0);
  expect(delay).toBeCloseTo(1000 / report.fmax.clk.achieved, 1);
  const toPad = report.critical_paths.find(({ to }) => to === '<async>');
  expect(toPad).toMatchObject({ from: 'posedge clk' });
  expect(toPad.path.map(({ type }) => type)).toContain('routing');
  expect(project.read('a.log')).toMatch(/Info: Max delay posedge clk -> <async>: [\d.]+ ns/);
  expect(project.read('a.log')).toMatch(
    /Info: Max frequency for clock 'clk': [\d.]+ MHz \(PASS at 40.00 MHz\)/,
  );

  const first = project.read('out/a.asc');
  expect((await project.refit([...flags, '--placer', 'heap'])).stderr).toMatch('--placer has no effect');
  expect(project.read('a.log')).toMatch('the netlist is the same');
  expect(project.read('out/a.asc')).toBe(first);
  expect(await project.refit([...flags, '--no-route'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cannot honour --no-route'),
  });
  expect((await project.refit([...flags, '--asc', 'pins/a.pcf'])).stderr).toMatch('is an input');
});

it('watch --exec runs one command at a time, and ends on the newest bitstream', async () => {
  const project = await initialised();
  const command =
    'echo begin >> runs; while [ ! -e go ]; do sleep 0.05; done; cp "$REFIT_BIN" loaded.bin; echo end >> runs';
  const watch = await Watch.start(project, '--exec', command);
  try {
    for (const [from, to] of [
      ['+ 1', '+ 3'],
      ['+ 3', '+ 5'],
    ])
      await watch.after(() => project.replace('rtl/lib/counter.v', from, to));
    expect(existsSync(project.path('loaded.bin'))).toBe(false);
  } finally {
    project.write('go', '');
    await vi
      .waitFor(() => expect(project.read('runs')).toBe('begin\nend\nbegin\nend\n'), { timeout: 20_000 })
      .finally(() => watch.stop());
  }
  expect(project.read('loaded.bin', null).equals(project.read('build/board.bin', null))).toBe(true);
});
