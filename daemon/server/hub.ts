// Sends each message to the subscribers of its topic, and brings a new subscriber up to date.
import { randomUUID } from 'node:crypto';
import type { WebSocket } from 'ws';
import {
  type BuildMessage,
  type Hook,
  isOutcome,
  PROTOCOL_VERSION as protocol,
  type Search,
  summaryOf,
  type Verification,
} from '../../protocol/messages.js';
import { DEFAULT_TOPICS, type Request, type Topic, TOPICS } from '../../protocol/requests.js';
import type { DrawingPart } from '../compile/reports/draw.js';
import type { Drawn } from '../worker/messages.js';
import { layoutFrames, type LayoutMessage } from './layout-frames.js';
import { encode, Subscriber } from './subscriber.js';

/** Limits on the past outcomes that are held for clients to catch up on. */
const MOST_HELD = 200;
const MOST_HELD_BYTES = 2 << 20;

const DRAWN_TOPICS: readonly (Topic & DrawingPart)[] = ['layout', 'modules'];

const layoutOf = ({ id: revision, layout, isFailed }: Drawn): LayoutMessage => ({
  type: isFailed ? 'failedLayout' : 'layout',
  revision,
  body: layout!.whole,
});

const modulesOf = ({ id: revision, modules, isFailed }: Drawn): Buffer =>
  encode({ type: isFailed ? 'failedModules' : 'modules', protocol, revision, modules: modules! });

export interface HubOwner {
  folder: string;
  answer(request: Request, subscriber: Subscriber): unknown;
  /** Each part of a drawing is made only while somebody wants it. */
  wantDrawings(parts: readonly DrawingPart[]): void;
}

export class Hub {
  readonly subscribers = new Set<Subscriber>();
  /** The progress of the background search for the latest revision. */
  search?: Search;
  private readonly instance = randomUUID();
  private readonly outcomes: { revision: number; bytes: Buffer }[] = [];
  /** The `started` of the compile that is running and its last `progress`, or the latest revision's `cancelled`. */
  private running: Buffer[] = [];
  /** The latest verification message, if there is one. It may be of an earlier revision. */
  private verifications: Buffer[] = [];
  /** Each hook's latest message. */
  private readonly hooks = new Map<string, Buffer>();
  /** The last good layout, and the latest one if it misses timing. */
  private readonly good = new Map<DrawingPart, Drawn>();
  private readonly failed = new Map<DrawingPart, Drawn>();

  constructor(private readonly owner: HubOwner) {}

  join(socket: WebSocket, query: URLSearchParams): void {
    const subscriber: Subscriber = new Subscriber(socket, (request) =>
      this.owner.answer(request, subscriber),
    );
    subscriber.wantsParts = query.get('parts') === '1';
    this.subscribers.add(subscriber);
    socket.on('close', () => {
      this.subscribers.delete(subscriber);
      this.owner.wantDrawings(this.wantedParts());
    });
    const { instance } = this;
    const named = query.get('topics')?.split(',');
    if (named) subscriber.send(encode({ type: 'hello', protocol, instance, folder: this.owner.folder }));
    const isOfAnother = (query.get('instance') ?? instance) !== instance;
    const after = isOfAnother ? 0 : Number(query.get('after') ?? Infinity);
    this.subscribe(
      subscriber,
      named ? TOPICS.filter((topic) => named.includes(topic)) : DEFAULT_TOPICS,
      after,
    );
  }

  /**
   * Sets a subscriber's topics, and sends each new topic's present state. For outcomes, that is the latest one and any
   * after the revision `after`.
   */
  subscribe(subscriber: Subscriber, topics: readonly Topic[], after = Infinity): void {
    const fresh = TOPICS.filter((topic) => topics.includes(topic) && !subscriber.topics.has(topic));
    subscriber.topics = new Set(topics);
    for (const topic of fresh) {
      if (topic === 'layout') this.sendLayout(subscriber);
      else for (const bytes of this.stateOf(topic, after)) subscriber.send(bytes);
    }
    this.owner.wantDrawings(this.wantedParts());
  }

