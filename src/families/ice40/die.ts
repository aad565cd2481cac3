// A die's database, unpacked for look-up by tile and name.
import { NONE, type TileId, type WireId } from '../../base/ids.js';
import { tileAt } from '../../fabric/fabric.js';
import type { DieDatabase, PadPosition, TileShape } from './database.js';

export interface Tile {
  readonly id: TileId;
  readonly x: number;
  readonly y: number;
  readonly type: string;
  readonly shape: TileShape;
  /** One wire for each of the shape's names. */
  readonly wires: Int32Array;
}

export class Die {
  /** The tiles row by row, from the bottom. */
  readonly tiles: Tile[];
  /** The bit addresses of each of a logic tile's cells. */
  readonly logicCellBits: number[][];
  private readonly grid: (Tile | undefined)[] = [];
  private readonly nameIndex = new Map<TileShape, Map<string, number>>();

  constructor(readonly database: DieDatabase) {
    const previous = database.shapes.map(({ names }) => new Int32Array(names.length));
    this.tiles = database.tiles.map(({ x, y, shape: index, wireSteps }) => {
      const wires = previous[index].slice();
      for (let name = 0; name < wires.length; name++) wires[name] += wireSteps[name];
      previous[index] = wires;
      const shape = database.shapes[index];
      const id = tileAt(database, x, y);
      return (this.grid[id] = { id, x, y, type: shape.type, shape, wires });
    });
    this.logicCellBits = [0, 1, 2, 3, 4, 5, 6, 7].map(
      (slot) => database.tileTypes.logic.settings[`LC_${slot}`],
    );
    for (const shape of database.shapes) {
      this.nameIndex.set(shape, new Map(shape.names.map((name, index) => [name, index])));
    }
  }

  get name(): string {
    return this.database.die;
  }

  tile(x: number, y: number): Tile {
    return this.grid[tileAt(this.database, x, y)]!;
  }

  wire(tile: Tile, name: string): WireId {
    const index = this.nameIndex.get(tile.shape)!.get(name);
    return index === undefined ? NONE : tile.wires[index];
  }

  /** A block RAM's pins are spread over two tiles, differently on each die. */
  ramWire(bottom: Tile, name: string): WireId {
    return Math.max(
      this.wire(bottom, `ram/${name}`),
      this.wire(this.tile(bottom.x, bottom.y + 1), `ram/${name}`),
    );
  }

  /** The addresses of a named setting's bits, such as `NegClk`. */
  setting(tile: Tile, name: string): number[] {
    return this.database.tileTypes[tile.type].settings[name];
  }

  /** Where a pad's input-enable and pull-up bits are; often not in its own slot. */
  padControl(x: number, y: number, slot: number): PadPosition | undefined {
    const row = this.database.padControls.find((row) => row[0] === x && row[1] === y && row[2] === slot);
    return row && [row[3], row[4], row[5]];
  }
}
