// Reads the routing and the logic cells back out of configuration bits, using the die's database alone.
import { IntList } from '../../../base/columns.js';
import { emptyIds, NONE } from '../../../base/ids.js';
import { memoized } from '../../../base/maps.js';
import { reject } from '../../../check/reject.js';
import { tileAt } from '../../../fabric/fabric.js';
import { type Configuration, lowestByte } from '../configuration.js';
import { TILE_BITS, type TileShape } from '../database.js';
import type { Tile } from '../die.js';

/** A tile shape's multiplexers by the bits that they own, since few bits are set. */
interface Owners {
  /** The index of the multiplexer at each address, or NONE. */
  readonly multiplexerAt: Int16Array;
  /** The place of that bit in its pattern. */
  readonly place: Uint8Array;
  /** The source for each pattern, at `multiplexer * PATTERNS + pattern`, or NONE. */
  readonly source: Int16Array;
  readonly target: Int16Array;
  readonly isGlobal: Uint8Array;
}

const PATTERNS = 32;
const ownersOf = memoized(({ names, multiplexers }: TileShape): Owners => {
  const multiplexerAt = new Int16Array(TILE_BITS).fill(NONE);
  const place = new Uint8Array(TILE_BITS);
  const source = new Int16Array(multiplexers.length * PATTERNS).fill(NONE);
  multiplexers.forEach(({ bits, patterns, sources }, index) => {
    bits.forEach((address, at) => {
      if (multiplexerAt[address] !== NONE || 1 << at >= PATTERNS)
        throw new Error("The die's database has a multiplexer that the checker cannot read");
      multiplexerAt[address] = index;
      place[address] = at;
    });
    patterns.forEach((pattern, at) => (source[index * PATTERNS + pattern] = sources[at]));
  });
  const target = Int16Array.from(multiplexers, (multiplexer) => multiplexer.target);
  const isGlobal = Uint8Array.from(names, (name) => Number(name.startsWith('glb_netwk')));
  return { multiplexerAt, place, source, target, isGlobal };
});

class RoutingDecoder {
  readonly driver: Int32Array;
  readonly hasReader: Uint8Array;
  private readonly pattern = new Uint8Array(TILE_BITS);
  private readonly inUse = new IntList();
  private readonly buffers: (Tile | undefined)[] = [];

  constructor(private readonly configuration: Configuration) {
    const { die } = configuration;
    this.driver = emptyIds(die.database.wireCount);
    this.hasReader = new Uint8Array(die.database.wireCount);
    for (const [x, y, toX, toY] of die.database.columnBuffers)
      this.buffers[tileAt(die.database, toX, toY)] = die.tile(x, y);
  }

  decode(tile: Tile): void {
    const { driver, pattern, inUse } = this;
    const { shape, wires } = tile;
    const owners = ownersOf(shape);
    this.readPatterns(tile, owners);
    while (inUse.length > 0) {
      const multiplexer = inUse.pop();
      const source = owners.source[multiplexer * PATTERNS + pattern[multiplexer]];
      const target = owners.target[multiplexer];
      pattern[multiplexer] = 0;
      if (source === NONE || driver[wires[target]] !== NONE)
        reject(
          `${shape.names[target]} in tile (${tile.x}, ${tile.y}) has ${source === NONE ? 'no valid' : 'a second'} driver`,
        );
      driver[wires[target]] = wires[source];
      this.hasReader[wires[source]] = 1;
      if (owners.isGlobal[source]) this.checkBuffer(tile, shape.names[source]);
    }
  }

  private readPatterns(tile: Tile, { multiplexerAt, place }: Owners): void {
    const { pattern } = this;
    const { words } = this.configuration;
    const start = tile.id * TILE_BITS;
    for (let first = 0; first < TILE_BITS; first += 4) {
      for (let rest = words[(start + first) >> 2]; rest !== 0; rest &= rest - 1) {
        const address = first + lowestByte(rest);
        const multiplexer = multiplexerAt[address];
        if (multiplexer === NONE) continue;
        if (pattern[multiplexer] === 0) this.inUse.push(multiplexer);
        pattern[multiplexer] |= 1 << place[address];
      }
    }
  }

  private checkBuffer(tile: Tile, global: string): void {
    const buffer = this.buffers[tile.id];
    if (buffer && !this.configuration.isSet(buffer, `ColBufCtrl.${global}`))
      reject(`the column buffer of ${global} is off for tile (${tile.x}, ${tile.y})`);
  }
}

/** The wire that drives each wire, and whether it drives any. */
export function decodeRouting(configuration: Configuration): { driver: Int32Array; hasReader: Uint8Array } {
  const decoder = new RoutingDecoder(configuration);
  for (const tile of configuration.die.tiles) decoder.decode(tile);
  return decoder;
}

/** A decoded logic cell has its LUT table in the low 16 bits, and these flags above it. */
export const TABLE_BITS = 0xffff;
export const HAS_CARRY = 1 << 16;
export const HAS_FLIP_FLOP = 1 << 17;
export const SETS_HIGH = 1 << 18;
export const IS_ASYNC = 1 << 19;

/** For each of a logic cell's 20 bits, the row of the table or the flag that it holds, from IceStorm's manual. */
const MEANING_OF_BIT = Uint8Array.of(15, 12, 11, 8, 0, 3, 4, 7, 16, 17, 14, 13, 10, 9, 1, 2, 5, 6, 18, 19);

export function decodeLogicCell({ bits, die }: Configuration, tile: Tile, slot: number): number {
  if (tile.type !== 'logic') reject(`tile (${tile.x}, ${tile.y}) has no logic cells`);
  const addresses = die.logicCellBits[slot];
  const start = tile.id * TILE_BITS;
  let cell = 0;
  for (let bit = 0; bit < MEANING_OF_BIT.length; bit++)
    cell |= bits[start + addresses[bit]] << MEANING_OF_BIT[bit];
  return cell;
}
