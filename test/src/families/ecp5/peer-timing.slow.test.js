// Refit times a layout that nextpnr made as nextpnr does, so the two tools' clocks can be compared.
import { afterAll, expect, it } from 'vitest';
import { timePeerLayout } from '../../../support/ecp5-peer-timing.js';
import { NEXTPNR_ECP5 } from '../../../support/ecp5.js';
import { chipOf } from '../../../support/flow.js';
import { describeWith } from '../../../support/judges.js';
import { Project, removeScratch, run } from '../../../support/project.js';

afterAll(removeScratch);

describeWith(['yosys', NEXTPNR_ECP5], "a layout of nextpnr's", () => {
  it.each(['uart', 'soc'])("of the %s has nextpnr's Fmax to within 3 percent", async (name) => {
    const project = Project.copyOf(`examples/${name}`);
    const { folder: cwd, settings } = project;
    await run('yosys', ['-qp', `synth_ecp5 -top ${settings.top} -json top.json`, ...settings.files], { cwd });
    const flags =
      '--25k --package CABGA381 --json top.json --write routed.json --textcfg top.config --report report.json';
    await run(NEXTPNR_ECP5, flags.split(' '), { cwd });
    const [json, routed, config] = ['top.json', 'routed.json', 'top.config'].map((file) =>
      project.read(file),
    );
    const { timing, foundShare } = timePeerLayout(chipOf('25k'), { json, routed, config });
    const [{ achieved }] = Object.values(JSON.parse(project.read('report.json')).fmax);
    // The two packers drive constants and enter carry chains in different ways, so a few routes have no counterpart.
    expect(foundShare).toBeGreaterThan(0.95);
    expect(Math.abs(1000 / timing.period[0] / achieved - 1)).toBeLessThan(0.03);
  });
});
