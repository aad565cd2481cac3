// An island's tracks, cut into staggered wires. A horizontal channel lies above its row of tiles, and a vertical one to
// the right of its column; places along a channel count from 1, as the tiles of logic do.
import type { WireId } from '../../../base/ids.js';
import { packBox } from '../../../fabric/fabric.js';
import type { GraphBuilder } from '../build-graph.js';
import type { FabricSize } from '../sized.js';
import type { Island, Segment } from './model.js';

export const [ACROSS, UPRIGHT] = [0, 1];

/** One place along one channel. */
export interface Spot {
  readonly axis: number;
  readonly line: number;
  readonly place: number;
}

/** Each track's segment, and its rank among that segment's tracks. One-way tracks go in pairs, the rising one first. */
function assignTracks(
  { segments, isOneWay }: Island,
  channelWidth: number,
): { kind: number; rank: number }[] {
  const pair = isOneWay ? 2 : 1;
  const counts = segments.map(() => 0);
  const claim = (kind: number): number => segments[kind].share / (2 * counts[kind] + 1);
  for (let given = 0; given < channelWidth; given += pair)
    counts[[...counts.keys()].reduce((a, b) => (claim(b) > claim(a) ? b : a))]++;
  return counts.flatMap((count, kind) =>
    Array.from({ length: count * pair }, (_, at) => ({ kind, rank: Math.floor(at / pair) })),
  );
}

export class Channels {
  readonly width: number;
  /** The places along a channel of each axis. */
  readonly places: [number, number];
  /** For each wire made here, its ohms and farads. Switches add their own farads. */
  readonly resistance: number[] = [];
  readonly capacitance: number[] = [];
  private readonly tracks: { kind: number; rank: number }[];
  private readonly wires: Int32Array[];

  /** The channels' wires come first in the graph. A segment's classes are two in a row from `firstClass` on. */
  constructor(
    private readonly island: Island,
    { columns, rows, channelWidth }: FabricSize,
    graph: GraphBuilder,
    firstClass: number,
  ) {
    this.width = channelWidth;
    this.places = [columns, rows];
    this.tracks = assignTracks(island, channelWidth);
    this.wires = [ACROSS, UPRIGHT].map((axis) => {
      const [places, lines] = [this.places[axis], this.places[1 - axis] + 1];
      const wires = new Int32Array(lines * channelWidth * places);
      for (let line = 0; line < lines; line++) {
        this.tracks.forEach(({ kind }, track) => {
          const { resistance, capacitance, wireSwitch } = island.segments[kind];
          for (let place = 1, end: number; place <= places; place = end + 1) {
            end = Math.min(
              places,
              place + this.lengthOf(axis, track) - 1 - this.offsetAt({ axis, line, place }, track),
            );
            const box =
              axis === ACROSS ? packBox(place, line, end, line + 1) : packBox(line, place, line + 1, end);
            const start = (line * channelWidth + track) * places;
            wires.fill(
              graph.addWire(firstClass + 2 * kind + axis, box, track),
              start + place - 1,
              start + end,
            );
            this.resistance.push(resistance * (end - place + 1));
            this.capacitance.push(
              capacitance * (end - place + 1) + (island.isOneWay ? wireSwitch.outputCapacitance : 0),
            );
          }
        });
      }
      return wires;
    });
  }

  has({ axis, line, place }: Spot): boolean {
    return place >= 1 && place <= this.places[axis] && line >= 0 && line <= this.places[1 - axis];
  }

  wireAt({ axis, line, place }: Spot, track: number): WireId {
    return this.wires[axis][(line * this.width + track) * this.places[axis] + place - 1];
  }

  kindOf(track: number): number {
    return this.tracks[track].kind;
  }

  segmentOf(track: number): Segment {
    return this.island.segments[this.kindOf(track)];
  }

  /** Whether a wire stops at the high or the low edge of a spot. */
  endsAt(spot: Spot, track: number, isHigh: boolean): boolean {
    const offset = this.offsetAt(spot, track);
    return isHigh
      ? spot.place === this.places[spot.axis] || offset === this.lengthOf(spot.axis, track) - 1
      : spot.place === 1 || offset === 0;
  }

  /** Whether a wire has a switch box at that edge. A wire that the chip's rim cuts short always has one. */
  hasBox(spot: Spot, track: number, isHigh: boolean): boolean {
    const isRim = spot.place === (isHigh ? this.places[spot.axis] : 1);
    return (
      isRim || this.isSet(this.segmentOf(track).boxes, track, this.offsetAt(spot, track) + Number(isHigh))
    );
  }

  hasTap(spot: Spot, track: number): boolean {
    return this.isSet(this.segmentOf(track).taps, track, this.offsetAt(spot, track));
  }

  /** Looks up a switch-box or tap pattern. On a one-way wire it is indexed from the driver's end. */
  private isSet(pattern: readonly boolean[] | undefined, track: number, index: number): boolean {
    return pattern?.at(this.island.isOneWay && track % 2 === 1 ? -1 - index : index) ?? true;
  }

  private lengthOf(axis: number, track: number): number {
    const { length } = this.segmentOf(track);
    return length === Infinity ? this.places[axis] : length;
  }

  /** How many tiles of a track's wire come before a spot. */
  private offsetAt({ line, place }: Spot, track: number): number {
    const { length } = this.segmentOf(track);
    return length === Infinity ? place - 1 : (place - 1 + this.tracks[track].rank + line) % length;
  }
}
