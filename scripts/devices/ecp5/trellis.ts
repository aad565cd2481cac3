// Reads a part's files in Project Trellis's database.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { getOrMake } from '../../../src/base/maps.js';
import type { DieDatabase, TileRecord } from '../../../src/families/ecp5/database.js';
import { readTileText, type TileType } from './tile-text.js';

interface DeviceJson {
  idcode: string;
  frames: number;
  bits_per_frame: number;
  max_row: number;
  max_col: number;
}

interface PadJson {
  col: number;
  row: number;
  pio: string;
}

interface PadsJson {
  packages: Record<string, Record<string, PadJson>>;
  pio_metadata: (PadJson & { bank: number; function?: string; dqs?: string })[];
}

type GridJson = Record<
  string,
  { type: string; start_frame: number; start_bit: number; cols: number; rows: number }
>;

export type Grid = Pick<
  DieDatabase,
  'width' | 'height' | 'frames' | 'bitsInFrame' | 'tiles' | 'pads' | 'packages' | 'globals'
>;

const keyOf = ({ col, row, pio }: PadJson): string => `${col},${row},${pio}`;

export class Trellis {
  readonly types = new Map<string, TileType>();

  constructor(private readonly folder: string) {}

  json<Value>(...names: string[]): Value {
    return JSON.parse(readFileSync(path.join(this.folder, ...names), 'utf8'));
  }

  type(name: string): TileType {
    return getOrMake(this.types, name, () =>
      readTileText(readFileSync(path.join(this.folder, 'ECP5/tiledata', name, 'bits.db'), 'utf8')),
    );
  }

  device(model: string): DeviceJson {
    return this.json<{ families: { ECP5: { devices: Record<string, DeviceJson> } } }>('devices.json').families
      .ECP5.devices[model];
  }

  /** The tiles are in the order of their places and bits, which the parts of a die agree on. */
  grid(model: string): Grid {
    const device = this.device(model);
    const tiles = Object.entries(this.json<GridJson>('ECP5', model, 'tilegrid.json')).map(
      ([name, tile]): TileRecord => {
        const [, y, x] = /R(\d+)C(\d+)/.exec(name)!.map(Number);
        const { type, start_frame: frame, start_bit: bit, cols: frames, rows: bits } = tile;
        return { name: name.split(':')[0], type, x, y, frame, bit, frames, bits };
      },
    );
    const { packages, pio_metadata: pads } = this.json<PadsJson>('ECP5', model, 'iodb.json');
    return {
      width: device.max_col + 1,
      height: device.max_row + 1,
      frames: device.frames,
      bitsInFrame: device.bits_per_frame,
      tiles: tiles.sort((a, b) => a.y - b.y || a.x - b.x || a.frame - b.frame || a.bit - b.bit),
      pads: Object.fromEntries(
        pads.map((pad) => [keyOf(pad), { bank: pad.bank, function: pad.function, dqs: pad.dqs }]),
      ),
      packages: Object.fromEntries(
        Object.entries(packages).map(([name, balls]) => [
          name.toLowerCase(),
          Object.fromEntries(Object.entries(balls).map(([ball, pad]) => [ball, keyOf(pad)])),
        ]),
      ),
      globals: this.json('ECP5', model, 'globals.json'),
    };
  }
}
