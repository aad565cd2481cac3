// Sends each message to the subscribers of its topic, and brings a new subscriber up to date.
import { randomUUID } from 'node:crypto';
import type { WebSocket } from 'ws';
import { deltaBetween } from '../../protocol/layout.js';
import {
  type BuildMessage,
  isOutcome,
  PROTOCOL_VERSION as protocol,
  type Search,
  summaryOf,
  type Verification,
} from '../../protocol/messages.js';
import { DEFAULT_TOPICS, type Request, type Topic, TOPICS } from '../../protocol/requests.js';
import type { Drawn } from '../worker/messages.js';
import { encode, Subscriber } from './subscriber.js';

/** Limits on the past outcomes that are held for clients to catch up on. */
const MOST_HELD = 200;
const MOST_HELD_BYTES = 2 << 20;

export interface HubOwner {
  folder: string;
  answer(request: Request, subscriber: Subscriber): unknown;
  /** Layouts are drawn only while somebody wants them. */
  wantDrawings(areWanted: boolean): void;
}

export class Hub {
  readonly subscribers = new Set<Subscriber>();
  /** The progress of the background search for the latest revision. */
  search?: Search;
  private readonly instance = randomUUID();
  private readonly outcomes: { revision: number; bytes: Buffer }[] = [];
  /** The `started` of the compile that is running, and its last `progress`. */
  private running: Buffer[] = [];
  /** The latest verification message, if there is one. It may be of an earlier revision. */
  private verifications: Buffer[] = [];
  private drawn?: Drawn;
  private snapshot?: Buffer;
  /** The latest layout if it misses timing, with its messages once they have been encoded. */
  private failed?: { drawn: Drawn; layout?: Buffer; modules?: Buffer };

  constructor(private readonly owner: HubOwner) {}

  join(socket: WebSocket, query: URLSearchParams): void {
    const subscriber: Subscriber = new Subscriber(socket, (request) =>
      this.owner.answer(request, subscriber),
    );
    this.subscribers.add(subscriber);
    socket.on('close', () => {
      this.subscribers.delete(subscriber);
      this.owner.wantDrawings(this.wantsDrawings());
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
    for (const topic of fresh) for (const bytes of this.stateOf(topic, after)) subscriber.send(bytes);
    this.owner.wantDrawings(this.wantsDrawings());
  }

  publish(message: BuildMessage): void {
    const bytes = encode(message);
    if (message.type === 'progress') this.running = [...this.running.slice(0, 1), bytes];
    else this.running = message.type === 'started' ? [bytes] : [];
    if (isOutcome(message)) this.hold(message.revision, bytes);
    if (message.type === 'result' && !this.wantsDrawings()) this.drawn = this.snapshot = undefined;
    if (isOutcome(message) && summaryOf(message)) this.failed = undefined;
    if (message.type === 'started') this.search = undefined;
    this.broadcast(isOutcome(message) ? 'outcomes' : 'progress', () => bytes);
  }

  publishVerification(message: Verification): void {
    this.verifications = [encode(message)];
    this.broadcast('verification', () => this.verifications[0]);
  }

  publishSearch(search: Search): void {
    this.search = search;
    this.broadcast('search', () => encode(search));
  }

  publishDrawing(drawn: Drawn): void {
    this.failed = drawn.isFailed ? { drawn } : undefined;
    if (drawn.isFailed) {
      for (const topic of ['layout', 'modules'] as const)
        this.broadcast(topic, () => this.failedStateOf(topic)[0]);
      return;
    }
    const before = this.drawn?.drawing.layout;
    [this.drawn, this.snapshot] = [drawn, undefined];
    this.broadcast('layout', () => {
      const delta = before && deltaBetween(before, drawn.drawing.layout);
      return delta
        ? encode({ type: 'layoutDelta', protocol, revision: drawn.id, delta })
        : this.stateOf('layout')[0];
    });
    this.broadcast('modules', () => this.stateOf('modules')[0]);
  }

  private stateOf(topic: Topic, after = Infinity): Buffer[] {
    if (topic === 'progress') return this.running;
    if (topic === 'verification') return this.verifications;
    if (topic === 'search') return this.search ? [encode(this.search)] : [];
    if (topic === 'outcomes') {
      const missed = this.outcomes.filter((held) => held.revision > after || held === this.outcomes.at(-1));
      return missed.map(({ bytes }) => bytes);
    }
    return [...this.goodStateOf(topic), ...this.failedStateOf(topic)];
  }

  private failedStateOf(topic: 'layout' | 'modules'): Buffer[] {
    if (!this.failed) return [];
    const { id: revision, drawing } = this.failed.drawn;
    this.failed[topic] ??= encode(
      topic === 'layout'
        ? { type: 'failedLayout', protocol, revision, layout: drawing.layout }
        : { type: 'failedModules', protocol, revision, modules: drawing.modules },
    );
    return [this.failed[topic]];
  }

  private goodStateOf(topic: 'layout' | 'modules'): Buffer[] {
    if (!this.drawn) return [];
    const { id: revision, drawing } = this.drawn;
    if (topic === 'modules')
      return [encode({ type: 'modules', protocol, revision, modules: drawing.modules })];
    return [(this.snapshot ??= encode({ type: 'layout', protocol, revision, layout: drawing.layout }))];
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

  private wantsDrawings(): boolean {
    return [...this.subscribers].some(({ topics }) => topics.has('layout') || topics.has('modules'));
  }
}
