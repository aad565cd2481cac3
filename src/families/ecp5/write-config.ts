// Writes a configuration as Project Trellis's text, which ecppack takes.
import { range } from '../../base/arrays.js';
import { ByteWriter, toBytes } from '../../base/bytes.js';
import { memoized } from '../../base/maps.js';
import type { Ecp5Chip } from './chip.js';
import type { Configuration } from './configuration.js';
import { PARTS } from './parts.js';
import { LINE_KINDS, type TileType, WORD } from './tile-types.js';

const TYPICAL_LINE_BYTES = 32;
const WORDS_IN_LINE = 8;
const [SPACE, NEWLINE, ZERO] = toBytes(' \n0');
const HEX_WORDS = range(512).map((word) => toBytes(word.toString(16).padStart(3, '0')));

/** Each entry's line, encoded when it is first written. */
const linesOf = memoized((_: TileType): Uint8Array[] => []);

export const commentOf = ({ device, speed, packageName }: Ecp5Chip): string =>
  `Part: ${PARTS[device].model}-${speed}${packageName.toUpperCase()}`;

const nameOf = ({ tiles }: Ecp5Chip, tile: number): string => `${tiles[tile].name}:${tiles[tile].type}`;

function writeTile(writer: ByteWriter, { chip, rows, entry, value }: Configuration, tile: number): void {
  const start = rows.first[tile * LINE_KINDS.length];
  const end = rows.first[(tile + 1) * LINE_KINDS.length];
  if (start === end) return;
  const type = chip.typeOf(tile);
  const lines = linesOf(type);
  writer.text(`\n.tile ${nameOf(chip, tile)}\n`);
  for (let at = start; at < end; at++) {
    const number = entry.items[rows.items[at]];
    const { kind, text, bits } = type.entries[number];
    writer.bytes((lines[number] ??= toBytes(text + (kind === WORD ? ' ' : '\n'))));
    if (kind !== WORD) continue;
    for (let bit = bits.length - 1; bit >= 0; bit--)
      writer.byte(ZERO + ((value.items[rows.items[at]] >> bit) & 1));
    writer.byte(NEWLINE);
  }
}

export function writeConfig(configuration: Configuration): Uint8Array {
  const { chip, groups, ramContents, systemOptions } = configuration;
  const writer = new ByteWriter((configuration.tile.length + ramContents.size * 300) * TYPICAL_LINE_BYTES);
  writer.text(`.device ${PARTS[chip.device].model}\n\n.comment ${commentOf(chip)}\n`);
  for (const [key, value] of systemOptions) writer.text(`.sysconfig ${key} ${value}\n`);
  for (let tile = 0; tile < chip.tiles.length; tile++) writeTile(writer, configuration, tile);
  for (const { tiles, lines } of groups)
    writer.text(`\n.tile_group ${tiles.map((tile) => nameOf(chip, tile)).join(' ')}\n${lines.join('\n')}\n`);
  for (const [id, words] of ramContents) {
    writer.text(`\n.bram_init ${id}\n`);
    for (let at = 0; at < words.length; at++) {
      writer.bytes(HEX_WORDS[words[at]]);
      writer.byte((at + 1) % WORDS_IN_LINE === 0 ? NEWLINE : SPACE);
    }
  }
  return writer.finish();
}
