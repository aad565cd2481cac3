// A register that synthesis merged with an equal one is no difference.
import { expect, it } from 'vitest';
import { oneFileBuilder } from '../../support/one-file.js';
import { Project } from '../../support/project.js';

const { synthesizer } = oneFileBuilder();

// Once loaded, b[1] equals both a[1] and the inverse of _copy[1]. Only a[1] is the same at power-up too.
it('takes a merged register for the one that it equals at power-up too', async () => {
  const project = Project.of({
    'top.v': `module top(input clk, input [31:0] key, input take, output reg [1:0] _copy, output reg [1:0] a, output reg [1:0] q);
      reg [1:0] b, s;
      always @(posedge clk) begin
        if (key == 32'h12345678) begin _copy <= s; a <= 30 + s; b <= 10 + s; s <= s + 1; end
        if (take) q <= b;
      end
    endmodule`,
    'refit.json': { files: ['top.v'], set: { pads: 'none' } },
  });
  const { diagnostics } = await synthesizer.verify(project, await synthesizer.synthesize(project));
  expect(diagnostics).toEqual([]);
});
