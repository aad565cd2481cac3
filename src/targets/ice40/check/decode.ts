// Reads the routing and the logic cells back out of configuration bits, using the die's database alone.
import { fail } from '../../../base/diagnostic.js';
import { emptyIds, NONE, type WireId } from '../../../base/ids.js';
import type { Configuration } from '../configuration.js';
import type { Tile } from '../die.js';

export function reject(what: string): never {
  return fail('check-failed', `The bitstream failed its check and was not written: ${what}.`, {
    hint: 'This is a fault in Refit. Please report it; --clean or another --seed may avoid it.',
  });
}

/** The wire that drives each wire. */
export function decodeRouting(configuration: Configuration): Int32Array {
  const { die } = configuration;
  const driver = emptyIds(die.database.wireCount);
  const buffers = new Map(
    die.database.columnBuffers.map(([x, y, toX, toY]) => [die.tile(toX, toY), die.tile(x, y)]),
  );
  for (const tile of die.tiles) {
    const { names, multiplexers } = tile.shape;
    for (const { bits, patterns, sources, target } of multiplexers) {
      const pattern = configuration.read(tile, bits);
      if (pattern === 0) continue;
      const source = sources[patterns.indexOf(pattern)];
      const wire: WireId = tile.wires[target];
      if (source === undefined || driver[wire] !== NONE) {
        reject(
          `${names[target]} in tile (${tile.x}, ${tile.y}) has ${source === undefined ? 'no valid' : 'a second'} driver`,
        );
      }
      driver[wire] = tile.wires[source];
      const buffer = names[source].startsWith('glb_netwk') && buffers.get(tile);
      if (buffer && !configuration.isSet(buffer, `ColBufCtrl.${names[source]}`)) {
        reject(`the column buffer of ${names[source]} is off for tile (${tile.x}, ${tile.y})`);
      }
    }
  }
  return driver;
}

export interface LogicCell {
  table: number;
  hasCarry: boolean;
  hasFlipFlop: boolean;
  setsHigh: boolean;
  isAsync: boolean;
}

/** For each of a logic cell's 20 bits, the row of the table that it holds, from IceStorm's manual. */
const ROW_OF_BIT = [15, 12, 11, 8, 0, 3, 4, 7, NONE, NONE, 14, 13, 10, 9, 1, 2, 5, 6];

export function decodeLogicCell(configuration: Configuration, tile: Tile, slot: number): LogicCell {
  const bits = configuration.read(tile, configuration.die.setting(tile, `LC_${slot}`));
  const isSet = (bit: number): boolean => ((bits >> bit) & 1) === 1;
  const table = ROW_OF_BIT.reduce(
    (sum, row, bit) => (row !== NONE && isSet(bit) ? sum | (1 << row) : sum),
    0,
  );
  return { table, hasCarry: isSet(8), hasFlipFlop: isSet(9), setsHigh: isSet(18), isAsync: isSet(19) };
}
