// Fills, arguments and casts, in constant and other expressions, compared with iverilog.
import { afterAll, expect, it } from 'vitest';
import { removeScratch } from '../../../support/project.js';
import { compareWithSource } from '../../../support/synth/differential.js';
import { projectOf } from '../../../support/synth/sources.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

const DECLARATIONS = `localparam W = 8; localparam [3:0] K = 15; localparam signed [3:0] S = -3; wire signed [3:0] s = a;
  function [7:0] f(input [7:0] v); f = v; endfunction
  function [7:0] old; input [3:0] p, q; input signed [7:0] r; old = p + q + r; endfunction
  function [W-1:0] sized(input [W-1:0] v); sized = v; endfunction
  task automatic copy(input [7:0] v, output [11:0] o); o = v; endtask`;

/** X stands for each operand in turn. */
const EXPRESSIONS = [
  ...["X ^ '1", "X + '1", "X[0] ? '1 : '0", "'1 << X[1:0]", "X <= '1", "('1)", "~1'b0"].flatMap((each) => [
    each,
    `f(${each})`,
    `sized(${each})`,
    `8'(${each})`,
  ]),
  ...['X + X', '~X >> 1', 'X << 2', 'X - 1'].flatMap((each) => [`f(${each})`, `W'(${each})`]),
  ...['old(X + X, ~X >> 1, X * X)', "f(f(X + X) + (W - 1)'(~X))", "$unsigned('1)", "X[0] ? 'x : ~X >> 1"],
];
/** Y stands for the output. */
const STATEMENTS = [
  "copy(X ^ '1, Y);",
  "Y = 0; Y[X[1:0] * 2 +: 4] = '1;",
  "case (X) 4'd0: case (a) 1: Y = 4; default: Y = 5; endcase '1: Y = 1; default: Y = 2; endcase",
  "casez (a ^ X) // synthesis parallel_case\n 4'b0???: Y = a[0] ? 3 : 4; 4'b100?, '1: Y = 1; default Y = 2; endcase",
  "case (X) 0: Y = 3; '1: Y = 1; default: Y = 2; endcase",
  "case (1'b1) X == '1: Y = 1; default: Y = 2; endcase",
  'Y = matched(X) + 16 * matched(X + 4) + 256 * matched(X - 9);',
  "Y = chosen(X); if (X <= '1) Y = Y + a;",
];

const withOperands = (text) =>
  text.includes('X') ? ['a', 's', 'K', 'S'].map((operand) => text.replaceAll('X', operand)) : [text];

const top = (body) => `module top (input [3:0] a, output reg [11:0] y);\n${DECLARATIONS}\n${body}\nendmodule`;

describeEachYosys(['yosys', 'iverilog'], 'fills', (synthesizer) => {
  it('have the values that the simulator gives them', async () => {
    const items = [
      ...EXPRESSIONS.flatMap(withOperands).map((each) => `assign Y = ${each};`),
      // With @*, the simulator would never run a block of constants, and never leave those that share a task.
      ...STATEMENTS.flatMap(withOperands).map((each) => `always @(a, s) begin ${each} end`),
      "localparam [7:0] GROUPED = ('1); localparam real REAL = '1; assign Y = GROUPED + $rtoi(REAL);",
      "localparam FREE = K[0] ? 4'd1 : 'x; assign Y = {1'b1, FREE};",
    ];
    const ports = items.map((item, at) => `output ${item.startsWith('always') ? 'reg' : ''} [11:0] y${at}`);
    const project = projectOf(`module top (input [3:0] a, ${ports}); ${DECLARATIONS}
      function [7:0] chosen(input [3:0] v); case (v) '1: chosen = ('1); default: chosen = 2; endcase endfunction
      function [3:0] matched(input [3:0] v);
        casez (v) 4'b1??1, 4'b0_0z0: matched = 1; 3'b?10: matched = 2; default: casex (v) 'b1x: matched = 3; 4'hx: matched = 4; endcase endcase
      endfunction
      ${items.map((item, at) => item.replaceAll('Y', `y${at}`)).join('\n')} endmodule`);
    const netlist = await synthesizer.synthesize(project);
    const { differences } = await compareWithSource(project, netlist, { steps: 100 });
    expect(Object.entries(differences).map(([port, how]) => `${items[port.slice(1)]} ${how}`)).toEqual([]);
    expect((await synthesizer.verify(project, netlist)).verdict).toMatch(/^(proved|simulated)$/);
  });

  // Yosys 0.23 cannot parse these.
  it.runIf(synthesizer.choice === 'wasm' || process.env.REFIT_TEST_YOSYS)(
    'take the sign of a type that they are cast to',
    async () => {
      const project = projectOf(
        top(`typedef logic signed [3:0] small_t; typedef logic [3:0] plain_t;
        always @* y = {int'(a) - 20 < 0, small_t'(a) < 0, plain_t'(s) < 0, f(1 + byte'(a))};`),
      );
      const netlist = await synthesizer.synthesize(project);
      const written = projectOf(top("always @* y = {1'b1, a[3], 1'b0, 8'd1 + a};"));
      expect((await synthesizer.verify(written, netlist)).verdict).toBe('proved');
      expect((await synthesizer.verify(project, netlist)).verdict).toBe('proved');
    },
  );

  it.each([
    "always @* y = sized('1 >> a);",
    "always @* case (a) '1 << 3: y = 1; default: y = 2; endcase",
    "always @* case (f(a)) '1: y = 1; default: y = 2; endcase",
    "reg [3:0] i; always @* begin y = a; for (i = '1; i > 13; i = i - 1) y = y + a; end",
  ])('get a warning in %s', async (body) => {
    const { diagnostics } = await synthesizer.compile(projectOf(top(body)));
    expect(diagnostics).toContainEqual(expect.objectContaining({ code: 'width-mismatch', line: 7 }));
  });
});
