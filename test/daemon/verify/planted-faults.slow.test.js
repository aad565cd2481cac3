// Verification of the example SoC: no alarm at its own netlist, and one at each planted fault that ABC shows to matter.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { changesLogic, withFault } from '../../support/faults.js';
import { describeWith } from '../../support/judges.js';
import { Project, removeScratch } from '../../support/project.js';
import { seeds } from '../../support/synth/seeds.js';
import { Synthesizer } from '../../support/synth/synthesizer.js';
import { comparerFor } from '../../support/verifier.js';

const synthesizer = new Synthesizer('native');
afterAll(async () => {
  await synthesizer.close();
  removeScratch();
});

describeWith(['yosys', 'yosys-abc'], 'verification of the example SoC', () => {
  let good;
  let compare;
  beforeAll(async () => {
    const project = Project.copyOf('examples/soc');
    good = await synthesizer.synthesize(project);
    compare = await comparerFor(project, synthesizer.getYosys());
  });

  it('proves every point, in every state or for some steps', async () => {
    const { points, proved, bounded } = (await compare(good)).coverage;
    expect([proved + bounded, proved > bounded]).toEqual([points, true]);
  });

  it.each(seeds(12))('agrees with ABC on fault %i', async (seed) => {
    const { netlist } = withFault(good, seed);
    expect('difference' in (await compare(netlist))).toBe(await changesLogic(good, netlist));
  });
});
