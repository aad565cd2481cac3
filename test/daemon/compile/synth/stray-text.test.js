// Text outside the modules is refused wherever it stands, unless it is a declaration.
import { afterAll, expect, it } from 'vitest';
import { refuseStrayText } from '../../../../dist/daemon/compile/synth/stray-text.js';
import { splitModules } from '../../../../dist/src/synth/verilog/modules.js';
import { tokenize } from '../../../../dist/src/synth/verilog/tokens.js';
import { faultOf } from '../../../support/flow.js';
import { Project, removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

const TOP = 'module top (input a, output y);\n  assign y = a;\nendmodule\n';
const check = (file, text) =>
  refuseStrayText(splitModules([{ tokens: tokenize(TOP + text, file), isSystemVerilog: file === 'a.sv' }]));

it.each([
  ['a.v', 'assign y = a;\nendmodule', 'assign', 4],
  ['a.v', 'localparam N = 1;\ninner u (a);', 'inner', 5],
  ['a.sv', 'package p; endpackage : p\nalways_comb y = a;', 'always_comb', 5],
  ['a.sv', 'endmodule', 'endmodule', 4],
  ['a.sv', '=======', '=', 4],
])('refuses in %s: %j', (file, text, word, line) =>
  expect(faultOf(() => check(file, text))).toMatchObject({
    message: `Syntax error, unexpected ${word} outside a module.`,
    file,
    line,
  }),
);

it.each([
  ['a.v', '; (* keep *) function f(input x); if (x) f = 0; else f = 1; endfunction localparam N = 1;'],
  ['a.v', 'primitive p (output o, input i); table 0 : 1; endtable endprimitive'],
  ['a.sv', 'typedef struct packed { logic a; logic b; } t; t shared; import p::*;'],
  ['a.sv', 'virtual class c; class d; endclass task t; begin end endtask endclass'],
  ['a.sv', 'interface i; assign a = b; endinterface : i bind top checks c (.*);'],
])('accepts in %s: %j', (file, text) => expect(() => check(file, text)).not.toThrow());

it.each([
  ['top.pcf', 'set_io a 1\n', /with --pcf/],
  ['core.vhd', 'entity core is end;\n', /no VHDL/],
  ['files.f', 'top.v\n', /refit init/],
])('refuses %s as the last source', async (file, text, hint) =>
  expect(await Project.of({ 'top.v': TOP, [file]: text }).build('top.v', file)).toMatchObject({
    status: 1,
    diagnostics: [{ file, line: 1, hint: expect.stringMatching(hint) }],
  }),
);
