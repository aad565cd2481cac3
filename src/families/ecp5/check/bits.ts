// Sorts the bits that are set in a chip's frames into its tiles. A blank tile takes no room.
import { IntList } from '../../../base/columns.js';
import { emptyIds, NONE } from '../../../base/ids.js';
import { memoized } from '../../../base/maps.js';
import { reject } from '../../../check/reject.js';
import type { Ecp5Chip } from '../chip.js';
import { frameOf, rowOf, type TileBit, type TileRecord } from '../database.js';

/** The most frames that a tile has. */
export const TILE_FRAMES = 106;

/** For each frame, the tile that has each of its bits. Frames that cross the same tiles share one array. */
const ownersOf = memoized(({ die, tiles }: Ecp5Chip): Int32Array[] => {
  const edges = new Set(tiles.flatMap(({ frame, frames }) => [frame, frame + frames]));
  const owners: Int32Array[] = [];
  for (let frame = 0; frame < die.frames; frame++)
    owners.push(frame === 0 || edges.has(frame) ? emptyIds(die.bitsInFrame) : owners[frame - 1]);
  tiles.forEach(({ frame, frames, bit, bits }, tile) => {
    for (let at = frame; at < frame + frames; at++)
      if (owners[at] !== owners[at - 1]) owners[at].fill(tile, bit, bit + bits);
  });
  return owners;
});

export const describeTile = ({ name, type }: TileRecord): string => `${name}:${type}`;

export class ChipBits {
  /** The tiles that have a bit set. */
  readonly used = new IntList();
  /** Each tile's position in `used` plus one, or 0 if it is blank. */
  readonly numbers: Int32Array;
  /** A word for each frame of a tile, from its number times TILE_FRAMES on. */
  readonly words: Int32Array;

  constructor(
    readonly chip: Ecp5Chip,
    frames: Uint8Array,
  ) {
    this.numbers = new Int32Array(chip.tiles.length);
    const words = new IntList(1 << 16);
    words.extend(TILE_FRAMES);
    const owners = ownersOf(chip);
    const stride = frames.length / owners.length;
    for (let frame = 0; frame < owners.length; frame++) {
      // A frame is one big-endian number.
      const last = (frame + 1) * stride - 1;
      for (let byte = 0; byte < stride; byte++) {
        for (let rest = frames[last - byte]; rest !== 0; rest &= rest - 1) {
          const bit = byte * 8 + 31 - Math.clz32(rest & -rest);
          this.add(words, owners[frame][bit] ?? NONE, frame, bit);
        }
      }
    }
    this.words = words.items;
  }

  /** Where a tile's words start. */
  startOf(tile: number): number {
    return this.numbers[tile] * TILE_FRAMES;
  }

  /** 1 if a bit of the tile whose words are at `start` has the value that `bit` asks for. */
  holds(start: number, bit: TileBit): number {
    return ~((this.words[start + frameOf(bit)] >> rowOf(bit)) ^ bit) & 1;
  }

  /** What `holds` gives for each of some bits, as a number with the first lowest. */
  gather(start: number, bits: Int32Array): number {
    let value = 0;
    for (let at = 0; at < bits.length; at++) value |= this.holds(start, bits[at]) << at;
    return value;
  }

  private add(words: IntList, tile: number, frame: number, bit: number): void {
    if (tile === NONE) reject(`bit ${bit} of frame ${frame} is set, and is in no tile`);
    if (this.numbers[tile] === 0) {
      this.used.push(tile);
      this.numbers[tile] = words.extend(TILE_FRAMES) / TILE_FRAMES;
    }
    const record = this.chip.tiles[tile];
    words.items[this.startOf(tile) + frame - record.frame] |= 1 << (bit - record.bit);
  }
}
