// Lays a configuration out in the chip's memories: four banks of configuration RAM and four of block RAM,
// one for each quadrant, addressed from the chip's corners inwards.
import { type Configuration, lowestByte } from './configuration.js';
import { BIT_ROW_STRIDE, BIT_ROWS, TILE_BITS } from './database.js';
import type { Die, Tile } from './die.js';
import { RAM_INIT_WIDTH } from './primitives.js';

/** A grid of bits, packed row by row, the first in each byte's highest place. */
export class Bank {
  readonly bytes: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.bytes = new Uint8Array((width * height) / 8);
  }

  set(x: number, y: number): void {
    const index = y * this.width + x;
    this.bytes[index >> 3] |= 0x80 >> (index & 7);
  }
}

/** Where the bits of a pad tile at the top or bottom go, within its column of the bank. */
const EDGE_COLUMNS = [23, 25, 26, 27, 16, 17, 18, 19, 20, 14, 32, 33, 34, 35, 36, 37, 4, 5];
const EDGE_ROWS = [0, 1, 3, 2, 4, 5, 7, 6, 8, 9, 11, 10, 12, 13, 15, 14];
/** Columns at the inner side of a bank that belong to no tile. */
const SPARE_COLUMNS = 2;
const RAM_WORD = 16;
const RAM_WORDS = 256;
const QUADRANTS = [0, 1, 2, 3];

class Quadrants {
  /** The tile rows in the lower banks. The 5k die is cut unevenly. */
  readonly lowerRows: number;
  /** The bank column at which each tile column starts, counted from the left or right edge. */
  readonly columnStart = [0];

  constructor(readonly die: Die) {
    const { width, height, tileTypes } = die.database;
    this.lowerRows = die.name === '5k' ? 21 : height / 2;
    for (let x = 0; x < width / 2; x++)
      this.columnStart.push(this.columnStart[x] + tileTypes[die.tile(x, 1).type].columns);
  }

  /** 1 is added for the upper half and 2 for the right. */
  of({ x, y }: Tile): number {
    return Number(y >= this.lowerRows) + 2 * Number(x >= this.die.database.width / 2);
  }

  rows(quadrant: number): number {
    return quadrant & 1 ? this.die.database.height - this.lowerRows : this.lowerRows;
  }
}

function copyTile({ die, words }: Configuration, quadrants: Quadrants, tile: Tile, bank: Bank): void {
  const { width, height, tileTypes } = die.database;
  const quadrant = quadrants.of(tile);
  const [isUpper, isRight] = [(quadrant & 1) !== 0, (quadrant & 2) !== 0];
  const tileColumn = isRight ? width - 1 - tile.x : tile.x;
  const left = quadrants.columnStart[tileColumn];
  const right = quadrants.columnStart[tileColumn + 1] - 1;
  const bottom = BIT_ROWS * (isUpper ? height - 1 - tile.y : tile.y);
  const isEdge = tile.y === 0 || tile.y === height - 1;
  const mirrorsColumns = isRight || (tile.type === 'io' && !isEdge);
  const { columns } = tileTypes[tile.type];
  for (let row = 0; row < BIT_ROWS; row++) {
    const y = isEdge ? BIT_ROWS - 1 - EDGE_ROWS[row] : isUpper ? BIT_ROWS - 1 - row : row;
    const start = tile.id * TILE_BITS + row * BIT_ROW_STRIDE;
    for (let first = 0; first < columns; first += 4) {
      for (let rest = words[(start + first) >> 2]; rest !== 0; rest &= rest - 1) {
        const column = first + lowestByte(rest);
        if (column >= columns) break;
        const x = isEdge ? EDGE_COLUMNS[column] : column;
        bank.set(mirrorsColumns ? right - x : left + x, bottom + y);
      }
    }
  }
}

export function configurationBanks(configuration: Configuration): Bank[] {
  const { die, extraBits } = configuration;
  const quadrants = new Quadrants(die);
  const width = quadrants.columnStart.at(-1)! + SPARE_COLUMNS;
  const banks = QUADRANTS.map((quadrant) => new Bank(width, quadrants.rows(quadrant) * BIT_ROWS));
  for (const tile of die.tiles) copyTile(configuration, quadrants, tile, banks[quadrants.of(tile)]);
  for (const name of extraBits) {
    const [bank, x, y] = die.database.extraBits[name];
    banks[bank].set(x, y);
  }
  return banks;
}

/** A bank holds its RAMs side by side, from the lowest up, each one word wide. */
export function ramBanks({ die, ramContents }: Configuration): Bank[] {
  const quadrants = new Quadrants(die);
  return QUADRANTS.map((quadrant) => {
    const rams = die.tiles.filter((tile) => tile.type === 'ramb' && quadrants.of(tile) === quadrant);
    const bank = new Bank(rams.length * RAM_WORD, RAM_WORDS);
    rams.forEach(({ id }, position) => {
      ramContents.get(id)?.forEach((row, rowIndex) => {
        for (let digit = row.indexOf('1'); digit >= 0; digit = row.indexOf('1', digit + 1)) {
          const word = (rowIndex * RAM_INIT_WIDTH + RAM_INIT_WIDTH - 1 - digit) >> 4;
          bank.set(position * RAM_WORD + (digit % RAM_WORD), word);
        }
      });
    });
    return bank;
  });
}
