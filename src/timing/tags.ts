// Tags sort paths by all that the constraints can tell of their start: the clock edge, the delay outside the chip, and
// how far they have come through each exception. Paths with one tag can share their arrival times.
import { getOrMake } from '../base/maps.js';
import { matchesClock, type PlacedException, type Through } from './exceptions.js';
import type { PathRule, Rules, Side } from './rules.js';

export interface Tag {
  readonly index: number;
  readonly side: Side;
  readonly ignoresLatency: boolean;
  /** The exceptions whose `-from` it meets, each with the number of `-through` lists that it has passed. */
  readonly open: readonly { exception: number; passed: number }[];
  /** The sum of those numbers. A path only ever moves to a tag with more. */
  readonly progress: number;
  /** The index of its rule for each kind of capture, once it is known. */
  readonly ruleOf: number[];
}

/** The end of a path, with the exceptions whose `-to` names its pin. */
export interface Capture {
  readonly index: number;
  readonly side: Side;
  readonly named: readonly number[];
}

const NOT_NAMED: readonly number[] = [];

const keyOf = ({ clock, isFalling, isPort, outside, join }: Side): string =>
  `${clock} ${isFalling} ${isPort} ${outside?.min} ${outside?.max} ${join}`;

function namedPlaces(exceptions: readonly PlacedException[], end: 'from' | 'to'): Map<number, number[]> {
  const named = new Map<number, number[]>();
  exceptions.forEach((exception, at) =>
    exception[end]?.places.forEach((place) => getOrMake(named, place, () => []).push(at)),
  );
  return named;
}

export class Tags {
  readonly all: Tag[] = [];
  readonly rules: PathRule[] = [];
  private readonly tags = new Map<string, Tag>();
  private readonly captures = new Map<string, Capture>();
  private readonly namedStarts: Map<number, number[]>;
  private readonly namedEnds: Map<number, number[]>;
  /** The results for a side, at places that no exception names. Most registers of a clock share one side. */
  private readonly plainTags = new Map<Side, Tag[]>();
  private readonly plainCaptures = new Map<Side, Capture>();

  constructor(
    private readonly exceptions: readonly PlacedException[],
    private readonly judge: Rules,
  ) {
    this.namedStarts = namedPlaces(exceptions, 'from');
    this.namedEnds = namedPlaces(exceptions, 'to');
  }

  /** The tags of paths that start at a node. There are two if an exception may leave the clock network out. */
  startingAt(node: number, side: Side): Tag[] {
    const named = this.namedStarts.get(node);
    const known = named ? undefined : this.plainTags.get(side);
    if (known) return known;
    const open = this.exceptions.flatMap(({ from }, exception) =>
      !from || matchesClock(from, side.clock, side.isFalling) || named?.includes(exception)
        ? { exception, passed: 0 }
        : [],
    );
    const ways = open.some(({ exception }) => this.exceptions[exception].ignoresLatency)
      ? [false, true]
      : [false];
    const tags = ways.map((ignoresLatency) => this.tagOf(side, ignoresLatency, open));
    if (!named) this.plainTags.set(side, tags);
    return tags;
  }

  /** A path's tag once it has passed a node or a pin. */
  after(tag: Tag, kind: keyof Through, place: number): Tag {
    const open = tag.open.map(({ exception, passed }) => ({
      exception,
      passed: passed + Number(this.exceptions[exception].through[passed]?.[kind].has(place) ?? false),
    }));
    return this.tagOf(tag.side, tag.ignoresLatency, open);
  }

  captureAt(pin: number, side: Side): Capture {
    const named = this.namedEnds.get(pin) ?? NOT_NAMED;
    const known = named === NOT_NAMED ? this.plainCaptures.get(side) : undefined;
    if (known) return known;
    const capture = getOrMake(this.captures, `${keyOf(side)} ${named}`, () => ({
      index: this.captures.size,
      side,
      named,
    }));
    if (named === NOT_NAMED) this.plainCaptures.set(side, capture);
    return capture;
  }

  /** The index of the rule for a tag's paths to a capture. */
  ruleOf(tag: Tag, { index, side, named }: Capture): number {
    if (tag.ruleOf[index] !== undefined) return tag.ruleOf[index];
    const covering = tag.open.flatMap(({ exception, passed }) => {
      const { through, to } = this.exceptions[exception];
      const isEnd = !to || matchesClock(to, side.clock, side.isFalling) || named.includes(exception);
      return isEnd && passed === through.length ? this.exceptions[exception] : [];
    });
    return (tag.ruleOf[index] =
      this.rules.push(this.judge.ruleFor(tag.side, side, covering, tag.ignoresLatency)) - 1);
  }

  private tagOf(side: Side, ignoresLatency: boolean, open: Tag['open']): Tag {
    const key = `${keyOf(side)} ${ignoresLatency} ${open.map(({ exception, passed }) => `${exception}:${passed}`)}`;
    return getOrMake(this.tags, key, () => {
      const progress = open.reduce((sum, { passed }) => sum + passed, 0);
      const tag = { index: this.all.length, side, ignoresLatency, open, progress, ruleOf: [] };
      this.all.push(tag);
      return tag;
    });
  }
}
