// The form in which the package ships the ECP5's device data, derived from Project Trellis's database.
// A *place* is a column and row of the grid, with row 0 at the top. Several tiles can share one.

/** A configuration bit of a tile with the value that it must have, packed by `packBit`. */
export type TileBit = number;

export const packBit = (frame: number, bit: number, value: number): TileBit =>
  (frame << 6) | (bit << 1) | value;
export const frameOf = (bit: TileBit): number => bit >> 6;
export const rowOf = (bit: TileBit): number => (bit >> 1) & 31;

/** A setting of several bits. Each has the tile's bits for a 1, the lowest first. `initial` is written highest first. */
export interface WordSetting {
  initial: string;
  bits: TileBit[][];
}

export interface EnumSetting {
  initial?: string;
  options: Record<string, TileBit[]>;
}

export interface TileSettings {
  words: Record<string, WordSetting>;
  enums: Record<string, EnumSetting>;
}

/** A tile type's multiplexers, by sink and source, and its links that have no switch. Names are Trellis's. */
export interface TileWiring {
  muxes: Record<string, Record<string, TileBit[]>>;
  links: [sink: string, source: string][];
}

/** By tile type, its settings and its wiring as JSON, so that only the types in use are parsed. */
export type TileTypeTexts = Record<string, [settings: string, wiring: string]>;

export interface TileRecord {
  /** The name without the type, such as `R2C10`. */
  name: string;
  type: string;
  x: number;
  y: number;
  /** Its rectangle of the configuration: the first frame and bit, and how many of each. */
  frame: number;
  bit: number;
  frames: number;
  bits: number;
}

/** A switch by its place and its index in the die's `arcs`. */
export type PlacedArc = [x: number, y: number, arc: number];

/** A site of any type but logic. */
export interface SiteRecord {
  /** The key of its type. */
  type: string;
  x: number;
  y: number;
  /** Its name at that place, as in a BEL attribute: `PIOA`, `EBR0` and so on. */
  name: string;
  /** The wire of each of the type's ports, or -1. */
  pins: number[];
  /** By port: the switches between that wire and the site's own pin, where there are any. */
  pinArcs: Record<number, PlacedArc[]>;
  /** By port, for a pin on a special wire: the wires by which general routing can reach it. */
  entries: Record<number, number[]>;
  /** The tiles that hold its settings. A pad's are its electrical tile, and then its logic's. */
  tiles: number[];
}

export interface PadRecord {
  bank: number;
  /** Its special use, such as `PCLKT6_1` or `VREF1_6`. */
  function?: string;
  dqs?: string;
}

export interface PartRecord {
  idcode: number;
  /** The tiles whose name or type differs from the die's, by their index. */
  tiles: Record<number, [name: string, type: string]>;
  /** What nextpnr writes for an empty design: by tile index, the lines of a .config file. */
  base: Record<number, string[]>;
}

/** The sizes of a die's graph file, and the columns that are small enough for JSON. */
export interface GraphRecord {
  /** Each place's pattern of switches. */
  patternAt: number[];
  /** The first row of each pattern. The special wires' rows follow the last, and the last entry is the total. */
  firstRow: number[];
  /** The wires that follow those of the places: the clock network's, and those inside blocks. */
  specialBox: number[];
  specialClass: number[];
}

export interface DieDatabase {
  width: number;
  height: number;
  frames: number;
  bitsInFrame: number;
  tiles: TileRecord[];
  /** By Lattice's name, such as `LFE5U-25F`. */
  parts: Record<string, PartRecord>;
  /** The names of the switches' two wires, as their tiles have them. A switch's pattern is an index, and 0 is a link. */
  arcs: [sink: string, source: string][];
  sites: SiteRecord[];
  /** These two have a pad by its place and letter, such as `0,26,A`. */
  pads: Record<string, PadRecord>;
  packages: Record<string, Record<string, string>>;
  /** Trellis's globals.json, which says how the clock network's stages are joined. */
  globals: {
    quadrants: Record<string, { x0: number; y0: number; x1: number; y1: number }>;
    taps: Record<string, { lx0: number; lx1: number; rx0: number; rx1: number }>;
    spines: Record<string, { x: number; y: number }>;
  };
  graph: GraphRecord;
  /** A hash of the graph and the sites. Cached layouts name wires by number, so it is part of the fabric's name. */
  revision: string;
}

/** One speed grade's picoseconds at the slow corner. */
export interface GradeRecord {
  /** By kind of switch: its delay with one load on its source wire, and what each further load adds. */
  switches: number[];
  loads: number[];
  /** By Trellis's cell name, then by `FROM>TO`, `PIN>setup` or `PIN>hold`. A bus's pins share an entry. */
  cells: Record<string, Record<string, number>>;
  /** The median ratio of the quickest delay to the slowest. */
  fastest: number;
}

export const TILE_TYPES_FILE = 'tile-types.json';
export const GRADES_FILE = 'grades.json';
export const dieFile = (die: string): string => `${die}.json`;
/** Its columns, one after the other: each row's target, info and pattern, and each wire's two counts of switches. */
export const graphFile = (die: string): string => `${die}.graph`;
export const lookaheadFile = (die: string): string => `${die}.lookahead`;

/** The quadrant of the clock network that a place is in, such as `UL`. */
export const quadrantAt = ({ globals }: Pick<DieDatabase, 'globals'>, x: number, y: number): string =>
  Object.keys(globals.quadrants).find((name) => {
    const { x0, y0, x1, y1 } = globals.quadrants[name];
    return x >= x0 && x <= x1 && y >= y0 && y <= y1;
  })!;

/** The row of the DQS buffer that serves a pad, if one does. */
export const dqsRowOf = (pad: PadRecord | undefined): number | undefined =>
  pad?.dqs ? Number(/\d+$/.exec(pad.dqs)![0]) : undefined;
