// A module means the same in fragments as it does whole. A small `fragmentSize` makes small modules go that way.
import { afterAll, expect, it } from 'vitest';
import { Memos } from '../../../../dist/daemon/compile/synth/memos.js';
import { range } from '../../../../dist/src/base/arrays.js';
import { hierarchyProject } from '../../../support/hierarchies/generate.js';
import { removeScratch } from '../../../support/project.js';
import { compareWithSource } from '../../../support/synth/differential.js';
import { MEMORIES } from '../../../support/synth/ecp5-designs.js';
import { flatModule } from '../../../support/synth/flat-modules.js';
import { seeds } from '../../../support/synth/seeds.js';
import { countOf, jsonOf, projectOf } from '../../../support/synth/sources.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

const top = (body, more = '') =>
  `module top (input clk, rst, input [3:0] a, b, output [3:0] y, z${more});\n${body}\nendmodule\n`;
const CHILD = 'module child (input [3:0] a, output [3:0] y); assign y = a + 3; endmodule\n';

/** Each source, and whether it is `divided` or goes to Yosys `whole`. */
const CASES = {
  'a multiplexer that a register and another fragment read': [
    top(`reg [3:0] q = 0; wire [3:0] next = a[0] ? b : q; always @(posedge clk) q <= next;
      assign y = next + 1; assign z = q;`),
  ],
  'an initial value, apart from its readers': [
    top(
      'reg [3:0] q = 9; initial r = 5; assign y = q; assign z = a; always @(posedge clk) q <= q + a;' +
        'always @(posedge clk) r <= r ^ q;',
      ', output reg [3:0] r',
    ),
  ],
  'a blocking variable in a condition': [
    top(`reg t; reg [3:0] p = 0, q = 0; assign y = p; assign z = q;
      always @(posedge clk) begin t = a[0]; if (t) p <= b; t = a[1]; if (t) q <= b; end`),
  ],
  'a function that reads a blocking variable': [
    top(`reg [3:0] t, p = 0, q = 0; function [3:0] f(input [3:0] x); f = x ^ t; endfunction
      always @(posedge clk) begin t = a; p <= f(b); t = ~a; q <= f(b); end assign y = p; assign z = q;`),
  ],
  'a task that assigns': [
    top(`reg [3:0] t, p = 0, q = 0; task set(input [3:0] x); t = x; endtask
      always @(posedge clk) begin set(a); p <= t; set(b); q <= t + 1; end assign y = p; assign z = q;`),
  ],
  'a local variable that hides a signal': [
    top(`wire [3:0] t = ~a; reg [3:0] p = 0, q = 0; assign y = p ^ t; assign z = q;
      always @(posedge clk) begin : inner reg [3:0] t; t = b; p <= t; q <= t + 1; end`),
  ],
  'an implicit net': [top('assign hidden = ^a; assign y = b + hidden; assign z = a - b;')],
  'a wire of a generate block, read from outside it': [
    top('generate if (1) begin : g wire [3:0] w = ~a; end endgenerate assign y = g.w; assign z = a + b;'),
  ],
  'instances with named and positional ports': [
    CHILD + top('wire [3:0] p, q; child u (a, p); child v (.y(q), .a(p)); assign y = q ^ b; assign z = p;'),
  ],
  'a child that is in an array and also alone': [
    CHILD + top('wire [3:0] p, q; child u [1:0] ({a, b}, {p, q}); child v (p, y); assign z = q;'),
  ],
  'a repeated assignment': [
    top('wire [3:0] w; assign w = ~a; assign w = ~a; assign y = w + b; assign z = w;'),
  ],
  'a read and a write whose one clock has two names': [
    top(`wire other = clk; (* ram_style = "block" *) reg [3:0] m[0:3]; reg [3:0] q; assign y = q; assign z = a;
      always @(posedge clk) m[a[1:0]] <= b; always @(posedge other) q <= m[a[3:2]];`),
    'divided',
    'verify',
  ],
  'a reset value that is a wire': [
    top(`wire [3:0] four = 4, start = four + 1; reg [3:0] q = 5; assign y = q; assign z = a ^ start;
      always @(posedge clk, posedge rst) if (rst) q <= start; else q <= a;`),
  ],
  'a latch that is never open': [
    top(
      'wire open = a[0] & 0; reg [3:0] q = 6; always @* if (open) q = a; assign y = q ^ b; assign z = open;',
    ),
  ],
  'an init attribute in a child that is elaborated with it': [
    `module child (input [3:0] a, output [3:0] y); (* init = 4'd5 *) wire [3:0] w = a; assign y = w; endmodule
      ${top('reg [3:0] q; always @(posedge clk) q <= a; child u [0:0] (q, y); assign z = a + b;')}`,
    'whole',
    'verify',
  ],
};

