// A register that loads an x may hold anything in the netlist, and hides no fault elsewhere.
import { expect, it } from 'vitest';
import { oneFileBuilder } from '../../support/one-file.js';
import { Project } from '../../support/project.js';

const { synthesizer } = oneFileBuilder();

const projectOf = (text) =>
  Project.of({ 'top.v': text, 'refit.json': { files: ['top.v'], set: { pads: 'none' } } });

/** Synthesis takes the x as 0, and so merges `sum` into `copy`. */
const adding = (initial, reset = '', output = 'sum') => `
  module top(input clk, clear, input [1:0] a, output reg [1:0] copy = 0, output [1:0] y);
    reg [1:0] unknown, sum ${initial};
    assign y = ${output};
    always @(posedge clk) begin
      unknown <= 2'bx; copy <= a; sum <= unknown + a;
      ${reset}
    end
  endmodule`;

async function codesFor(sources, built = sources) {
  const netlist = await synthesizer.synthesize(projectOf(built));
  const { diagnostics } = await synthesizer.verify(projectOf(sources), netlist);
  return diagnostics.map(({ code }) => code);
}

it.each([
  ['no power-up value', adding('')],
  ['a power-up value', adding('= 0')],
  ['a reset', adding('', 'if (clear) {copy, sum} <= 0;')],
])('passes a register with %s that loads a sum with an x', async (_, text) => {
  expect(await codesFor(text)).toEqual([]);
});

it("passes a task that reads its own output's x", async () => {
  const text = `module top(input clk, input [1:0] a, output reg [1:0] copy, total);
    task bump(output [1:0] result, input [1:0] step); result = result + step; endtask
    always @(posedge clk) begin copy = a; bump(total, a); end
  endmodule`;
  expect(await codesFor(text)).toEqual([]);
});

it('still finds a fault in what reads such a register while it has a value', async () => {
  const reset = 'if (clear) {copy, sum} <= 0;';
  const wrong = adding('', reset, 'sum | {2{a == 3 && clear}}');
  expect(await codesFor(adding('', reset), wrong)).toEqual(['differs']);
});
