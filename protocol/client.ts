// A typed subscriber to a running daemon, for Node and the browser.
import { isOutcome, type Message, type Outcome, parseMessage } from './messages.js';

/** The part of the standard WebSocket that the client uses. */
export interface Socket {
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
  addEventListener(type: 'open' | 'close' | 'error', listener: () => void): void;
  close(): void;
}

export interface ClientOptions {
  /** Node 20 has no WebSocket of its own: pass the one from the `ws` package. */
  WebSocket?: new (url: string) => Socket;
}

export class Client {
  /** The last result or failure. The daemon sends its latest one on connection. */
  latest?: Outcome;
  /** Settles when the connection ends, with the reason. */
  readonly closed: Promise<Error>;
  private readonly listeners = new Set<(message: Message) => void>();

  constructor(private readonly socket: Socket) {
    this.closed = new Promise((resolve) => {
      socket.addEventListener('close', () => resolve(new Error('The connection to the daemon closed.')));
      socket.addEventListener('message', ({ data }) => {
        let message: Message | undefined;
        try {
          message = parseMessage(String(data));
        } catch (thrown) {
          resolve(thrown as Error);
          socket.close();
        }
        if (message) this.deliver(message);
      });
    });
  }

  /** Calls `listener` with the latest outcome, if there is one, and every later message. Returns how to stop. */
  subscribe(listener: (message: Message) => void): () => void {
    this.listeners.add(listener);
    if (this.latest) listener(this.latest);
    return () => this.listeners.delete(listener);
  }

  /** The first result or failure of a revision after `revision`. */
  async outcomeAfter(revision = 0): Promise<Outcome> {
    let stop = (): void => undefined;
    const found = new Promise<Outcome>((resolve) => {
      stop = this.subscribe(
        (message) => isOutcome(message) && message.revision > revision && resolve(message),
      );
    });
    const first = await Promise.race([found, this.closed]);
    stop();
    if (first instanceof Error) throw first;
    return first;
  }

  close(): void {
    this.socket.close();
  }

  private deliver(message: Message): void {
    if (isOutcome(message)) this.latest = message;
    for (const listener of [...this.listeners]) listener(message);
  }
}

export function connect(url: string, options: ClientOptions = {}): Promise<Client> {
  const { WebSocket = (globalThis as ClientOptions).WebSocket } = options;
  if (!WebSocket)
    return Promise.reject(new Error("There is no global WebSocket: pass { WebSocket } from 'ws'."));
  const socket = new WebSocket(url);
  const client = new Client(socket);
  return new Promise((resolve, reject) => {
    socket.addEventListener('open', () => resolve(client));
    socket.addEventListener('error', () => reject(new Error(`Cannot connect to ${url}.`)));
  });
}
