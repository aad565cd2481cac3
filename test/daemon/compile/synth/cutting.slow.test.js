// Constructs that are easily lost or changed when modules are elaborated apart.
import { afterAll, describe, expect, it } from 'vitest';
import { removeScratch } from '../../../support/project.js';
import { compareWithSource } from '../../../support/synth/differential.js';
import { Simulator } from '../../../support/synth/simulator.js';
import { countOf, projectOf } from '../../../support/synth/sources.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

/** The value of output `y` for each value of input `a`, which has two bits. */
function tableOf(netlist) {
  const simulator = new Simulator(netlist);
  return [0, 1, 2, 3].map((a) =>
    parseInt(
      simulator
        .step({ a: [a & 1, a >> 1] })
        .y.toReversed()
        .join(''),
      2,
    ),
  );
}

const top = (body, more = '') => `module top ${more}(input [1:0] a, output [23:0] y);\n${body}\nendmodule\n`;
const ADDER =
  'module plus #(parameter N = 0) (input [1:0] a, output [23:0] y); assign y = a + N; endmodule\n';
const EITHER = 'module either (a, b, y); input [1:0] a, b; output [1:0] y; assign y = a ^ b; endmodule\n';
const rom = (start) => top(`reg [7:0] m[0:3]; integer i; initial begin ${start} end assign y = m[a];`);
const FILL = 'for (i = 0; i < 4; i = i + 1) m[i] = 7;';
const from = (first) => [0, 1, 2, 3].map((a) => first + a);
const always = (value) => [value, value, value, value];

