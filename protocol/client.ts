// A typed client of a running daemon, for Node and the browser.
import { applyDelta, type Layout, type LayoutEntries, withEntries } from './layout.js';
import { Link, type LinkOptions } from './link.js';
import {
  isOutcome,
  type Message,
  type MessageOf,
  type Outcome,
  parseMessage,
  PROTOCOL_VERSION,
} from './messages.js';
import {
  type Answer,
  answerSchemas,
  DEFAULT_TOPICS,
  type Request,
  RequestError,
  type RequestOf,
  type Topic,
} from './requests.js';

export interface ClientOptions extends LinkOptions {
  token?: string;
  topics?: readonly Topic[];
  /** Start with all the outcomes that the daemon still holds, not only the latest. */
  history?: boolean;
  /** Have large layouts sent in parts, so that no message takes long to read. The client puts them together. */
  inParts?: boolean;
  /** Called with every message from the first, which may come before `connect` has returned. */
  onMessage?(message: Message): void;
  /** Called whenever the connection is made or lost. */
  onConnection?(isConnected: boolean): void;
  /** Called for a frame that the client cannot parse. It skips the frame, and asks for its topics' state again. */
  onUnreadable?(reason: Error): void;
}

interface Pending {
  resolve(value: unknown): void;
  reject(reason: Error): void;
}

const LOST = 'The connection to the daemon closed.';