const FAULTS = {
  'a syntax error': top('assign y = a + ; assign z = a - b;'),
  'a wire with two drivers': top(
    'wire [3:0] w; assign w = a + b;\nassign w = a - b; assign y = w; assign z = ~w;',
  ),
  'a register with two drivers': top(
    'reg [3:0] q; always @(posedge clk) q <= a;\nalways @(posedge clk) q <= b; assign y = q; assign z = ~q;',
  ),
  'a missing module': top('absent u (a, y); assign z = a - b;'),
  'a loop': top('wire [3:0] p, q; assign p = q ^ a;\nassign q = p & b; assign y = p; assign z = q;'),
  'an undriven wire': top('wire [3:0] w;\nassign y = w ^ a; assign z = w & b;'),
};

const counters = (count, step = () => 1) =>
  `module top (input clk, rst, input [7:0] a, output [7:0] y);
    wire [7:0] c0 = a;
    ${range(count)
      .map((at) => `reg [7:0] c${at + 1} = 0;`)
      .join('\n')}
    always @(posedge clk) begin
      ${range(count)
        .map((at) => `if (c${at}[0]) c${at + 1} <= c${at + 1} + c${at} + ${step(at)};`)
        .join('\n')}
      if (rst) begin ${range(count)
        .map((at) => `c${at + 1} <= 0;`)
        .join('\n')} end
    end
    assign y = c${count};
  endmodule`;