/** The sources, the table that they give, and any settings. */
const VALUES = {
  'a select that is also the data of an inner multiplexer': [
    top("wire p = a[0], q = a[1], inner = p ? q : p; assign y = q ? inner : 1'b0;"),
    [0, 0, 0, 1],
  ],
  'a multiplexer that both items of a case pass on': [
    top(`reg r; always @* begin r = a[0] ? a[1] : 1'b0; case (a[1]) 1'b0: r = r; 1'b1: r = r; endcase end
      assign y = r;`),
    [0, 0, 0, 1],
  ],
  'wildcards beside an array element': [
    `${ADDER}${top('wire [23:0] w[0:1]; plus #(2) u (.y(w[1]), .*); assign y = w[1];')}`,
    from(2),
  ],
  'an instance array with an array element beside a concatenation': [
    `${EITHER}${top("wire [1:0] w[0:1]; assign w[1] = a; either u[1:0] (4'd4, w[1], y[3:0]); assign y[23:4] = 0;")}`,
    [4, 1, 14, 11],
  ],
  'an instance array with a change of sign': [
    `${EITHER}${top("either u[1:0] (.a({2'd1, 2'd0}), .b($signed(a)), .y(y[3:0])); assign y[23:4] = 0;")}`,
    [4, 1, 14, 11],
  ],
  'an instance array that drives an element of an array of variables': [
    `${EITHER}${top("logic [3:0] m[0:1]; either u[1:0] (4'd4, a, m[1]); assign y = m[1];")}`,
    [4, 1, 14, 11],
  ],
  'an output on a concatenation of elements': [
    `${ADDER}${top(`typedef logic [11:0] half; if (1) begin : inner half other, m[0:1];
      plus #(9) u (.a, .y({m[1], m[0]})); assign y = m[1] + m[0]; end`)}`,
    from(9),
  ],
  'a name that two files declare outside their modules': [
    {
      'one.sv':
        'localparam BY = 10; module one (input [1:0] a, output [7:0] y); assign y = a + BY; endmodule',
      'two.sv': 'localparam BY = 20; module two (input [1:0] a, output [7:0] y); assign y = BY; endmodule',
      'top.sv': top('wire [7:0] p, q; one u (a, p); two v (a, q); assign y = p + q;'),
    },
    from(30),
  ],
  'a type that two files declare': [
    {
      'one.sv': 'typedef logic [1:0] t; module one (output [7:0] y); t v; assign v = 255, y = v; endmodule',
      'top.sv': `typedef logic [4:0] t;\n${top('wire [7:0] p; t v; one u (p); assign v = 255, y = p + v + a;')}`,
    },
    from(34),
  ],
  "'1 in the declaration of a parameter": [
    `package masks; localparam logic [3:0] ALL = '1; endpackage\n${top(
      "typedef logic [3:0] t; localparam t T = '1; localparam U = '1; assign y = {OWN, masks::ALL, T, 3'd0, U};",
      "#(parameter [3:0] FIRST = 0, OWN = '1) ",
    )}`,
    always(0xfff1),
  ],
  "'1 in constant expressions": [
    top(`localparam [3:0] F = 15; function [3:0] same(input [3:0] v); same = v; endfunction
      assign y[3:0] = '1 << 2, y[7:4] = F == '1, y[11:8] = F ? '1 : '0, y[23:12] = same('1);`),
    always(0xff1c),
  ],
  "'1 after an operator that ends in =, in a function": [
    top(`function [3:0] flipped(input [3:0] v); begin flipped = v; flipped ^= '1; end endfunction
      function fits(input [3:0] v); fits = v <= '1; endfunction assign y = {fits(a), flipped(a)};`),
    [31, 30, 29, 28],
  ],
  "a setting of '1": [
    top('assign y = P;', '#(parameter [5:0] P = 0) '),
    always(63),
    { parameters: { P: "'1" } },
  ],
  "'1 that is shifted, for a parameter": [
    `module ones #(parameter [5:0] P = 0) (output [23:0] y); assign y = P; endmodule\n${top("ones #('1 >> 2) u (y);")}`,
    always(15),
  ],
  "a value that has fewer bits than a LUT's table": [
    top("SB_LUT4 #(.LUT_INIT(~1'b1)) u (.I0(a[0]), .I1(a[1]), .O(y[0])); assign y[23:1] = 0;"),
    [0, 1, 1, 1],
  ],
  'a defparam on one of two instances of the same name': [
    `module wide #(parameter [7:0] P = 0) (output [23:0] y); assign y = P; endmodule
    module free #(parameter P = 0) (output [23:0] y); assign y = {P}; endmodule
    ${top("if (0) begin : g wide u (y); end else begin : g free u (y); defparam u.P = ~4'd12; end")}`,
    always(3),
  ],
  'bits of a wire beside an array that is driven': [
    `${ADDER}${top(`wire [1:0] x; logic [10:0] unused = 0, m[2]; plus #(4) u (a, {m[1], m[0], x[1], x[0]});
      assign y = {(m[1] | m[0]), x[1], x[0]};`)}`,
    from(4),
  ],
  'interfaces in a chain, by name and by position': [
    `interface link; logic [7:0] d; modport from(output d); modport to(input d); endinterface
    module hop (link.to i, link.from o); assign o.d = i.d + 5; endmodule
    ${top('link p (), q (), r (); assign p.d = a; hop u (.i(p), .o(q)); hop v (q, r); assign y = r.d;')}`,
    from(10),
  ],
  'an input that its module drives': [
    `module wrong (input [1:0] a, input [23:0] y); assign y = a + 2; endmodule\n${top('wrong u (a, y);')}`,
    from(2),
  ],
  "a parameter set to '1": [
    `module ones #(parameter [5:0] P = 0) (output [23:0] y); assign y = P; endmodule\n${top("ones #(.P('1)) u (y);")}`,
    always(63),
  ],
  'a value that has fewer bits than its parameter': [
    `module shown #(parameter W = 1, parameter integer I = 0, J = 0, parameter [47:0] L = 0, parameter [W-1:0] D = 0)
      (output [23:0] y); assign y = {I[7:4], J[3:0], L[43:36], D[7:0]}; endmodule
    ${top("localparam K = 4'd9; shown #(8, ~K, 12e6 / 4e6 - 1, 1 << 40, K + K) u (y);")}`,
    always(0xf21012),
  ],
  'a defparam that has fewer bits than its parameter': [
    `module ones (output [23:0] y); parameter [5:0] P = 0; assign y = P; endmodule
    \`define NONE 1'b0\n${top('ones u (y); defparam u.P = ~`NONE;')}`,
    always(63),
  ],
  "a defparam of '1": [
    `module ones (output [23:0] y); parameter [2:0] P = 0; assign y = P; endmodule\n${top("ones u (y); defparam u.P = '1;")}`,
    always(7),
  ],
  'a setting with an exponent': [
    top('localparam integer KHZ = HZ / 1000; assign y = KHZ + a;', '#(parameter HZ = 1) '),
    from(48_000),
    { parameters: { HZ: '48e6' } },
  ],
  'a real parameter': [
    `module scaled #(parameter real R = 1.0) (output [23:0] y); assign y = $rtoi(R * 8); endmodule\n${top('scaled #(2.625) u (y);')}`,
    always(21),
  ],
  'a fill before a file': [
    { 'top.v': rom(`${FILL} $readmemh("m.hex", m);`), 'm.hex': '21 0a' },
    [33, 10, 7, 7],
  ],
  'fills that overlap, then a file, then a loop': [
    {
      'top.v':
        rom(`for (i = 0; i < 3; i = i + 1) begin m[i] = i; m[i + 1] = 9; end $readmemh("m.hex", m, 0, 0);
        for (i = 0; i < 2; i = i + 1) m[3] = 20 + i;`),
      'm.hex': '5',
    },
    [5, 1, 2, 21],
  ],
  'a fill and a file in each of two branches': [
    {
      'top.v': rom(
        `if (0) begin ${FILL} $readmemb("m.hex", m); end else begin ${FILL} $readmemh("m.hex", m); end`,
      ),
      'm.hex': '10',
    },
    [16, 7, 7, 7],
  ],
  'an assignment after a file, before a branch that is not taken': [
    {
      'top.v': rom('if (1) begin $readmemh("m.hex", m); m[1] = 9; end else $readmemb("m.hex", m);'),
      'm.hex': '1 2 3 4',
    },
    [1, 9, 3, 4],
  ],
  'a non-blocking assignment before a file': [
    { 'top.v': rom(`${FILL} m[1] <= 9; $readmemh("m.hex", m);`), 'm.hex': '1 2 3' },
    [1, 9, 3, 7],
  ],
  'an assignment after a file': [
    { 'top.v': rom('$readmemh("m.hex", m); m[1] = 9;'), 'm.hex': '1 2 3 4' },
    [1, 9, 3, 4],
  ],
  'a wire that reaches into an instance': [
    `module inner (input [1:0] a); wire [23:0] sum = a + 5; endmodule\n${top('inner u (a); (* hierconn *) wire [23:0] \\u.sum ; assign y = \\u.sum ;')}`,
    from(5),
  ],
  'a defparam on an instance with an array element': [
    `${ADDER}${top('wire [1:0] w[0:1]; assign w[1] = a; plus u (w[1], y); defparam u.N = 6;')}`,
    from(6),
  ],
  'a port whose width is that of a wire': [
    {
      'top.v': `module late (a, y); wire [1:0] w; input [$bits(w)-1:0] a; output [23:0] y; assign y = a; endmodule\n${top('late u (a, y);')}`,
    },
    from(0),
  ],
  powers: [top("wire [7:0] cube = a ** 3, power = 8'd3 ** a; assign y = cube + power;"), [1, 4, 17, 54]],
  'a wired OR': [top('wor [1:0] w; assign w = a; assign w = {a[0], a[1]}; assign y = w;'), [0, 3, 3, 3]],
  'a bus inside the chip': [
    top("wire [3:0] bus; assign bus = a[0] ? 4'd9 : 4'bz; assign bus = a[0] ? 4'bz : a; assign y = bus;"),
    [0, 9, 2, 9],
  ],
  'a string in Latin-1': [{ 'top.v': Buffer.from(top('assign y = "±1°";'), 'latin1') }, always(0xb131b0)],
};

