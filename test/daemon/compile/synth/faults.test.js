// A fault in a design is reported at its line, and what quick synthesis cannot do goes to Yosys with a reason.
import { afterAll, describe, expect, it } from 'vitest';
import { NotLowerable } from '../../../../dist/src/synth/circuit.js';
import { Project, removeScratch } from '../../../support/project.js';
import { describeEachYosys } from '../../../support/synth/synthesizer.js';

afterAll(removeScratch);

const CHILDREN = `
module sized #(parameter WIDTH = 1) (input a, output y); assign y = ~a; endmodule
module child #(parameter STEP = 1) (input a, output y); assign y = a ^ STEP[0]; endmodule`;

/** `body` starts on line 4, after a comment and a blank line that Yosys never sees. */
const projectOf = (body, others = '', files = {}) =>
  Project.of({
    'refit.json': { files: ['rtl/top.v', 'rtl/others.v'], top: 'top' },
    'rtl/top.v': `// A comment.\nmodule top (input clk, a, b, output y);\n\n${body}\nendmodule\n`,
    'rtl/others.v': `\n${others}${CHILDREN}`,
    ...files,
  });

const top = (line) => ({ file: 'rtl/top.v', line });
const others = (line) => ({ file: 'rtl/others.v', line });

/** The body, other modules, and the error's code, place and words. */
const FAULTS = {
  'a syntax error': ['assign y = a +;', '', 'syntax', top(4), /unexpected ';'/],
  "a syntax error in a child's ports": [
    'bad u (a, y);',
    'module bad (input a,\noutput [3 y); endmodule',
    'syntax',
    others(3),
    /unexpected name/,
  ],
  'a missing include file': ['`include "gone.vh"', '', 'missing-file', top(4), /gone\.vh/],
  'a missing hex file': [
    'reg m[0:1];\ninitial $readmemh("gone.hex", m);\nassign y = m[a];',
    '',
    'missing-file',
    top(5),
    /gone\.hex/,
  ],
  'a missing module': ['wire gone;\ngone u (a, y);', '', 'missing-module', top(5), /no module gone, which u/],
  'a wrong port name': [
    'child fine (.a(b));\nchild u (.y(y),\n.b(a));',
    '',
    'yosys',
    top(6),
    /child .* port named 'b'/,
  ],
  'a wrong parameter name': [
    'sized #(.WIDTH(2)) fine (a);\nchild #(.WIDTH(2)) u (a, y);',
    '',
    'yosys',
    top(5),
    /child has no parameter WIDTH/,
  ],
  'a latch': [
    '\nreg held; always @* if (a) held = b;\nassign y = held ^ clk;',
    '',
    'combinational-loop',
    top(5),
    /held/,
  ],
  'two registers on a net': [
    'reg q; always @(posedge clk) q <= a; always @(posedge clk) q <= b;\nassign y = q ^ a;',
    '',
    'multiple-drivers',
    top(4),
    /^q is driven/,
  ],
  'two inputs on a net': [
    'wire both = a;\nassign both = b, y = ~both;',
    '',
    'multiple-drivers',
    top(4),
    /both is driven both by input . and by input/,
  ],
  'logic and a constant on a net': [
    'wire w = 0;\nassign w = a & b, y = w ^ clk;',
    '',
    'multiple-drivers',
    top(5),
    /tied to a constant/,
  ],
  'an instance and a constant on a net': [
    'assign y = 0;\nsized u (a, y);',
    '',
    'multiple-drivers',
    top(5),
    /tied to a constant/,
  ],
  'an asynchronous load': [
    'reg q; always @(posedge clk, posedge a) if (a) q <= b; else q <= ~q;\nassign y = q;',
    '',
    'unsupported',
    top(4),
    /Register [qy] is loaded asynchronously/,
  ],
  'a module inside itself': ['top u (clk, a, b, y);', '', 'syntax', top(2), /top instantiates itself/],
};

describeEachYosys([], 'a build', (synthesizer) => {
  describe.each(['quick', 'yosys'])('with --synth %s', (synth) => {
    it.each(Object.keys(FAULTS))('places %s', async (name) => {
      const [body, modules, code, place, words] = FAULTS[name];
      const { diagnostics } = await synthesizer.compile(projectOf(body, modules), { synth });
      expect(diagnostics[0]).toMatchObject({
        severity: 'error',
        code,
        ...place,
        message: expect.stringMatching(words),
      });
      expect(diagnostics.map(({ code }) => code)).not.toContain('synthesis-fallback');
    });
  });

  it('refuses a data file whose name leads to two files', async () => {
    const rom = (name) =>
      `module ${name} (input a, output y); reg m[0:1]; initial $readmemb("bits.txt", m); assign y = m[a]; endmodule`;
    const project = projectOf('wire w; one u (a, w); two v (w, y);', '', {
      'refit.json': { files: ['rtl/top.v', 'one/rom.v', 'two/rom.v'] },
      ...{ 'one/rom.v': rom('one'), 'one/bits.txt': '0 1', 'two/rom.v': rom('two'), 'two/bits.txt': '1 0' },
    });
    const { diagnostics } = await synthesizer.compile(project);
    expect(diagnostics[0].message).toBe('bits.txt could be one/bits.txt or two/bits.txt.');
  });

  it('goes to Yosys with a reason, and builds a hierarchy there', async () => {
    const project = projectOf('wire [1:0] sum = {sum[0], b} + {2{a}};\nchild u (sum[1], y);');
    const { synth, diagnostics } = await synthesizer.compile(project);
    expect(synth).toBe('yosys');
    expect(diagnostics).toContainEqual(
      expect.objectContaining({
        code: 'synthesis-fallback',
        message: expect.stringContaining('feeds itself through sum'),
      }),
    );
  });

  it("maps a module that is named like one of the chip's cells itself", async () => {
    const project = projectOf(
      'wire w; SB_mine u (a, w); SB_LUT4 #(.LUT_INIT(6)) v (.I0(w), .I1(b), .O(y));',
      'module SB_mine (input a, output y); assign y = ~a; endmodule',
    );
    const netlist = await synthesizer.synthesize(project);
    expect(netlist.cells.map(({ type }) => type)).toEqual(['SB_LUT4', 'SB_LUT4']);
    expect(await synthesizer.verify(project, netlist)).toMatchObject({ verdict: 'proved' });
  });

  it("leaves a module with the name of an unsupported cell of the chip's to Yosys", async () => {
    const project = projectOf(
      'ICESTORM_RAM u (a, y);',
      'module ICESTORM_RAM (input a, output y); assign y = a; endmodule',
    );
    const thrown = await synthesizer.synthesize(project).catch((fault) => fault);
    expect(thrown).toBeInstanceOf(NotLowerable);
    expect(thrown.message).toContain("ICESTORM_RAM has the name of one of the chip's cells");
  });
});
