// Lays one netlist out with Refit and with nextpnr, and describes what each bitstream does outside the logic tiles.
import { decodeLogicCell, decodeRouting, HAS_FLIP_FLOP } from '../../dist/src/families/ice40/check/decode.js';
import { Configuration } from '../../dist/src/families/ice40/configuration.js';
import { BIT_ROW_STRIDE, BIT_ROWS, TILE_BITS } from '../../dist/src/families/ice40/database.js';
import { readPcf } from '../../dist/src/families/ice40/pcf.js';
import { inPlainCells } from '../../dist/src/families/ice40/plain-cells.js';
import { LIBRARY } from '../../dist/src/families/ice40/primitives.js';
import { writeJson } from '../../dist/src/netlist/write-json.js';
import { programOf } from '../../scripts/judges/list.js';
import { chipOf, implement } from './flow.js';
import { Project, run } from './project.js';

export const NEXTPNR = programOf('nextpnr-0.7');

export function readAsc(die, text) {
  const configuration = new Configuration(die);
  const lines = text.split('\n');
  lines.forEach((line, at) => {
    const [head, ...words] = line.trim().split(' ');
    if (head === '.extra_bit') {
      const bits = Object.entries(die.database.extraBits);
      configuration.extraBits.add(bits.find(([, place]) => place.join() === words.join())[0]);
    }
    if (!/^\..*_tile$/.test(head)) return;
    const { id } = die.tile(...words.map(Number));
    for (let row = 0; row < BIT_ROWS; row++)
      configuration.bits.set([...lines[at + 1 + row]].map(Number), id * TILE_BITS + row * BIT_ROW_STRIDE);
  });
  return configuration;
}

/** Each setting that is on. Refit turns on every column buffer, and nextpnr only some. */
function settingsOn(configuration) {
  const { die } = configuration;
  const tiles = die.tiles.filter(({ type }) => type !== 'logic');
  return tiles.flatMap((tile) =>
    Object.entries(die.database.tileTypes[tile.type].settings)
      .filter(([name]) => !name.startsWith('ColBufCtrl') && configuration.isSet(tile, name))
      .map(([name, bits]) => `${tile.x},${tile.y} ${name} = ${configuration.read(tile, bits)}`),
  );
}

/** Where each pin of a pad or hard block gets its signal, looking through global buffers and one-input LUTs. */
function wiring(configuration) {
  const { die, extraBits } = configuration;
  const driver = decodeRouting(configuration).driver;
  const pins = new Map();
  const roots = new Map();
  const lutInputs = new Map();
  for (const tile of die.tiles) {
    const { x, y, type, shape, wires } = tile;
    for (let slot = 0; type === 'logic' && slot < 8; slot++) {
      const inputs = [0, 1, 2, 3]
        .map((pin) => die.wire(tile, `lutff_${slot}/in_${pin}`))
        .filter((wire) => driver[wire] >= 0);
      if (inputs.length === 1 && !(decodeLogicCell(configuration, tile, slot) & HAS_FLIP_FLOP))
        lutInputs.set(die.wire(tile, `lutff_${slot}/out`), inputs[0]);
    }
    shape.names.forEach((name, index) => {
      if (
        type !== 'logic' &&
        /^(lutff_.*\/(in_.|clk|cen|s_r)|clk|fabout|io_.*\/(D_OUT|OUT|cen|.*clk).*)$/.test(name)
      )
        pins.set(wires[index], `${x},${y} ${name}`);
      if (type === 'logic' ? /^lutff_.\/out/.test(name) : /D_IN|slf_op|mult|^glb_netwk/.test(name))
        roots.set(
          wires[index],
          type === 'logic' ? 'logic' : name.startsWith('glb') ? name : `${x},${y} ${name}`,
        );
    });
  }
  const buffers = new Map();
  for (const [x, y, global] of die.database.globalInputs) {
    const input = die.wire(die.tile(x, y), 'fabout');
    pins.delete(input);
    if (!extraBits.has(`padin_glb_netwk.${global}`)) buffers.set(`glb_netwk_${global}`, input);
  }
  const rootOf = (wire) => {
    if (driver[wire] >= 0) return rootOf(driver[wire]);
    const before = lutInputs.get(wire) ?? buffers.get(roots.get(wire));
    return before === undefined ? (roots.get(wire) ?? `wire ${wire}`) : rootOf(before);
  };
  return [...pins]
    .filter(([wire]) => driver[wire] >= 0)
    .map(([wire, name]) => `${name} from ${rootOf(wire)}`);
}

const factsOf = (configuration) => [
  ...configuration.extraBits,
  ...settingsOn(configuration),
  ...wiring(configuration),
];

/** The facts that hold of only one of the two bitstreams, and how many hold of both. */
export async function compareWithPeer(netlist, device, pins = {}) {
  const pcf = Object.entries(pins).map(([port, pin]) => `set_io ${port} ${pin}\n`);
  const constraints = { ...readPcf(pcf.join(''), 'top.pcf').constraints, allowUnconstrained: true };
  const files = implement(netlist, { device, constraints }).write();
  // nextpnr has no SB_IO_OD, so it is given the ordinary pad that is open-drain on the same pin.
  const isOpenDrain = netlist.cells.some(({ type }) => type === 'SB_IO_OD');
  const json = isOpenDrain ? writeJson(inPlainCells(netlist), LIBRARY) : files['netlist.json'];
  const project = Project.of({ 'top.json': json, 'top.pcf': files.pcf });
  const { die, packageName } = chipOf(device);
  const flags = [
    `--${device}`,
    '--package',
    packageName,
    '--no-promote-globals',
    '--timing-allow-fail',
    '-q',
  ];
  await run(NEXTPNR, [...flags, '--json', 'top.json', '--pcf', 'top.pcf', '--asc', 'top.asc'], {
    cwd: project.folder,
  });
  const ours = new Set(factsOf(readAsc(die, Buffer.from(files.asc).toString())));
  const theirs = new Set(factsOf(readAsc(die, project.read('top.asc'))));
  return {
    onlyOurs: [...ours].filter((fact) => !theirs.has(fact)),
    onlyTheirs: [...theirs].filter((fact) => !ours.has(fact)),
    shared: [...ours].filter((fact) => theirs.has(fact)),
  };
}