const ram = (ports, body) => `module ram (${ports}, input [7:0] from, to, data, output [7:0] word);
  reg [7:0] m[0:255]; reg [7:0] read = 0; integer i; initial for (i = 0; i < 256; i = i + 1) m[i] = i; ${body} endmodule`;
const around = (
  body,
) => `module top (input clk, write, input [1:0] low, other, input [7:0] data, output [7:0] word);
  wire [7:0] from = {4{low}}, to = {4{other}}; ${body} endmodule`;

/** Each is one block RAM only if what the parent does is seen. */
const MEMORIES = {
  'two clocks that are one': [
    ram(
      'input writing, reading, write',
      'always @(posedge writing) if (write) m[to] <= data; always @(posedge reading) read <= m[from]; assign word = read;',
    ),
    around('ram u (clk, clk, write, from, to, data, word);'),
  ],
  'a second write port that is tied off': [
    ram(
      'input clk, write, also',
      'always @(posedge clk) begin if (write) m[to] <= data; if (also) m[from] <= ~data; read <= m[from]; end assign word = read;',
    ),
    around("ram u (clk, write, 1'b0, from, to, data, word);"),
  ],
  'a port on another clock that is tied off': [
    ram(
      'input clk, spare, write, also',
      'always @(posedge clk) begin if (write) m[to] <= data; read <= m[from]; end always @(posedge spare) if (also) m[from] <= data; assign word = read;',
    ),
    around("ram u (clk, low[0], write, 1'b0, from, to, data, word);"),
  ],
  'an address register in another module': [
    ram('input clk, write', 'always @(posedge clk) if (write) m[to] <= data; assign word = m[from];'),
    'module held (input clk, input [7:0] d, output reg [7:0] q); always @(posedge clk) q <= d; endmodule',
    around('wire [7:0] late; held h (clk, from, late); ram u (clk, write, late, to, data, word);'),
  ],
};

