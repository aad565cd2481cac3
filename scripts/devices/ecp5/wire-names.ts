// Works out which wire a tile means by a name.
import { dqsRowOf, quadrantAt } from '../../../src/families/ecp5/database.js';
import { EDGE_BANKS, WIRE_INDEX, WIRE_STRIDE } from '../../../src/families/ecp5/wires.js';
import type { Grid } from './trellis.js';

/** One of the wires that every place has, by its number, or else a special one, as `X,Y,NAME` or a chip-wide name. */
export type Wire = number | string;

export interface RelativeName {
  /** The only die that has it, if there is one. */
  die?: string;
  dx: number;
  dy: number;
  name: string;
  /** Its index among a place's wires, if it is one of them. */
  index?: number;
}

export function parseName(text: string): RelativeName {
  const [, die, up, rows, left, columns, name] =
    /^(?:(\d\dK)_)?(?:(?:([NS])(\d+))?(?:([EW])(\d+))?_)?(.+)$/.exec(text)!;
  return {
    die: die?.toLowerCase(),
    dx: left ? Number(columns) * (left === 'W' ? -1 : 1) : 0,
    dy: up ? Number(rows) * (up === 'N' ? -1 : 1) : 0,
    name,
    index: WIRE_INDEX.get(name.replace(/^J(?=[A-Z]+\d$)/, '')),
  };
}

export class WireNames {
  constructor(
    readonly grid: Grid,
    private readonly die: string,
  ) {}

  isOnGrid(x: number, y: number): boolean {
    return x >= 0 && y >= 0 && x < this.grid.width && y < this.grid.height;
  }

  numberOf(x: number, y: number, index: number): number {
    return (y * this.grid.width + x) * WIRE_STRIDE + index;
  }

  /** Undefined for a wire that is off the grid, or on another die. */
  resolve(
    tileX: number,
    tileY: number,
    { die = this.die, dx, dy, name, index }: RelativeName,
  ): Wire | undefined {
    const [x, y] = [tileX + dx, tileY + dy];
    if (die !== this.die || !this.isOnGrid(x, y)) return undefined;
    if (index !== undefined) return this.numberOf(x, y, index);
    if (name.startsWith('G_HPRX')) return `G_${quadrantAt(this.grid, x, y)}PCLK${Number(name.slice(6, 8))}`;
    if (name.startsWith('G_VPTX')) {
      // A tap takes its spine's wire. Any other tile that names it is that spine.
      const spine = this.grid.globals.spines[quadrantAt(this.grid, x, y) + x] ?? { x, y };
      return `${spine.x},${spine.y},${name}`;
    }
    if (name.startsWith('BNK_ECLK'))
      return `G_BANK${EDGE_BANKS[quadrantAt(this.grid, x, y)]}${name.slice('BNK_'.length)}`;
    if (name.startsWith('DQSG_')) return `${x},${dqsRowOf(this.grid.pads[`${x},${y},A`]) ?? y},${name}`;
    return name.startsWith('G_') ? name : `${x},${y},${name}`;
  }

  /** The place and name of the tap's wire that feeds a place's wire of a global net. */
  tapOf(x: number, y: number, name: string): Wire {
    for (const [column, { lx0, lx1, rx0, rx1 }] of Object.entries(this.grid.globals.taps)) {
      const side = x >= lx0 && x <= lx1 ? 'L' : x >= rx0 && x <= rx1 ? 'R' : undefined;
      if (side) return `${column.slice(1)},${y},${side}${name.slice(1)}`;
    }
    throw new Error(`No tap feeds column ${x}`);
  }
}
