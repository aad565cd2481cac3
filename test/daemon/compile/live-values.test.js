// Live inputs on a real chip, through the daemon.
import { afterAll, expect, it } from 'vitest';
import { describeWith } from '../../support/judges.js';
import { filterTraces } from '../../support/live.js';
import { Project, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const FLAGS = ['--set', 'effort=0.05', '--device', 'hx1k', '--package', 'tq144'];

describeWith(['yosys', 'iverilog', 'icebox_vlog'], 'the example filter', () => {
  it('takes new coefficients from a client with no layout, and simulates like its source with them', async () => {
    const project = Project.copyOf('examples/live-fir');
    project.replace('fir.v', 'TAPS = 32', 'TAPS = 4');
    const watch = await Watch.start(project, ...FLAGS);
    try {
      const first = await watch.first();
      const before = project.read(first.files.bin, 'base64');
      await expect(watch.client.set({ c0: 256 })).rejects.toMatchObject({ code: 'bad-value' });
      await expect(watch.client.set({ sample: 1 })).rejects.toMatchObject({ code: 'not-live' });
      expect(await watch.after(() => watch.client.set({ c0: -128, c2: "8'h55" }))).toMatchObject({
        revision: 2,
        scope: 'contents',
        work: { elaboratedModules: [], placedCells: 0, routedConnections: 0 },
        live: { c0: { value: '-128', bits: 8 }, c1: first.live.c1 },
      });
      expect(project.read(first.files.bin, 'base64')).not.toBe(before);

      // A daemon only fills in tables, and must write what a new process does that goes the whole way.
      const texts = (folder) =>
        ['bin', 'netlist.json'].map((end) => project.read(`${folder}/fir.${end}`, 'base64'));
      await project.built(...FLAGS, '--out', 'whole', '--live', 'c0=-128', '--live', 'c2=0x55');
      expect(texts('build')).toEqual(texts('whole'));

      // The wiring is the same after this edit, but the bitstream is not.
      const negated = await watch.after(() =>
        project.replace('tap.v', '[7:4]) * coefficient', '[7:4]) * ~coefficient'),
      );
      expect(negated).toMatchObject({ scope: 'contents', reason: expect.stringContaining('live inputs') });

      // Values outlast an edit of the source, but not one of the settings.
      await watch.after(() => project.replace('tap.v', 'later + product', 'later - product'));
      expect((await project.refit(['set', 'c3=x'])).status).toBe(2);
      const result = JSON.parse((await project.refit(['set', 'c3=127', 'c1=0', '--json'])).stdout);
      expect(result).toMatchObject({
        scope: 'contents',
        live: { c0: { value: '-128' }, c3: { value: '127' } },
      });
      const [source, built] = await filterTraces(project, result);
      expect([built, new Set(source.split('\n')).size > 50]).toEqual([source, true]);
      const reset = await watch.after(() => project.replace('refit.json', '"c1": -1', '"c1": 9'));
      expect(reset).toMatchObject({ scope: 'contents', live: { c0: first.live.c0, c1: { value: '9' } } });
    } finally {
      await watch.stop();
    }
  });
});
