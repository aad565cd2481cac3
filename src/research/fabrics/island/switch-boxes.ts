// The switches where channels cross. Each wire meets one on each other side, by the subset, Wilton or universal
// pattern.
import type { WireId } from '../../../base/ids.js';
import { ACROSS, type Channels, type Spot, UPRIGHT } from './channels.js';
import type { Island, SwitchBox } from './model.js';

/** `side` and `track` are the target's. */
export type Join = (source: WireId, target: WireId, side: number, track: number) => void;

const [WEST, SOUTH, EAST, NORTH] = [0, 1, 2, 3];
const isLowSide = (side: number): boolean => side <= SOUTH;

/** The track that `track` meets on another side, of `count` there. The way back is the inverse. */
export function meets(pattern: SwitchBox, from: number, to: number, track: number, count: number): number {
  const pair = (1 << from) | (1 << to);
  const isPair = (a: number, b: number): boolean => pair === ((1 << a) | (1 << b));
  let met = track;
  if (pattern === 'universal' && (isPair(WEST, NORTH) || isPair(EAST, SOUTH))) met = -1 - track;
  if (pattern === 'wilton' && isPair(WEST, NORTH)) met = -track;
  if (pattern === 'wilton' && isPair(EAST, SOUTH)) met = -2 - track;
  if (pattern === 'wilton' && (isPair(WEST, SOUTH) || isPair(EAST, NORTH)))
    met = track + (from % 2 === 0 ? -1 : 1);
  return ((met % count) + count) % count;
}

/** A wire that passes through counts as being on both its sides. */
function joinTwoWay({ switchBox }: Island, channels: Channels, sides: [number, Spot][], join: Join): void {
  const joined = new Set<number>();
  for (const [from, near] of sides) {
    for (const [to, far] of sides) {
      for (let track = 0; from !== to && track < channels.width; track++) {
        const met = meets(switchBox, from, to, track, channels.width);
        const [source, target] = [channels.wireAt(near, track), channels.wireAt(far, met)];
        const key =
          (track * 4 + (channels.endsAt(near, track, isLowSide(from)) ? from : from % 2)) * 2 ** 32 + target;
        if (source === target || joined.has(key)) continue;
        if (!channels.hasBox(near, track, isLowSide(from)) || !channels.hasBox(far, met, isLowSide(to)))
          continue;
        joined.add(key);
        join(source, target, to, met);
      }
    }
  }
}

/** A wire can be driven only where it starts. Wires that pass through turn onto the starting ones in rotation. */
function joinOneWay({ switchBox }: Island, channels: Channels, sides: [number, Spot][], join: Join): void {
  const tracks = (parity: boolean): number[] =>
    Array.from({ length: channels.width / 2 }, (_, pair) => 2 * pair + Number(parity));
  for (const [to, far] of sides) {
    const starting = tracks(isLowSide(to)).filter((track) => channels.endsAt(far, track, isLowSide(to)));
    let turn = 0;
    for (const [from, near] of starting.length > 0 ? sides : []) {
      let ended = 0;
      for (const track of from === to ? [] : tracks(!isLowSide(from))) {
        const isEnding = channels.endsAt(near, track, isLowSide(from));
        if (!channels.hasBox(near, track, isLowSide(from)) || (!isEnding && from % 2 === to % 2)) continue;
        const met =
          starting[
            isEnding ? meets(switchBox, from, to, ended++, starting.length) : turn++ % starting.length
          ];
        join(channels.wireAt(near, track), channels.wireAt(far, met), to, met);
      }
    }
  }
}

/** Joins the wires in the switch box at the top right corner of a tile. */
export function joinChannels(island: Island, channels: Channels, x: number, y: number, join: Join): void {
  const sides: [number, Spot][] = [
    [WEST, { axis: ACROSS, line: y, place: x }],
    [SOUTH, { axis: UPRIGHT, line: x, place: y }],
    [EAST, { axis: ACROSS, line: y, place: x + 1 }],
    [NORTH, { axis: UPRIGHT, line: x, place: y + 1 }],
  ];
  (island.isOneWay ? joinOneWay : joinTwoWay)(
    island,
    channels,
    sides.filter(([, spot]) => channels.has(spot)),
    join,
  );
}
