// Each connection's current path of switches, in one growing array.
import { IntList, picked } from '../base/columns.js';
import type { ConnectionId } from '../base/ids.js';
import type { Design, Routes } from '../design/design.js';

const UNROUTED = -1;
const TYPICAL_LENGTH = 5;

/** The paths of all connections of some nets, one after another. */
export interface NetPaths extends Pick<Paths, 'length' | 'choice' | 'delay'> {
  readonly nets: Int32Array;
  readonly switches: Int32Array;
}

export class Paths {
  readonly start: Int32Array;
  /** A path may be empty, where a driver's wire is the pin itself. */
  readonly length: Int32Array;
  readonly choice: Uint8Array;
  readonly delay: Float32Array;
  readonly switches: IntList;
  /** 1 for each connection whose path has changed since `loadedDelays` last saw it. */
  readonly isChanged: Uint8Array;
  private readonly room: Int32Array;

  constructor({ connections: { count, pins }, pinChoices }: Design) {
    this.switches = new IntList(count * TYPICAL_LENGTH);
    this.start = new Int32Array(count);
    this.length = new Int32Array(count).fill(UNROUTED);
    this.room = new Int32Array(count);
    this.choice = new Uint8Array(count);
    this.isChanged = new Uint8Array(count).fill(1);
    this.delay = new Float32Array(count);
    // A connection with no pins to choose from needs no route, so it starts with an empty path.
    if (pinChoices.every(({ ports }) => ports.length > 0)) return;
    for (let connection = 0; connection < count; connection++)
      if (pinChoices[pins[connection]].ports.length === 0) this.length[connection] = 0;
  }

  isRouted(connection: ConnectionId): boolean {
    return this.length[connection] !== UNROUTED;
  }

  remove(connection: ConnectionId): void {
    this.length[connection] = UNROUTED;
    this.isChanged[connection] = 1;
  }

  /** Stores the path that `source` has from `start` up to `end`. */
  set(connection: ConnectionId, source: Int32Array, start: number, end: number, choice: number): void {
    const length = end - start;
    if (length > this.room[connection]) {
      this.start[connection] = this.switches.extend(length);
      this.room[connection] = length;
    }
    const { items } = this.switches;
    for (let from = start, to = this.start[connection]; from < end; from++, to++) items[to] = source[from];
    this.length[connection] = length;
    this.choice[connection] = choice;
    this.isChanged[connection] = 1;
  }

  /** Takes over a connection's path and its delay. */
  copy(from: Paths, connection: ConnectionId): void {
    const start = from.start[connection];
    this.set(
      connection,
      from.switches.items,
      start,
      start + from.length[connection],
      from.choice[connection],
    );
    this.delay[connection] = from.delay[connection];
  }

  /** A compact copy of some nets' paths, routed or not. */
  ofNets(nets: Int32Array, firstConnection: Int32Array): NetPaths {
    const { start, length } = this;
    const { items } = this.switches;
    const [connections, switches] = [new IntList(nets.length), new IntList(nets.length * TYPICAL_LENGTH)];
    for (const net of nets) {
      for (let connection = firstConnection[net]; connection < firstConnection[net + 1]; connection++) {
        connections.push(connection);
        for (let at = start[connection]; at < start[connection] + length[connection]; at++)
          switches.push(items[at]);
      }
    }
    const own = connections.view();
    return {
      nets: nets.slice(),
      length: picked(length, own),
      choice: picked(this.choice, own),
      delay: picked(this.delay, own),
      switches: switches.toArray(),
    };
  }

  /** A compact copy. Every connection must be routed. */
  snapshot(delay = this.delay): Routes {
    const { start, length, switches } = this;
    const first = new Int32Array(length.length + 1);
    for (let connection = 0; connection < length.length; connection++) {
      first[connection + 1] = first[connection] + length[connection];
    }
    const items = new Int32Array(first[length.length]);
    for (let connection = 0; connection < length.length; connection++) {
      for (let index = 0; index < length[connection]; index++) {
        items[first[connection] + index] = switches.items[start[connection] + index];
      }
    }
    return { paths: { first, items }, choice: this.choice.slice(), delay: delay.slice() };
  }
}
