// Derives data/ecp5/ from Project Trellis's database: `npm run devices:ecp5 -- FOLDER`, with nextpnr-ecp5 on PATH.
import { writeFileSync } from 'node:fs';
import { brotliCompressSync, constants } from 'node:zlib';
import { dataFileOf, deviceDataOf } from '../../../daemon/project/device-data.js';
import { digest } from '../../../src/base/hash.js';
import {
  type DieDatabase,
  dieFile,
  GRADES_FILE,
  graphFile,
  lookaheadFile,
  type PartRecord,
  TILE_TYPES_FILE,
  type TileTypeTexts,
} from '../../../src/families/ecp5/database.js';
import { ECP5_INFO } from '../../../src/families/ecp5/info.js';
import { loadChip } from '../../../src/families/ecp5/load.js';
import { measureLookahead } from '../../../src/families/ecp5/lookahead.js';
import { PARTS } from '../../../src/families/ecp5/parts.js';
import { SITE_TYPES } from '../../../src/families/ecp5/site-types.js';
import { Arcs } from './arcs.js';
import { baseOf } from './base.js';
import { GraphBuilder } from './graph.js';
import { prune } from './prune.js';
import { findSites } from './sites.js';
import { SwitchKinds } from './timing.js';
import { type Grid, Trellis } from './trellis.js';
import { WireNames } from './wire-names.js';

const [folder = '/usr/share/trellis/database', ...chosen] = process.argv.slice(2);
const trellis = new Trellis(folder);
const kinds = new SwitchKinds(trellis);

function save(name: string, contents: string | Uint8Array): void {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
  const packed = brotliCompressSync(contents, { params });
  writeFileSync(dataFileOf(ECP5_INFO, name), packed);
  console.log(`${name}: ${contents.length} bytes, ${packed.length} compressed`);
}

/** The parts of a die share its graph, so a tile of another type must have the same multiplexers. */
function partOf(device: string, die: Grid): PartRecord {
  const { model } = PARTS[device];
  const { tiles } = trellis.grid(model);
  const others = [...tiles.entries()].filter(
    ([at, { name, type }]) => name !== die.tiles[at].name || type !== die.tiles[at].type,
  );
  for (const [at, { type }] of others) {
    const own = trellis.type(type).muxes;
    const isSame = Object.entries(trellis.type(die.tiles[at].type).muxes).every(([sink, sources]) =>
      Object.keys(sources).every((source) => own[sink]?.[source]),
    );
    if (!isSame) throw new Error(`${model} lacks a switch in ${type}`);
  }
  return {
    idcode: Number(trellis.device(model).idcode),
    tiles: Object.fromEntries(others.map(([at, { name, type }]) => [at, [name, type]])),
    base: baseOf(device, tiles),
  };
}

function derive(die: string): void {
  const grid = trellis.grid(PARTS[die].model);
  const names = new WireNames(grid, die);
  const arcs = new Arcs(trellis, kinds);
  const all = arcs.special(names);
  const pruned = prune(all, findSites(grid, trellis, all));
  const builder = new GraphBuilder(names, arcs, pruned.arcs);
  const { record, bytes } = builder.build();
  const sites = pruned.sites.map((site) => ({
    ...site,
    type: SITE_TYPES[site.type].key,
    pins: site.pins.map((wire) => builder.numberOf(wire)),
  }));
  const devices = Object.keys(PARTS).filter((device) => PARTS[device].die === die);
  const database: DieDatabase = {
    ...grid,
    parts: Object.fromEntries(devices.map((device) => [PARTS[device].model, partOf(device, grid)])),
    arcs: arcs.names,
    sites,
    graph: record,
    revision: digest(bytes, JSON.stringify([record, sites])).slice(0, 8),
  };
  console.log(`${die}: ${record.firstRow.length - 2} patterns, ${record.specialBox.length} special wires`);
  save(dieFile(die), JSON.stringify(database));
  save(graphFile(die), bytes);
}

const dies = [...new Set(Object.values(PARTS).map(({ die }) => die))];
const wanted = chosen.length > 0 ? chosen : dies;
wanted.forEach(derive);
for (const { model } of Object.values(PARTS))
  for (const { type } of trellis.grid(model).tiles) trellis.type(type);
const texts: TileTypeTexts = Object.fromEntries(
  [...trellis.types]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, { words, enums, muxes, links }]) => [
      name,
      [JSON.stringify({ words, enums }), JSON.stringify({ muxes, links })],
    ]),
);
save(TILE_TYPES_FILE, JSON.stringify(texts));
save(
  GRADES_FILE,
  JSON.stringify(Object.fromEntries(['6', '7', '8', '8_5G'].map((grade) => [grade, kinds.grade(grade)]))),
);
for (const die of wanted) {
  const data = deviceDataOf(ECP5_INFO);
  const { fabric } = loadChip((name) => (name === lookaheadFile(die) ? undefined : data(name)), {
    device: die,
  });
  save(lookaheadFile(die), new Uint8Array(measureLookahead(fabric).buffer));
}
