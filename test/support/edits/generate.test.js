// The edit generator changes live logic, and nothing else.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { generateEdits, readProject } from '../edits.js';
import { describeWith } from '../judges.js';

const SOC = fileURLToPath(new URL('../../../examples/soc', import.meta.url));

const projectOf = (text) => ({ sources: [{ file: 'design.v', text }], top: 'top' });

function take(count, options) {
  const edits = [];
  for (const edit of generateEdits(options)) {
    if (edits.push(edit) === count) break;
  }
  return edits;
}

/** Every edit that could come first, found by taking each one back. */
function alternatives(options) {
  const generator = generateEdits(options);
  const edits = [];
  for (let step = generator.next(); !step.done; step = generator.next(false)) edits.push(step.value);
  return edits;
}

function rewordings(statement) {
  const text = `module top(input clk, input [7:0] a, b, output reg [7:0] y);
    always @(posedge clk)
      ${statement}
  endmodule`;
  return alternatives(projectOf(text)).map(({ kind, after }) => `${kind}: ${after.trim()}`);
}

/** Checks that the lines that can be edited are exactly those that end in `// live`. */
function expectLiveLines(text, options) {
  const marked = text.split('\n').filter((line) => line.endsWith('// live'));
  const edited = alternatives({ ...projectOf(text), ...options }).map(({ before }) => before);
  expect(new Set(edited)).toEqual(new Set(marked));
}

describe('an edit', () => {
  it.each([
    ['y <= a + 1;', ['operator: y <= a - 1;', 'constant: y <= a + 2;']],
    ["y <= a - 1'b1;", ["operator: y <= a + 1'b1;"]],
    ["y <= 8'h 3f;", ["constant: y <= 8'h 3e;"]],
    ['y <= a & ~b;', ['operator: y <= a | ~b;', 'invert: y <= ~a & ~b;', 'invert: y <= a & b;']],
    ['y <= a[3+1] ? b[7:4] : a;', ['invert: y <= !a[3+1] ? b[7:4] : a;']],
    ["y <= {4{2'b10}} ^ a;", ["operator: y <= {4{2'b10}} | a;", "invert: y <= {4{2'b10}} ^ ~a;"]],
    ["y <= {2{a[0], 3'd4}};", ["constant: y <= {2{a[0], 3'd5}};"]],
    ['y <= (a - b) * 4;', ['operator: y <= (a + b) * 4;']],
    ['if (a <= b) y <= a;', ['operator: if (a < b) y <= a;', 'invert: if (!(a <= b)) y <= a;']],
  ])('rewords %s', (statement, expected) => {
    expect(rewordings(statement).sort()).toEqual(expected.sort());
  });

  it('stays out of everything but behavioural code', () => {
    expectLiveLines(`
      module top #(parameter WIDTH = 4 + 4) (input clk, clear, rst_n, input [WIDTH-1:0] a, output reg [7:0] y, z, w);
        localparam LAST = WIDTH - 1;
        (* note = "a + 1" *) reg [7:0] count = 8'd1;
        wire [7:0] mixed = a ^ count;
        integer i;
        // assign y = a + 1;
        /* assign y = a + 2;
           assign y = a + 3; */
        initial begin
          if (a == 2) count = 3;
        end
        always @(posedge clk or posedge clear)
          if (clear)
            count <= 0; // live
          else
            count <= count + 1; // live
        always @(posedge clk) begin : named
          $display("a + 1 = %d", a + 1);
          assert (a != 3);
          if (!rst_n)
            y <= a;
          case (a & 3)
            2'd1, 2'd2:
              y <= mixed - a; // live
            default: y[LAST - 1] <= a[2 + 1];
          endcase
          for (i = 0; i < 8; i = i + 1)
            if (i == 3)
              z[i] <= a[i] | count[i]; // live
          w <= 8'bx;
        end
      endmodule`);
  });

  it('stays out of macros and of code that the preprocessor drops', () => {
    const text = `
      \`include "settings.vh"
      \`define STEP(value) \\
        (value + 1)
      \`define CHECK(code)
      module top(input [7:0] a, output reg [7:0] y, z);
        always @* begin
          y = \`STEP(a - 2);
          \`CHECK(y = a + 3;)
      \`ifdef SLOW
          z = a + 4;
      \`elsif FAST
        \`ifndef SYNTHESIS
          z = a + 5;
        \`endif
          z = a + 6; // live
      \`else
          z = a + 7;
      \`endif
          // synthesis translate_off
          z = a + 8;
          // synthesis translate_on
        end
      endmodule`;
    expectLiveLines(text, { includes: { 'settings.vh': '`define FAST' } });
  });

  it('follows parameters, and skips the modules and branches they disable', () => {
    expectLiveLines(`
      module top(input [7:0] a, output [7:0] y);
        localparam SIZE = 2;
        middle #(.FAST(SIZE > 4)) middle (.a(a), .y(y));
      endmodule
      module middle #(parameter FAST = 1) (input [7:0] a, output [7:0] y);
        generate if (FAST) begin
          fast unit (a, y);
        end else begin
          slow #(0) unit (a, y);
        end endgenerate
      endmodule
      module fast(input [7:0] a, output [7:0] y);
        assign y = a + 1;
      endmodule
      module slow(a, y);
        parameter ROUNDS = 1;
        input [7:0] a;
        output reg [7:0] y;
        always @* begin
          if (ROUNDS && a[0])
            y = a + 2;
          else
            y = a + 3; // live
          case (ROUNDS)
            0: y = y + 4; // live
            1: y = y + 5;
            default: y = y + 6;
          endcase
        end
      endmodule
      module unused(input [7:0] a, output [7:0] y);
        assign y = a + 7;
      endmodule`);
  });

  it('skips logic that reaches no connected port', () => {
    expectLiveLines(`
      module top(input [7:0] a, output [7:0] y, debug_sum);
        inner inner (.a(a), .y(y), .spare());
        assign debug_sum = a + 1;
      endmodule
      module inner(input [7:0] a, output [7:0] y, spare);
        wire [7:0] used, unused;
        function [7:0] twist(input [7:0] value);
          twist = value ^ 2; // live
        endfunction
        assign used = a + 3; // live
        assign unused = a + 4;
        assign spare = unused + 5;
        assign y = twist(used);
      endmodule`);
  });

  it('keeps Windows line ends', () => {
    const text = 'module top(input a, output y);\r\nassign y = !a;\r\nendmodule\r\n';
    const [edit] = take(1, projectOf(text));
    expect(edit).toMatchObject({ line: 2, before: 'assign y = !a;', after: 'assign y = a;' });
    expect(edit.text).toBe(text.replace('!', ''));
  });
});

