// Amaranth, through its own platform class and under `watch`.
import { chmodSync, existsSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { programOf } from '../../../scripts/judges/list.js';
import { ECPPACK } from '../../support/ecp5.js';
import { describeWith } from '../../support/judges.js';
import { CLI, Project, removeScratch, ROOT, run } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const PYTHON = programOf('amaranth');
const EXAMPLE = new Project(path.join(ROOT, 'examples/amaranth'));
const example = () => Project.of({ 'design.py': EXAMPLE.read('design.py'), 'refit.json': EXAMPLE.settings });

describeWith([PYTHON, 'yosys', 'icepack'], 'Amaranth', () => {
  it('builds with refit-nextpnr-ice40 in place of nextpnr', async () => {
    const project = example();
    // npm makes a package's commands executable when it installs them.
    const program = path.join(path.dirname(CLI), 'nextpnr-ice40.js');
    chmodSync(program, 0o755);
    await run(PYTHON, ['design.py'], {
      cwd: project.folder,
      env: { ...process.env, NEXTPNR_ICE40: program },
    });
    expect(project.read('build/top.asc')).toMatch(/Refit/i);
    expect(project.read('build/top.tim')).toMatch(/Max frequency for clock .*PASS at 12\.00 MHz/);
    expect(project.read('build/top.bin', null).length).toBeGreaterThan(100_000);
  });

  it('builds again when its Python is saved, and shows an exception on its line', async () => {
    const project = example();
    project.env = { PYTHON };
    const watch = await Watch.start(
      project,
      '--before',
      '"$PYTHON" design.py --sources',
      '--before-input',
      '*.py',
    );
    try {
      const first = await watch.first();
      expect(first.clocks).toMatchObject([{ constraintMHz: 12 }]);
      const edited = await watch.after(() => project.replace('design.py', 'count[23]', 'count[15]'));
      expect(edited.utilization.logicCells.used).toBeLessThan(first.utilization.logicCells.used);
      expect((await watch.client.verify()).verifications).toMatchObject([{ verdict: 'proved' }]);

      project.replace('design.py', 'count[15]', 'count[99]');
      const line = project.read('design.py').split('count[99]')[0].split('\n').length;
      const { hooks } = await watch.client.hooks();
      expect(hooks[0].diagnostics[0]).toMatchObject({
        file: 'design.py',
        line,
        message: expect.stringMatching(/^IndexError/),
      });
    } finally {
      await watch.stop();
    }
  });
});

/** The example's design on a ULX3S. */
const ECP5_BOARD = `class Board(LatticeECP5Platform):
    device = "LFE5U-12F"
    package = "BG381"
    speed = "6"
    default_clk = "clk"
    connectors = []
    resources = [
        Resource("clk", 0, Pins("G2", dir="i"), Clock(25e6), Attrs(IO_TYPE="LVCMOS33")),
        Resource("led", 0, Pins("B2", dir="o"), Attrs(IO_TYPE="LVCMOS33", DRIVE="4")),
    ]


`;

describeWith([PYTHON, 'yosys', ECPPACK], 'Amaranth for an ECP5', () => {
  const design = EXAMPLE.read('design.py')
    .replace(/class Board[^]*?(?=class Blinker)/, ECP5_BOARD)
    .replace('LatticeICE40Platform', 'LatticeECP5Platform');

  it('builds with refit-nextpnr-ecp5 in place of nextpnr', async () => {
    const project = Project.of({ 'design.py': design });
    const program = path.join(path.dirname(CLI), 'nextpnr-ecp5.js');
    chmodSync(program, 0o755);
    await run(PYTHON, ['design.py'], {
      cwd: project.folder,
      env: { ...process.env, NEXTPNR_ECP5: program, ECPPACK },
    });
    expect(existsSync(project.path('build/.refit'))).toBe(true);
    expect(project.read('build/top.tim')).toMatch(/Max frequency for clock .*PASS at 25\.00 MHz/);
    expect(project.read('build/top.bit', null).length).toBeGreaterThan(500_000);
  });

  it('leaves scripts from which refit init sets up a build that is proved', async () => {
    const source = Project.of({ 'design.py': design });
    await run(PYTHON, ['design.py', '--sources'], { cwd: source.folder });
    const project = new Project(source.path('build/generated'));
    await project.refit(['init']);
    expect(project.settings).toMatchObject({ files: ['top.il'], device: '12k', lpf: 'top.lpf' });
    const { status, stdout, stderr } = await project.refit(['build', '--verify']);
    expect([status, stdout], stderr).toEqual([0, expect.stringMatching(/needs 25[^]*proved/)]);
  });
});
