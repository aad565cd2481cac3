// RTLIL, and SystemVerilog that takes the slang front end.
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { binOf, programOf } from '../../../../scripts/judges/list.js';
import { describeWith } from '../../../support/judges.js';
import { Project, removeScratch, run } from '../../../support/project.js';
import { Watch } from '../../../support/watch.js';

afterAll(removeScratch);

/** The messages of `refit build --verify`, by their type. */
async function verified(project, ...args) {
  const env = { ...process.env, ...project.env };
  const { status, stdout } = await project.refit(['build', '--verify', '--json', ...args], { env });
  const messages = stdout.trim().split('\n').map(JSON.parse);
  return { status, ...Object.fromEntries(messages.map((message) => [message.type, message])) };
}

const INVERTER = `attribute \\src "gen.py:3"
module \\invert
  wire input 1 \\a
  wire output 2 \\y
  wire \\n
  attribute \\src "gen.py:7.5-7.9"
  cell $not $1
    parameter \\A_SIGNED 0
    parameter \\A_WIDTH 1
    parameter \\Y_WIDTH 1
    connect \\A \\a
    connect \\Y \\n
  end
  attribute \\src "gen.py:9"
  cell \\leaf \\u
    connect \\a \\n
    connect \\y \\y
  end
end
`;

describeWith(['yosys'], 'RTLIL', () => {
  it.each(['hierarchy -top top', 'prep -top top; opt; memory -nomap', 'synth_ice40 -top top'])(
    'builds and verifies as Yosys writes it after %s',
    async (script) => {
      const project = Project.copyOf('examples/uart');
      const read = `read_verilog ${project.settings.files.join(' ')}`;
      await run('yosys', ['-q', '-p', `${read}; ${script}; write_rtlil top.il`], { cwd: project.folder });
      const { status, result, verification } = await verified(project, 'top.il');
      expect(verification.verdict).toMatch(/^(proved|simulated)$/);
      expect(result).toMatchObject({ synth: 'quick', utilization: { blockRams: { used: 1 } } });
      expect(status).toBe(0);
    },
  );

  it.each(['native', 'wasm'])(
    'mixes with Verilog, and blames the lines that it names (%s)',
    async (yosys) => {
      const project = Project.of({
        'top.v': 'module top (input a, output y);\n  invert i (.a(a), .y(y));\nendmodule\n',
        'gen.il': INVERTER,
        'lib/leaf.v': 'module leaf (input a, output y);\n  assign y = a;\nendmodule\n',
        'refit.json': { files: ['top.v', 'gen.il'], set: { yosys } },
      });
      expect((await project.build()).diagnostics).toMatchObject([
        { code: 'missing-module', file: 'gen.py', line: 9 },
      ]);
      expect((await verified(project, '-y', 'lib', '--top', 'top')).verification.verdict).toBe('proved');
      project.replace('gen.il', 'wire \\n', 'wire bogus');
      expect((await project.build()).diagnostics).toMatchObject([
        { code: 'syntax', file: 'gen.il', line: 5 },
      ]);
    },
  );
});

const SIGNED = `module \\less
  wire width 4 input 1 signed \\a
  wire width 4 output 2 signed \\copy
  wire output 3 \\y
  connect \\copy \\a
  cell $lt $1
    parameter \\A_SIGNED 0
    parameter \\B_SIGNED 0
    parameter \\A_WIDTH 4
    parameter \\B_WIDTH 4
    parameter \\Y_WIDTH 1
    connect \\A \\b
    connect \\B \\copy
    connect \\Y \\y
  end
end
`.replace('  connect', '  wire width 4 input 4 signed \\b\n  connect');

const withNewerYosys = (project) =>
  Object.assign(project, { env: { PATH: process.env.PATH + path.delimiter + binOf('yosys-0.69') } });

describeWith(['yosys', programOf('yosys-0.69')], 'signed wires of RTLIL', () => {
  it.each([{}, { yosysVersion: '0.69' }])(
    'are signed for a parent, and not for an unsigned cell, with %j',
    async (set) => {
      const project = Project.of({
        'less.il': SIGNED,
        'top.v':
          'module top (input [3:0] a, b, output [7:0] wide, output y);\n  less u (a, wide, y, b);\nendmodule\n',
        'refit.json': { files: ['top.v', 'less.il'], set },
      });
      const { result, verification } = await verified(withNewerYosys(project));
      expect([result.synth, verification.verdict]).toEqual(['quick', 'proved']);
      const { bits } = JSON.parse(project.read('build/top.netlist.json')).modules.top.ports.wide;
      expect(bits[7]).toBe(bits[3]);
    },
  );
});

const SOURCES = {
  'bus.sv': `package config_pkg;
  localparam int W = \`WIDTH;
  typedef struct packed { logic [W-1:0] data; logic valid; } beat_t;
endpackage
interface bus_if import config_pkg::*; (input logic clk);
  beat_t beat;
  modport source (output beat, input clk);
endinterface
`,
  'old.v': 'module old (input bit, output logic);\n  assign logic = ~bit;\nendmodule\n',
  'top.sv': `module producer import config_pkg::*; (bus_if.source b);
  logic [W-1:0] n = 3;
  always_ff @(posedge b.clk) n <= n + 1'b1;
  assign b.beat = '{data: n, valid: n[0]};
endmodule
module ram (input logic clk, we, input logic [7:0] a, d, output logic [7:0] q);
  logic [7:0] words [256];
  initial $readmemh("words.hex", words);
  always_ff @(posedge clk) if (we) words[a] <= d; else q <= words[a];
endmodule
module top #(parameter KEY = 0, NAME = "a") (input logic clk, output logic [7:0] q, output wire pin, named);
  bus_if b (clk);
  producer p (b);
  logic inverse;
  old o (q[0], inverse);
  ram r (.clk, .we(b.beat.valid), .a(b.beat.data), .d(b.beat.data ^ 8'(KEY)), .q);
  SB_IO #(.PIN_TYPE(6'b010100)) pad (.PACKAGE_PIN(pin), .D_OUT_0(inverse), .OUTPUT_CLK(clk));
  assign named = NAME == "b" && KEY == 8'h5a;
endmodule
`,
  'words.hex': '12\n'.repeat(256),
};

