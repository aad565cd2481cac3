// One ECP5 part in one package and speed grade: everything that the packer and the writers look up.
import { groupBy, type Groups } from '../../base/columns.js';
import { emptyIds, NONE, type SiteId, type WireId } from '../../base/ids.js';
import type { Fabric, FabricTuning, Remedies } from '../../fabric/fabric.js';
import { gridMetric } from '../../fabric/grid-metric.js';
import type { DieDatabase, PadRecord, PartRecord, SiteRecord, TileRecord } from './database.js';
import type { Delays } from './delays.js';
import { openGraph } from './graph.js';
import { gradeOf, PARTS } from './parts.js';
import { SITE } from './site-types.js';
import { sitesOf } from './sites.js';
import type { TileType, TileTypes } from './tile-types.js';
import { PLACE_WIRES, WIRE_STRIDE, WIRES_AT_TILE } from './wires.js';

const TUNING: FabricTuning = {
  tilesPerNs: () => 100,
  criticalityExponent: 26,
  // The router can go round congestion here, so the first iteration's overuse does not tell what will route.
  routability: [Infinity, Infinity],
  macroMargin: 0,
};

const REMEDIES: Remedies = {
  forSites: ({ key }) =>
    key === 'pads'
      ? "Use a larger package, or --set pads=none for a module's area and clock alone."
      : 'Trim the design or use a larger part.',
  forWires: 'Try another --seed or a larger part.',
};

export interface ChipChoice {
  readonly device: string;
  readonly packageName: string;
  readonly speed: number;
}

export interface ChipData {
  readonly die: DieDatabase;
  readonly types: TileTypes;
  readonly delays: Delays;
  readonly graph: Uint8Array;
  readonly lookahead?: Float32Array;
}

export class Ecp5Chip implements ChipChoice {
  readonly device: string;
  readonly packageName: string;
  readonly speed: number;
  readonly die: DieDatabase;
  readonly part: PartRecord;
  readonly delays: Delays;
  readonly types: TileTypes;
  readonly fabric: Fabric;
  /** The part's own tiles, and those at each place. */
  readonly tiles: readonly TileRecord[];
  readonly tilesAt: Groups;
  /** Each place's logic tile or interconnect tile, which has the routing multiplexers, or NONE. */
  readonly routingTiles: Int32Array;
  /** Each pin's pad site, by the pin's name in capitals. */
  readonly pinSites = new Map<string, SiteId>();
  readonly pinNames = new Map<SiteId, string>();
  /** 1 for a pad without a pin. */
  readonly unusableSites: Uint8Array;
  /** The number of logic cells, and so the first site that has a record. */
  readonly logicSites: number;
  private readonly typeOfTile: (TileType | undefined)[];

  constructor(
    { device, packageName, speed }: ChipChoice,
    { die, types, delays, graph, lookahead }: ChipData,
  ) {
    [this.device, this.packageName, this.speed] = [device, packageName, speed];
    [this.die, this.types, this.delays] = [die, types, delays];
    this.part = die.parts[PARTS[device].model];
    this.tiles = die.tiles.map((tile, at) => {
      const [name, type] = this.part.tiles[at] ?? [];
      return name ? { ...tile, name, type } : tile;
    });
    this.typeOfTile = this.tiles.map(() => undefined);
    const { width, height } = die;
    this.tilesAt = groupBy(
      this.tiles.map(({ x, y }) => y * width + x),
      width * height,
    );
    this.routingTiles = emptyIds(width * height);
    this.tiles.forEach(({ type, x, y }, tile) => {
      if (/^(PLC2|V?CIB)/.test(type)) this.routingTiles[y * width + x] = tile;
    });
    const sites = sitesOf(die);
    this.logicSites = sites.count - die.sites.length;
    this.fabric = {
      name: `ecp5-${PARTS[device].die}-${gradeOf(PARTS[device], speed)}-${die.revision}`,
      width,
      height,
      size: { columns: width, rows: height },
      metric: gridMetric(die),
      tuning: TUNING,
      remedies: REMEDIES,
      isTopDown: true,
      wiresAtTile: WIRES_AT_TILE,
      storedLookahead: lookahead,
      sites,
      ...openGraph(die, graph, delays),
    };
    const pads = new Map(this.sitesOfType(SITE.pad).map((site) => [this.padKey(site), site]));
    for (const [pin, key] of Object.entries(die.packages[packageName])) {
      this.pinSites.set(pin, pads.get(key)!);
      this.pinNames.set(pads.get(key)!, pin);
    }
    this.unusableSites = new Uint8Array(sites.count);
    for (const site of pads.values()) this.unusableSites[site] = Number(!this.pinNames.has(site));
  }

  typeOf(tile: number): TileType {
    return (this.typeOfTile[tile] ??= this.types.get(this.tiles[tile].type));
  }

  /** The interconnect tile's own name for a wire, such as `JA0`, and that tile. Undefined for a special wire. */
  interconnectPinOf(wire: WireId): { tile: number; name: string } | undefined {
    const place = Math.floor(wire / WIRE_STRIDE);
    if (wire === NONE || place >= this.die.width * this.die.height) return undefined;
    return { tile: this.routingTiles[place], name: `J${PLACE_WIRES[wire % WIRE_STRIDE]}` };
  }

  recordOf(site: SiteId): SiteRecord {
    return this.die.sites[site - this.logicSites];
  }

  sitesOfType(type: number): SiteId[] {
    return this.die.sites
      .map((_, at) => this.logicSites + at)
      .filter((site) => this.fabric.sites.type[site] === type);
  }

  padOf(site: SiteId): PadRecord {
    return this.die.pads[this.padKey(site)];
  }

  private padKey(site: SiteId): string {
    const { x, y, name } = this.recordOf(site);
    return `${x},${y},${name.at(-1)}`;
  }
}