  publish(message: BuildMessage): void {
    const bytes = encode(message);
    if (message.type === 'progress') this.running = [...this.running.slice(0, 1), bytes];
    else this.running = isOutcome(message) ? [] : [bytes];
    if (isOutcome(message)) this.hold(message.revision, bytes);
    for (const topic of message.type === 'result' ? DRAWN_TOPICS : [])
      if (!this.isWanted(topic)) this.good.delete(topic);
    if (isOutcome(message) && summaryOf(message)) this.failed.clear();
    if (message.type === 'started') this.search = undefined;
    this.broadcast(isOutcome(message) ? 'outcomes' : 'progress', () => bytes);
  }

  publishVerification(message: Verification): void {
    this.verifications = [encode(message)];
    this.broadcast('verification', () => this.verifications[0]);
  }

  publishHook(message: Hook): void {
    this.hooks.set(message.hook, encode(message));
    this.broadcast('hooks', () => this.hooks.get(message.hook)!);
  }

  publishSearch(search: Search): void {
    this.search = search;
    this.broadcast('search', () => encode(search));
  }

  publishDrawing(drawn: Drawn): void {
    const { id: revision, layout, modules, isFailed } = drawn;
    const delta = this.good.has('layout') && layout?.delta;
    for (const topic of DRAWN_TOPICS.filter((each) => drawn[each])) {
      this.failed.delete(topic);
      (isFailed ? this.failed : this.good).set(topic, drawn);
    }
    for (const subscriber of layout ? this.subscribers : [])
      if (subscriber.topics.has('layout'))
        this.sendLayout(subscriber, delta ? { type: 'layoutDelta', revision, body: delta } : layoutOf(drawn));
    if (modules) this.broadcast('modules', () => modulesOf(drawn));
  }

  /** Sends `news`. A subscriber that is new, or still waits for an earlier layout, gets the present ones whole instead. */
  private sendLayout({ outbox, wantsParts }: Subscriber, news?: LayoutMessage): void {
    const isBehind = outbox.withdrawLayouts();
    for (const message of news && !isBehind ? [news] : this.drawingsOf('layout').map(layoutOf))
      outbox.sendLayout(layoutFrames(message, wantsParts));
  }

  private drawingsOf(topic: DrawingPart): Drawn[] {
    return [this.good, this.failed].flatMap((held) => held.get(topic) ?? []);
  }

  private stateOf(topic: Exclude<Topic, 'layout'>, after = Infinity): Buffer[] {
    if (topic === 'progress') return this.running;
    if (topic === 'verification') return this.verifications;
    if (topic === 'hooks') return [...this.hooks.values()];
    if (topic === 'search') return this.search ? [encode(this.search)] : [];
    if (topic === 'outcomes') {
      const missed = this.outcomes.filter((held) => held.revision > after || held === this.outcomes.at(-1));
      return missed.map(({ bytes }) => bytes);
    }
    return this.drawingsOf(topic).map(modulesOf);
  }

  private hold(revision: number, bytes: Buffer): void {
    const { outcomes } = this;
    outcomes.push({ revision, bytes });
    let total = outcomes.reduce((sum, held) => sum + held.bytes.length, 0);
    while (outcomes.length > MOST_HELD || (total > MOST_HELD_BYTES && outcomes.length > 1))
      total -= outcomes.shift()!.bytes.length;
  }

  private broadcast(topic: Topic, make: () => Buffer): void {
    let bytes: Buffer | undefined;
    for (const subscriber of this.subscribers)
      if (subscriber.topics.has(topic)) subscriber.send((bytes ??= make()));
  }

  private isWanted(topic: Topic): boolean {
    return [...this.subscribers].some(({ topics }) => topics.has(topic));
  }

  private wantedParts(): DrawingPart[] {
    return DRAWN_TOPICS.filter((topic) => this.isWanted(topic));
  }
}
