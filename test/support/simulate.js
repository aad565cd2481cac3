// Runs one testbench in iverilog on a design's sources, mapped netlist or decoded bitstream, and gives its trace.
// Its files stay until the caller's `removeScratch`.
//
// Every helper takes these options beside its own:
//   testbench      the file of the root module, which is called `testbench`
//   extraFiles     more Verilog for the testbench, such as a model of a flash chip
//   plusArguments  for $value$plusargs, such as '+firmware=image.hex'
import { readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { run, scratch } from './project.js';

/** An edited design can oscillate in zero time, and then never reaches the testbench's end. */
const RUN_LIMIT_MILLISECONDS = 200_000;

/** How cells_sim.v marks the level of an input left open; iverilog 11 cannot read the defaults it expands to. */
const OPEN_INPUT = /(\w+)\s+`ICE40_DEFAULT_ASSIGNMENT_([01])/g;

/** The one cell of a mapped netlist that is not in the chip's library. */
const TRISTATE = "module \\$_TBUF_ (input A, E, output Y); assign Y = E ? A : 1'bz; endmodule\n";

async function outputOf(program, parameters, cwd) {
  return (await run(program, parameters, { cwd, timeout: RUN_LIMIT_MILLISECONDS, killSignal: 'SIGKILL' }))
    .stdout;
}

async function save(workspace, name, text) {
  await writeFile(path.join(workspace, name), text);
  return path.join(workspace, name);
}

/** Yosys's models of the SB_ cells. */
async function copyCellModels(workspace) {
  await outputOf('yosys', ['-q', '-p', 'write_file cells.v +/ice40/cells_sim.v'], workspace);
  const models = await readFile(path.join(workspace, 'cells.v'), 'utf8');
  // An unknown on a block RAM's output before its first read would leak through gates that really mask it.
  const known = models.replace(/(reg\s*\[15:0\]\s*RDATA_I);/, '$1 = 0;');
  // Yosys takes a DSP block's registers to start at 0, but its model leaves them unknown.
  const started = known.replace(/(?<=reg \[\d+:0\] )r[A-Z](, r[A-Z])*;/g, (names) =>
    names.replace(/[,;]/g, ' = 0$&'),
  );
  return save(workspace, 'cells.v', started + TRISTATE);
}

/** Matches the names of the ECP5's cells of which Yosys has models. */
const ECP5_CELL = /\b(LUT4|CCU2C|MULT18X18D|TRELLIS_\w+)\b/;

/** Those models, with the files that they include, and a multiplier without registers, which they lack. */
async function copyEcp5Models(workspace) {
  const copy = async (name) => {
    await outputOf('yosys', ['-q', '-p', `write_file ${name} +/ecp5/${name}`], workspace);
    const text = await readFile(path.join(workspace, name), 'utf8');
    for (const [, included] of text.matchAll(/`include "(.+)"/g)) await copy(included);
    return text;
  };
  const bus = (name, width) => Array.from({ length: width }, (_, index) => name + (width - 1 - index));
  const [a, b] = [...'AB'].map((name) => `{{18{SIGNED${name} & ${name}17}}, ${bus(name, 18)}}`);
  const multiplier = `module MULT18X18D (input ${[...'ABC'].map((name) => bus(name, 18))},
    SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, output ${bus('P', 36)}); assign {${bus('P', 36)}} = ${a} * ${b}; endmodule\n`;
  return save(workspace, 'cells.v', (await copy('cells_sim.v')) + multiplier + TRISTATE);
}

async function runTestbench(
  { testbench, extraFiles = [], plusArguments = [] },
  { workspace, files, folder, define = {} },
) {
  const program = path.join(workspace, 'simulation');
  const inputs = [testbench, ...extraFiles].map((file) => path.resolve(file));
  const language = [...inputs, ...files].some((file) => file.endsWith('.sv')) ? '-g2012' : '-g2005';
  const flags = [language, '-grelative-include', '-DNO_ICE40_DEFAULT_ASSIGNMENTS', '-s', 'testbench'];
  flags.push(...Object.entries(define).map(([name, value]) => `-D${name}=${value}`));
  const cwd = folder ?? path.dirname(inputs[0]);
  await outputOf('iverilog', [...flags, '-o', program, ...inputs, ...files], cwd);
  return outputOf('vvp', ['-n', program, ...plusArguments], cwd);
}

/** `files` are relative to `folder`, and default to those in its refit.json. Needs Yosys only for SB_ cells. */
export async function simulateSources({ folder, files, ...bench }) {
  const settings = files ? {} : JSON.parse(await readFile(path.join(folder, 'refit.json'), 'utf8'));
  files ??= settings.files;
  const texts = await Promise.all(files.map((file) => readFile(path.resolve(folder, file), 'utf8')));
  const workspace = scratch();
  const models = texts.some((text) => /\b(SB|ICESTORM)_[A-Z]/.test(text))
    ? [await copyCellModels(workspace)]
    : texts.some((text) => ECP5_CELL.test(text))
      ? [await copyEcp5Models(workspace)]
      : [];
  return runTestbench(bench, { workspace, folder, define: settings.define, files: [...files, ...models] });
}

