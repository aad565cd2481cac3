// Verification tells a right netlist from a wrong one, however deep the difference lies.
import { afterAll, expect, it } from 'vitest';
import { removeScratch } from '../../support/project.js';
import { projectOf } from '../../support/synth/sources.js';
import { describeEachYosys } from '../../support/synth/synthesizer.js';

afterAll(removeScratch);

const top = (body, ports = 'output [7:0] y') =>
  `module top (input clk, go, input [7:0] a, b, ${ports});\n${body}\nendmodule\n`;
const COUNT = 'reg [39:0] count = 0; always @(posedge clk) count <= count + 1;';
const MEMORY = 'reg [7:0] m[0:255]; reg [7:0] word; assign y = word;';
const CONSTANT_COLUMN = top(
  `reg [2:0] m[0:3]; integer i; initial for (i = 0; i < 4; i = i + 1) m[i] = 0;
  always @(posedge clk) m[a[1:0]] <= {a[3], 1'b0, a[2]};
  assign y = m[b[1:0]];`,
);

/** Counters whose upper bits no simulation reaches. `stored` puts constant columns among their bits. */
const countersWith = (stored, loaded) =>
  top(
    `reg [23:0] m[0:3]; integer i; initial for (i = 0; i < 4; i = i + 1) m[i] = 0;
    wire [23:0] word = m[a[1:0]]; wire [19:0] n = ${loaded} + 1'b1; wire [19:0] next = n;
    always @(posedge clk) if (go) m[a[1:0]] <= ${stored};
    assign y = m[b[1:0]];`,
    'output [23:0] y',
  );
const COUNTERS = {
  top: countersWith("{4'b0, next}", 'word[19:0]'),
  middle: countersWith("{next[19:2], 4'b0, next[1:0]}", '{word[23:6], word[1:0]}'),
};

