// An edit sends to Yosys only the modules whose meaning it can have changed.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Project, removeScratch } from '../../../support/project.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

const FILES = {
  'refit.json': { files: ['top.sv', 'leaves.v'] },
  'top.sv': `module top (input clk, input [3:0] a, output [3:0] y, z, w);
      middle by_wildcard (.*);
      leaf #(2) other (a, z);
      lookup rom (clk, a, w);
    endmodule
    module middle (input [3:0] a, output [3:0] y);
      leaf #(1) inner (~a, y);
    endmodule`,
  'leaves.v': `\`include "mask.vh"
    module leaf #(parameter STEP = 0) (input [3:0] a, output [3:0] y);
      assign y = a + STEP;
    endmodule
    module lookup (input clk, input [3:0] a, output reg [3:0] y);
      reg [3:0] words[0:3];
      initial $readmemh("words.hex", words);
      always @(posedge clk) y <= words[a[1:0]] ^ \`MASK;
    endmodule`,
  'mask.vh': '`define MASK 5\n`define UNUSED 1\n',
  'words.hex': '1 2 4 8',
};

describeEachYosys([], 'the work of an edit', (synthesizer) => {
  let project;
  const elaborated = async () => (await synthesizer.compile(project)).work.elaboratedModules.toSorted();

  beforeAll(async () => {
    project = Project.of(FILES);
    expect(await elaborated()).toEqual(['leaf', 'leaf', 'lookup', 'middle', 'top']);
  });

  it.each([
    ['a comment', 'leaves.v', '  assign y', '// synthesis needs no more\n\n/* than this */ assign  y', []],
    ['an unused macro', 'mask.vh', 'UNUSED 1', 'UNUSED 2', []],
    ['a macro', 'mask.vh', 'MASK 5', 'MASK 6', ['lookup']],
    ['a data file', 'words.hex', '8', '9', ['lookup']],
    ['a body with two sets of parameters', 'leaves.v', 'a + STEP', 'a - STEP', ['leaf', 'leaf']],
    ['a body that is connected by .*', 'top.sv', '~a', '-a', ['middle']],
    ["an instance's parameter", 'top.sv', '#(1)', '#(3)', ['leaf', 'middle']],
    ['a port', 'leaves.v', 'input clk, input [3:0] a', 'input clk, input [1:0] a', ['lookup', 'top']],
  ])('to %s is only its own', async (_, file, before, after, expected) => {
    project.replace(file, before, after);
    expect(await elaborated()).toEqual(expected);
  });

  it('is only its own under a parent that Yosys elaborates twice, for an array on a port', async () => {
    const own = Project.of({
      'refit.json': { files: ['top.v'], top: 'top' },
      'top.v': `module top (input [1:0] a, output [1:0] y);
          wire [1:0] words[0:1];
          apart first (a, words[0]);
          joined each[1:0] (words[0], y);
        endmodule
        module apart (input [1:0] a, output [1:0] y); assign y = a + 1; endmodule
        module joined (input a, output y); assign y = ~a; endmodule`,
    });
    await synthesizer.compile(own);
    own.replace('top.v', 'a + 1', 'a - 1');
    expect((await synthesizer.compile(own)).work.elaboratedModules).toEqual(['apart']);
  });
});
