// Outside judges decode Refit's bitstreams, and simulate and time them.
import { afterAll, expect, it } from 'vitest';
import { implement } from '../../../support/flow.js';
import { describeWith } from '../../../support/judges.js';
import { expectLikeSource, JUDGES, lines } from '../../../support/like-source.js';
import { randomBench, randomNetlist } from '../../../support/netlists.js';
import { Project, removeScratch } from '../../../support/project.js';
import { simulateBitstream, simulateNetlist } from '../../../support/simulate.js';

afterAll(removeScratch);

describeWith(JUDGES, 'a decoded bitstream', () => {
  it.each(['blinker', 'uart'])('of the %s behaves as its source does', async (name) => {
    const project = Project.copyOf(`examples/${name}`);
    expect(lines(await expectLikeSource(project, await project.built()))).toBeGreaterThan(10);
  });

  it.each([1, 2, 3])('of random logic %i behaves as its netlist does after an edit', async (seed) => {
    const ramTypes = [['SB_RAM40_4K', 'SB_RAM40_4KNR', 'SB_RAM40_4KNW'][seed - 1]];
    const [before, netlist] = [10, 20].map((edited) =>
      randomNetlist([seed, edited + seed, 30 + seed], { ramTypes }),
    );
    const files = implement(netlist, { base: implement(before).record }).write();
    const project = Project.of({ ...files, 'testbench.v': randomBench(netlist, 300) });
    const testbench = project.path('testbench.v');
    const wanted = await simulateNetlist({ netlist: project.path('netlist.json'), testbench });
    expect(new Set(wanted.split('\n')).size).toBeGreaterThan(20);
    expect(wanted).not.toContain('x');
    expect(
      await simulateBitstream({ asc: project.path('asc'), pcf: project.path('pcf'), top: 'top', testbench }),
    ).toBe(wanted);
  });
});
