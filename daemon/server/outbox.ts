// What is on its way to one client, in order. A large message goes a frame at a time, each once the system has taken
// the one before, so that it neither holds up the other clients nor piles up behind a slow one.
import type { WebSocket } from 'ws';

/** The bytes that may wait for a client, beside the message that it is being sent and the latest layouts. */
const MOST_UNSENT_BYTES = 8 << 20;
/** A message up to this size is one frame. */
export const FRAME_BYTES = 256 << 10;

/** A WebSocket frame. The client's own library joins those of one message. */
export interface Frame {
  bytes: Uint8Array;
  endsMessage: boolean;
}

interface Waiting {
  frames: Iterator<Frame>;
  /** Unset for a layout, whose bytes all clients share, and of which few can wait. */
  size?: number;
}

/** The frames of a message that is given in pieces. Small pieces share a frame, and a large one is cut. */
export function* framesOf(pieces: Iterable<Uint8Array>): Generator<Frame> {
  let [held, size] = [[] as Uint8Array[], 0];
  for (const piece of pieces)
    for (let start = 0; start < piece.length; start += FRAME_BYTES) {
      const slice = piece.subarray(start, start + FRAME_BYTES);
      if (size + slice.length > FRAME_BYTES) {
        yield { bytes: Buffer.concat(held), endsMessage: false };
        [held, size] = [[], 0];
      }
      held.push(slice);
      size += slice.length;
    }
  yield { bytes: Buffer.concat(held), endsMessage: true };
}

export class Outbox {
  private current?: Iterator<Frame>;
  private waiting: Waiting[] = [];
  private waitingBytes = 0;

  constructor(private readonly socket: WebSocket) {}

  /** Sends a message, or drops the client if it has left too much unread. */
  send(bytes: Uint8Array): void {
    const { socket } = this;
    if (socket.readyState !== socket.OPEN) return;
    if (socket.bufferedAmount + this.waitingBytes > MOST_UNSENT_BYTES) socket.terminate();
    else if (!this.current && bytes.length <= FRAME_BYTES) socket.send(bytes, { binary: false });
    else this.add({ frames: framesOf([bytes]), size: bytes.length });
  }

  sendLayout(frames: Iterator<Frame>): void {
    this.add({ frames });
  }

  /** Forgets the layouts that have not begun to go, and says whether there were any. */
  withdrawLayouts(): boolean {
    const { length } = this.waiting;
    this.waiting = this.waiting.filter(({ size }) => size !== undefined);
    return this.waiting.length < length;
  }

  private add(message: Waiting): void {
    this.waiting.push(message);
    this.waitingBytes += message.size ?? 0;
    if (!this.current) this.sendNextFrame();
  }

  private sendNextFrame(): void {
    const { socket } = this;
    while (socket.readyState === socket.OPEN) {
      const next = this.current?.next();
      if (next && !next.done) {
        const { bytes, endsMessage } = next.value;
        return socket.send(bytes, { binary: false, fin: endsMessage }, () =>
          setImmediate(() => this.sendNextFrame()),
        );
      }
      const following = this.waiting.shift();
      this.current = following?.frames;
      if (!following) return;
      this.waitingBytes -= following.size ?? 0;
    }
  }
}
