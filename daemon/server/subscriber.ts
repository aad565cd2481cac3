// One client's connection, with limits on its request rate and its unsent data.
import type { WebSocket } from 'ws';
import { type Message, PROTOCOL_VERSION as protocol, requestIdSchema } from '../../protocol/messages.js';
import { type Request, RequestError, requestSchema, type Topic } from '../../protocol/requests.js';
import { jsonOrUndefined } from '../../src/base/json.js';
import { Outbox } from './outbox.js';

const HEARTBEAT_MS = 10_000;
const REQUESTS_A_SECOND = 50;
const MOST_REQUESTS_AT_ONCE = 100;
const POLICY_VIOLATION = 1008;

/** A message as bytes. One buffer serves any number of subscribers, so a slow subscriber holds no copy of its own. */
export const encode = (message: Message): Buffer => Buffer.from(JSON.stringify(message));

function parseRequest(json: unknown): Request {
  if (typeof json !== 'object' || !json)
    throw new RequestError('malformed', 'A request is a JSON object with a type and an id.');
  const parsed = requestSchema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  if (path[0] !== 'type')
    throw new RequestError('malformed', `${path.join('.') || 'The request'}: ${message}.`);
  const types = requestSchema.options.map(({ shape }) => shape.type.value);
  throw new RequestError('unknown-request', `The type must be one of ${types.join(', ')}.`);
}

export class Subscriber {
  topics = new Set<Topic>();
  /** Whether it has asked for large layouts in parts. */
  wantsParts = false;
  readonly outbox: Outbox;
  private allowance = MOST_REQUESTS_AT_ONCE;
  private askedAt = performance.now();
  private hasAnswered = true;

  /** `answer` gives the value of a request's reply, or throws a RequestError. */
  constructor(
    private readonly socket: WebSocket,
    private readonly answer: (request: Request) => unknown,
  ) {
    this.outbox = new Outbox(socket);
    const heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS);
    socket
      .on('close', () => clearInterval(heartbeat))
      // The library has begun to close the connection, with the status that says why.
      .on('error', () => undefined)
      .on('pong', () => (this.hasAnswered = this.admit()))
      .on('ping', () => this.admit())
      .on('message', (data, isBinary) => void this.receive(isBinary ? '' : String(data)));
  }

  send(bytes: Buffer): void {
    this.outbox.send(bytes);
  }

  /** The heartbeat. A client that misses a ping is dropped only if data is also queued for it; else it is just busy. */
  private beat(): void {
    if (!this.hasAnswered && this.socket.bufferedAmount > 0) return this.socket.terminate();
    this.hasAnswered = false;
    this.socket.ping();
  }

  /** Rate-limits requests with a token bucket. A client that overdraws it by a whole burst is disconnected. */
  private admit(): boolean {
    const now = performance.now();
    const earned = ((now - this.askedAt) * REQUESTS_A_SECOND) / 1000;
    [this.allowance, this.askedAt] = [Math.min(MOST_REQUESTS_AT_ONCE, this.allowance + earned) - 1, now];
    if (this.allowance < -2 * MOST_REQUESTS_AT_ONCE) this.socket.terminate();
    else if (this.allowance < -MOST_REQUESTS_AT_ONCE)
      this.socket.close(POLICY_VIOLATION, 'Too many requests.');
    return this.allowance >= 0;
  }

  private async receive(text: string): Promise<void> {
    const json = jsonOrUndefined(text);
    const id = requestIdSchema.safeParse((json as Partial<Request> | undefined)?.id).data ?? null;
    try {
      if (!this.admit())
        throw new RequestError('rate', `At most ${REQUESTS_A_SECOND} requests a second are served.`);
      const request = parseRequest(json);
      const answer = this.answer(request);
      // Sent at once if it can be, so that a burst of requests cannot pile up answers.
      const value = answer instanceof Promise ? await answer : answer;
      this.send(encode({ type: 'reply', protocol, id: request.id, value }));
    } catch (thrown) {
      const code = thrown instanceof RequestError ? thrown.code : 'internal';
      this.send(encode({ type: 'error', protocol, id, code, message: (thrown as Error).message }));
    }
  }
}
