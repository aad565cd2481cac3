// Turns a layout into the chip's settings.
import { members } from '../../base/columns.js';
import type { SiteId } from '../../base/ids.js';
import { memoized } from '../../base/maps.js';
import type { Constraints } from '../../constraints/constraints.js';
import type { Layout, Routes } from '../../design/design.js';
import { pinWire, positionX, positionY } from '../../fabric/fabric.js';
import { infoOf, patternOf } from '../../fabric/switches.js';
import { binary, type Bit, HIGH } from '../../netlist/netlist.js';
import type { Ecp5Chip } from './chip.js';
import { Configuration, splitLine } from './configuration.js';
import { configureLogic } from './configure-logic.js';
import { configurePads } from './configure-pads.js';
import { SCOPE } from './lpf.js';
import type { BlockSettings, PadSettings, SiteCell } from './pack/cells.js';
import type { PackedChip } from './pack/pack.js';
import { reversed } from './pack/ram.js';
import { portOf, SITE } from './site-types.js';
import { TILE_OPTIONS } from './system-options.js';
import type { TileType } from './tile-types.js';

/** The lowest write ID that a block RAM may have, and its width. */
const [FIRST_RAM_ID, RAM_ID_BITS] = [3, 9];
/** The database has this setting for only the first multiplier of a pair, so nextpnr leaves it out of the second. */
const UNKNOWN_SETTING = /MULT18_[15]\.REG_OUTPUT_RST/;
const [UNKNOWN, ABSENT] = [0, -1];

/** For each of the die's switch patterns, a tile type's entry plus one, once it has been looked up. */
const arcEntriesOf = memoized((_: TileType, { die }: Ecp5Chip) => new Int32Array(die.arcs.length));

function tryArc(configuration: Configuration, tile: number, pattern: number): boolean {
  const { chip } = configuration;
  const type = chip.typeOf(tile);
  const entries = arcEntriesOf(type, chip);
  if (entries[pattern] === UNKNOWN)
    entries[pattern] = (type.find(`arc: ${chip.die.arcs[pattern].join(' ')}`) ?? ABSENT - 1) + 1;
  if (entries[pattern] !== ABSENT) configuration.add(tile, entries[pattern] - 1);
  return entries[pattern] !== ABSENT;
}

function addArc(configuration: Configuration, x: number, y: number, pattern: number): void {
  const { die, routingTiles, tilesAt } = configuration.chip;
  const place = y * die.width + x;
  if (routingTiles[place] >= 0 && tryArc(configuration, routingTiles[place], pattern)) return;
  if (!members(tilesAt, place).some((tile) => tryArc(configuration, tile, pattern)))
    throw new Error(`No tile at ${x}, ${y} has the switch ${die.arcs[pattern]}`);
}

function configureRoutes(configuration: Configuration, { paths }: Routes): void {
  const { switches } = configuration.chip.fabric;
  // A net's paths repeat its trunk.
  const ids = paths.items.slice().sort();
  for (let at = 0; at < ids.length; at++) {
    const pattern = patternOf(switches, ids[at]);
    if (pattern === 0 || (at > 0 && ids[at] === ids[at - 1])) continue;
    const info = infoOf(switches, ids[at]);
    addArc(configuration, positionX(info), positionY(info), pattern);
  }
}

/** The option of a clock or reset pin is named 0, and gives 1. */
function tie(configuration: Configuration, site: SiteId, port: number, value: Bit): void {
  const { chip } = configuration;
  const { tile, name } = chip.interconnectPinOf(pinWire(chip.fabric, site, port))!;
  configuration.addLine(tile, `enum: CIB.${name}MUX ${value === HIGH && !/^J(CLK|LSR)/.test(name) ? 1 : 0}`);
}

/** Turns on the switches between a site's pins in use and the wires that the router knows. */
function configurePins(
  configuration: Configuration,
  site: SiteId,
  { inputs, outputs, settings }: SiteCell,
  isRead: (port: number) => boolean,
): void {
  const { pinArcs } = configuration.chip.recordOf(site);
  const ports = [
    ...inputs.map(({ pins }) => pins.ports[0]),
    ...outputs.map(({ port }) => port).filter(isRead),
    ...settings.usedPorts,
  ];
  for (const port of new Set(ports))
    for (const [x, y, pattern] of pinArcs[port] ?? []) addArc(configuration, x, y, pattern);
}

function configureBlock(
  configuration: Configuration,
  site: SiteId,
  { lines: given, ties, contents }: BlockSettings,
): void {
  const { chip } = configuration;
  const { name, tiles } = chip.recordOf(site);
  const side = Number(name.at(-1)) < 4 ? 'DSP_LEFT' : 'DSP_RIGHT';
  const lines = given
    .map((line) => line.replace('@SIDE', side).replace('@', name))
    .filter((line) => !UNKNOWN_SETTING.test(line));
  if (contents) {
    // The RAMs' sites follow the logic's.
    const id = FIRST_RAM_ID + site - chip.logicSites;
    lines.push(`word: ${name}.WID ${binary(reversed(id, RAM_ID_BITS), RAM_ID_BITS)}`);
    configuration.ramContents.set(id, contents);
  }
  const unknown = lines.find((line) =>
    tiles.every((tile) => chip.typeOf(tile).find(splitLine(line)[0]) === undefined),
  );
  if (unknown) throw new Error(`The tiles of ${name} have no ${unknown}`);
  if (lines.length > 0)
    configuration.groups.push({
      tiles,
      lines: lines.sort((a, b) => Number(b[0] === 'w') - Number(a[0] === 'w')),
    });
  for (const [port, value] of ties) tie(configuration, site, port, value);
}

function configureSystem(configuration: Configuration, { pinOptions = [], familyFlags }: Constraints): void {
  const { chip, systemOptions } = configuration;
  const given = new Map(
    pinOptions.flatMap(({ scope, key, value }) => (scope === SCOPE.system ? [[key, value]] : [])),
  );
  const lines = [...given].flatMap(([key, value]) =>
    TILE_OPTIONS[key] ? `enum: SYSCONFIG.${key} ${value}` : [],
  );
  for (const [key, value] of given) if (!TILE_OPTIONS[key]) systemOptions.set(key, value);
  const bootAddress = familyFlags?.bootAddress as number | undefined;
  if (bootAddress !== undefined) lines.push(`word: BOOTADDR ${binary(bootAddress >> 16, 8)}`);
  chip.tiles.forEach(({ type }, tile) => {
    if (type.startsWith('EFB')) for (const line of lines) configuration.tryLine(tile, line);
  });
}

export function configure(
  chip: Ecp5Chip,
  packed: PackedChip,
  layout: Layout,
  constraints: Constraints,
): Configuration {
  const configuration = new Configuration(chip);
  const { cells, nets } = packed.design;
  configureRoutes(configuration, layout.routes);
  configureLogic(configuration, packed, layout);
  const pads: [SiteId, PadSettings][] = [];
  for (const [id, cell] of [...packed.cells.others].sort(([a], [b]) => layout.sites[a] - layout.sites[b])) {
    const site = layout.sites[id];
    configurePins(configuration, site, cell, (port) =>
      members(cells.outputs, id).some((net) => nets.driverPort[net] === port),
    );
    if (cell.settings.kind === 'block') configureBlock(configuration, site, cell.settings);
    else {
      pads.push([site, cell.settings]);
      if (cell.settings.isAlwaysOn) tie(configuration, site, portOf(SITE.pad, 'T'), 0);
    }
  }
  configurePads(configuration, pads, constraints.pinOptions);
  configureSystem(configuration, constraints);
  return configuration;
}