/** Sources, an edit that makes the netlist wrong, the verdict without it, and what the difference must name. */
const EDITS = {
  'one case in 65,536': [top("assign y = {a, b} == 16'hbeef ? a : b;"), ['? a', '? ~a'], 'proved', /^y\[/],
  'a state that takes hours to reach': [
    top(
      `${COUNT}\nreg seen = 0; always @(posedge clk) if (count == 40'hfe_dcba_9876) seen <= go; assign y = seen;`,
    ),
    ['9876', '9877'],
    'proved',
    /seen|y\[0\]/,
  ],
  'a counter that is lost': [top(`${COUNT} assign y = count[39];`), ['count[39]', '0'], 'proved', /^y\[0\]/],
  'a counter without a power-up value that is lost': [
    top('reg [23:0] count; always @(posedge clk) count <= count + 1; assign y = count[23];'),
    ['count[23]', '0'],
    'proved',
    /^y\[0\]/,
  ],
  'a power-up value': [
    top('reg [7:0] r = 3; always @(posedge clk) r <= r + a; assign y = r ^ b;'),
    ['= 3', '= 1'],
    'proved',
    /^r\[1\]/,
  ],
  'a clock edge': [
    top('reg [7:0] r; always @(posedge clk) r <= a; assign y = r ^ b;'),
    ['posedge', 'negedge'],
    'proved',
    /^r\[/,
  ],
  'a divided clock': [
    top(`${COUNT} reg [7:0] r; always @(posedge count[30]) r <= a; assign y = r ^ b ^ count[31];`),
    ['[30]', '[29]'],
    'proved',
    /^r\[/,
  ],
  'a reset that waits for the clock': [
    top('reg [7:0] r; always @(posedge clk, posedge go) if (go) r <= 0; else r <= a; assign y = r ^ b;'),
    [', posedge go', ''],
    'proved',
    /^r\[/,
  ],
  'when a port floats': [
    top("assign y = a == 8'h5a ? 8'bz : b;", 'inout [7:0] y'),
    ['5a', '5b'],
    'proved',
    /^y\[/,
  ],
  "a pad's parameter": [
    top('SB_IO #(.PIN_TYPE(25)) pad (.PACKAGE_PIN(y), .D_OUT_0(go));', 'output y'),
    ['(25)', '(21)'],
    'proved',
    /^pad$/,
  ],
  "a pad's input": [
    top('SB_IO #(.PIN_TYPE(25)) pad (.PACKAGE_PIN(y), .D_OUT_0(&a));', 'output y'),
    ['&a', '&b'],
    'proved',
    /^pad.D_OUT_0$/,
  ],
  "a port's pull-up": [
    top('assign y = a;', '(* PULLUP *) input spare, output [7:0] y'),
    ['(* PULLUP *)', ''],
    'proved',
    /^spare$/,
  ],
  'a write in a rare state': [
    top(
      `${COUNT} ${MEMORY} always @(posedge clk) if (go) word <= m[b]; else if (count != 40'h12_3456_789a) m[a] <= b;`,
    ),
    ['789a', '789b'],
    'simulated',
    /^y\[/,
  ],
  'a write in a rare state, beside a register on the other edge': [
    top(`${COUNT} ${MEMORY} reg [7:0] late; always @(negedge clk) late <= a;
      always @(posedge clk) if (go) word <= m[b]; else if (count == 40'h12_3456_789a) m[a] <= late;`),
    ['<= late', '<= ~late'],
    'simulated',
    /^y\[/,
  ],
  'rarely used logic from a memory back to itself': [
    top(
      `reg [7:0] m[0:255]; reg [7:0] word; integer i; initial for (i = 0; i < 256; i = i + 1) m[i] = 0;
      ${COUNT} wire [7:0] data = count == 40'h12_3456_789a ? word + 8'd3 * (word > 9) : b;
      always @(posedge clk) if (go) word <= m[a]; else m[a] <= data; assign y = word;`,
    ),
    ["8'd3", "8'd7"],
    'simulated',
    /^y\[/,
  ],
  'a rare state, beside a wide product of what a memory holds': [
    top(
      `reg [15:0] m[0:255]; reg [15:0] word; reg [23:0] product; ${COUNT}
      always @(posedge clk) if (go) word <= m[a]; else m[a] <= {a, b};
      always @(posedge clk) product <= count == 40'h12_3456_789a ? word : word * count[15:0];
      assign y = product[23:16] ^ product[7:0];`,
    ),
    ['? word', '? ~word'],
    'simulated',
    /^(y|product)\[/,
  ],
  'a write that an address register of its own must decode': [
    top(
      `${MEMORY} reg [39:0] at = 0; always @(posedge clk) begin
        at <= {at, a, b}; if (at[39:8] == 32'h1234_5678) m[at[7:0]] <= b; word <= m[a]; end`,
    ),
    ['<= b;', '<= ~b;'],
    'simulated',
    /^y\[/,
  ],
  'one word of a ROM': [
    top(
      `${MEMORY} integer i; initial for (i = 0; i < 256; i = i + 1) m[i] = i * 7 + (i == 200); always @(posedge clk) word <= m[a];`,
    ),
    ['200', '201'],
    'simulated',
    /^y\[/,
  ],
  'a read of the word that is being written': [
    top(
      `(* ram_style = "block" *) ${MEMORY} always @(posedge clk) begin if (go) m[a] <= b; word <= m[~b]; end`,
    ),
    ['ram_style = "block"', 'no_rw_check'],
    'simulated',
    /^y\[/,
  ],
};

/** Synthesis changes the registers of each, and yet is right. */
const TRANSFORMED = {
  'repeated and constant registers': top(
    'reg [7:0] p, q, zero = 0; always @(posedge clk) if (&a) begin p <= b; q <= b; zero <= zero & a; end assign y = p + (q >> 1) + zero;',
  ),
  'two bits of a state that are always opposite': top(
    "reg [1:0] state = 1; always @(posedge clk) if (state == 1 && {a, b} == 16'h1234) state <= 2; assign y = state == 2 ? a : state == 1 ? b : 0;",
  ),
  'a state machine': top(
    `reg [2:0] state; always @(posedge clk) if (go) state <= 0; else case (state)
      0: state <= a[0] ? 5 : 2; 2: state <= 6; 5: if (a[1]) state <= 6; 6: state <= 0; default: state <= 0; endcase
    assign y = {state == 6, state == 2};`,
  ),
  'a table behind a register': top(
    `reg [3:0] at; reg [7:0] entry; always @(posedge clk) if (go) at <= a;
    always @* case (at) ${Array.from({ length: 16 }, (_, at) => `${at}: entry = ${(at * 37 + 11) % 256};`).join(' ')} endcase
    assign y = entry + at;`,
  ),
  'an address register that is used twice': top(
    'reg [7:0] m[0:255]; reg [7:0] at, late; always @(posedge clk) begin if (go) m[a] <= b; at <= b; late <= a; end assign y = m[at] ^ at ^ late;',
  ),
  "a register that is also a RAM's flag for its first read": top(
    `${MEMORY} initial word = 8'h5a; reg started = 0; integer i; initial for (i = 0; i < 256; i = i + 1) m[i] = i;
    always @(posedge clk) begin if (go) m[a] <= b; word <= m[b]; started <= 1; end assign z = started;`,
    'output [7:0] y, output z',
  ),
  "a register that loads from one RAM, and also delays another's write": top(
    `reg [3:0] m[0:255], n[0:255]; reg [3:0] first = 0, second = 0, late = 0; integer i;
    initial for (i = 0; i < 256; i = i + 1) begin m[i] = i * 3; n[i] = i * 5; end
    always @(posedge clk) begin
      if (go) m[a] <= b;
      first <= m[b];
      late <= first;
      if (a[7]) n[first] <= a;
      second <= n[b[3:0]];
    end
    assign y = {late, second};`,
  ),
  'a memory in registers with a constant column': CONSTANT_COLUMN,
  'counters in a memory with constant columns between their bits': COUNTERS.middle,
  'a memory in registers whose words are used in pairs': top(
    `reg [1:0] m[0:7]; integer i; initial for (i = 0; i < 8; i = i + 1) m[i] = 0;
    always @(posedge clk) if (go) begin m[{a[1:0], 1'b0}] <= a[3:2]; m[{a[1:0], 1'b1}] <= a[5:4]; end
    assign y = {m[{b[1:0], 1'b1}], m[{b[1:0], 1'b0}]};`,
  ),
  'a register that repeats another in its keep_hierarchy instance': `
    (* keep_hierarchy *) module half (input clk, input signed [2:0] a, output reg [2:0] y = 0);
      always @(posedge clk) y <= a >>> 1;
    endmodule
    ${top('half p (clk, a[2:0], y[2:0]), q (clk, a[2:0], y[5:3]);', 'output [5:0] y')}`,
  'registers that go, since two of them are equal': top(
    'reg [2:0] r = 0; always @(posedge clk) r <= {a[0], a[0], a[1]}; assign y = b ^ (r == 5);',
  ),
  'a repeated register in a top module that is marked keep_hierarchy': `(* keep_hierarchy *) ${top(
    'reg p = 0, q = 0; always @(posedge clk) p <= go; always @(posedge clk) q <= go; assign y = {p, q} + a;',
  )}`,
  'sums and comparisons of mixed widths and signs': top(
    `wire signed [7:0] p = a; wire signed [4:0] q = b; wire [11:0] sum = p + q, less = a - q, minus = -q, wide = p - q;
    assign y = {sum, less, minus, wide, p < q, p <= q, p > q, p >= q, a < q, a <= b, a > b, a >= q};`,
    'output [55:0] y',
  ),
  'values that do not matter': top(
    "reg [7:0] r; always @(posedge clk) case (a[1:0]) 0: r <= b; 1: r <= b / a[4:2]; default: r <= 'bx; endcase assign y = r;",
  ),
};

describeEachYosys([], 'verification', (synthesizer) => {
  it.each(Object.keys(EDITS))('finds a difference in %s', async (name) => {
    const [text, edit, verdict, signal] = EDITS[name];
    const project = projectOf(text);
    expect(await synthesizer.verify(project, await synthesizer.synthesize(project))).toMatchObject({
      verdict,
    });
    const wrong = await synthesizer.synthesize(projectOf(text.replace(...edit)));
    expect(await synthesizer.verify(project, wrong)).toMatchObject({
      verdict: 'differs',
      signal: expect.stringMatching(signal),
      diagnostics: [{ code: 'differs', file: 'top.sv', line: expect.any(Number) }],
      vcd: expect.stringContaining('$enddefinitions'),
    });
  });

  it.each(Object.keys(TRANSFORMED))('raises no alarm at %s', async (name) => {
    const project = projectOf(TRANSFORMED[name]);
    for (const kind of ['quick', 'flat'])
      expect(
        (await synthesizer.verify(project, await synthesizer.synthesize(project, kind))).diagnostics,
      ).toEqual([]);
  });

  it('finds a difference in a memory whose columns Yosys has renumbered', async () => {
    const wrong = await synthesizer.synthesize(
      projectOf(CONSTANT_COLUMN.replace('a[3]', 'a[3] & ~&b')),
      'flat',
    );
    expect((await synthesizer.verify(projectOf(CONSTANT_COLUMN), wrong)).verdict).toBe('differs');
  });

  it.each(Object.keys(COUNTERS))(
    'finds a rare difference in a memory with constant columns at the %s',
    async (name) => {
      const wrong = projectOf(COUNTERS[name].replace('next = n;', "next = n ^ (n == 20'h8beef);"));
      for (const kind of ['quick', 'flat']) {
        const netlist = await synthesizer.synthesize(wrong, kind);
        expect((await synthesizer.verify(projectOf(COUNTERS[name]), netlist)).verdict).toBe('differs');
      }
    },
  );

  it('finds the files that Yosys asks for, however they are named', async () => {
    const project = projectOf({
      'one/part.v':
        '`include "width.vh"\nmodule part (input [7:0] a, output [7:0] y); assign y = a + `ONE; endmodule',
      'one/width.vh': '`define ONE 1',
      'two; dir/top.v': `\`define NAME "width.vh"\n\`include \`NAME\n${top('reg [7:0] m[0:1]; initial $readmemh({"../da", "ta"}, m); part u (m[go] + `TWO, y);')}`,
      'two; dir/width.vh': '`define TWO 2',
      data: '12 34',
    });
    expect(await synthesizer.verify(project, await synthesizer.synthesize(project))).toMatchObject({
      verdict: 'proved',
    });
  });

  it.each([
    [
      'a fill in a task',
      `reg [7:0] m[0:1]; initial begin fill; $readmemh("data", m); end assign y = m[go];
      task fill; begin m[0] = 7; m[1] = 7; end endtask`,
      'assign y = go ? 52 : 18;',
      { line: 3, message: expect.stringContaining('before or after the $readmem') },
    ],
    [
      'a parameter that a macro sets',
      "`define PART part #(.P(4'd15 + 4'd1)) u (y)\n`PART; endmodule\nmodule part #(parameter [7:0] P = 0) (output [7:0] y); assign y = P;",
      'assign y = 16;',
      { line: 3, message: expect.stringContaining('what a macro gives') },
    ],
  ])('does not blame the netlist where Yosys may misread %s', async (_, body, right, diagnostic) => {
    const netlist = await synthesizer.synthesize(projectOf(top(right)));
    expect(
      await synthesizer.verify(projectOf({ 'top.sv': top(body), data: '12 34' }), netlist),
    ).toMatchObject({
      verdict: 'unverified',
      diagnostics: [diagnostic],
    });
  });

  it('does not call a design with a latch proved', async () => {
    const project = projectOf(top('reg [7:0] held; always @* if (go) held = a; assign y = held;'));
    expect(await synthesizer.verify(project, await synthesizer.synthesize(project, 'flat'))).toMatchObject({
      verdict: 'simulated',
      coverage: { loops: 8 },
    });
  });

  it.each([
    [
      'sources that Yosys cannot read',
      top('assign y = ;'),
      '{"modules": {"top": {}}}',
      { file: 'top.sv', line: 2 },
    ],
    ['a netlist that is no JSON', top('assign y = a;'), '{"modules"', { code: 'bad-netlist' }],
    [
      'a cell of no known type',
      top('assign y = a;'),
      '{"modules": {"top": {"cells": {"c": {"type": "ODD"}}}}}',
      { code: 'unverified' },
    ],
  ])('gives no verdict on %s', async (_, text, netlist, diagnostic) => {
    expect(await synthesizer.verify(projectOf(text), netlist)).toMatchObject({
      verdict: 'unverified',
      diagnostics: [diagnostic],
    });
  });
});
