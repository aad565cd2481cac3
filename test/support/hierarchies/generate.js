// Makes a random hierarchy of modules over several files, which iverilog and Yosys both read.
import { Project } from '../project.js';
import { Body } from './body.js';
import { Choices } from './choices.js';
import { addInstance } from './instances.js';

const HEADER = `\`ifndef COMMON
\`define COMMON
\`define STEP 5
\`define MIX(x, y) (((x) << 1) ^ (y))
\`define PORTS clk, a, b, go, y, z
\`endif
`;

function moduleOf(choices, name, children, setting) {
  const { pick, below, chance, list } = choices;
  const body = new Body(choices, setting);
  const isTop = name === 'top';
  const steps = [
    ...list(
      1 + below(3),
      () => () => body[pick('wire', 'wire', 'register', 'register', chance(0.5) ? 'memory' : 'wire')](),
    ),
    ...list(children.length > 0 ? 1 + below(2) : 0, () => () => addInstance(body, children)),
  ];
  for (const step of choices.shuffled(steps)) step();
  const type = pick('', '', '', '[7:0] ', 'signed [5:0] ', 'integer ');
  if (type) setting.sized.add(name);
  const parameters = [
    `W = ${isTop ? 4 + below(3) : 2 + below(5)}`,
    `${type}K = ${below(20) - 5}`,
    `MODE = ${below(3)}`,
  ].map((each) => `parameter ${each}`);
  const ports = [
    'input clk',
    'input [W-1:0] a',
    `input ${pick('', '', 'signed ')}[W-1:0] b`,
    'input go',
    'output [W-1:0] y',
    'output z',
  ];
  const header = pick(
    `module ${name} #(${parameters.join(', ')}) (${ports.join(', ')});\nlocalparam LAST = W - 1;`,
    `module ${name} (\`PORTS);\n${parameters.join('; ')};\nlocalparam LAST = W - 1;\n${ports.join('; ').replaceAll('W-1', 'LAST')};`,
  );
  const turn = 'function [W-1:0] turn(input [W-1:0] word); turn = {word[0], word[W-1:1]}; endfunction';
  return [
    chance(0.1) ? '(* keep_hierarchy *)' : '',
    header,
    turn,
    ...body.lines,
    ...body.outputs,
    'endmodule\n',
  ].join('\n');
}

export function hierarchyProject(seed) {
  const choices = new Choices(seed);
  const { pick, below, chance, list } = choices;
  const isSystemVerilog = chance(0.6);
  const files = { 'rtl/common.vh': HEADER };
  const names = [...list(2 + below(3), (index) => `part${index}`), 'top'];
  const sources = [];
  if (isSystemVerilog)
    sources.push([
      'rtl/values.sv',
      `package values; localparam SEED = ${below(30)}; localparam [3:0] MASK = ${below(16)}; endpackage\n`,
    ]);
  const sized = new Set();
  let constants = [];
  names.forEach((name, index) => {
    if (index === 0 || chance(0.7)) {
      const own = isSystemVerilog && chance(0.4) ? [`IN_FILE_${index}`] : [];
      constants = [...(isSystemVerilog ? ['values::MASK'] : []), ...own];
      const declarations = own.map((constant) => `localparam ${constant} = ${below(9)};\n`).join('');
      const redefinition = chance(0.3) ? `\`undef STEP\n\`define STEP ${below(9)}\n` : '';
      sources.push([
        `rtl/${name}.${isSystemVerilog ? 'sv' : 'v'}`,
        `\`include "common.vh"\n${redefinition}${declarations}`,
      ]);
    }
    const children = names.slice(Math.max(0, index - 2), index).filter(() => name === 'top' || chance(0.6));
    sources.at(-1)[1] += moduleOf(choices, name, children, { isSystemVerilog, constants, files, sized });
  });
  const define = { FROM_SETTINGS: pick(1, 7, "3'd6") };
  const settings = { files: sources.map(([file]) => file), top: 'top', device: 'hx8k', define };
  return Project.of({ ...files, ...Object.fromEntries(sources), 'refit.json': settings });
}
