// Reads a tile type's bits.db.
import {
  packBit,
  type TileBit,
  type TileSettings,
  type TileWiring,
} from '../../../src/families/ecp5/database.js';

export type TileType = TileSettings & TileWiring;

const bitsIn = (words: string[]): TileBit[] =>
  words.flatMap((word) => {
    const [, isLow, frame, bit] = /^(!?)F(\d+)B(\d+)$/.exec(word) ?? [];
    return frame === undefined ? [] : packBit(Number(frame), Number(bit), isLow ? 0 : 1);
  });

export function readTileText(text: string): TileType {
  const type: TileType = { words: {}, enums: {}, muxes: {}, links: [] };
  for (const record of text.replace(/^#.*$/gm, '').split(/^(?=\.)/m)) {
    const [[kind, name, value], ...lines] = record
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/\s+/));
    const byName = Object.fromEntries(lines.map(([option, ...bits]) => [option, bitsIn(bits)]));
    if (kind === '.mux') type.muxes[name] = byName;
    else if (kind === '.config') type.words[name] = { initial: value, bits: lines.map(bitsIn) };
    else if (kind === '.config_enum') type.enums[name] = { initial: value, options: byName };
    else if (kind === '.fixed_conn') type.links.push([name, value]);
    else if (kind !== '') throw new Error(`Unknown record ${kind}`);
  }
  // The test cells' links lead nowhere.
  type.links = type.links.filter((ends) => !ends.some((name) => name.endsWith('_CIBTEST')));
  return type;
}
