// The area of a generated array, and of the RaPiD that it stands in for.
import { sum } from '../../../base/arrays.js';
import { UNIT_KINDS, type UnitKind } from '../../kernel/opcodes.js';
import { CELL, REFERENCE_TRACKS, shortTracksOf } from '../rapid/chip.js';
import { INPUTS_OF } from '../word/architecture.js';
import { type UnitInput, type TotemArray, tracksAt } from './array.js';

// Areas are in millions of square lambdas. The paper gives only a whole RaPiD cell, 30.67, which these about add up to.
const UNIT_AREA: Readonly<Record<UnitKind, number>> = {
  alu: 1.5,
  multiplier: 5,
  ram: 2,
  register: 0.4,
  input: 0,
  output: 0,
};
const MULTIPLEXER_INPUT_AREA = 0.012;
/** A bus connector: its two drivers and its three registers. */
const CONNECTOR_AREA = 0.4;

export type Area = {
  /** The units alone are the lower bound. */
  readonly units: number;
  readonly multiplexers: number;
  readonly connectors: number;
  /** The area of the tracks that do not fit over the units. */
  readonly tracks: number;
  readonly total: number;
  /** The area of the shortest RaPiD with as many units. */
  readonly rapid: number;
};

function rapidArea(units: readonly UnitKind[]): number {
  const countIn = (some: readonly UnitKind[], kind: UnitKind): number =>
    some.filter((each) => each === kind).length;
  const cell = CELL.flat().filter((kind) => UNIT_AREA[kind] > 0);
  const longTracks = REFERENCE_TRACKS - shortTracksOf(REFERENCE_TRACKS);
  const ports = sum(cell.map((kind) => 1 + Math.max(1, INPUTS_OF[kind])));
  // RaPiD's connectors hold registers too.
  const inCell = (kind: UnitKind): number => countIn(cell, kind) + (kind === 'register' ? longTracks : 0);
  const cells = Math.max(
    ...UNIT_KINDS.filter((kind) => UNIT_AREA[kind] > 0).map((kind) =>
      Math.ceil(countIn(units, kind) / inCell(kind)),
    ),
  );
  return (
    cells *
    (sum(cell.map((kind) => UNIT_AREA[kind])) +
      ports * REFERENCE_TRACKS * MULTIPLEXER_INPUT_AREA +
      longTracks * CONNECTOR_AREA)
  );
}

export function areaOf(array: TotemArray): Area {
  const { units, buses } = array;
  const choices = new Map<string, number>();
  for (const port of buses
    .flatMap(({ drivers, readers }): (number | UnitInput)[] => [...drivers, ...readers])
    .map(String))
    choices.set(port, (choices.get(port) ?? 0) + 1);
  const parts = {
    units: sum(units.map((kind) => UNIT_AREA[kind])),
    multiplexers: MULTIPLEXER_INPUT_AREA * sum([...choices.values()].filter((count) => count > 1)),
    connectors: CONNECTOR_AREA * buses.filter(({ isJoined }) => isJoined).length,
    tracks: sum(
      tracksAt(array).map(
        (tracks, place) => UNIT_AREA[units[place]] * Math.max(0, tracks / REFERENCE_TRACKS - 1),
      ),
    ),
  };
  return { ...parts, total: sum(Object.values(parts)), rapid: rapidArea(units) };
}
