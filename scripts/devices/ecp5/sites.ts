// Finds a die's pads and hard blocks. The database does not list them, but names their pins' wires.
import { quadrantAt, type TileRecord } from '../../../src/families/ecp5/database.js';
import { SITE, SITE_TYPES, type SiteKind } from '../../../src/families/ecp5/site-types.js';
import type { SpecialArc } from './arcs.js';
import type { Grid, Trellis } from './trellis.js';
import type { Wire } from './wire-names.js';
import { EDGE_BANKS } from '../../../src/families/ecp5/wires.js';

/** A site before its pins are traced to the wires that the router sees. */
export interface FoundSite {
  type: number;
  x: number;
  y: number;
  name: string;
  pins: (Wire | undefined)[];
  tiles: number[];
}

interface Anchor {
  /** The place of the wire, or of its arc if the wire is chip-wide. */
  x: number;
  y: number;
  /** What the pattern's group matched. */
  id: string;
}

interface Finder {
  /** Matches the name of one wire of each site. */
  anchor: RegExp;
  /** The names that a port's wire may have. */
  wires(port: string, id: string): string[];
  describe(anchor: Anchor, tiles: TileFinder): Pick<FoundSite, 'name' | 'tiles'> & { x?: number };
}

class TileFinder {
  constructor(
    readonly grid: Grid,
    private readonly trellis: Trellis,
  ) {}

  /** The tiles in a rectangle that have a setting whose name starts with `prefix`. */
  having(prefix: string, isInside: (tile: TileRecord) => boolean = () => true): number[] {
    return [...this.grid.tiles.keys()].filter((tile) => {
      if (!isInside(this.grid.tiles[tile])) return false;
      const { words, enums } = this.trellis.type(this.grid.tiles[tile].type);
      return [...Object.keys(words), ...Object.keys(enums)].some((name) => name.startsWith(prefix));
    });
  }

  inRow(prefix: string, y: number, left: number, right = left): number[] {
    return this.having(prefix, (tile) => tile.y === y && tile.x >= left && tile.x <= right);
  }
}

const ending =
  (suffix: string): Finder['wires'] =>
  (port) => [`J${port}_${suffix}`, `${port}_${suffix}`];

/** A block of which the chip has one. */
const single = (anchor: RegExp, wires: Finder['wires'], name: string, prefix: string): Finder => ({
  anchor,
  wires,
  describe: (_, tiles) => ({ name, tiles: tiles.having(prefix) }),
});

function padTiles({ x, y, id }: Anchor, tiles: TileFinder): number[] {
  const isSide = x === 0 || x === tiles.grid.width - 1;
  const column = isSide || id === 'A' ? x : x + 1;
  const rows = isSide ? [y + 1, id < 'C' ? y : y + 2] : y === 0 ? [0, 1] : [y, y];
  return rows.map((row) => tiles.inRow(`PIO${id}.BASE_TYPE`, row, column)[0]);
}

/** A block of a side's edge clocks. The pattern's group ends its wires' names. */
const atEdge = (anchor: RegExp, nameOf = ({ id }: Anchor, _: Grid): string => id): Finder => ({
  anchor,
  wires: (port, id) => ending(id)(port, id),
  describe: (found, tiles) => ({
    name: nameOf(found, tiles.grid),
    tiles: tiles.having('CLKDIV_', ({ x }) => Math.abs(x - found.x) <= 2),
  }),
});

const PAD_WIRES: Record<string, string> = { O: 'JPADDI', I: 'PADDO', T: 'PADDT' };
const FLASH_CLOCK_WIRES: Record<string, string> = {
  USRMCLKO: 'JPADDI',
  USRMCLKI: 'JPADDO',
  USRMCLKTS: 'JPADDT',
};

