// ecpunpack decodes Refit's bitstreams, and iverilog simulates them beside their sources.
import { afterAll, expect, it } from 'vitest';
import { decodeBitstream } from '../../../support/ecp5-decode.js';
import { ECPUNPACK } from '../../../support/ecp5.js';
import { chipOf } from '../../../support/flow.js';
import { describeWith } from '../../../support/judges.js';
import { removeScratch } from '../../../support/project.js';
import { compareWithSource } from '../../../support/synth/differential.js';
import { ecp5Project, LOGIC, top } from '../../../support/synth/ecp5-designs.js';

afterAll(removeScratch);

const LUT_RAM = top(
  `reg [7:0] m[0:31]; integer k; initial for (k = 0; k < 32; k = k + 1) m[k] = k * 37;
  always @(posedge clk) if (go) m[a[4:0]] <= d; assign y = m[b[4:0]];`,
);

/** Builds a project, and gives the Verilog of its bitstream and how that departs from the sources. */
async function compareBuild(project, ...flags) {
  const { files, scope } = await project.built(...flags);
  const { ports } = JSON.parse(project.read(files['netlist.json'])).modules.top;
  const shape = { top: 'top', ports: Object.entries(ports).map(([name, port]) => ({ name, ...port })) };
  const verilog = await decodeBitstream(project, chipOf('25k'), shape, files);
  project.write('decoded.v', verilog);
  return { scope, verilog, shape, ...(await compareWithSource(project, shape, { decoded: 'decoded.v' })) };
}

describeWith(['yosys', 'iverilog', ECPUNPACK], 'a decoded ECP5 bitstream', () => {
  it.each([
    ['sums and comparisons', LOGIC['sums and comparisons'], 'quick', /assign \w+carry7/],
    ['registers of every form', LOGIC['registers of every form'], 'quick', /, posedge \w+reset/],
    ['tristates', LOGIC.tristates, 'quick', /assign io\[0\] = n_/],
    ['wide multiplexers', LOGIC['wide multiplexers'], 'yosys', /assign \w+_F[15] = \S+ \?/],
    ['a LUT RAM', LUT_RAM, 'quick', /posedge \w+write3/],
  ])('with %s behaves as its source does', async (_, source, synth, sign) => {
    const compared = await compareBuild(ecp5Project(source), '--synth', synth);
    expect([compared.differences, compared.idle]).toEqual([{}, []]);
    expect(compared.verilog).toMatch(sign);
  });

  it('follows an edit, and the bitstream from before it does not', async () => {
    const project = ecp5Project(LOGIC['sums and comparisons']);
    project.write('before.v', (await compareBuild(project)).verilog);
    project.replace('top.sv', 'a + b + go', 'a + b + (go ^ stop)');
    const { scope, differences, shape } = await compareBuild(project);
    expect([scope, differences]).toEqual(['macro', {}]);
    expect((await compareWithSource(project, shape, { decoded: 'before.v' })).differences).toHaveProperty(
      'y',
    );
  });
});