function systemVerilog(set) {
  const files = ['bus.sv', 'old.v', 'top.sv'];
  const settings = { files, define: { WIDTH: 8 }, parameters: { KEY: "8'h5a", NAME: 'b' }, set };
  return withNewerYosys(Project.of({ ...SOURCES, 'refit.json': settings }));
}

it('says what would help with SystemVerilog, where Yosys has no slang', async () => {
  expect((await systemVerilog({ yosys: 'wasm' }).build()).diagnostics).toMatchObject([
    { file: 'bus.sv', hint: expect.stringContaining('read_slang') },
  ]);
  expect(await systemVerilog({ yosys: 'wasm', frontEnd: 'slang' }).build()).toMatchObject({ status: 2 });
});

describeWith([programOf('yosys-0.69')], 'slang', () => {
  it.each(['quick', 'yosys'])('takes over for imports and interfaces, with %s synthesis', async (synth) => {
    const project = systemVerilog({ yosysVersion: '0.69' });
    const { result, verification } = await verified(project, '--synth', synth);
    expect(result).toMatchObject({ synth, frontEnd: 'slang', utilization: { blockRams: { used: 1 } } });
    expect(verification.verdict).toMatch(/^(proved|simulated)$/);
    const { ports, cells } = JSON.parse(project.read('build/top.netlist.json')).modules.top;
    expect(ports.named.bits).toEqual(['1']);
    expect(parseInt(cells.pad.parameters.PIN_TYPE, 2)).toBe(0b010100);
  });

  const outcomeOf = (body, files = {}, ...flags) => {
    const text = `module top import p::*; #(parameter F = "a") (input clk, a, output logic q);\n${body}\nendmodule\n`;
    const settings = {
      files: ['p.sv', 'top.sv', ...Object.keys(files).filter((name) => /\.(sv|il)$/.test(name))],
      set: { yosysVersion: '0.69' },
    };
    const project = Project.of({
      'p.sv': 'package p; endpackage',
      'top.sv': text,
      ...files,
      'refit.json': settings,
    });
    return verified(withNewerYosys(project), ...flags, '--set', 'frontEnd=slang');
  };
  const rom = (name, file) =>
    `module ${name} (input a, output q); logic m [2]; initial $readmemh(${file}, m); assign q = m[a]; endmodule`;

  it('ignores a delay, and refuses an event control inside a process', async () => {
    const delayed = 'logic r; always @(posedge clk) r <= #1 a;';
    expect((await outcomeOf(`${delayed} assign q = r;`)).verification.verdict).toBe('proved');
    const { failure } = await outcomeOf(`${delayed}\nalways begin @(posedge clk); q <= r; end`);
    expect(failure.diagnostics).toMatchObject([{ file: 'top.sv', line: 3 }]);
  });

  it('refuses a parameter that the top lacks', async () => {
    const { failure } = await outcomeOf('assign q = a;', {}, '-P', 'G=1');
    expect(failure.diagnostics[0].message).toBe('Module top has no parameter G.');
  });

  it('finds a data file whose name is worked out, and refuses a name that two files have', async () => {
    const found = await outcomeOf('one u (a, q);', {
      'x/one.sv': rom('one', '{"r", ".hex"}'),
      'x/r.hex': '1 0',
    });
    expect(found.verification.verdict).toBe('proved');
    const files = {
      'x/one.sv': rom('one', '"r.hex"'),
      'y/two.sv': rom('two', '"r.hex"'),
      'x/r.hex': '1 0',
      'y/r.hex': '0 0',
    };
    const { failure } = await outcomeOf('wire w; one u (a, w); two v (w, q);', files);
    expect(failure.diagnostics[0].message).toMatch(/could be x.r.hex or y.r.hex/);
  });

  it('reads a child of an RTLIL top', async () => {
    const project = Project.of({
      'gen.il': INVERTER,
      'leaf.sv':
        'package p; endpackage\nmodule leaf import p::*; (input a, output y); assign y = a; endmodule',
      'refit.json': {
        files: ['gen.il', 'leaf.sv'],
        top: 'invert',
        set: { yosysVersion: '0.69', frontEnd: 'slang' },
      },
    });
    expect((await verified(withNewerYosys(project))).verification.verdict).toBe('proved');
  });

  it('elaborates only the edited module, follows data files, and gives errors their lines', async () => {
    const project = systemVerilog({ yosysVersion: '0.69', autoVerify: false });
    const watch = await Watch.start(project);
    try {
      await watch.first();
      const edited = await watch.after(() => project.replace('top.sv', "n + 1'b1", "n - 1'b1"));
      expect(edited.work.elaboratedModules).toEqual([expect.stringMatching(/^producer/)]);
      expect(await watch.after(() => project.replace('words.hex', '12', '13'))).toMatchObject({
        scope: 'contents',
      });
      const { diagnostics } = await watch.after(() => project.replace('top.sv', 'n[0]', 'm[0]'));
      expect(diagnostics).toMatchObject([
        { file: 'top.sv', line: 4, message: expect.stringContaining("'m'") },
      ]);
    } finally {
      await watch.stop();
    }
  });
});
