// The quick netlist of a Verilog design simulates like its source.
import { afterAll, expect, it } from 'vitest';
import { inPlainCells } from '../../../../dist/src/families/ice40/plain-cells.js';
import { Project, removeScratch } from '../../../support/project.js';
import { compareWithSource } from '../../../support/synth/differential.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

const design = (name) => Project.copyOf(`test/support/designs/${name}`);
const ALIKE = { differences: {}, idle: [] };

describeEachYosys(['yosys', 'iverilog'], 'a quick netlist', (synthesizer) => {
  it.each(['hierarchy', 'pads', 'systemverilog'])('simulates like the source of %s', async (name) => {
    const project = design(name);
    expect(await compareWithSource(project, await synthesizer.synthesize(project), { steps: 200 })).toEqual(
      ALIKE,
    );
  });

  it('has block RAM of every width and edge that simulates like the source', async () => {
    const project = design('memories');
    const netlist = await synthesizer.synthesize(project);
    expect(await compareWithSource(project, netlist, { steps: 600 })).toEqual(ALIKE);
    const rams = netlist.cells.filter(({ type }) => type.startsWith('SB_RAM'));
    const widthOf = (mode) => 16 >> parseInt(mode, 2);
    const shapes = rams.map(
      ({ parameters }) => `${widthOf(parameters.WRITE_MODE)} to ${widthOf(parameters.READ_MODE)}`,
    );
    expect(shapes).toEqual(
      expect.arrayContaining(['2 to 2', '4 to 4', '8 to 8', '16 to 16', '4 to 16', '16 to 4']),
    );
    expect(rams.map(({ type }) => type)).toEqual(expect.arrayContaining(['SB_RAM40_4KNR', 'SB_RAM40_4KNW']));
    expect(rams.filter(({ name }) => name.includes('large_file'))).toHaveLength(1);
  });

  it('has DSP blocks, SPRAM and a split logic cell that simulate like the source', async () => {
    const project = design('ultraplus');
    const netlist = inPlainCells(await synthesizer.synthesize(project));
    const count = (wanted) => netlist.cells.filter(({ type }) => type === wanted).length;
    expect(['SB_MAC16', 'SB_SPRAM256KA', 'ICESTORM_LC'].map(count)).toEqual([4, 1, 0]);
    expect(await compareWithSource(project, netlist, { steps: 200 })).toEqual(ALIKE);
  });

  it('is told from a source that differs in one constant', async () => {
    const project = design('systemverilog');
    const netlist = await synthesizer.synthesize(project);
    project.replace('top.sv', '.STEP(9)', '.STEP(8)');
    expect(Object.keys((await compareWithSource(project, netlist, { steps: 20 })).differences)).toEqual([
      'z',
    ]);
  });
});
