// Logic and RAM that are hard to pack. Each build has passed the checker.
import { expect, it } from 'vitest';
import { oneFileBuilder, used } from '../../../support/one-file.js';

const { built } = oneFileBuilder();

it('builds an adder whose halves are registered under different enables', async () => {
  await built(`module top(input clk, e, f, input [3:0] a, b, output reg [3:0] q); wire [3:0] s = a + b;
    always @(posedge clk) begin if (e) q[1:0] <= s[1:0]; if (f) q[3:2] <= s[3:2]; end endmodule`);
});

it.each(['hx1k', 'hx8k', 'up5k', 'u4k'])(
  'builds block RAMs with one falling clock each on %s',
  async (device) => {
    const memory = (name, write, read) =>
      `reg [3:0] ${name} [0:255]; always @(${write} clk) if (we) ${name}[a] <= a[3:0]; always @(${read} clk) ${name}_q <= ${name}[~a];`;
    const { artifacts } = await built(
      `module top(input clk, we, input [7:0] a, output reg [3:0] m_q, n_q); ${memory('m', 'posedge', 'negedge')} ${memory('n', 'negedge', 'posedge')} endmodule`,
      { device },
    );
    expect(
      Buffer.from(artifacts['netlist.json'])
        .toString()
        .match(/"type": ?"SB_RAM40_4K\w*/g)
        .map((type) => type.slice(-2))
        .sort(),
    ).toEqual(['NR', 'NW']);
  },
);

it('fits about 310 cells with many enables on an LP384', async () => {
  const outcome = await built(
    `module top(input clk, d, output q); reg [29:0] turn = 1; reg [240:0] line = 0; integer i;
    always @(posedge clk) begin turn <= {turn, turn[29]}; line[0] <= d;
      for (i = 0; i < 240; i = i + 1) if (turn[i / 8] ^ d) line[i + 1] <= line[i] ^ line[i + 1]; end
    assign q = line[240]; endmodule`,
    { device: 'lp384' },
  );
  expect(used(outcome, 'logicCells')).toBeGreaterThan(295);
});
