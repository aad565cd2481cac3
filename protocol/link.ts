// Keeps a socket to the daemon: notices when it has gone quiet, and opens another if asked to.

/** The part of the standard WebSocket that the client uses. */
export interface Socket {
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
  addEventListener(type: 'close' | 'error', listener: () => void): void;
  send(text: string): void;
  close(): void;
  /** The `ws` package's way to close without waiting for the other side. */
  terminate?(): void;
}

export interface LinkOptions {
  /** Node 20 has no WebSocket of its own: pass the one from the `ws` package. */
  WebSocket?: new (url: string) => Socket;
  /** Connect again whenever the connection is lost, and catch up. */
  reconnect?: boolean;
  /** A daemon that is quiet for this long is pinged, and after as long again it is given up. */
  heartbeatMs?: number;
}

export interface LinkOwner {
  url(): string;
  receive(text: string): void;
  ping(): void;
  lose(isFinal: boolean): void;
}

const HEARTBEAT_MS = 15_000;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

export class Link {
  private socket?: Socket;
  private timer?: ReturnType<typeof setTimeout>;
  private retryMs = FIRST_RETRY_MS;
  private quietBeats = 0;

  constructor(
    private readonly owner: LinkOwner,
    private readonly options: LinkOptions,
  ) {}

  open(): void {
    const { WebSocket = (globalThis as LinkOptions).WebSocket } = this.options;
    if (!WebSocket) throw new Error("There is no global WebSocket: pass { WebSocket } from 'ws'.");
    const socket = (this.socket = new WebSocket(this.owner.url()));
    for (const type of ['close', 'error'] as const)
      socket.addEventListener(type, () => this.socket === socket && this.drop());
    socket.addEventListener('message', ({ data }) => {
      if (this.socket !== socket) return;
      [this.quietBeats, this.retryMs] = [0, FIRST_RETRY_MS];
      this.owner.receive(String(data));
    });
    this.quietBeats = 0;
    this.beat();
  }

  send(text: string): void {
    this.socket?.send(text);
  }

  close(): void {
    this.drop(true);
  }

  /**
   * Schedules the heartbeat. Beats are counted, not timed, since a hidden page or a busy program gets its timers late.
   */
  private beat(): void {
    this.timer = setTimeout(() => {
      if (++this.quietBeats > 2) return this.drop();
      if (this.quietBeats === 2) this.owner.ping();
      this.beat();
    }, this.options.heartbeatMs ?? HEARTBEAT_MS);
  }

  private drop(isFinal = !this.options.reconnect): void {
    const { socket } = this;
    this.socket = undefined;
    clearTimeout(this.timer);
    if (socket?.terminate) socket.terminate();
    else socket?.close();
    if (!isFinal) this.timer = setTimeout(() => this.open(), this.retryMs);
    this.retryMs = Math.min(LONGEST_RETRY_MS, this.retryMs * 2);
    this.owner.lose(isFinal);
  }
}