/** Each cell type's `[input, level]` pairs for inputs left open. */
function openLevels(models) {
  const entryOf = (text) => [
    /^\w+/.exec(text)?.[0],
    [...text.matchAll(OPEN_INPUT)].map((match) => match.slice(1)),
  ];
  return new Map(models.split(/^module\s+/m).map(entryOf));
}

/** Gives a cell what a bitstream would: zeros for undefined contents, and the chip's level on an open input. */
function settle(cell, levels) {
  for (const [name, value] of Object.entries(cell.parameters ?? {})) {
    if (/^INIT_.$/.test(name) && typeof value === 'string')
      cell.parameters[name] = value.replaceAll('x', '0');
  }
  for (const [input, level] of levels.get(cell.type) ?? []) {
    if (!cell.connections[input]?.length) cell.connections[input] = [level];
  }
}

/** `netlist` is the path of a Yosys JSON file of a chip's cells, with or without their blackbox modules. */
export async function simulateNetlist({ netlist, ...bench }) {
  const { modules } = JSON.parse(await readFile(netlist, 'utf8'));
  const workspace = scratch();
  const isEcp5 = Object.values(modules).some(({ cells = {} }) =>
    Object.values(cells).some(({ type }) => ECP5_CELL.test(type)),
  );
  const models = await (isEcp5 ? copyEcp5Models : copyCellModels)(workspace);
  const levels = openLevels(await readFile(models, 'utf8'));
  const design = {};
  for (const [name, { attributes, ports, cells = {} }] of Object.entries(modules)) {
    if (levels.has(name) || Number(attributes?.blackbox)) continue;
    for (const cell of Object.values(cells)) settle(cell, levels);
    // Without names every net is a single wire, which iverilog runs far faster than a bit of a vector.
    // Cells are numbered too: JSON allows names that Verilog does not.
    const numbered = Object.values(cells).map((cell, index) => [`$cell${index}`, cell]);
    design[name] = { ports, cells: Object.fromEntries(numbered) };
  }
  await save(workspace, 'netlist.json', JSON.stringify({ modules: design }));
  await outputOf('yosys', ['-q', '-p', 'read_json netlist.json; write_verilog -noattr netlist.v'], workspace);
  return runTestbench(bench, { workspace, files: [path.join(workspace, 'netlist.v'), models] });
}

/** A PCF's pins, each given a plain name for icebox_vlog, which takes neither flags nor vectors well. */
function readPads(pcfText) {
  const lines = pcfText.split('\n').map((line) => line.replace(/#.*/, '').trim().split(/\s+/));
  return lines
    .filter(([command]) => command === 'set_io')
    .map((words, number) => {
      const [signal, pin] = words.slice(-2);
      const [, port, index] = /^(.*?)(?:\[(\d+)\])?$/.exec(signal);
      return { name: `pad_${number}`, pin, port, index };
    });
}

/** A module with the design's own ports around the decoded chip. `directions` has the pads the chip uses. */
function wrapChip(top, pads, directions) {
  const ports = [...new Set(pads.map(({ port }) => port))].map((port) => {
    const own = pads.filter((pad) => pad.port === port);
    const used = new Set(own.flatMap(({ name }) => directions.get(name) ?? []));
    const direction = used.size > 1 ? 'inout' : ([...used][0] ?? 'input');
    const indices = own.map(({ index }) => Number(index));
    const range = own[0].index === undefined ? '' : `[${Math.max(...indices)}:${Math.min(...indices)}]`;
    return `${direction} ${range} \\${port} `;
  });
  const connections = pads
    .filter(({ name }) => directions.has(name))
    .map(({ name, port, index }) => `.${name}(\\${port} ${index === undefined ? '' : `[${index}]`})`);
  return `module ${top} (${ports.join(', ')});\n  decoded_chip chip (${connections.join(', ')});\nendmodule\n`;
}

/**
 * `asc` and `pcf` are paths. The PCF must place every port, whose vectors are taken to count down.
 * `package` defaults to icebox_vlog's choice for the device: tq144, ct256 or sg48.
 */
export async function simulateBitstream({ asc, pcf, top, package: packageName, ...bench }) {
  const pads = readPads(await readFile(pcf, 'utf8'));
  const workspace = scratch();
  const pins = await save(
    workspace,
    'pads.pcf',
    pads.map(({ name, pin }) => `set_io ${name} ${pin}\n`).join(''),
  );
  const flags = ['-s', '-n', 'decoded_chip', '-p', pins, ...(packageName ? ['-d', packageName] : [])];
  const decoded = await outputOf('icebox_vlog', [...flags, path.resolve(asc)], workspace);

  // icebox_vlog declares each port again as a wire or reg, which is legal only after a bare list of names.
  const [header, portList] = /^module decoded_chip \((.*)\);/m.exec(decoded);
  const declarations = portList.match(/\w+ \w+/g) ?? [];
  const directions = new Map(declarations.map((declaration) => declaration.split(' ').reverse()));
  const bareHeader = [`module decoded_chip (${[...directions.keys()]})`, ...declarations, ''].join(';\n');

  const verilog = decoded.replace(header, bareHeader) + wrapChip(top, pads, directions);
  const files = [await save(workspace, 'chip.v', verilog), await copyCellModels(workspace)];
  return runTestbench(bench, { workspace, files });
}