describeEachYosys(['yosys', 'iverilog'], 'synthesis', (synthesizer) => {
  const isRight = async (project, netlist) =>
    expect((await synthesizer.verify(project, netlist)).verdict).toMatch(/^(proved|simulated)$/);

  it.each(Object.keys(VALUES))('gives the right values for %s', async (name) => {
    const [sources, table, settings] = VALUES[name];
    const project = projectOf(sources, settings);
    const netlist = await synthesizer.synthesize(project);
    expect(tableOf(netlist)).toEqual(table);
    await isRight(project, netlist);
  });

  it('refuses a copy of a word that is assigned and then read from a file', async () => {
    const project = projectOf({
      'top.v': rom(`${FILL} $readmemh("m.hex", m); m[2] = m[0];`),
      'm.hex': '1 2',
    });
    await expect(synthesizer.synthesize(project)).rejects.toThrow(/cannot keep the order/);
  });

  it.each(['fills that overlap, then a file, then a loop', 'interfaces in a chain, by name and by position'])(
    'gives the right values for %s in flat synthesis too',
    async (name) => {
      const [sources, table] = VALUES[name];
      expect(tableOf(await synthesizer.synthesize(projectOf(sources), 'flat'))).toEqual(table);
    },
  );

  it('keeps a small real parameter, or refuses it', async () => {
    const project = projectOf(
      `module span #(parameter real T = 1.0) (output [23:0] y); assign y = $rtoi(T * 1e9 + 0.5); endmodule\n${top('span #(40.0e-9) u (y);')}`,
    );
    const outcome = await synthesizer.synthesize(project).then(
      (netlist) => tableOf(netlist)[0],
      ({ message }) => message,
    );
    expect(String(outcome)).toMatch(/^40$|six decimals .* instance u/);
  });

  it("writes a task's inout argument back, or refuses it", async () => {
    const project = projectOf(
      top(
        'reg [7:0] sum; task add(inout [7:0] x); x = x + 3; endtask always @* begin sum = a; add(sum); end assign y = sum;',
      ),
    );
    const outcome = await synthesizer.synthesize(project).then(tableOf, ({ message }) => message);
    expect(String(outcome)).toMatch(/^3,4,5,6$|inout argument of task add/);
  });

  it.each(['quick', 'flat'])(
    'holds the output of two SPRAMs while one is written, in %s synthesis',
    async (kind) => {
      const project = projectOf(
        `module top (input clk, input [1:0] a, we, input [15:0] d, output reg [31:0] q); reg [31:0] m[0:16383];
        wire [13:0] at = {7{a}};
        always @(posedge clk) begin if (we[0]) m[at][15:0] <= d; if (we[1]) m[at][31:16] <= d; if (!we) q <= m[at]; end
      endmodule`,
        { device: 'up5k', set: { spram: true } },
      );
      const netlist = await synthesizer.synthesize(project, kind);
      expect(countOf(netlist, /SPRAM/)).toBe(2);
      await isRight(project, netlist);
    },
  );

  it('keeps a state machine right in flat synthesis, beside a parallel case that seldom runs', async () => {
    const project = projectOf(
      `module top (input clk, reset, p, q, rare, output [2:0] y, output reg [1:0] z = 0); reg [2:0] state;
        always @(posedge clk) if (reset) state <= 1; else case (state)
          1: if (p) state <= 2; else if (q) state <= 4; 2: state <= 1; 4: state <= 1; endcase
        always @(posedge clk) if (rare && p != q) (* parallel_case *) case (1'b1) p: z <= 1; q: z <= 2; endcase
        assign y = {state == 1, state == 2, state == 4};
      endmodule`,
    );
    await isRight(project, await synthesizer.synthesize(project, 'flat'));
  });

  it.each(Object.keys(MEMORIES))('makes a block RAM of a memory with %s', async (name) => {
    const project = projectOf(MEMORIES[name].join('\n'), { device: 'hx8k' });
    const netlist = await synthesizer.synthesize(project);
    expect(countOf(netlist, /^SB_RAM/)).toBe(1);
    expect(countOf(netlist, /^SB_DFF/)).toBeLessThan(40);
    expect(await compareWithSource(project, netlist, { steps: 100 })).toEqual({ differences: {}, idle: [] });
    await isRight(project, netlist);
  });

  it('gives a clock that is inverted at a port the falling edge', async () => {
    const netlist = await synthesizer.synthesize(
      projectOf(`module stage (input c, d, output reg q); always @(posedge c) q <= d; endmodule
        module top (input clk, d, output q); stage u (!clk, d, q); endmodule`),
    );
    expect(netlist.cells.map(({ type }) => type)).toEqual(['SB_DFFN']);
  });

  it.each([
    ['a transposed filter', 'p <= a * b; q <= a * c + p;', 2],
    ['a product of a product', 'p <= a * b; q <= p[15:0] * c;', 2],
    ['a product that is fed back', 'q <= q[15:8] * c + {a, b};', 1],
  ])('keeps every multiplier of %s', async (_, body, blocks) => {
    const project = projectOf(
      `module top (input clk, input [7:0] a, b, c, output reg [23:0] q = 0); reg [23:0] p = 0;
        always @(posedge clk) begin ${body} end endmodule`,
      { device: 'up5k', set: { dsp: true } },
    );
    const netlist = await synthesizer.synthesize(project);
    expect(countOf(netlist, /MAC16/)).toBe(blocks);
    expect(await compareWithSource(project, netlist, { steps: 40 })).toEqual({ differences: {}, idle: [] });
  });

  it("leaves the user's own DSP block as it is", async () => {
    const project = projectOf(
      `module top (input clk, input [15:0] a, b, output [31:0] sum, product); assign product = a * b;
        SB_MAC16 #(.TOPOUTPUT_SELECT(2'd1), .BOTOUTPUT_SELECT(2'd1)) own (.CLK(clk), .CE(1'b1), .A(a), .B(b), .O(sum)); endmodule`,
      { device: 'up5k', set: { dsp: true } },
    );
    for (const kind of ['quick', 'flat']) {
      const { cells } = await synthesizer.synthesize(project, kind);
      expect(cells.map(({ type }) => type)).toEqual(['SB_MAC16', 'SB_MAC16']);
      const { parameters } = cells.find(({ name }) => name === 'own');
      expect(Object.values(parameters).map((digits) => parseInt(digits, 2))).toEqual([1, 1]);
    }
  });

  describe.each([
    [
      'a register that nothing reads',
      '(* keep *) reg seen; always @(posedge clk) seen <= d; assign q = d;',
      /DFF/,
      1,
    ],
    [
      'a cell, by a string',
      `(* keep = "yes" *) SB_LUT4 #(.LUT_INIT(1)) spare (.I0(d)); assign q = d;`,
      /LUT/,
      1,
    ],
    ['the copies of a module', 'apart a (clk, d, q[0]), b (clk, d, q[1]), c (clk, d, q[2]);', /DFF/, 3],
  ])('keeps %s', (_, body, type, count) => {
    const text = `(* keep_hierarchy *) module apart (input clk, d, output reg q); always @(posedge clk) q <= d; endmodule
      module top (input clk, d, output [2:0] q); ${body} endmodule`;

    it('that is marked so, and verification sees it go', async () => {
      const project = projectOf(text);
      const netlist = await synthesizer.synthesize(project);
      expect(countOf(netlist, type)).toBe(count);
      await isRight(project, netlist);
      const unmarked = await synthesizer.synthesize(projectOf(text.replace(/\(\*.*?\*\)/g, '')));
      expect(await synthesizer.verify(project, unmarked)).toMatchObject({
        diagnostics: [{ code: 'differs', message: expect.stringContaining('keep') }],
      });
    });
  });

  it.each([
    ['a warm boot', 'SB_WARMBOOT boot (.BOOT(a), .S0(a), .S1(a));', /SB_WARMBOOT/, 1],
    [
      'a pad with a pull-up',
      'SB_IO #(.PIN_TYPE(1), .PULLUP(1)) io (.PACKAGE_PIN(a), .D_IN_0(y));',
      /SB_IO/,
      1,
    ],
    ['a kept register', '(* keep *) reg r; always @(posedge clk) r <= a;', /SB_DFF/, 1],
    ['a kept cell', '(* keep *) SB_LUT4 #(1) lut (.I0(a));', /SB_LUT4/, 1],
    ['plain logic', 'reg r; always @(posedge clk) r <= a; assign y = r;', /SB_DFF/, 0],
  ])('builds what it must of %s in an instance whose outputs nothing reads', async (_, body, type, count) => {
    const project = projectOf(`module inner #(parameter N = 0) (input clk, a, output y); ${body} endmodule
      module middle (input clk, a, output y); wire unread; inner #(1) u (clk, a, unread); assign y = 0; endmodule
      module top (input clk, a, b, output y); middle u (.clk(clk), .a(a), .y()); assign y = b; endmodule`);
    const netlist = await synthesizer.synthesize(project);
    expect(countOf(netlist, type)).toBe(count);
    await isRight(project, netlist);
  });

  it.each([
    ['SB_IO', "SB_IO #(6'b011001) io (.PACKAGE_PIN(pin), .D_OUT_0(a));", 'inout'],
    ['SB_LUT4', 'SB_LUT4 #(1) lut (.I0(a), .O(pin));', 'output'],
  ])('keeps an %s that drives an input of its module', async (type, body, direction) => {
    const project = projectOf(`module driver (input pin, a); ${body} endmodule
      module top (input a, ${direction} pin); driver u (pin, a); endmodule`);
    const netlist = await synthesizer.synthesize(project);
    expect(countOf(netlist, new RegExp(type))).toBe(1);
    await isRight(project, netlist);
  });

  it.each(['quick', 'yosys'])('keeps an unread pad if it is on a port, with --synth %s', async (synth) => {
    const project =
      projectOf(`module pulled (input pin); SB_IO #(.PULLUP(1)) io (.PACKAGE_PIN(pin)); endmodule
      module top (input a, b, c, output y); assign y = c; SB_IO #(.PULLUP(1)) own (.PACKAGE_PIN(a));
        pulled used (b); pulled open (); pulled tied (1'b0);
      endmodule`);
    const netlist = await synthesizer.synthesize(project, synth);
    const pads = netlist.cells.filter(({ type }) => type === 'SB_IO');
    expect(pads.map(({ name }) => name).sort()).toEqual(['own', 'used.io']);
    await isRight(project, netlist);
  });

  it.each(['quick', 'yosys'])(
    'passes over what is no hardware, and builds a latch, with --synth %s',
    async (synth) => {
      const project = projectOf(
        `module top (input clk, open, d, output logic q, held);
        always @(posedge clk) begin q <= d; $display("%b", d); assert (d || open); end
        always @* if (open) held = d;
      endmodule`,
      );
      const { utilization } = await synthesizer.compile(project, { synth, set: { ignoreLoops: true } });
      expect(utilization.logicCells.used).toBe(2);
    },
  );
});
