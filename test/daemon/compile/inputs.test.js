// What the sources and settings say reaches the stages of a compile.
import { expect, it } from 'vitest';
import { oneFileBuilder, used } from '../../support/one-file.js';
import { Project } from '../../support/project.js';

const { synthesizer } = oneFileBuilder();

it('builds a BLIF with hierarchy whose clock also feeds a gate', async () => {
  const blif =
    '.model top\n.inputs clk d\n.outputs q g\n.subckt stage c=clk i=d o=q\n.names clk q g\n11 1\n.end\n.model stage\n.inputs c i\n.outputs o\n.latch i o re c 0\n.end\n';
  const outcome = await synthesizer.compile(
    Project.of({ 'top.blif': blif, 'refit.json': { files: ['top.blif'] } }),
  );
  expect(used(outcome, 'logicCells')).toBe(2);
});

it('holds a clock that is near its target through an edit of one constant', async () => {
  const project = Project.of({
    'top.v':
      "module top(input clk, output q); reg [23:0] a = 1, b = 2; always @(posedge clk) begin a <= (a + b) ^ 24'h1234; b <= a > 24'h5a5a5a ? b - a : b + 7; end assign q = b[23]; endmodule",
    'refit.json': { files: ['top.v'] },
  });
  const target = (await project.built()).fmaxMHz * 0.97;
  project.replace('top.v', "24'h1234", "24'h4321");
  const edited = await project.built('--freq', String(target));
  expect(edited.fmaxMHz).toBeGreaterThanOrEqual(target);
  expect(edited.scope).not.toBe('full');
});

it("sets the top's parameter and no other, where modules include the same declaration", async () => {
  const project = Project.of({
    'refit.json': { files: ['top.v'], top: 'top', parameters: { WIDTH: 6 } },
    'width.vh': 'parameter WIDTH = 1;\n',
    'top.v': `module leaf(output [2:0] y);\n\`include "width.vh"\nassign y = WIDTH; endmodule
      module top(output [2:0] own, other);\n\`include "width.vh"\nassign own = WIDTH; leaf leaf(other); endmodule`,
  });
  const { ports } = await synthesizer.synthesize(project);
  expect(Object.fromEntries(ports.map(({ name, bits }) => [name, bits]))).toEqual({
    own: [0, 1, 1],
    other: [1, 0, 0],
  });
});
