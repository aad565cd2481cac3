// The commands on chips of PLAs, from Verilog and .pla files.
import { afterAll, expect, it } from 'vitest';
import { resolveSettings } from '../../../dist/daemon/project/settings.js';
import { areVerilogAndBlifEquivalent } from '../../support/abc.js';
import { builtHere } from '../../support/compile.js';
import { faultOf } from '../../support/flow.js';
import { describeWith } from '../../support/judges.js';
import { Project, removeScratch } from '../../support/project.js';
import { sweep } from '../../support/sweep.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

describeWith(['yosys', 'yosys-abc'], 'the example for a CPLD', () => {
  const project = Project.copyOf('examples/cpld');
  const expectLikeSource = async () =>
    expect(await areVerilogAndBlifEquivalent(project, 'dice.v', 'build/dice.routed.blif')).toBe(true);

  it('is watched, found again in the cache, and swept over sizes and mappers', async () => {
    const watch = await Watch.start(project);
    try {
      expect(await watch.first()).toMatchObject({ depth: 1, plas: { inputs: 10, terms: 20, outputs: 5 } });
      const edited = await watch.after(() => project.replace('dice.v', 'first == second', 'first != second'));
      expect(edited.scope).toBeOneOf(['contents', 'macro']);
    } finally {
      await watch.stop();
    }
    expect(await project.built('--max-utilization', '95')).toMatchObject({ scope: 'none', status: 0 });
    const { trials, outcome } = await sweep(
      project,
      '--vary',
      'plaInputs=3,8',
      '--vary',
      'mapper=plamap,km-flow',
    );
    expect([trials.length, outcome.plas.inputs]).toEqual([4, 8]);
    await expectLikeSource();
  });

  it('runs on a CPLD that is generated for it and two .pla files, and those on a PAL', async () => {
    const { stdout } = await project.refit([
      'totem',
      '--kind',
      'cpld',
      '--search',
      'hill',
      '--jobs',
      '1',
      '--json',
      '.',
      'segments.pla',
      'priority.pla',
    ]);
    const { size, againstStock, evaluations } = JSON.parse(stdout);
    expect([evaluations > 5, againstStock['10-20-5'] >= 1]).toEqual([true, true]);
    expect((await builtHere(project, { device: 'totem.json' })).plas).toMatchObject(size);
    await expectLikeSource();
    expect((await project.refit(['totem', '--kind', 'pal', 'segments.pla', 'priority.pla'])).stdout).toMatch(
      /runs segments, priority.\n {2}A PAL of 7-/,
    );
    expect(await builtHere(project, { files: ['priority.pla'], device: 'totem.json' })).toMatchObject({
      top: 'priority',
      depth: 1,
    });
    expect(await project.build('--device', 'totem.json', '--mapper', 'plamap')).toMatchObject({ status: 2 });
  });
});

it.each([
  [{ mapper: 'plamap' }, /plamap is not for hx1k/],
  [{ device: 'cpld', mapper: 'flowmap' }, /flowmap is not for cpld/],
  [{ device: 'cpld', placer: 'heap' }, /heap is not for cpld/],
  [{ device: 'cpld', set: { preset: 'gated' } }, /no preset gated/],
  [{ device: 'cpld', live: { a: 1 } }, /no live inputs/],
  [{ device: 'island', mapper: 'dual-polarity' }, /needs gates/],
  [{ device: 'island', mapper: 'kao-lai', set: { productTerms: 5 } }, /does not count product terms/],
  [{ synth: 'yosys', mapper: 'flowmap' }, /takes no --mapper/],
  [{ synth: 'yosys', live: { a: 1 } }, /need --synth quick/],
])('settings that do not go together are refused, in case %#', (flags, message) => {
  expect(faultOf(() => resolveSettings({ files: ['top.v'], ...flags })).message).toMatch(message);
});