/** What can be told of a frame that is no message. */
function envelopeOf(text: string): { protocol?: unknown; type?: unknown; id?: number } {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

export class Client {
  /** The last result or failure. The daemon sends its latest one on connection. */
  latest?: Outcome;
  isConnected = false;
  /** Settles when the connection ends for good, with the reason. */
  readonly closed: Promise<Error>;
  private finish!: (reason: Error) => void;
  private readonly link: Link;
  private readonly listeners = new Set<(message: Message) => void>();
  private readonly pending = new Map<number | string | null, Pending>();
  private topics: readonly Topic[];
  private snapshot?: MessageOf<'layout'>;
  private modules?: MessageOf<'modules'>;
  private failed?: MessageOf<'failedLayout'>;
  private failedModules?: MessageOf<'failedModules'>;
  /** The parts of the layout that is arriving. */
  private parts: LayoutEntries[] = [];
  private instance?: string;
  private lastId = 0;
  private isCatchingUp = false;

  /** Starts to connect. `connect` also waits until that has worked. */
  constructor(
    url: string,
    private readonly options: ClientOptions = {},
  ) {
    this.topics = options.topics ?? DEFAULT_TOPICS;
    this.closed = new Promise((resolve) => (this.finish = resolve));
    this.link = new Link(
      {
        url: () => this.addressOn(url),
        receive: (text) => this.receive(text),
        ping: () => void this.request('ping', {}).catch(() => undefined),
        lose: (isFinal) => this.lose(isFinal),
      },
      options,
    );
    if (options.onMessage) this.listeners.add(options.onMessage);
    this.link.open();
  }

  /** Under the topic `layout`: the last good layout, with every delta applied. */
  get layout(): Layout | undefined {
    return this.snapshot?.layout;
  }

  /** Under the topic `layout`: the latest layout, if it misses timing and so has no bitstream. */
  get failedLayout(): Layout | undefined {
    return this.failed?.layout;
  }

  /** Calls `listener` with the latest outcome, layout and modules, and then with every message. Returns how to stop. */
  subscribe(listener: (message: Message) => void): () => void {
    this.listeners.add(listener);
    for (const message of [this.latest, this.snapshot, this.modules, this.failed, this.failedModules])
      if (message) listener(message);
    return () => this.listeners.delete(listener);
  }

  /** The first message that `matches` accepts, of those that `subscribe` would give. */
  until<Found extends Message>(matches: (message: Message) => message is Found): Promise<Found>;
  until(matches: (message: Message) => boolean): Promise<Message>;
  async until(matches: (message: Message) => boolean): Promise<Message> {
    let stop = (): void => undefined;
    const found = new Promise<Message>((resolve) => {
      stop = this.subscribe((message) => matches(message) && resolve(message));
    });
    const first = await Promise.race([found, this.closed]);
    stop();
    if (first instanceof Error) throw first;
    return first;
  }

  /** The first result or failure of a revision after `revision`. */
  outcomeAfter(revision = 0): Promise<Outcome> {
    return this.until((message): message is Outcome => isOutcome(message) && message.revision > revision);
  }

  status(): Promise<Answer<'status'>> {
    return this.request('status', {});
  }

  /** Starts a build, whether or not a file has changed, and gives its revision. */
  async build(options: { clean?: boolean; fromCache?: boolean } = {}): Promise<number> {
    return (await this.request('build', options)).revision;
  }

  /** Gives live inputs new values, and gives the revision that has them. */
  async set(values: Record<string, string | number>): Promise<number> {
    return (await this.request('set', { values })).revision;
  }

  /** Gives the revision that was being built, if one was. */
  async cancel(): Promise<number | null> {
    return (await this.request('cancel', {})).revision;
  }

  /** The outcome for the files as they are now on disk. */
  wait(): Promise<Outcome> {
    return this.request('wait', {});
  }

  /** The outcome that `wait` gives, and the verdict on whether its netlist does what the sources say. */
  verify(): Promise<Answer<'verify'>> {
    return this.request('verify', {});
  }

  /** How the daemon's hooks end for the files as they are now. */
  hooks(): Promise<Answer<'hooks'>> {
    return this.request('hooks', {});
  }

  /** One of the last result's `files`, by its key. */
  async fetch(artifact: string): Promise<{ revision: number; name: string; bytes: Uint8Array<ArrayBuffer> }> {
    const { base64, ...rest } = await this.request('fetch', { artifact });
    return { ...rest, bytes: Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)) };
  }

  async setTopics(topics: readonly Topic[]): Promise<void> {
    const before = this.topics;
    this.topics = topics;
    await this.request('subscribe', { topics: [...topics] }).catch((thrown: unknown) => {
      if (this.topics === topics) this.topics = before;
      throw thrown;
    });
  }

  close(): void {
    this.link.close();
  }

  private async request<Type extends Request['type']>(
    type: Type,
    fields: Omit<RequestOf<Type>, 'type' | 'id'>,
  ): Promise<Answer<Type>> {
    if (!this.isConnected) throw new RequestError('disconnected', 'There is no connection to the daemon.');
    const id = ++this.lastId;
    const value = await new Promise((resolve, reject) => {
      this.pending.set(id, { resolve, reject });
      this.link.send(JSON.stringify({ type, protocol: PROTOCOL_VERSION, id, ...fields }));
    });
    return answerSchemas[type].parse(value) as Answer<Type>;
  }

  private addressOn(base: string): string {
    const url = new URL(base);
    const { token, history, inParts } = this.options;
    const after = this.instance === undefined && !history ? undefined : String(this.latest?.revision ?? 0);
    const query = {
      topics: this.topics.join(),
      token,
      after,
      instance: this.instance,
      parts: inParts ? '1' : undefined,
    };
    for (const [key, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(key, value);
    return url.href;
  }

  private receive(text: string): void {
    let message: Message | undefined;
    try {
      message = this.joined(parseMessage(text));
    } catch (thrown) {
      return this.skip(text, thrown as Error);
    }
    if (message?.type === 'reply' || message?.type === 'error') {
      const pending = this.pending.get(message.id);
      this.pending.delete(message.id);
      if (message.type === 'reply') pending?.resolve(message.value);
      else pending?.reject(new RequestError(message.code, message.message));
    } else if (message && this.absorb(message)) {
      for (const listener of [...this.listeners]) listener(message);
    }
  }

  /** The message, with the entries of any parts that came before it. Throws if one of those is missing. */
  private joined(message: Message | undefined): Message | undefined {
    if (message?.type === 'layoutPart') {
      if (message.index === 0) this.parts = [];
      this.parts.push(message.entries);
    }
    if (!message || message.type === 'layoutPart' || !('parts' in message)) return message;
    const parts = this.parts.splice(0);
    if (parts.length !== message.parts) throw new Error('A part of the layout is missing.');
    return message.type === 'layoutDelta'
      ? { ...message, parts: undefined, delta: withEntries(message.delta, parts) }
      : { ...message, parts: undefined, layout: withEntries(message.layout, parts) };
  }

  /** Goes on without a frame that cannot be parsed. Only another version of the protocol ends the connection. */
  private skip(text: string, reason: Error): void {
    const { protocol, type, id } = envelopeOf(text);
    if (typeof protocol === 'number' && protocol !== PROTOCOL_VERSION) {
      this.finish(reason);
      return this.close();
    }
    this.options.onUnreadable?.(reason);
    if ((type === 'reply' || type === 'error') && id !== undefined) {
      this.pending.get(id)?.reject(new RequestError('malformed', 'The answer could not be read.'));
      this.pending.delete(id);
      return;
    }
    // The message that ends the parts finds that one is missing.
    if (type === 'layoutPart') return;
    // Later deltas would start from a layout that the client lacks.
    if (type === 'layout' || type === 'layoutDelta') this.snapshot = undefined;
    void this.catchUp();
  }

  /** Subscribes afresh, for which the daemon sends each topic's state. A state that is unreadable is not asked for again. */
  private async catchUp(): Promise<void> {
    if (this.isCatchingUp || this.topics.length === 0) return;
    this.isCatchingUp = true;
    await Promise.allSettled([[], [...this.topics]].map((topics) => this.request('subscribe', { topics })));
    this.isCatchingUp = false;
  }

  /** Updates the client's state from a message. False for an outcome that the client already has. */
  private absorb(message: Message): boolean {
    if (message.type === 'hello') {
      // A new daemon counts its revisions from 1 again.
      if (message.instance !== this.instance) this.latest = this.failed = this.failedModules = undefined;
      [this.instance, this.isConnected] = [message.instance, true];
      this.options.onConnection?.(true);
    }
    if (message.type === 'failedLayout') this.failed = message;
    if (message.type === 'failedModules') this.failedModules = message;
    if (message.type === 'layout' || message.type === 'layoutDelta') this.failed = undefined;
    if (message.type === 'modules') [this.modules, this.failedModules] = [message, undefined];
    if (message.type === 'layout') this.snapshot = message;
    if (message.type === 'layoutDelta' && this.snapshot) {
      const layout = applyDelta(this.snapshot.layout, message.delta);
      this.snapshot = { ...this.snapshot, revision: message.revision, layout };
    }
    if (!isOutcome(message)) return true;
    const isKnown =
      message.revision === this.latest?.revision && JSON.stringify(message) === JSON.stringify(this.latest);
    this.latest = message;
    return !isKnown;
  }

  private lose(isFinal: boolean): void {
    for (const { reject } of this.pending.values()) reject(new RequestError('disconnected', LOST));
    this.pending.clear();
    if (isFinal) this.finish(new Error(LOST));
    if (!this.isConnected) return;
    this.isConnected = false;
    this.options.onConnection?.(false);
  }
}

/** Connects, and waits for the daemon's `hello`. Under `reconnect` it tries until it succeeds. */
export async function connect(url: string, options: ClientOptions = {}): Promise<Client> {
  const client = new Client(url, options);
  await client
    .until(({ type }) => type === 'hello')
    .catch((reason: Error) => {
      throw reason.message === LOST ? new Error(`Cannot connect to ${url}.`) : reason;
    });
  return client;
}
