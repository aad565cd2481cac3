// The form in which the package ships an iCE40 die, derived from Project IceStorm's chip database.
// Tiles with the same wire names and switches share one *shape*, which is what keeps it small.

export const DATABASE_FORMAT = 1;

/** A tile is 16 rows of bits. A bit's address in it is `row * BIT_ROW_STRIDE + column`. */
export const BIT_ROW_STRIDE = 64;
export const BIT_ROWS = 16;
export const TILE_BITS = BIT_ROWS * BIT_ROW_STRIDE;

export interface Multiplexer {
  /** Indices into the shape's `names`. */
  target: number;
  sources: number[];
  bits: number[];
  /** For each source, the values of `bits`, the first in the lowest place. */
  patterns: number[];
}

export interface TileShape {
  /** `logic`, `io`, `ramb`, `ramt`, `dsp0` to `dsp3` or `ipcon`. */
  type: string;
  names: string[];
  multiplexers: Multiplexer[];
}

export interface TileRecord {
  x: number;
  y: number;
  shape: number;
  /** For each name, its wire minus that of the previous tile of this shape. */
  wireSteps: number[];
}

/** A tile's column and row, and one of its two pads. */
export type PadPosition = [x: number, y: number, slot: number];

export interface HardBlock {
  type: string;
  x: number;
  y: number;
  slot: number;
  /** The packages that leave it without power. */
  lockedIn: string[];
  /** Each port's wire name, or setting's bit name, with its tile. */
  entries: Record<string, [x: number, y: number, name: string]>;
}

/**
 * Picoseconds by IceStorm's cell name, then by `FROM>TO`, or by `PIN>setup`, `hold`, `recovery` or `removal`. The entry
 * `spread` holds the two factors of a `DelaySpread` instead.
 */
export type DelayTable = Record<string, Record<string, number>>;

export interface DieDatabase {
  format: number;
  die: string;
  width: number;
  height: number;
  wireCount: number;
  shapes: TileShape[];
  tiles: TileRecord[];
  tileTypes: Record<string, { columns: number; settings: Record<string, number[]> }>;
  packages: Record<string, Record<string, PadPosition>>;
  /** The tile whose `fabout` drives each global net. */
  globalInputs: [x: number, y: number, global: number][];
  globalPads: [...PadPosition, global: number][];
  latchInputs: [x: number, y: number][];
  /** Where each pad's input-enable and pull-up bits are. */
  padControls: [...PadPosition, ...PadPosition][];
  columnBuffers: [bufferX: number, bufferY: number, x: number, y: number][];
  extraBits: Record<string, [bank: number, x: number, y: number]>;
  hardBlocks: HardBlock[];
  /** The delay tables by speed grade, such as `hx8k`. */
  delays: Record<string, DelayTable>;
}
