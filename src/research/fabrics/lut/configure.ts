// Writes a layout as the chip's configuration: what each site does, and which switches are on. docs/research/fabrics.md has
// the format.
import { ByteWriter } from '../../../base/bytes.js';
import { fail } from '../../../base/diagnostic.js';
import { emptyIds, NONE } from '../../../base/ids.js';
import { type Design, type Layout, portOf } from '../../../design/design.js';
import { type Fabric, isSingleExit, LOGIC, pinWire } from '../../../fabric/fabric.js';
import { Minimizer } from '../../map/minimizer.js';
import { sizeOf } from '../sized.js';
import { FIRST_INPUT_PORT, type OnChip, REGISTER } from './architecture.js';
import type { Logic, LogicBlock } from './logic.js';

export const CONFIGURATION_FORMAT = 1;

/** The sites once every cell has moved to the slot of the exit that the router chose for it. */
function trueSites(fabric: Fabric, { nets }: Design, { sites, routes: { paths } }: Layout): Int32Array {
  const { slot } = fabric.sites;
  const moved = emptyIds(sites.length);
  const isTaken = new Uint8Array(slot.length);
  for (let net = 0; net < nets.count; net++) {
    const cell = nets.driver[net];
    for (
      let connection = nets.firstConnection[net];
      connection < nets.firstConnection[net + 1];
      connection++
    ) {
      const id = paths.items[paths.first[connection]];
      if (!isSingleExit(fabric, id)) continue;
      moved[cell] =
        sites[cell] - slot[sites[cell]] + id - fabric.wires.firstSwitch[fabric.switches.source[id]];
      isTaken[moved[cell]] = 1;
    }
  }
  sites.forEach((site, cell) => {
    if (moved[cell] !== NONE) return;
    moved[cell] = isTaken[site] ? isTaken.indexOf(0, site - slot[site]) : site;
    isTaken[moved[cell]] = 1;
  });
  return moved;
}

/** One line for each branch of each net: its wires, from the one that it leaves. */
function writePaths(
  out: ByteWriter,
  fabric: Fabric,
  { sites, routes: { paths } }: Layout,
  moved: Int32Array,
): void {
  const { source, target } = fabric.switches;
  const { firstPin } = fabric.sites;
  const renamed = emptyIds(fabric.wires.count);
  sites.forEach((site, cell) => {
    for (let port = 0; port < firstPin[site + 1] - firstPin[site]; port++)
      renamed[pinWire(fabric, site, port)] = pinWire(fabric, moved[cell], port);
  });
  const writeWire = (wire: number): void => {
    out.text(' ');
    out.number(renamed[wire] === NONE ? wire : renamed[wire]);
  };
  const isWritten = new Uint8Array(fabric.wires.count);
  for (let connection = 0; connection < paths.first.length - 1; connection++) {
    const end = paths.first[connection + 1];
    let at = paths.first[connection];
    while (at < end && isWritten[target[paths.items[at]]]) at++;
    if (at === end) continue;
    out.text('path');
    for (writeWire(source[paths.items[at]]); at < end; at++) {
      isWritten[target[paths.items[at]]] = 1;
      writeWire(target[paths.items[at]]);
    }
    out.text('\n');
  }
}

const minimizer = new Minimizer();

function sumOver(pinOf: Int32Array, { name, source, lut }: LogicBlock, most: number): string {
  const { cubes, isInverted } =
    minimizer.sumOfLut(lut, most) ??
    fail('does-not-fit', `${name} needs more than ${most} product terms.`, source);
  const inputOn = Array.from(pinOf.keys(), (pin) => pinOf.subarray(0, lut.inputs.length).indexOf(pin));
  return `${isInverted ? '!' : ''}(${cubes.map((cube) => inputOn.map((input) => cube[input] ?? '-').join('')).join('+')})`;
}

/**
 * A LUT's table over its pins, the highest address first. `pinOf` has each input's pin, and is as long as there are
 * pins.
 */
export function tableOver(pinOf: Int32Array, { lut: { inputs, table } }: LogicBlock): string {
  let text = '';
  for (let address = (1 << pinOf.length) - 1; address >= 0; address--) {
    let row = 0;
    for (let input = 0; input < inputs.length; input++) row |= ((address >> pinOf[input]) & 1) << input;
    text += table[row] === '1' ? '1' : '0';
  }
  return text;
}

export const blockLine = (
  { name, register }: LogicBlock,
  { names }: Logic,
  place: string,
  contents: string,
): string =>
  register
    ? `register ${place} ${name} ${contents} ${names[register.clock]} ${register.init}\n`
    : `lut ${place} ${name} ${contents}\n`;

/** With `productTerms`, the cells are macrocells. */
export function configure(
  { deviceModel: { fabric }, logic, design, layout, describeClusters }: OnChip,
  productTerms?: number,
): Uint8Array {
  const { cells, connections } = design;
  const { x, y, slot, types } = fabric.sites;
  const { columns, rows, channelWidth } = sizeOf(fabric);
  const out = new ByteWriter(64 * cells.count + 4 * layout.routes.paths.items.length);
  const moved = trueSites(fabric, design, layout);
  const tileOf = (cell: number): string => `${x[moved[cell]]} ${y[moved[cell]]}`;
  const placeOf = (cell: number): string => `${tileOf(cell)} ${slot[moved[cell]]}`;
  out.text(`refit-configuration ${CONFIGURATION_FORMAT}\nsize ${columns} ${rows} ${channelWidth}\n`);
  logic.pads.forEach(({ name, isInput }, index) =>
    out.text(`${isInput ? 'input' : 'output'} ${placeOf(cells.count - logic.pads.length + index)} ${name}\n`),
  );
  const pinOf = new Int32Array(types[LOGIC].ports.length - FIRST_INPUT_PORT);
  const lineOf = (block: LogicBlock, cell: number): string => {
    const { name, register } = block;
    if (cells.type[cell] === REGISTER)
      return `flipflop ${placeOf(cell)} ${name} ${logic.names[register!.clock]} ${register!.init}\n`;
    for (let at = cells.inputs.first[cell]; at < cells.inputs.first[cell + 1]; at++) {
      const connection = cells.inputs.items[at];
      pinOf[connections.input[connection]] = portOf(design, layout.routes, connection) - FIRST_INPUT_PORT;
    }
    return blockLine(
      block,
      logic,
      placeOf(cell),
      productTerms ? sumOver(pinOf, block, productTerms) : tableOver(pinOf, block),
    );
  };
  if (describeClusters) out.text(describeClusters(tileOf));
  else logic.blocks.forEach((block, cell) => out.text(lineOf(block, cell)));
  writePaths(out, fabric, layout, moved);
  return out.finish();
}
