// As a design outgrows its part, it is mapped for area, then for the least area, and only then by Yosys.
import { afterAll, expect, it } from 'vitest';
import { Project, removeScratch } from '../../../support/project.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

/** A small datapath, and a shift register that takes `padding` more cells of an LP384. */
const projectOf = (padding) =>
  Project.of({
    'refit.json': { files: ['top.v'], top: 'top', device: 'lp384', package: 'cm49' },
    'top.v': `module top (input clk, input [7:0] in, input [3:0] op, output reg [7:0] r, output last);
      reg [7:0] a, b;
      reg [${padding - 1}:0] delay;
      wire [7:0] x = op[3] ? a : r;
      wire [7:0] result = (op[2:0] == 0 ? x ^ b : 0) | (op[2:0] == 1 ? x | b : 0) | (op[2:0] == 2 ? x & b : 0)
        | (op[2:0] == 3 ? x >> b[1:0] : 0) | (op[2:0] == 4 ? in : 0) | (op[2:0] == 5 ? x << b[1:0] : 0);
      always @(posedge clk) {a, b, r, delay} <= {in, a, ^result ? result : ~x, delay[${padding - 2}:0], in[0] ^ op[0]};
      assign last = delay[${padding - 1}];
    endmodule`,
  });

const CELLS = 384;

describeEachYosys([], 'a design that grows', (synthesizer) => {
  async function build(padding) {
    const project = projectOf(padding);
    const { synth, utilization, diagnostics, artifacts } = await synthesizer.compile(project);
    const netlist = artifacts && Buffer.from(artifacts['netlist.json']).toString();
    if (netlist) expect(await synthesizer.verify(project, netlist)).toMatchObject({ verdict: 'proved' });
    const notices = diagnostics.filter(({ code }) =>
      ['mapped-for-area', 'synthesis-fallback'].includes(code),
    );
    return { synth, cells: utilization?.logicCells.used, said: notices.map(({ message }) => message) };
  }

  it('is mapped in ever fewer cells that do the same, and each build says how', async () => {
    const roomy = await build(100);
    expect(roomy).toMatchObject({ synth: 'quick', said: [] });

    const padding = 100 + CELLS - roomy.cells + 1;
    const full = await build(padding);
    expect(full).toMatchObject({ synth: 'quick', said: [expect.stringContaining('nearly full')] });

    const morePadding = padding + CELLS - full.cells + 1;
    const fuller = await build(morePadding);
    expect(fuller).toMatchObject({ synth: 'quick', said: [expect.stringContaining('the least area')] });

    expect((await build(morePadding + 60)).said).toEqual([expect.stringContaining('Yosys takes over')]);
  });

  it('is refused with the size of the smallest netlist that was tried', async () => {
    // Quick synthesis writes to a part-select in fewer cells than Yosys does.
    const project = projectOf(2);
    project.write(
      'top.v',
      `module top (input clk, input in, output y);
        reg [369:0] delay;
        reg [47:0] parts;
        always @(posedge clk) begin delay <= {delay, in}; parts[delay[5:0] +: 3] <= delay[8:6]; end
        assign y = ^parts ^ delay[369];
      endmodule`,
    );
    const { diagnostics } = await synthesizer.compile(project);
    const [quick, last] = ['synthesis-fallback', 'does-not-fit'].map((wanted) =>
      Number(/needs (\d+)/.exec(diagnostics.find(({ code }) => code === wanted).message)[1]),
    );
    expect(last).toBeLessThanOrEqual(quick);
  });
});
