// Ports and their pads, on which other tools have gone wrong. Each build has passed the checker.
import { expect, it } from 'vitest';
import { FREE, oneFileBuilder, used } from '../../../support/one-file.js';

const { built, faultOf } = oneFileBuilder();

it('puts each bit of an output declared [9:2] on its own pin', async () => {
  const pcf = [1, 2, 3, 4, 7, 8, 9, 10].map((pin, index) => `set_io q[${index + 2}] ${pin}\n`).join('');
  const { artifacts } = await built("module top(output [9:2] q); assign q = 8'h35; endmodule", { pcf });
  expect(artifacts.pcf).toBe(pcf);
});

it('takes -pullup yes before the port name', async () => {
  const verilog = 'module top(input a, output q); assign q = a; endmodule';
  const [plain, pulled] = [
    await built(verilog, { pcf: 'set_io a 1\nset_io q 2' }),
    await built(verilog, { pcf: 'set_io -pullup yes a 1\nset_io q 2' }),
  ];
  expect(pulled.artifacts.pcf).toContain('set_io -pullup yes a 1');
  expect([...pulled.artifacts.asc].filter((byte, at) => byte !== plain.artifacts.asc[at])).toHaveLength(1);
});

it('builds an inout that is driven and read back', async () => {
  expect(
    used(
      await built(
        "module top(inout p, input e, d, output q); assign p = e ? d : 1'bz; assign q = p; endmodule",
      ),
      'pads',
    ),
  ).toBe(4);
});

it('names a port that is wired to an SB_IO and to other logic', async () => {
  const fault = await faultOf(
    'module top(input button, output q, r); SB_IO #(.PIN_TYPE(1)) io (.PACKAGE_PIN(button), .D_IN_0(q)); assign r = !button; endmodule',
  );
  expect(fault.message).toMatch(/^Port button is wired both/);
});

it('gives the area and clock of a module with more ports than pads, but no bitstream', async () => {
  const verilog =
    'module top(input clk, input [99:0] a, output reg [99:0] q); always @(posedge clk) q <= q + a; endmodule';
  expect(await faultOf(verilog)).toMatchObject({
    code: 'does-not-fit',
    hint: expect.stringContaining('pads=none'),
  });
  const outcome = await built(verilog, { set: { pads: 'none' } });
  expect(used(outcome, 'logicCells')).toBeGreaterThanOrEqual(100);
  expect(outcome.fmaxMHz).toBeLessThan(100);
  expect(Object.keys(outcome.artifacts).sort()).toEqual(['netlist.json', 'report.json']);
});

it('lets the two pads of a tile use a clock each', async () => {
  await built(
    `module top(input a, b, i, output o); wire d; SB_IO #(.PIN_TYPE(0)) in (.PACKAGE_PIN(i), .INPUT_CLK(a), .OUTPUT_CLK(a), .D_IN_0(d));
    SB_IO #(.PIN_TYPE(6'b010101)) out (.PACKAGE_PIN(o), .OUTPUT_CLK(b), .D_OUT_0(d)); endmodule`,
    { pcf: 'set_io i 1\nset_io o 2', set: FREE },
  );
});

it.each(['quick', 'yosys'])(
  'builds an array of pads beside a hard block with %s synthesis',
  async (synth) => {
    const verilog = `module top(input [1:0] d, output [1:0] q); wire clk; SB_HFOSC source (.CLKHFPU(1'b1), .CLKHFEN(1'b1), .CLKHF(clk));
    SB_IO #(.PIN_TYPE(6'b010101)) pads [1:0] (.PACKAGE_PIN(q), .OUTPUT_CLK(clk), .D_OUT_0(d)); endmodule`;
    expect((await built(verilog, { device: 'up5k', synth })).clocks).toMatchObject([{ constraintMHz: 48 }]);
  },
);