describe('a sequence of edits', () => {
  const project = readProject(SOC);
  const edits = take(60, { ...project, seed: 1 });

  it('depends on the seed alone', () => {
    expect(take(5, { ...project, seed: 1 })).toEqual(edits.slice(0, 5));
    expect(take(5, { ...project, seed: 2 })).not.toEqual(edits.slice(0, 5));
  });

  it('changes one line at a time, building on the edits before', () => {
    const lines = new Map(project.sources.map(({ file, text }) => [file, text.split('\n')]));
    for (const { file, line, before, after, text } of edits) {
      expect(lines.get(file)[line - 1]).toBe(before);
      expect(after).not.toBe(before);
      lines.get(file)[line - 1] = after;
      expect(text).toBe(lines.get(file).join('\n'));
    }
    expect(new Set(edits.map(({ kind }) => kind))).toEqual(new Set(['constant', 'operator', 'invert']));
  });

  it('visits every module before it returns to one', () => {
    const modules = edits.map(({ module }) => module);
    const count = new Set(modules).size;
    expect(modules.slice(0, count)).toEqual(expect.arrayContaining(['cpu', 'alu', 'pwm_channel', 'fifo']));
    expect(modules.slice(count, 2 * count)).toEqual(modules.slice(0, count));
  });

  it('can be kept to named modules', () => {
    const modules = take(4, { ...project, modules: ['timer', 'spi'] }).map(({ module }) => module);
    expect(modules).toEqual(['timer', 'spi', 'timer', 'spi']);
  });

  it('ends rather than go back to an earlier text', () => {
    const text = 'module top(input a, b, output y);\nassign y = a & b;\nendmodule';
    const versions = [text, ...take(100, projectOf(text)).map((edit) => edit.text)];
    expect(versions.length).toBeGreaterThan(3);
    expect(new Set(versions).size).toBe(versions.length);
  });

  it('names a module that it cannot edit', () => {
    expect(() => take(1, { ...project, top: 'absent' })).toThrow('No module "absent"');
    expect(() => take(1, { ...project, modules: ['alu', 'absent'] })).toThrow(
      'No live logic to edit in absent',
    );
  });

  describeWith(['yosys'], 'of the example SoC', () => {
    it('still elaborates', () => {
      const folder = mkdtempSync(path.join(os.tmpdir(), 'refit-edits-'));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      cpSync(SOC, folder, { recursive: true });
      for (const { file, text } of edits) writeFileSync(path.join(folder, file), text);
      const files = project.sources.map(({ file }) => file).join(' ');
      const script = `read_verilog -defer ${files}; hierarchy -check -top top`;
      expect(() => execFileSync('yosys', ['-q', '-p', script], { cwd: folder, stdio: 'pipe' })).not.toThrow();
    });
  });
});
