// Writes a configuration in IceStorm's text format.
import type { Configuration } from './configuration.js';
import { BIT_ROW_STRIDE, BIT_ROWS, TILE_BITS } from './database.js';

const ZERO = 48;
const NEWLINE = 10;
/** Room for a tile's heading and a share of the RAM contents, beyond its bits. */
const BYTES_FOR_EACH_TILE = TILE_BITS * 2;

const toHex = (bits: string): string =>
  BigInt(`0b${bits}`)
    .toString(16)
    .padStart(bits.length / 4, '0');

export function writeAsc({ die, bits, ramContents, extraBits }: Configuration): Uint8Array {
  const bytes = new Uint8Array(die.tiles.length * BYTES_FOR_EACH_TILE);
  let length = 0;
  const line = (text: string): void => {
    for (let index = 0; index < text.length; index++) bytes[length++] = text.charCodeAt(index);
    bytes[length++] = NEWLINE;
  };
  line('.comment from Refit');
  line(`.device ${die.name}`);
  for (const { id, x, y, type } of die.tiles) {
    const { columns } = die.database.tileTypes[type];
    line(`.${type}_tile ${x} ${y}`);
    for (let row = 0; row < BIT_ROWS; row++) {
      const start = id * TILE_BITS + row * BIT_ROW_STRIDE;
      for (let column = 0; column < columns; column++) bytes[length++] = ZERO + bits[start + column];
      bytes[length++] = NEWLINE;
    }
  }
  for (const { id, x, y } of die.tiles) {
    if (!ramContents.has(id)) continue;
    line(`.ram_data ${x} ${y}`);
    for (const row of ramContents.get(id)!) line(toHex(row));
  }
  for (const name of [...extraBits].sort()) line(`.extra_bit ${die.database.extraBits[name].join(' ')}`);
  return bytes.slice(0, length);
}
