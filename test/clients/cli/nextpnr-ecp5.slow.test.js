// refit-nextpnr-ecp5 takes the command lines of the tools that call nextpnr-ecp5, and ecppack takes what it writes.
import { existsSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ECPPACK } from '../../support/ecp5.js';
import { describeWith } from '../../support/judges.js';
import { CLI, Project, removeScratch, run } from '../../support/project.js';

afterAll(removeScratch);

const FILES = {
  'top.v': `module top (input clk, output led);
    reg [15:0] count = 0;
    always @(posedge clk) count <= count + 1;
    assign led = count[15];
  endmodule`,
  'clock.lpf': 'LOCATE COMP "clk" SITE "G2";\n',
  'led.lpf': 'LOCATE COMP "led" SITE "B2";\n',
  'top.lpf': 'LOCATE COMP "clk" SITE "G2";\nLOCATE COMP "led" SITE "B2";\nFREQUENCY PORT "clk" 25 MHz;\n',
};
const USUAL = '--25k --package CABGA381 --speed 7 --json top.json --lpf top.lpf';

describeWith(['yosys', ECPPACK], 'refit-nextpnr-ecp5', () => {
  let project;
  beforeAll(async () => {
    project = Project.of(FILES);
    await run('yosys', ['-qp', 'synth_ecp5 -json top.json', 'top.v'], { cwd: project.folder });
  });
  const standIn = (line) =>
    run(process.execPath, [CLI.replace('main.js', 'nextpnr-ecp5.js'), ...line.split(' ')], {
      cwd: project.folder,
    }).catch((failed) => failed);
  const ecppack = (line) => run(ECPPACK, line.split(' '), { cwd: project.folder });

  it("takes LiteX's flags, and ecppack makes of its .config the bitstream that refit build writes", async () => {
    const { code, stderr } = await standIn(
      `${USUAL} --textcfg a.config --timing-allow-fail --ignore-loops --seed 1`,
    );
    expect(code, stderr).toBeUndefined();
    expect(stderr).toMatch(/TRELLIS_FF: +16\/24288/);
    expect(stderr).toMatch(/Max frequency for clock 'clk': .*PASS at 25\.00 MHz/);
    await ecppack('a.config --svf a.svf --bit a.bit --bootaddr 0 --compress');
    await project.built(
      ...'top.json --device 25k --speed 7 --lpf top.lpf --freq 12'.split(' '),
      ...['compress=true', 'bootAddress=0', 'ignoreLoops=true'].flatMap((each) => ['--set', each]),
    );
    expect(project.read('a.bit', null).equals(project.read('build/top.bit', null))).toBe(true);
  });

  it("takes Apio's flags, and writes the report that it reads", async () => {
    const { code, stderr } = await standIn(
      `${USUAL} --textcfg b.config --report b.json --timing-allow-fail --force -q`,
    );
    expect([code, stderr.trim()]).toEqual([
      undefined,
      expect.stringMatching(/^[^\n]*--force has no effect.*$/),
    ]);
    expect(JSON.parse(project.read('b.json'))).toMatchObject({
      fmax: { clk: { constraint: 25 } },
      utilization: { TRELLIS_IO: { used: 2 }, TRELLIS_FF: { used: 16 }, DP16KD: { used: 0, available: 56 } },
    });
  });

  it('is chosen by its flags in refit nextpnr, joins pin files, and warns of a package left out', async () => {
    const line = 'nextpnr --12k --json top.json --lpf clock.lpf --lpf led.lpf --textcfg c.config';
    const { status, stderr } = await project.refit(line.split(' '));
    expect([status, stderr]).toEqual([0, expect.stringContaining('There is no --package')]);
    expect(project.read('c.config')).toMatch(/^\.device LFE5U-12F$/m);
  });

  it('needs a pin for every port, unless it is told to choose', async () => {
    const line = '--25k --package CABGA381 --json top.json --lpf clock.lpf --textcfg d.config';
    expect(await standIn(line)).toMatchObject({ code: 1, stderr: expect.stringMatching(/error: .*led/) });
    expect(existsSync(project.path('d.config'))).toBe(false);
    expect((await standIn(`${line} --lpf-allow-unconstrained`)).code).toBeUndefined();
    expect(existsSync(project.path('d.config'))).toBe(true);
  });

  it.each([
    ['--25k --85k', /Only one of --25k and --85k/],
    ['--um5g-45k --speed 6', /speed/],
    ['--25k --package TQ144', /tq144/i],
    ['--25k --out-of-context', /cannot honour --out-of-context/],
    ['--25k --asc a.asc', /--asc is a flag of nextpnr-ice40/],
  ])('refuses %s by name', async (flags, message) => {
    const { status, stderr } = await project.refit(['nextpnr', '--json', 'top.json', ...flags.split(' ')]);
    expect([status > 0, stderr]).toEqual([true, expect.stringMatching(message)]);
  });
});
