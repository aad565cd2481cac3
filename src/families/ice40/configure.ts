// Turns a layout into configuration bits.
import type { CellId, SiteId } from '../../base/ids.js';
import type { Layout } from '../../design/design.js';
import { compose, VARIABLES } from '../../netlist/truth.js';
import { bitsOf } from './blocks/locate.js';
import type { BlockSettings } from './blocks/parameters.js';
import type { Ice40Chip } from './chip.js';
import { Configuration } from './configuration.js';
import type { HardBlock } from './database.js';
import type { Die, Tile } from './die.js';
import {
  CARRIES_IN_ONE,
  HAS_CARRY,
  LUT_INPUT_BITS,
  type PadSettings,
  type RamSettings,
} from './pack/cell.js';
import type { PackedChip } from './pack/pack.js';
import { PULL_UP_RESISTORS } from './pcf.js';
import { RouteBits } from './route-bits.js';
import { CELLS_IN_TILE, portOf, SITE } from './sites.js';

/** Which of a logic cell's 20 bits holds each row of its table. */
const LUT_ROW_BITS = [4, 14, 15, 5, 6, 16, 17, 7, 3, 13, 12, 2, 1, 11, 10, 0];
const LOGIC_BITS = { carry: 8, flipFlop: 9, setsHigh: 18, isAsync: 19 };
const FIRST_LUT_PORT = portOf(SITE.logic, 'in_0');
/** An UltraPlus pad has a bit for each resistor, from this number on; the last turns the weakest off. */
const FIRST_RESISTOR_BIT = [36, 32];

function spreadTable(table: number): number {
  let bits = 0;
  for (let row = 0; row < LUT_ROW_BITS.length; row++) bits |= ((table >> row) & 1) << LUT_ROW_BITS[row];
  return bits;
}

/** Makes a LUT pass input 2 on. A hard block's outputs leave through a cascade of such LUTs in its tiles. */
function passThrough(configuration: Configuration, tile: Tile, slot: number): void {
  const { die } = configuration;
  configuration.write(tile, die.setting(tile, `LC_${slot}`), spreadTable(VARIABLES[2]));
  for (const name in die.database.tileTypes[tile.type].settings)
    if (name.startsWith('Cascade.') && name.includes(`_LC0${slot}_`)) configuration.set(tile, name);
}

/** The configuration of an unused chip. On the 1k die, input enables and RAM power are active low. */
function idleConfiguration(die: Die): Configuration {
  const configuration = new Configuration(die);
  // With every column buffer on, a register can come or go without changing a bit outside its own tile.
  for (const buffer of new Set(die.database.columnBuffers.map(([x, y]) => die.tile(x, y)))) {
    for (const [, , global] of die.database.globalInputs)
      configuration.set(buffer, `ColBufCtrl.glb_netwk_${global}`);
  }
  for (const [, , , x, y, slot] of die.database.padControls)
    configuration.set(die.tile(x, y), `IoCtrl.IE_${slot}`, die.name === '1k');
  for (const tile of die.tiles) {
    if (die.name === '1k' && tile.type === 'ramb') configuration.set(tile, 'RamConfig.PowerUp');
    // Lattice's tools skip one tile, of which `configureBlock` sets what is needed.
    if (!/^(dsp|ipcon)/.test(tile.type) || (die.name === '5k' && tile.x === 25 && tile.y === 14)) continue;
    for (let slot = 0; slot < CELLS_IN_TILE; slot++) passThrough(configuration, tile, slot);
  }
  return configuration;
}

export const routeBitsFor = (chip: Ice40Chip): RouteBits => new RouteBits(chip, idleConfiguration(chip.die));

/** `pins` has the LUT pin at which each of the cell's inputs ends. */
function logicBits(
  { cells, tables }: PackedChip,
  cell: CellId,
  pins: Int32Array,
  variables: number[],
): number {
  for (
    let variable = 0, rest = cells.lutInputs.items[cell];
    variable < variables.length;
    variable++, rest >>= LUT_INPUT_BITS
  )
    variables[variable] = rest === 0 ? 0 : VARIABLES[pins[(rest & ((1 << LUT_INPUT_BITS) - 1)) - 1]];
  const flipFlop = cells.flipFlop[cell];
  let bits = spreadTable(compose(tables[cell], variables));
  if (cells.flags.items[cell] & HAS_CARRY) bits |= 1 << LOGIC_BITS.carry;
  if (flipFlop) bits |= 1 << LOGIC_BITS.flipFlop;
  if (flipFlop?.resetPort === 'S') bits |= 1 << LOGIC_BITS.setsHigh;
  if (flipFlop?.isAsync) bits |= 1 << LOGIC_BITS.isAsync;
  return bits;
}

function configureLogic(
  configuration: Configuration,
  { die, fabric }: Ice40Chip,
  packed: PackedChip,
  layout: Layout,
): void {
  const { design, cells } = packed;
  const { connections, pinChoices } = design;
  const { inputs, type } = design.cells;
  const { x, y, slot } = fabric.sites;
  const pins = new Int32Array(1 << LUT_INPUT_BITS);
  const variables = [...VARIABLES];
  for (let cell = 0; cell < cells.count; cell++) {
    if (type[cell] !== SITE.logic) continue;
    for (let at = inputs.first[cell]; at < inputs.first[cell + 1]; at++) {
      const connection = inputs.items[at];
      const port = pinChoices[connections.pins[connection]].ports[layout.routes.choice[connection]];
      pins[connections.input[connection]] = port - FIRST_LUT_PORT;
    }
    const site = layout.sites[cell];
    const tile = die.tile(x[site], y[site]);
    configuration.write(tile, die.logicCellBits[slot[site]], logicBits(packed, cell, pins, variables));
    if (cells.flipFlop[cell]?.falling) configuration.set(tile, 'NegClk');
    if (cells.flags.items[cell] & CARRIES_IN_ONE) configuration.set(tile, 'CarryInSet');
  }
}

