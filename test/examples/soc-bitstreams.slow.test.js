// Outside judges decode the example SoC's bitstreams, cold and after edits, and run its program on them.
import { afterAll, expect, it } from 'vitest';
import { saves } from '../support/saves.js';
import { describeWith } from '../support/judges.js';
import { expectLikeSource, JUDGES, lines, traceOf } from '../support/like-source.js';
import { Project, removeScratch } from '../support/project.js';
import { Watch } from '../support/watch.js';

afterAll(removeScratch);

it('the SoC builds for the ECP5 Evaluation Board, and is verified', async () => {
  const project = Project.copyOf('examples/soc');
  const { status, stdout, stderr } = await project.refit([
    'build',
    '--device',
    'LFE5UM5G-85F-8BG381',
    '--lpf',
    'evn.lpf',
    '--verify',
  ]);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/needs 12[^]*top\.bit[^]*(proved|simulated)/);
});

describeWith(JUDGES, 'a decoded bitstream', () => {
  it.each(['quick', 'yosys'])('of the SoC from %s synthesis runs its program after edits', async (synth) => {
    const project = Project.copyOf('examples/soc');
    const watch = await Watch.start(project, '--synth', synth);
    try {
      // The one edit to the other netlist keeps nearly all of its cold layout, which is so decoded too.
      const first = await watch.first();
      const trace = await (synth === 'quick' ? expectLikeSource(project, first) : traceOf(project));
      expect(trace).toContain('PASS');
      // An edit that stops the program early would leave little to compare.
      const accepts = async () => lines(await traceOf(project)) > lines(trace) / 2;
      const edits = synth === 'quick' ? { count: 6 } : { count: 1, modules: ['pwm_channel'] };
      const scopes = [];
      for await (const { result } of saves(project, watch, { ...edits, seed: 1, accepts }))
        scopes.push(result.scope);
      expect(scopes).toHaveLength(edits.count);
      if (synth === 'quick') expect(scopes).not.toContain('full');
      await expectLikeSource(project, watch.client.latest);
    } finally {
      await watch.stop();
    }
  });
});
