// The interface that a fabric of word-level units implements to become a target.
import type { Design } from '../../../design/design.js';
import { buildSites, type SiteSpec, type SiteTypeSpec } from '../../../fabric/build-sites.js';
import { type Fabric, packBox, packPosition, positionX, positionY } from '../../../fabric/fabric.js';
import type { ArraySize, DeviceSizer } from '../../flow/device-sizer.js';
import type { Kernel, WordFormat } from '../../kernel/kernel.js';
import { UNIT_KINDS, type UnitKind } from '../../kernel/opcodes.js';
import type { PlacerName, RouterName } from '../../names.js';
import type { GraphBuilder, WireClass } from '../build-graph.js';
import type { FabricSize } from '../sized.js';
import type { Patcher } from '../target.js';
import type { WordChip } from './unroll.js';

/** The most registers on a connection. A stored path holds no more, with the wires between them. */
export const MOST_LATENCY = 120;

export interface WordArchitecture extends Pick<DeviceSizer, 'channelWidth' | 'widths' | 'growsForWires'> {
  readonly format: WordFormat;
  readonly isScheduled: boolean;
  readonly placer: PlacerName;
  readonly router: Exclude<RouterName, 'auto'>;
  readonly patcher: Patcher;
  /** The arrays to try, the smallest first. It fails if there is none. */
  arraysFor(design: Design, kernel: Kernel): ArraySize[];
  /** Whether the previous size still serves a design whose smallest array is `least`. */
  serves(previous: FabricSize, least: ArraySize, design: Design): boolean;
  estimateWidth(fabric: Fabric, design: Design, sites: Int32Array): number;
  build(size: FabricSize): WordChip;
}

/**
 * The inputs of each kind of unit. A RAM's are for an exchange, which has the most operands. A unit's port 0 is its
 * output.
 */
export const INPUTS_OF: Readonly<Record<UnitKind, number>> = {
  alu: 3,
  multiplier: 2,
  ram: 4,
  register: 0,
  input: 0,
  output: 1,
};

const SITE_TYPES: SiteTypeSpec[] = [
  ['alus', 'ALUs'],
  ['multipliers', 'multipliers'],
  ['rams', 'RAMs'],
  ['constants', 'constants'],
  ['inputs', 'input streams'],
  ['outputs', 'output streams'],
].map(([key, name]) => ({ key, name, ports: ['out', 'in0', 'in1', 'in2', 'in3'] }));

/** Under a schedule any ALU can multiply, and a multiplier is one that can do nothing else. */
export const siteTypeOf = (kind: UnitKind, isScheduled: boolean): number =>
  UNIT_KINDS.indexOf(isScheduled && kind === 'multiplier' ? 'alu' : kind);

export interface Unit extends Omit<SiteSpec, 'type'> {
  kind: UnitKind;
}

/** A class of wire, with the nanoseconds through its multiplexer and along it. */
export type TimedClass = WireClass & { readonly delay?: number };

/** Builds a chip. In `units`, the units of one type in one tile must be consecutive. */
export function buildWordChip(
  graph: GraphBuilder,
  grid: { width: number; height: number },
  units: Unit[],
  traits: Pick<WordChip, 'isScheduled' | 'sharesStatic'>,
): WordChip {
  const { wires, switches, classes } = graph.finish(
    (_, target) => (graph.classOf(target) as TimedClass).delay ?? 0,
  );
  const specs = units.map((unit) => ({ ...unit, type: siteTypeOf(unit.kind, traits.isScheduled) }));
  const fabric = { name: '', ...grid, wires, switches, sites: buildSites(grid, SITE_TYPES, specs) };
  return {
    fabric,
    classes,
    unitKind: Uint8Array.from(units, ({ kind }) => UNIT_KINDS.indexOf(kind)),
    ...traits,
  };
}

/** A row of units is folded to and fro, so that it fits the coordinates and a picture. */
const FOLD = 32;
export const MOST_PLACES = FOLD * 90;

export const foldedGrid = (places: number): { width: number; height: number } => ({
  width: Math.min(FOLD, places),
  height: Math.ceil(places / FOLD),
});

export function positionOfPlace(place: number): number {
  const row = Math.floor(place / FOLD);
  return packPosition(row % 2 === 0 ? place % FOLD : FOLD - 1 - (place % FOLD), row);
}

export const placeAt = (x: number, y: number): number => y * FOLD + (y % 2 === 0 ? x : FOLD - 1 - x);

/** Both ends are included. */
export function boxOfPlaces(first: number, last: number): number {
  const positions = Array.from({ length: last - first + 1 }, (_, at) => positionOfPlace(first + at));
  const [xs, ys] = [positions.map(positionX), positions.map(positionY)];
  return packBox(Math.min(...xs), ys[0], Math.max(...xs), ys.at(-1)!);
}
