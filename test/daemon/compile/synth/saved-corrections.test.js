// A module's corrections are remembered from one save to the next, for as long as what they depend on is the same.
import { expect, it } from 'vitest';
import { oneFileBuilder } from '../../../support/one-file.js';
import { Project } from '../../../support/project.js';
import { Synthesizer } from '../../../support/synth/synthesizer.js';

const { synthesizer } = oneFileBuilder();

const projectOf = (text) =>
  Project.of({ 'top.sv': text, 'refit.json': { files: ['top.sv'], set: { pads: 'none' } } });

it('corrects an unchanged module anew when a function outside it changes', async () => {
  const sourceOf = (width) =>
    projectOf(`function [7:0] same(input [${width - 1}:0] x); same = x; endfunction
module top(input [7:0] a, output [7:0] y); assign y = a & same('1); endmodule`);
  const netlistOf = async (from, width) =>
    Buffer.from((await from.compile(sourceOf(width))).artifacts['netlist.json']).toString();
  const narrow = await netlistOf(synthesizer, 2);
  const wide = await netlistOf(synthesizer, 6);
  const fresh = new Synthesizer('auto');
  const expected = await netlistOf(fresh, 6).finally(() => fresh.close());
  expect(wide).not.toBe(narrow);
  expect(wide).toBe(expected);
});

it("repeats an unchanged module's warning on each save", async () => {
  const text = `module top(output reg [3:0] y); reg [1:0] i;
always @* begin y = 0; for (i = '1; i > 0; i = i - 1) y[i] = 1; end endmodule`;
  for (let save = 0; save < 2; save++) {
    const { diagnostics } = await synthesizer.compile(projectOf(text));
    expect(diagnostics.filter(({ message }) => message.includes('just one bit'))).toMatchObject([
      { line: 2 },
    ]);
  }
});