describeEachYosys(['iverilog'], 'in fragments', (synthesizer) => {
  async function synthesized(project, fragmentSize, options = {}) {
    const settings = JSON.parse(project.read('refit.json'));
    project.write('refit.json', JSON.stringify({ ...settings, set: { fragmentSize } }));
    const { memos = new Memos() } = options;
    const netlist = await synthesizer.synthesize(project, 'quick', { ...options, memos });
    return { netlist, way: memos.plans.get('top\n')?.division ? 'divided' : 'whole' };
  }

  async function expectRight(project, netlist, judge) {
    if (judge !== 'verify')
      expect((await compareWithSource(project, netlist, { steps: 100 })).differences).toEqual({});
    expect((await synthesizer.verify(project, netlist)).diagnostics).toEqual([]);
  }

  it.each(Object.entries(CASES))('%s is built right', async (_, [source, expected = 'divided', judge]) => {
    const project = projectOf({ 'top.v': source });
    const { netlist, way } = await synthesized(project, 1);
    expect(way).toBe(expected);
    await expectRight(project, netlist, judge);
  });

  it.each(Object.entries(FAULTS))('%s is reported as in the whole module', async (_, source) => {
    const [whole, divided] = await Promise.all(
      [0, 1].map(async (size) => {
        const warnings = [];
        const outcome = await synthesized(projectOf({ 'top.v': source }), size, { warnings }).catch(
          (fault) => fault,
        );
        return outcome.diagnostics ?? warnings;
      }),
    );
    expect(whole).not.toEqual([]);
    expect(divided).toEqual(whole);
  });

  const RAM = 'reg [3:0] m[0:255], p, q; assign y = p; always @(posedge clk) if (rst) m[{a, b}] <= a ^ b;';
  it.each([
    ['a write that passes through', `${RAM} always @(posedge clk) p <= rst ? a ^ b : m[{a, b}];`, /RAM/],
    [
      'a reader behind a constant',
      `${RAM} wire debug = 0; wire [3:0] d = m[{b, a}]; always @(posedge clk) p <= d; assign z = debug ? d : b;`,
      /RAM/,
    ],
    [
      'a product of three',
      'wire [63:0] p = {a, b} * {b, a} * {a, a}; assign y = p[63:60] ^ p[23:20];',
      /MULT/,
      '25k',
    ],
  ])('%s takes no more blocks or registers', async (_, body, pattern, device = 'hx8k') => {
    const [whole, divided] = await Promise.all(
      [0, 1].map(
        async (size) => (await synthesized(projectOf({ 'top.v': top(body) }, { device }), size)).netlist,
      ),
    );
    expect(countOf(whole, pattern)).toBeGreaterThan(0);
    for (const kind of [pattern, /FF/]) expect(countOf(divided, kind)).toBe(countOf(whole, kind));
  });

  it.each(seeds(6))('generated module %i is built right', async (seed) => {
    const project = projectOf({ 'top.v': flatModule(seed) });
    const { netlist, way } = await synthesized(project, 30);
    expect(way).toBe('divided');
    await expectRight(project, netlist);
  });

  it.each([
    'if (a[0]) q <= b; q <= a;',
    'q[0] <= 1; if (a[0]) q <= b; q[2:1] <= a[2:1];',
    'sometimes; q <= a;',
    'if (a[0]) q <= b; surely;',
    'for (i = 0; i < 3; i = i + 1) begin q[i] <= a[i]; if (b[0]) q[i + 1] <= b[1]; end',
    'case (b) 1, 2, 3: m[0] <= b; endcase {m[0], q} <= {a, m[0]};',
    'if (a[0]) q <= b; #1.5 q <= a;',
    'if (a[0]) \\q <= b; q <= a;',
    'r[b[0]] <= a; r[0] <= b; q <= r[0] ^ r[1];',
    'for (i = 0; i < 2; i = i + 1) begin r[i] <= b; r[a[i]] <= a; end q <= r[0] ^ r[1];',
    'n[b[1:0]] <= a[0]; n[1] <= a[1]; q <= n;',
  ])('in a branch, the last assignment wins: %s', async (branch) => {
    const project = projectOf({
      'top.v': top(`reg [3:0] q = 0, m[0:1]; integer i; initial m[0] = 0; assign y = q; assign z = a;
        (* mem2reg *) reg [3:0] r[0:1]; (* nowrshmsk *) reg [3:0] n = 0; initial {r[0], r[1]} = 0;
        task sometimes; if (a[0]) q <= b; endtask task surely; q <= a; endtask
        always @(posedge clk) if (rst) begin ${branch} end`),
    });
    for (const size of [0, 1]) {
      const { netlist } = await synthesized(project, size);
      await expectRight(project, netlist);
      await expectRight(project, netlist, 'verify');
    }
  });

  it.each(seeds(2))('generated hierarchy %i is built right', async (seed) => {
    const project = hierarchyProject(seed);
    await expectRight(project, (await synthesized(project, 40)).netlist);
  });

  it.runIf(synthesizer.choice === 'native').each(Object.entries(MEMORIES))(
    'an ECP5 gets the same blocks for %s',
    async (_, [source, counts]) => {
      const project = projectOf(source, { device: '25k' });
      const { netlist } = await synthesized(project, 10);
      for (const [type, count] of Object.entries(counts))
        expect(countOf(netlist, new RegExp(type))).toBe(count);
      await expectRight(project, netlist, 'verify');
    },
  );

  it.each([40, 160])(
    "an edit to one of %i counters runs Yosys once, and gives a clean build's netlist",
    async (count) => {
      const [project, memos] = [projectOf({ 'top.v': counters(count) }), new Memos()];
      await synthesized(project, 200, { memos });
      project.write(
        'top.v',
        counters(count, (at) => (at === 17 ? 2 : 1)),
      );
      let runs = 0;
      const { netlist } = await synthesized(project, 200, { memos, onYosysRun: () => runs++ });
      expect(runs).toBe(1);
      expect(jsonOf(netlist)).toBe(jsonOf((await synthesized(project, 200)).netlist));
    },
  );
});
