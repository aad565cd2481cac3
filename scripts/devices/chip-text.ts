// Reads one die from the text of IceStorm's chip database, whose header describes the format.
import { getOrMake } from '../../src/base/maps.js';
import {
  BIT_ROW_STRIDE,
  DATABASE_FORMAT,
  type DieDatabase,
  type HardBlock,
  type PadPosition,
  type TileRecord,
  type TileShape,
} from '../../src/families/ice40/database.js';

interface Section {
  head: string[];
  rows: string[][];
}

interface RawTile {
  x: number;
  y: number;
  type: string;
  wires: Map<string, number>;
  switches: Section[];
}

function sectionsOf(text: string): Map<string, Section[]> {
  const sections = new Map<string, Section[]>();
  let rows: string[][] = [];
  for (const line of text.split('\n')) {
    if (line === '' || line.startsWith('#')) continue;
    const words = line.trim().split(/\s+/);
    if (!line.startsWith('.')) rows.push(words);
    else getOrMake(sections, words[0].slice(1), () => []).push({ head: words.slice(1), rows: (rows = []) });
  }
  return sections;
}

function bitAddress(name: string): number {
  const [, row, column] = /^B(\d+)\[(\d+)\]$/.exec(name)!;
  return Number(row) * BIT_ROW_STRIDE + Number(column);
}

function rawTiles(sections: Map<string, Section[]>): RawTile[] {
  const tiles = new Map<string, RawTile>();
  for (const [kind, list] of sections) {
    if (!kind.endsWith('_tile')) continue;
    for (const { head } of list) {
      const [x, y] = head.map(Number);
      tiles.set(`${x} ${y}`, { x, y, type: kind.replace('_tile', ''), wires: new Map(), switches: [] });
    }
  }
  for (const { head, rows } of sections.get('net')!) {
    for (const [x, y, name] of rows) tiles.get(`${x} ${y}`)?.wires.set(name, Number(head[0]));
  }
  for (const section of [...sections.get('buffer')!, ...sections.get('routing')!]) {
    tiles.get(`${section.head[0]} ${section.head[1]}`)!.switches.push(section);
  }
  return [...tiles.values()].sort((a, b) => a.y - b.y || a.x - b.x);
}

function shapeOf({ type, wires, switches }: RawTile): TileShape {
  const names = [...wires.keys()].sort();
  const nameOf = new Map(names.map((name, index) => [wires.get(name)!, index]));
  const multiplexers = switches.map(({ head, rows }) => ({
    target: nameOf.get(Number(head[2]))!,
    sources: rows.map(([, wire]) => nameOf.get(Number(wire))!),
    bits: head.slice(3).map(bitAddress),
    patterns: rows.map(([pattern]) => parseInt([...pattern].reverse().join(''), 2)),
  }));
  return { type, names, multiplexers };
}

function shareShapes(raw: RawTile[]): { shapes: TileShape[]; tiles: TileRecord[] } {
  const known = new Map<string, { index: number; shape: TileShape; wires: number[] }>();
  const tiles = raw.map((tile) => {
    const shape = shapeOf(tile);
    const shared = getOrMake(known, JSON.stringify(shape), () => ({ index: known.size, shape, wires: [] }));
    const wires = shape.names.map((name) => tile.wires.get(name)!);
    const wireSteps = wires.map((wire, name) => wire - (shared.wires[name] ?? 0));
    shared.wires = wires;
    return { x: tile.x, y: tile.y, shape: shared.index, wireSteps };
  });
  return { shapes: [...known.values()].map(({ shape }) => shape), tiles };
}

function hardBlock({ head, rows }: Section): HardBlock {
  const located = rows.filter((row) => row.length === 4 && row[0] !== 'LOCKED');
  return {
    type: head.at(-1)!,
    x: Number(head[0]),
    y: Number(head[1]),
    slot: head.length > 3 ? Number(head[2]) : 0,
    lockedIn: rows.find(([key]) => key === 'LOCKED')?.slice(1) ?? [],
    entries: Object.fromEntries(located.map(([key, x, y, name]) => [key, [Number(x), Number(y), name]])),
  };
}

/** IceStorm has the u4k's LED driver on the wrong pads. The data sheet has it on these pins of the SG48. */
const LED_PINS = { RGB0: '39', RGB1: '40', RGB2: '41' };

function correctLedPads(hardBlocks: HardBlock[], packages: DieDatabase['packages']): HardBlock[] {
  for (const { entries } of hardBlocks.filter(({ type }) => type === 'RGB_DRV')) {
    for (const [entry, pin] of Object.entries(LED_PINS)) {
      const [x, y, slot] = packages.sg48[pin];
      entries[entry] = [x, y, String(slot)];
    }
  }
  return hardBlocks;
}

export function readChipText(text: string): Omit<DieDatabase, 'delays'> {
  const sections = sectionsOf(text);
  const rowsOf = (kind: string): string[][] => sections.get(kind)?.[0].rows ?? [];
  const numbers = <Row>(kind: string): Row[] => rowsOf(kind).map((row) => row.map(Number) as Row);
  const keyed = <Row>(rows: string[][], convert: (word: string) => number): Record<string, Row> =>
    Object.fromEntries(rows.map(([key, ...rest]) => [key, rest.map(convert) as Row]));
  const tileTypes: DieDatabase['tileTypes'] = {};
  for (const [kind, [{ head, rows }]] of sections) {
    const type = /^(.*)_tile_bits$/.exec(kind)?.[1];
    if (type) tileTypes[type] = { columns: Number(head[0]), settings: keyed(rows, bitAddress) };
  }
  const [die, width, height, wireCount] = sections.get('device')![0].head;
  const packages = Object.fromEntries(
    sections.get('pins')!.map(({ head, rows }) => [head[0], keyed<PadPosition>(rows, Number)]),
  );
  return {
    format: DATABASE_FORMAT,
    die,
    width: Number(width),
    height: Number(height),
    wireCount: Number(wireCount),
    ...shareShapes(rawTiles(sections)),
    tileTypes,
    packages,
    globalInputs: numbers('gbufin'),
    globalPads: numbers('gbufpin'),
    latchInputs: numbers('iolatch'),
    padControls: numbers('ieren'),
    // The 384 die's column buffers are always on, and have no bits.
    columnBuffers: 'ColBufCtrl.glb_netwk_0' in tileTypes.logic.settings ? numbers('colbuf') : [],
    extraBits: keyed(rowsOf('extra_bits'), Number),
    hardBlocks: correctLedPads((sections.get('extra_cell') ?? []).map(hardBlock), packages),
  };
}
