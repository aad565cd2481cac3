// Amaranth, through its own platform class and under `watch`.
import { chmodSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { programOf } from '../../../scripts/judges/list.js';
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