const FINDERS: Record<Exclude<SiteKind, 'logic'>, Finder> = {
  ram: {
    anchor: /^JCLKA_EBR()$/,
    wires: ending('EBR'),
    describe({ x, y }, tiles) {
      const name = ['EBR0', 'EBR1', 'EBR2', 'EBR3'].findLast(
        (each) => tiles.inRow(`${each}.`, y, x).length > 0,
      )!;
      return { name, tiles: tiles.inRow(`${name}.`, y, x, x + 2) };
    },
  },
  pad: {
    anchor: /^JPADDI([A-D])_PIO$/,
    wires: (port, id) =>
      PAD_WIRES[port]
        ? [`${PAD_WIRES[port]}${id}_PIO`]
        : ['IOLOGIC', 'SIOLOGIC'].flatMap((suffix) => ending(suffix)(port + id, id)),
    describe: (anchor, tiles) => ({ name: `PIO${anchor.id}`, tiles: padTiles(anchor, tiles) }),
  },
  global: {
    anchor: /^G_CLKO_([LRTB]DCC\d+|DCC[TB][LR])$/,
    wires: (port, id) => [`G_${port}_${id}`, `G_J${port}_${id}`],
    describe: ({ id }, tiles) => ({ name: id, tiles: tiles.having(`DCC_${id.replace('DCC', '')}.`) }),
  },
  multiplier: {
    anchor: /^JP0_MULT18()$/,
    wires: ending('MULT18'),
    describe({ x, y }, tiles) {
      const column = Number(
        tiles.grid.tiles
          .find((tile) => tile.x === x && tile.y === y && /^MIB_DSP\d$/.test(tile.type))!
          .type.at(-1),
      );
      const left = x - (column % 4);
      const own = tiles.having(
        '',
        (tile) =>
          tile.y === y && tile.x >= left && tile.x <= left + 4 && /^(MIB2?_DSP|DSP_SPINE)/.test(tile.type),
      );
      // A block's four multipliers share pins, so they are one cluster, at its middle.
      return { name: `MULT18_${column}`, tiles: own, x: x - column + 4 };
    },
  },
  pll: {
    anchor: /^JCLKOP_PLL()$/,
    wires: ending('PLL'),
    describe({ x, y }, tiles) {
      const isNear = (tile: TileRecord): boolean => Math.abs(tile.x - x) + Math.abs(tile.y - y) <= 3;
      const corner = `${y < tiles.grid.height / 2 ? 'U' : 'L'}${x < tiles.grid.width / 2 ? 'L' : 'R'}`;
      return { name: `EHXPLL_${corner}`, tiles: tiles.having('CLKOP_', isNear) };
    },
  },
  flashClock: single(/^JPADDO_CCLK()$/, (port) => [`${FLASH_CLOCK_WIRES[port]}_CCLK`], 'USRMCLK', 'CCLK.'),
  jtag: single(/^JJTCK_JTAG()$/, ending('JTAG'), 'JTAGG', 'JTAG.'),
  oscillator: single(/^G_JOSC_OSC()$/, () => ['G_JOSC_OSC'], 'OSC', 'OSC.'),
  thermometer: single(/^JSTARTPULSE_DTR()$/, ending('DTR'), 'DTR', 'DTR.'),
  globalReset: single(/^JGSR_GSR()$/, ending('GSR'), 'GSR', 'GSR.'),
  edgeBuffer: atEdge(/^JECLKO_((?:BRG)?ECLKSYNC\d)$/, ({ x, y, id }, grid) =>
    id.startsWith('BRG') ? id : `${id}_BK${EDGE_BANKS[quadrantAt(grid, x, y)]}`,
  ),
  edgeBridge: atEdge(/^ECSOUT_(ECLKBRIDGECS\d)$/),
  clockDivider: atEdge(/^JCDIVX_(CLKDIV\d)$/),
  dll: {
    anchor: /^JCLK_DDRDLL()$/,
    wires: ending('DDRDLL'),
    describe: ({ x, y }, tiles) => ({
      name: 'DDRDLL',
      tiles: tiles.having(
        'DDRDLL.',
        (tile) => quadrantAt(tiles.grid, tile.x, tile.y) === quadrantAt(tiles.grid, x, y),
      ),
    }),
  },
  dqsBuffer: {
    anchor: /^JDQSI_DQS()$/,
    wires: ending('DQS'),
    describe: ({ x, y }, tiles) => ({
      name: 'DQSBUF',
      tiles: tiles.having('DQS.', (tile) => tile.x === x && Math.abs(tile.y - y) <= 2),
    }),
  },
};

export function findSites(grid: Grid, trellis: Trellis, arcs: SpecialArc[]): FoundSite[] {
  const places = new Map<string, Anchor>();
  for (const arc of arcs) {
    for (const wire of [arc.source, arc.sink]) {
      if (typeof wire === 'number' || places.has(wire)) continue;
      const [x, y, id] = wire.includes(',') ? wire.split(',') : [arc.x, arc.y, wire];
      places.set(wire, { x: Number(x), y: Number(y), id });
    }
  }
  const tiles = new TileFinder(grid, trellis);
  const sites = Object.entries(FINDERS).flatMap(([kind, { anchor, wires, describe }]) =>
    [...places.values()].flatMap(({ x, y, id: name }): FoundSite | [] => {
      const id = anchor.exec(name)?.[1];
      if (id === undefined || (kind === 'pad' && !grid.pads[`${x},${y},${id}`])) return [];
      const type = SITE[kind as SiteKind];
      const pins = SITE_TYPES[type].ports.map((port) =>
        wires(port, id)
          .map((each) => (each.startsWith('G_') ? each : `${x},${y},${each}`))
          .find((wire) => places.has(wire)),
      );
      return { type, x, y, pins, ...describe({ x, y, id }, tiles) };
    }),
  );
  return sites.sort(
    (a, b) =>
      a.type - b.type || a.y - b.y || a.x - b.x || a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
}
