// RaPiD (Ebeling and others): a row of equal cells of units over word-wide tracks. Short tracks never join; long ones
// do, along their own track, through bus connectors that hold registers.
import { range } from '../../../base/arrays.js';
import type { WireId } from '../../../base/ids.js';
import { positionX, positionY } from '../../../fabric/fabric.js';
import type { UnitKind } from '../../kernel/opcodes.js';
import { GraphBuilder } from '../build-graph.js';
import type { FabricSize } from '../sized.js';
import {
  boxOfPlaces,
  foldedGrid,
  INPUTS_OF,
  buildWordChip,
  positionOfPlace,
  type TimedClass,
  type Unit,
} from '../word/architecture.js';
import type { WordChip } from '../word/unroll.js';

export interface Rapid {
  readonly longLength: number;
  readonly connectorRegisters: number;
}

const STREAMS: UnitKind[] = ['input', 'output'];
const THIRD: UnitKind[][] = [['register'], ['alu'], ['ram'], STREAMS, ['register']];
/** The units at each of a cell's sixteen places. */
export const CELL: readonly (readonly UnitKind[])[] = [
  ...THIRD,
  ...THIRD.toSpliced(2, 0, ['multiplier']),
  ...THIRD,
];
export const SHORT_LENGTH = 4;
export const REFERENCE_TRACKS = 14;

export const shortTracksOf = (tracks: number): number => Math.round((2 * tracks) / 7);

/** The places at which a track's segments start, but for the first. Tracks of one kind are staggered evenly. */
function breaksOf({ longLength }: Rapid, { columns, channelWidth }: FabricSize, track: number): number[] {
  const short = shortTracksOf(channelWidth);
  const [length, number, peers] =
    track < short ? [SHORT_LENGTH, track, short] : [longLength, track - short, channelWidth - short];
  const offset = Math.floor((number * length) / peers);
  return range(columns * CELL.length).filter((place) => place > 0 && place % length === offset);
}

const [PIN, INPUT, DRIVER, REGISTER, CONNECTOR, SHORT, LONG] = [0, 1, 2, 3, 4, 5, 6];

/** Delays are round figures in nanoseconds, since none are published. */
export const trackOf = (length: number): TimedClass => ({
  name: 'track',
  length,
  cost: 0.1 + 0.05 * length,
  delay: 0.1 + 0.05 * length,
});

/** The classes of the wires around a unit, common to all chips without a schedule. */
export const UNIT_CLASSES: readonly TimedClass[] = [
  { name: 'output', cost: 0.2, delay: 0.1 },
  { name: 'input', cost: 0.05, delay: 0.1, isEntry: true },
  { name: 'driver', cost: 0.05, delay: 0.05 },
  { name: 'register', cost: 0.15, delay: 0.05, isRegister: true },
];

class RapidBuilder {
  readonly graph: GraphBuilder;
  readonly units: Unit[] = [];
  readonly connectors: { place: number; track: number }[] = [];
  /** For each place, the segments that pass it. */
  private readonly passing: WireId[][];

  constructor(
    private readonly rapid: Rapid,
    private readonly size: FabricSize,
  ) {
    this.graph = new GraphBuilder([
      ...UNIT_CLASSES,
      { ...UNIT_CLASSES[REGISTER], name: 'connector' },
      trackOf(SHORT_LENGTH),
      trackOf(rapid.longLength),
    ]);
    this.passing = Array.from({ length: size.columns * CELL.length }, () => []);
  }

  addTrack(track: number): void {
    const { graph, passing, size } = this;
    const isLong = track >= shortTracksOf(size.channelWidth);
    const starts = [0, ...breaksOf(this.rapid, size, track), passing.length];
    let before: WireId | undefined;
    for (const [at, end] of starts.slice(1).entries()) {
      const segment = graph.addWire(isLong ? LONG : SHORT, boxOfPlaces(starts[at], end - 1), track);
      for (let place = starts[at]; place < end; place++) passing[place].push(segment);
      if (isLong && before !== undefined) this.addConnector([before, segment], starts[at], track);
      before = segment;
    }
  }

  /** An idle register changes tracks, with or without its delay. Any other unit's output may be registered. */
  addUnit(kind: UnitKind, place: number): void {
    const tracks = this.passing[place];
    const output = this.wire(
      PIN,
      place,
      kind === 'register' ? [...tracks, this.wire(REGISTER, place, tracks)] : [],
    );
    const driver =
      kind === 'register' || kind === 'output'
        ? output
        : this.wire(DRIVER, place, [output, this.wire(REGISTER, place, [output])]);
    const position = positionOfPlace(place);
    if (kind !== 'output') for (const track of tracks) this.graph.addSwitch(driver, track, position, 0);
    const inputs = Array.from({ length: INPUTS_OF[kind] }, () => this.wire(INPUT, place, tracks));
    this.units.push({ kind, x: positionX(position), y: positionY(position), pins: [output, ...inputs] });
  }

  private addConnector(sides: WireId[], place: number, track: number): void {
    this.connectors.push({ place, track });
    const position = positionOfPlace(place);
    sides.forEach((side, at) => this.graph.addSwitch(side, sides[1 - at], position, 0));
    for (let [stage, sources] = [0, sides]; stage < this.rapid.connectorRegisters; stage++) {
      sources = [this.wire(CONNECTOR, place, sources)];
      for (const side of sides) this.graph.addSwitch(sources[0], side, position, 0);
    }
  }

  private wire(wireClass: number, place: number, sources: WireId[]): WireId {
    const wire = this.graph.addWire(wireClass, boxOfPlaces(place, place), 0);
    for (const source of sources) this.graph.addSwitch(source, wire, positionOfPlace(place), 0);
    return wire;
  }
}

/** Builds a RaPiD with one cell for each of the size's columns. */
export function buildRapid(rapid: Rapid, size: FabricSize): WordChip {
  const builder = new RapidBuilder(rapid, size);
  const places = size.columns * CELL.length;
  for (let track = 0; track < size.channelWidth; track++) builder.addTrack(track);
  for (let place = 0; place < places; place++)
    for (const kind of CELL[place % CELL.length]) builder.addUnit(kind, place);
  const found = builder.connectors.sort((a, b) => a.place - b.place);
  return {
    ...buildWordChip(builder.graph, foldedGrid(places), builder.units, { isScheduled: false }),
    connectors: {
      place: found.map(({ place }) => place),
      track: found.map(({ track }) => track),
      registers: rapid.connectorRegisters,
      spacing: rapid.longLength,
    },
  };
}
