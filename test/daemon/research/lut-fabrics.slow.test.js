// The commands on auto-sized fabrics, from Verilog.
import { afterAll, describe, expect, it } from 'vitest';
import { generate } from '../../../examples/raw/generate.js';
import { areVerilogAndBlifEquivalent } from '../../support/abc.js';
import { builtHere } from '../../support/compile.js';
import { isolatedEdit } from '../../support/isolation.js';
import { describeWith } from '../../support/judges.js';
import { Project, removeScratch } from '../../support/project.js';
import { sweep } from '../../support/sweep.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const LOW_EFFORT = ['--set', 'effort=0.05'];

describeWith(['yosys', 'yosys-abc'], 'the example architecture', () => {
  const project = Project.copyOf('examples/fabric');

  const expectLikeSource = async () =>
    expect(await areVerilogAndBlifEquivalent(project, 'checksum.v', 'build/checksum.routed.blif')).toBe(true);

  it('is watched together with the design, and a restart finds the last layout', async () => {
    const watch = await Watch.start(project, ...LOW_EFFORT);
    try {
      const first = await watch.first();
      expect(Object.keys(first.files).sort()).toEqual([
        'config',
        'mapped.blif',
        'place',
        'report.json',
        'route',
        'routed.blif',
      ]);
      expect(JSON.parse(project.read('build/checksum.report.json'))).toMatchObject({
        channelWidth: first.channelWidth,
        depth: expect.any(Number),
        criticalPathNs: expect.closeTo(1000 / first.fmaxMHz, 2),
      });
      const broken = await watch.after(() => project.replace('cluster.xml', '"wilton"', '"custom"'));
      expect(broken.diagnostics[0]).toMatchObject({ code: 'unsupported', file: 'cluster.xml', line: 39 });
      expect(
        await watch.after(() => project.replace('cluster.xml', '"custom" fs', '"universal" fs')),
      ).toMatchObject({ scope: 'full' });
      const edited = await watch.after(() => project.replace('checksum.v', 'high <= 0', 'high <= 1'));
      expect([edited.type, edited.scope === 'full']).toEqual(['result', false]);
      await watch.stop();
      expect(await builtHere(project, { set: { effort: 0.05 } })).toMatchObject({
        scope: 'none',
        channelWidth: edited.channelWidth,
      });
      await expectLikeSource();
    } finally {
      await watch.stop();
    }
  });

  it('is swept over its parameters from Yosys’s own synthesis, and the narrowest wins', async () => {
    const flags = [...LOW_EFFORT, '--synth', 'yosys', '--set', 'channelWidth=min', '--vary', 'segments=4,1'];
    const { trials, outcome } = await sweep(project, ...flags);
    expect(trials[1].channelWidth).toBeLessThan(trials[0].channelWidth);
    expect(outcome.channelWidth).toBe(trials[1].channelWidth);
    await expectLikeSource();
  });
});

describe('the thesis’s fabric', () => {
  it('is floorplanned, and equal macros are stamped', async () => {
    const project = Project.of({});
    generate('bubble', project.folder, { size: 6, width: 12 });
    const { work, macros } = await builtHere(project, {
      device: 'island',
      placer: 'frontier',
      set: { channelWidth: 16, effort: 0.05 },
    });
    expect([work.builtMacros, macros.filter(({ status }) => status === 'stamped').length]).toEqual([2, 4]);
  });

  it.each(['planar', 'domain'])(
    'under %s isolation changes nothing outside an edited macro’s partition',
    async (isolation) => {
      expect(await isolatedEdit(isolation, 0.05)).toMatchObject({
        result: { scope: 'macro' },
        isChanged: true,
        strays: [],
      });
    },
  );
});
