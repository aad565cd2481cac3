// What a design asks for in vain is reported with its file, its line and the user's names.
import { afterAll, expect, it } from 'vitest';
import { removeScratch } from '../../../support/project.js';
import { projectOf } from '../../../support/synth/sources.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

/** `body` starts on line 3. */
const sourcesOf = (body, files) => ({
  'top.v': `module stage (input clk, input [3:0] d, output reg [3:0] q); always @(posedge clk) q <= d; endmodule
module top (input clk, input [3:0] a, output [3:0] y);
${body}
endmodule`,
  ...files,
});
const ROM = 'reg [3:0] m[0:15];\ninitial $readmemh("m.hex", m);\nassign y = m[a];';
const SIZED =
  'module sized #(parameter W = 4, parameter [W-1:0] P = 0) (output [3:0] y); assign y = P; endmodule';
const NEGATIVE = `reg [3:0] m[-64:63]; reg [3:0] q; assign y = q;
  always @(posedge clk) begin m[$signed({a, q[2:0]})] <= a; q <= m[$signed({q[2:0], a})]; end`;
const hex = (text) => ({ 'm.hex': text });

/** The body, the diagnostic as the terminal starts it, and other files. */
const FINDINGS = {
  'an undriven wire': [
    'wire forgotten;\nassign y = a ^ forgotten;',
    /^top.v:3: warning undriven: .*forgotten/,
  ],
  'an undriven part of an output': [
    'assign y[1:0] = a[1:0];',
    /^top.v:2: warning undriven: .*y\[2\], y\[3\]/,
  ],
  'an open input': ['\nstage u (.d(a), .q(y));', /^top.v:4: warning undriven: Input u.clk/],
  'a port of another width': [
    '\nstage u (clk, a[1:0], y);',
    /^top.v:4: warning width-mismatch: Port d of instance u .* 4 bits.* 2/,
  ],
  'two always blocks that set constants': [
    'reg [3:0] r;\nalways @(posedge clk) r <= 0;\nalways @(posedge clk) r <= 1;\nassign y = r;',
    /^top.v:4: error multiple-drivers: [ry] is driven .* line 5/,
  ],
  'a port that is connected twice': [
    'stage u (.clk(clk), .d(a),\n.d(~a), .q(y));',
    /^top.v:4: error syntax: Port d of instance u is given twice/,
  ],
  'a part select that runs backwards': [
    '\nassign y = a[0:3];',
    /^top.v:4: (warning simulation-mismatch: a\[0:3\] runs against|error)/,
  ],
  'a delay in an initial block': [
    'reg [3:0] r; initial begin r = 1;\n#100 r = 2; end always @(posedge clk) r <= r + a; assign y = r;',
    /^top.v:4: warning simulation-mismatch: This delay is ignored/,
  ],
  'a short sensitivity list': [
    'reg [3:0] r, t;\nalways @(a) begin t = ~a; r = t & {4{clk}}; end assign y = r;',
    /^top.v:4: warning simulation-mismatch: This block reads clk, which/,
  ],
  'a write address that is too wide': [
    'reg [3:0] m[0:3];\nalways @(posedge clk) m[a] <= a; assign y = m[~a[1:0]];',
    /^top.v:4: warning simulation-mismatch: This address has 4 bits, and memory m takes 2/,
  ],
  'a memory with a style that becomes registers': [
    '(* ram_style = "block" *) reg [3:0] m[0:15]; reg [3:0] q; assign y = q;\nalways @(posedge clk) begin m[a] = a; q <= m[~a]; end',
    /^top.v:4: warning ignored: Memory m becomes a list of registers, despite its ram_style/,
  ],
  'a memory with negative addresses': [NEGATIVE, /^top.v:3: warning yosys: Memory m has negative addresses/],
  'a pull-up primitive': ['wire w;\npullup (w); assign y = w;', /^top.v:4: error unsupported: .* pullup/],
  'a letter in a data file': [ROM, /^m.hex:2: error bad-data: l is not a hex/, hex('1\nl\n')],
  'an empty data file': [ROM, /^top.v:4: warning bad-data: m.hex is empty/, hex('// later\n')],
  'a short data file': [ROM, /^top.v:4: warning bad-data: m.hex has 3 words for the 16/, hex('1 2 3')],
  'a long data file': [ROM, /^m.hex:17: warning bad-data: .* dropped/, hex('1\n'.repeat(17))],
  'a wide word in a data file': [ROM, /^m.hex:1: warning bad-data: 1f is cut/, hex('1f '.repeat(16))],
  'a ring of zeros': [
    'reg [3:0] ring = 0;\nalways @(posedge clk) ring <= {ring[2:0], ring[3]};\nassign y = a ^ ring;',
    /^top.v:4: warning stuck-register: ring never leaves/,
  ],
  'a register that is given z': [
    "reg [3:0] r;\nalways @(posedge clk) r <= a[0] ? a : 4'bz;\nassign y = r;",
    /^top.v:4: warning ignored: .* port y will never float/,
  ],
  "another tool's attribute": [
    '\n(* syn_preserve *) wire w;\nassign y = a;',
    /^top.v:4: warning ignored: .*syn_preserve/,
  ],
  "another tool's comment": [
    'wire w /* synthesis syn_keep = 1 */;\nassign y = a;',
    /^top.v:3: warning ignored: .*syn_keep/,
  ],
  'a pull-up on a wire': [
    '(* PULLUP *) wire w = a[0];\nassign y = w;',
    /^top.v:3: warning ignored: .*PULLUP/,
  ],
  'a style of memory that the chip lacks': [
    '(* ram_style = "registers_please" *)\nreg [3:0] m[0:15];\nalways @(posedge clk) m[a] <= a;\nassign y = m[~a];',
    /^top.v:3: error unsupported: Memory m .*ram_style/,
  ],
  'a fill that makes Yosys connect an instance array wrongly': [
    "stage u[1:0] (clk, a ^ '1, );",
    /^top.v:\d: error unsupported: .* instance array wrongly, because of its '1/,
  ],
  'a defparam that Yosys would apply too late': [
    'wire [3:0] w[0:1]; assign y = w[1];\nwide u (a, w[1]);\ndefparam u.N = 4;',
    /^top.v:4: error unsupported: .* instance u without its defparam/,
    {
      'wide.v':
        'module wide #(parameter N = 2) (input [N-1:0] a, output [N-1:0] y); assign y = ~a; endmodule',
    },
  ],
  'a fill that is shifted, for a parameter of no known width': [
    "\nsized #(.P(~'0 >> 1)) u (y);",
    /^top.v:4: error unsupported: .*parameter P at its own width/,
    { 'sized.v': SIZED },
  ],
  'a power that is divided, for a parameter of no known width': [
    '\nsized #(.P(2 ** 40 / 3)) u (y);',
    /^top.v:4: warning width-mismatch: .*parameter P at its own width/,
    { 'sized.v': SIZED },
  ],
  'an address after the last of a memory': [ROM, /^m.hex:2: error unsupported: .*drop 5/, hex('@f 1\n@0 5')],
  'a task that assigns before and after a file': [
    'reg [3:0] m[0:1]; task put(input [3:0] v); m[0] = v; endtask\ninitial begin put(1); $readmemh("m.hex", m); put(2); end assign y = m[a];',
    /^top.v:4: error unsupported: .*order of this file and the assignments to m/,
    hex('3 4'),
  ],
  'a name in another module': [
    'stage u (clk, a, );\nassign y = u.q;',
    /^top.v:4: error unsupported: u.q is not a signal/,
  ],
  'an input that an instance drives': [
    'wrong u (clk, a, y);',
    /^wrong.v:2: warning multiple-drivers: q is an input of module wrong/,
    { 'wrong.v': 'module wrong (input clk, input [3:0] d, q);\nstage u (clk, d, q); endmodule' },
  ],
  'a ring oscillator': [
    'wire w = ~(w & a[0]);\nassign y = w;',
    /^top.v:3: error combinational-loop: .*ignoreLoops/s,
  ],
  'a pull on open ports': [
    '`unconnected_drive pull1\nassign y = a;',
    /^top.v:3: error unsupported: `unconnected_drive/,
  ],
  'a pulled net type': [
    '`default_nettype tri1\nassign y = a;',
    /^top.v:3: error unsupported: `default_nettype tri1/,
  ],
};

describeEachYosys([], 'a build', (synthesizer) => {
  const reported = async (body, files, set = {}, synth = 'quick') =>
    (
      await synthesizer.compile(projectOf(sourcesOf(body, files)), { synth, set: { pads: 'none', ...set } })
    ).diagnostics.map(
      ({ file, line, severity, code, message, hint = '' }) =>
        `${file}:${line}: ${severity} ${code}: ${message}\n${hint}`,
    );

  it.each(Object.keys(FINDINGS))('reports %s', async (name) => {
    const [body, pattern, files] = FINDINGS[name];
    expect(await reported(body, files)).toContainEqual(expect.stringMatching(pattern));
  });

  it.each(['quick', 'yosys'])('builds a memory whose style is turned off, with --synth %s', async (synth) => {
    const body = `(* ram_style = "distributed" *) reg [3:0] m[0:15];
      always @(posedge clk) m[a] <= a; assign y = m[~a];`;
    expect(await reported(body, {}, { ignoreRamStyle: true }, synth)).toEqual([
      expect.stringMatching(/^top.v:3: warning ignored: \(\* ram_style = "distributed" \*\) is ignored/),
    ]);
  });

  it('refuses flat synthesis of a memory with negative addresses', async () => {
    expect(await reported(NEGATIVE, {}, {}, 'yosys')).toContainEqual(
      expect.stringMatching(/^top.v:3: error unsupported: Flat synthesis would map memory m wrongly/),
    );
  });

  it('says nothing of a whole sensitivity list, a loop over a memory, or an array of registers', async () => {
    const body = `reg [3:0] m[0:3], line[0:1], r; integer i;
      always @(posedge clk) begin
        if (a == 0) for (i = 0; i < 4; i = i + 1) m[i] <= 0; else m[a[1:0]] <= a;
        line[0] <= m[a[3:2]];
        line[1] <= line[0];
      end
      always @(a or clk) r = clk ? a : ~a;
      assign y = line[1] ^ r;`;
    expect((await reported(body)).filter((each) => /mismatch|Memory/.test(each))).toEqual([]);
  });

  it('says nothing of a full file for a memory with two dimensions', async () => {
    const body = 'reg [3:0] m[0:1][0:1]; initial $readmemh("m.hex", m); assign y = m[a[1]][a[0]];';
    expect(await reported(body, hex('1 2 3 4'))).toEqual([]);
  });

  it('says nothing of an open output, an unread wire, or a register that a constant holds', async () => {
    const body =
      "wire spare; wire [3:0] zero;\nstage u (clk, a, ), v (clk, 4'd0, zero);\nassign y = a | zero;";
    expect(await reported(body)).toEqual([]);
  });
});

it('prints every warning without --json', async () => {
  const wires = Array.from({ length: 30 }, (_, index) => `loose${index}`);
  const body = `${wires.map((name) => `wire ${name};`).join('\n')}\nassign y = a ^ ${wires.join(' ^ ')};`;
  const { stderr } = await projectOf(sourcesOf(body)).refit(['build']);
  expect(stderr.match(/Nothing drives loose/g)).toHaveLength(wires.length);
});
