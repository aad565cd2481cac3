// Turns drawn layouts and their deltas into JSON, in runs of a bounded size. The compile thread does it, so that the
// thread with the sockets only has to pass bytes on.
import { type Layout, LAYOUT_TABLES, type LayoutTable } from '../../../protocol/layout.js';

/** A run ends with the entry that takes it past this many characters. A browser reads one in a few milliseconds. */
export const RUN_SIZE = 128 << 10;

/** A layout or a delta. */
export interface EncodedLayout {
  /** The members other than the tables, without braces around them. */
  overview: Uint8Array;
  /** Each has some members of one table, likewise. */
  runs: { table: LayoutTable; bytes: Uint8Array }[];
}

export interface EncodedDrawing {
  whole: EncodedLayout;
  /** From the good layout that was encoded before, if that is of the same chip. */
  delta?: EncodedLayout;
}

/** Each table's entries as JSON, by their keys. */
type Texts = Map<string, string>[];

const toBytes = (text: string): Uint8Array => new TextEncoder().encode(text);
const membersOf = (value: object): Uint8Array => toBytes(JSON.stringify(value).slice(1, -1));

function runsOf(texts: Texts): EncodedLayout['runs'] {
  return LAYOUT_TABLES.flatMap((table, at) => {
    const runs = [''];
    for (const [key, text] of texts[at]) {
      if (runs[runs.length - 1].length > RUN_SIZE) runs.push('');
      runs[runs.length - 1] += `,${JSON.stringify(key)}:${text}`;
    }
    return runs.flatMap((run) => (run === '' ? [] : { table, bytes: toBytes(run.slice(1)) }));
  });
}

function changesBetween(before: Map<string, string>, after: Map<string, string>): Map<string, string> {
  const changes = new Map<string, string>();
  for (const key of before.keys()) if (!after.has(key)) changes.set(key, 'null');
  for (const [key, text] of after) if (before.get(key) !== text) changes.set(key, text);
  return changes;
}

export class LayoutEncoder {
  private lastGood?: { chip: string; texts: Texts };

  /** A layout that misses timing has no delta, and none starts from it. */
  encode({ chip, cells, nets, signals = {}, ...overview }: Layout, isFailed: boolean): EncodedDrawing {
    const tables: Record<LayoutTable, Record<string, object>> = { cells, nets, signals };
    const texts = LAYOUT_TABLES.map((table) => {
      const own = new Map<string, string>();
      for (const key in tables[table]) own.set(key, JSON.stringify(tables[table][key]));
      return own;
    });
    const whole = { overview: membersOf({ chip, ...overview }), runs: runsOf(texts) };
    if (isFailed) return { whole };
    const before = this.lastGood;
    this.lastGood = { chip: chip.name, texts };
    if (before?.chip !== chip.name) return { whole };
    const changes = texts.map((after, at) => changesBetween(before.texts[at], after));
    return { whole, delta: { overview: membersOf(overview), runs: runsOf(changes) } };
  }
}

/** The pieces of the JSON of a layout or a delta, in their order. */
export function* piecesOf({ overview, runs }: EncodedLayout): Generator<Uint8Array> {
  yield* [toBytes('{'), overview];
  for (const table of LAYOUT_TABLES) {
    yield toBytes(`,"${table}":{`);
    for (const [at, { bytes }] of runs.filter((run) => run.table === table).entries())
      yield* at > 0 ? [toBytes(','), bytes] : [bytes];
    yield toBytes('}');
  }
  yield toBytes('}');
}

export const decodeLayout = (whole: EncodedLayout): Layout =>
  JSON.parse(Buffer.concat([...piecesOf(whole)]).toString());
