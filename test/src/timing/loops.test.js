// A combinational loop is refused by name.
import { expect, it } from 'vitest';
import { oneFileBuilder } from '../../support/one-file.js';

const { built, faultOf } = oneFileBuilder();

it('names the loop of a carry that feeds itself', async () => {
  const fault = await faultOf(
    'module top(input a, b, output around);\nSB_CARRY c (.I0(a), .I1(b), .CI(around), .CO(around)); endmodule',
  );
  expect(fault).toMatchObject({
    code: 'combinational-loop',
    message: expect.stringContaining('around'),
    line: 2,
  });
});

it('names the latch of an incomplete case, and builds it with ignoreLoops', async () => {
  const verilog =
    'module top(input [1:0] s, input a, b, output reg held);\nalways @* case (s) 0: held = a; 1: held = b; endcase endmodule';
  expect(await faultOf(verilog)).toMatchObject({
    code: 'combinational-loop',
    message: expect.stringContaining('held'),
    line: 2,
  });
  await built(verilog, { set: { ignoreLoops: true } });
});

it('names a latch that one branch sets to a constant', async () => {
  const verilog = `module top(input a, b, c, output reg held);
    always @* if (a) held = 1; else if (b) held = c; endmodule`;
  expect(await faultOf(verilog)).toMatchObject({
    message: expect.stringMatching(/^held is a latch/),
    line: 2,
  });
});
