// Every configuration bit of a chip.
import type { TileId } from '../../base/ids.js';
import { TILE_BITS } from './database.js';
import type { Die, Tile } from './die.js';

/** Which of a word's four bits is the first that is set. */
export const lowestByte = (word: number): number => (31 - Math.clz32(word & -word)) >> 3;

export class Configuration {
  /** One byte a bit, at `tile * TILE_BITS + address`. */
  readonly bits: Uint8Array;
  /** The same bits, four to a word, for skipping the many that are 0. */
  readonly words: Int32Array;
  /** Each RAM's contents, by its bottom tile: 16 rows of 256 bits, the highest first. */
  readonly ramContents = new Map<TileId, string[]>();
  /** The names of the set bits that belong to no tile. */
  readonly extraBits = new Set<string>();

  constructor(readonly die: Die) {
    this.bits = new Uint8Array(die.database.width * die.database.height * TILE_BITS);
    this.words = new Int32Array(this.bits.buffer);
  }

  /** Copies the tiles' bits alone, without RAM contents or extra bits. */
  copy(): Configuration {
    const copy = new Configuration(this.die);
    copy.bits.set(this.bits);
    return copy;
  }

  /** Writes `value` to some of a tile's bits, the lowest to the first. */
  write(tile: Tile, addresses: readonly number[], value: number): void {
    for (let index = 0; index < addresses.length; index++) {
      this.bits[tile.id * TILE_BITS + addresses[index]] = (value >> index) & 1;
    }
  }

  read(tile: Tile, addresses: readonly number[]): number {
    let value = 0;
    for (let index = 0; index < addresses.length; index++) {
      value |= this.bits[tile.id * TILE_BITS + addresses[index]] << index;
    }
    return value;
  }

  /** Sets or clears every bit of a named setting. */
  set(tile: Tile, name: string, isOn: boolean | number = true): void {
    this.write(tile, this.die.setting(tile, name), isOn ? -1 : 0);
  }

  isSet(tile: Tile, name: string): boolean {
    return this.read(tile, this.die.setting(tile, name)) !== 0;
  }
}
