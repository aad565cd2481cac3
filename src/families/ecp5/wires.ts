// The wires that every place of the grid has, and their numbers. Equal places then have equal switches.
import { range } from '../../base/arrays.js';

const numbered = (name: string, count: number, suffix = ''): string[] =>
  range(count).map((index) => `${name}${suffix && index < 10 ? 0 : ''}${index}${suffix}`);

export const WIRE_CLASSES = [
  ...['H00', 'V00', 'H01E', 'H01W', 'V01N', 'V01S', 'H02E', 'H02W', 'V02N', 'V02S'],
  ...['H06E', 'H06W', 'V06N', 'V06S', 'input', 'output', 'global', 'dedicated'],
];

export const GLOBAL_NETS = 16;
export const CELLS_IN_TILE = 8;

const TRACKS = [
  ...['H00L', 'H00R', 'V00B', 'V00T', 'H01W', 'V01S'].flatMap((name) => numbered(name, 2, '00')),
  ...['H01E', 'V01N'].flatMap((name) => numbered(name, 2, '01')),
  ...['H02E', 'H02W', 'V02N', 'V02S'].flatMap((name) => numbered(name, 8, '01')),
  ...['H06E', 'H06W', 'V06N', 'V06S'].flatMap((name) => numbered(name, 4, '03')),
];

/** A logic tile's pins. An interconnect tile has the same ones, with a J before their names, for pads and blocks. */
const INPUTS = [
  ...[...'ABCDM'].flatMap((name) => numbered(name, CELLS_IN_TILE)),
  ...numbered('CE', 4),
  ...numbered('CLK', 2),
  ...numbered('LSR', 2),
];
const OUTPUTS = [...'FQ'].flatMap((name) => numbered(name, CELLS_IN_TILE));
const GLOBALS = numbered('G_HPBX', GLOBAL_NETS, '00');
/** Links between the cells of a carry chain or a wide multiplexer. They have no switches. */
const LINKS = [...numbered('LINK', CELLS_IN_TILE), 'WIDE1', 'WIDE5'];

export const PLACE_WIRES = [...TRACKS, ...INPUTS, ...OUTPUTS, ...GLOBALS, ...LINKS];

/** A wire's number is its place's times this, plus its index. The last index has the switches that fill a block. */
export const WIRE_STRIDE = 160;

export const WIRE_INDEX: ReadonlyMap<string, number> = new Map(
  PLACE_WIRES.map((name, index) => [name, index]),
);

export function classOfWire(name: string): number {
  if (TRACKS.includes(name)) return WIRE_CLASSES.findIndex((prefix) => name.startsWith(prefix));
  const kind = INPUTS.includes(name)
    ? 'input'
    : OUTPUTS.includes(name)
      ? 'output'
      : GLOBALS.includes(name)
        ? 'global'
        : 'dedicated';
  return WIRE_CLASSES.indexOf(kind);
}

/** The columns and rows, from a wire's own place, between which signals leave it: left, top, right, bottom. */
export function extentOfWire(name: string): [number, number, number, number] {
  const [, span, heading] = /^[HV]0([126])([NESW])/.exec(name) ?? [];
  // A long wire's place is its middle. A short one is also read in the tile before its own, or the one after.
  const reach = span === '6' ? 3 : 1;
  const isBackwards = span === '1' && /[EN]/.test(heading);
  const side = isBackwards ? { E: 'W', N: 'S' }[heading] : heading;
  const towards = (wanted: string): number => (side === wanted ? reach : 0);
  return [-towards('W'), -towards('N'), towards('E'), towards('S')];
}

/** The wires that reach a tile which is not at an edge: its own, and those of the places around it. */
export const WIRES_AT_TILE = PLACE_WIRES.map(extentOfWire).reduce(
  (sum, [left, top, right, bottom]) => sum + (right - left + 1) * (bottom - top + 1),
  0,
);

/** The bank at the side of each quadrant. Only those four banks have edge clocks. */
export const EDGE_BANKS: Readonly<Record<string, number>> = { UL: 7, LL: 6, UR: 2, LR: 3 };
