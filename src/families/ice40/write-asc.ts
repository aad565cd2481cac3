// Writes a configuration in IceStorm's text format.
import { ByteWriter } from '../../base/bytes.js';
import type { Configuration } from './configuration.js';
import { BIT_ROW_STRIDE, BIT_ROWS, TILE_BITS } from './database.js';

/** Four bits, one to a byte, become four digits at once. */
const FOUR_ZEROS = 0x30303030;
const NEWLINE = 10;
const TYPICAL_TILE_BYTES = 960;

const toHex = (bits: string): string =>
  BigInt(`0b${bits}`)
    .toString(16)
    .padStart(bits.length / 4, '0');

/** Writes a tile's rows into `text`, and returns their length. A row's last word may spill over into the next. */
function writeRows(bits: DataView, start: number, columns: number, text: DataView): number {
  for (let row = 0; row < BIT_ROWS; row++) {
    const from = start + row * BIT_ROW_STRIDE;
    const to = row * (columns + 1);
    for (let column = 0; column < columns; column += 4)
      text.setInt32(to + column, bits.getInt32(from + column, true) | FOUR_ZEROS, true);
    text.setUint8(to + columns, NEWLINE);
  }
  return BIT_ROWS * (columns + 1);
}

export function writeAsc({ die, bits, ramContents, extraBits }: Configuration): Uint8Array {
  const writer = new ByteWriter(die.tiles.length * TYPICAL_TILE_BYTES);
  const rows = new Uint8Array(TILE_BITS + BIT_ROW_STRIDE);
  const [from, to] = [bits, rows].map(({ buffer }) => new DataView(buffer));
  writer.text(`.comment from Refit\n.device ${die.name}\n`);
  for (const { id, x, y, type } of die.tiles) {
    writer.text(`.${type}_tile ${x} ${y}\n`);
    writer.bytes(rows.subarray(0, writeRows(from, id * TILE_BITS, die.database.tileTypes[type].columns, to)));
  }
  for (const { id, x, y } of die.tiles) {
    if (!ramContents.has(id)) continue;
    writer.text(`.ram_data ${x} ${y}\n`);
    for (const row of ramContents.get(id)!) writer.text(`${toHex(row)}\n`);
  }
  for (const name of [...extraBits].sort())
    writer.text(`.extra_bit ${die.database.extraBits[name].join(' ')}\n`);
  return writer.finish();
}