function configureRam(configuration: Configuration, bottom: Tile, settings: RamSettings): void {
  const { die } = configuration;
  const top = die.tile(bottom.x, bottom.y + 1);
  configuration.set(bottom, 'RamConfig.PowerUp', die.name !== '1k');
  // A clock is inverted in the tile that holds its pin.
  for (const tile of [bottom, top]) {
    configuration.set(
      tile,
      'NegClk',
      die.wire(tile, 'ram/RCLK') >= 0 ? settings.readFalling : settings.writeFalling,
    );
  }
  const modes = (settings.writeMode & 3) | (settings.readMode << 2);
  for (let bit = 0; bit < 4; bit++) configuration.set(top, `RamConfig.CBIT_${bit}`, (modes >> bit) & 1);
  configuration.ramContents.set(bottom.id, settings.contents);
}

/** A pad's input buffer and pull-up. */
function configureBuffer(
  configuration: Configuration,
  tile: Tile,
  slot: number,
  settings: Pick<PadSettings, 'isRead' | 'pullUp' | 'pullUpResistor' | 'weakPullUp'>,
): void {
  const { die } = configuration;
  const [x, y, controlSlot] = die.padControl(tile.x, tile.y, slot)!;
  const control = die.tile(x, y);
  configuration.set(control, `IoCtrl.IE_${controlSlot}`, settings.isRead !== (die.name === '1k'));
  configuration.set(control, `IoCtrl.REN_${controlSlot}`, !settings.pullUp);
  if (die.name !== '5k') return;
  const chosen = settings.pullUp ? (settings.pullUpResistor ?? '100K') : undefined;
  PULL_UP_RESISTORS.forEach((resistor, index) => {
    const name = `IoCtrl.cf_bit_${FIRST_RESISTOR_BIT[controlSlot] + index}`;
    const isWeakOn = settings.weakPullUp ?? chosen === '100K';
    configuration.set(control, name, resistor === '100K' ? !isWeakOn : resistor === chosen);
  });
}

function configurePad(configuration: Configuration, tile: Tile, slot: number, settings: PadSettings): void {
  if (settings.isIdle) return;
  const { die } = configuration;
  for (let bit = 0; bit < 6; bit++)
    configuration.set(tile, `IOB_${slot}.PINTYPE_${bit}`, (settings.pinType >> bit) & 1);
  if (settings.falling) configuration.set(tile, 'NegClk');
  if (!settings.isDifferential) return configureBuffer(configuration, tile, slot, settings);
  // The comparator takes the place of both pads' own buffers.
  for (const pad of [0, 1]) configureBuffer(configuration, tile, pad, { isRead: false, pullUp: false });
  const [x, y] = die.padControl(tile.x, tile.y, slot)!;
  configuration.set(die.tile(x, y), 'IoCtrl.LVDS');
}

function configureBlock(configuration: Configuration, block: HardBlock, values: BlockSettings): void {
  if (block.entries.CO)
    passThrough(configuration, configuration.die.tile(block.entries.CO[0], block.entries.CO[1]), 0);
  for (const [name, value] of Object.entries(values))
    bitsOf(configuration.die, block, name).forEach((bit, index) =>
      configuration.set(...bit, (value >> index) & 1),
    );
}

/** `routeBits` may hold an earlier layout's switches, which is quicker than starting from none. */
export function configure(
  chip: Ice40Chip,
  packed: PackedChip,
  layout: Layout,
  routeBits = routeBitsFor(chip),
): Configuration {
  const { sites } = chip.fabric;
  const { cells, pllPads } = packed;
  const configuration = routeBits.of(layout.routes);
  // Where a PLL takes a pad's input, the 1k die's input enable goes low, as in nextpnr's bitstreams.
  for (const site of pllPads.keys()) {
    const [x, y, slot] = chip.die.padControl(sites.x[site], sites.y[site], sites.slot[site])!;
    configuration.set(chip.die.tile(x, y), `IoCtrl.IE_${slot}`, false);
  }
  configureLogic(configuration, chip, packed, layout);
  cells.others.forEach(({ settings }, cell) => {
    const site: SiteId = layout.sites[cell];
    const tile = chip.die.tile(sites.x[site], sites.y[site]);
    if (settings.kind === 'ram') {
      configureRam(configuration, tile, settings);
    } else if (settings.kind === 'pad') {
      configurePad(configuration, tile, sites.slot[site], settings);
    } else if (settings.kind === 'block') {
      configureBlock(configuration, chip.blocks.get(site)!, settings.values);
    } else if (settings.fromPad !== undefined) {
      configuration.extraBits.add(`padin_glb_netwk.${settings.fromPad}`);
    }
  });
  for (const [site, { isGated }] of pllPads) {
    const tile = chip.die.tile(sites.x[site], sites.y[site]);
    configuration.set(tile, `IOB_${sites.slot[site]}.PINTYPE_0`);
    configuration.set(tile, `IOB_${sites.slot[site]}.PINTYPE_1`, isGated);
  }
  return configuration;
}
