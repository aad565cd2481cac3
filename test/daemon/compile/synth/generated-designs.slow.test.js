// Generated designs, judged by iverilog and by verification against Yosys's reading of the whole.
import { afterAll, expect, it } from 'vitest';
import { hierarchyProject } from '../../../support/hierarchies/generate.js';
import { removeScratch } from '../../../support/project.js';
import { compareWithSource } from '../../../support/synth/differential.js';
import { multiplierProject } from '../../../support/synth/multipliers.js';
import { seeds } from '../../../support/synth/seeds.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

describeEachYosys(['yosys', 'iverilog'], 'a generated design', (synthesizer) => {
  async function simulated(project, kind) {
    const netlist = await synthesizer.synthesize(project, kind);
    expect((await compareWithSource(project, netlist, { steps: 60 })).differences).toEqual({});
    return netlist;
  }

  it.each(seeds(12))('is built right from hierarchy %i', async (seed) => {
    const project = hierarchyProject(seed);
    const netlist = await simulated(project, seed % 6 === 5 ? 'flat' : 'quick');
    expect((await synthesizer.verify(project, netlist)).diagnostics).toEqual([]);
  });

  it.each(seeds(6))('is built right from multipliers %i', async (seed) => {
    await simulated(multiplierProject(seed, 6), seed % 6 === 5 ? 'flat' : 'quick');
  });
});
