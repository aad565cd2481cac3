// What is done about Yosys 0.69's order of assignments. The slow tests of fragments simulate the result.
import { expect, it } from 'vitest';
import { overridingAssignments } from '../../../../dist/src/synth/verilog/corrections/overriding.js';
import { tokenize } from '../../../../dist/src/synth/verilog/tokens.js';

it.each([
  ['if (a) q <= b; q <= a;', ['begin q <= q ;'], 0],
  ['m[b] <= a; m[0] <= b;', ['begin m[0] <= 0 ;'], 0],
  ['m[b][7:0] <= a; m[b][15:8] <= b;', [], 0],
  ["q[2'd1] <= a; q <= b;", [], 0],
  ['if (a) q <= b; q[next(0)] <= a;', [], 1],
  ['if (a) q <= b; q[k++] <= a;', [], 1],
  ['#1 if (a) q <= b; q <= a;', [], 1],
  ['#1 if (a) q = b;', [], 0],
])('the branch %s gets %j and %i warnings', (branch, added, count) => {
  const text = `module top; always @(posedge clk) if (r) begin ${branch} end assign y = a <= b; endmodule`;
  const warnings = [];
  expect(overridingAssignments(tokenize(text, 'top.v'), warnings).map(({ before }) => before)).toEqual(added);
  expect(warnings.map(({ code }) => code)).toEqual(Array(count).fill('simulation-mismatch'));
});
