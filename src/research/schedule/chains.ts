// Scheduling by chain matching (Memik, Kastner, Bozorgzadeh and Sarrafzadeh): the longest chain of operations that are
// left is matched with cycles all at once. Where a chain finds no room, the paper inserts cycles. Here the table may
// wrap, which rules that out, and then what is in the way is matched again. Its constants are unpublished.
import { groupBy, members } from '../../base/columns.js';
import { arcsOf, type Loop, Reservations, type Scheduler } from './loop.js';

/** The bonus for a hard block, as the cycles that an operation would wait for one. */
const HARD_BLOCK_WEIGHT = 0.5;
/** Chains that may be matched, for each operation. */
const BUDGET = 4;

/** An operation, and the cycles that the chain needs since the one before. */
interface Link {
  operation: number;
  gap: number;
}

interface Point {
  time: number;
  resource: number;
  weight: number;
  before?: Point;
}

interface Windows {
  earliest: Float64Array;
  latest: Float64Array;
}

/** The longest path with an operation left to schedule. Scheduled operations count for their delay alone. */
function longestChain({ options, dependences }: Loop, table: Reservations): Link[] {
  const inner = dependences.filter(({ distance }) => distance === 0).sort((a, b) => a.from - b.from);
  const depth = new Int32Array(options.length);
  const height = new Int32Array(options.length);
  for (const { from, to, delay } of inner) depth[to] = Math.max(depth[to], depth[from] + delay);
  for (const { from, to, delay } of inner.toReversed())
    height[from] = Math.max(height[from], height[to] + delay);
  const left = [...options.keys()].filter((operation) => !table.has(operation));
  if (left.length === 0) return [];
  // Ties go to the first operation, so nothing before it on its path is left.
  let operation = left.reduce((a, b) => (depth[b] + height[b] > depth[a] + height[a] ? b : a));
  const outOf = groupBy(
    inner.map(({ from }) => from),
    options.length,
  );
  const chain = [{ operation, gap: 0 }];
  while (height[operation] > 0) {
    const own = height[operation];
    operation =
      inner[members(outOf, operation).find((at) => height[inner[at].to] + inner[at].delay === own)!].to;
    if (!table.has(operation))
      chain.push({ operation, gap: height[chain.at(-1)!.operation] - height[operation] });
  }
  return chain;
}

/** The heaviest run of points that rises in operation and in time. It is as long as can be. */
function match(
  loop: Loop,
  table: Reservations,
  chain: Link[],
  { earliest, latest }: Windows,
  reach: number,
  bonus: number,
): Point[] {
  let points: Point[] = [];
  for (const [index, { operation, gap }] of chain.entries()) {
    const first = Math.max(earliest[operation], index > 0 ? points[0].time + gap : 0);
    const next: Point[] = [];
    let [passed, before]: [number, Point?] = [0];
    for (let time = first; time <= Math.min(latest[operation], first + reach); time++) {
      for (; passed < points.length && points[passed].time + gap <= time; passed++)
        if (!before || points[passed].weight > before.weight) before = points[passed];
      const resource = loop.options[operation].find((each) => table.isFree(each, time));
      if (resource === undefined) continue;
      const isHard = resource !== loop.options[operation].at(-1);
      next.push({ time, resource, before, weight: (before?.weight ?? 0) - time + (isHard ? bonus : 0) });
    }
    if (next.length === 0) break;
    points = next;
  }
  const run = points.length > 0 ? [points.reduce((a, b) => (b.weight > a.weight ? b : a))] : [];
  while (run[0]?.before) run.unshift(run[0].before);
  return run;
}

export const scheduleByChains: Scheduler = (loop, interval, { hardBlockWeight = HARD_BLOCK_WEIGHT }) => {
  const { length: count } = loop.options;
  const [forwards, backwards] = [false, true].map((isBackwards) => arcsOf(loop, interval, isBackwards));
  const table = new Reservations(loop, interval);
  const wraps = interval <= loop.dependences.reduce((sum, { delay }) => sum + delay, count);

  /** Each operation's earliest and latest cycle. Undefined if a recurrence is too long for the interval. */
  function windows(): Windows | undefined {
    const earliest = Float64Array.from(table.time, (time, at) => (table.has(at) ? time : 0));
    const negated = Float64Array.from(table.time, (time, at) => (table.has(at) ? -time : -Infinity));
    if (forwards.relax(earliest) || backwards.relax(negated)) return undefined;
    return { earliest, latest: negated.map((time) => -time) };
  }

  function makeRoomFor(operation: number, earliest: number): boolean {
    const after = new Float64Array(count).fill(-Infinity);
    after[operation] = 0;
    forwards.relax(after);
    const scheduled = [...table.time.keys()].filter((at) => table.has(at));
    if (!wraps) {
      const cut = Math.min(...scheduled.filter((at) => after[at] > 0).map((at) => table.time[at]));
      const moved = scheduled.filter((at) => table.time[at] >= cut).map((at) => [at, table.resource[at]]);
      for (const [at] of moved) table.remove(at);
      for (const [at, resource] of moved) table.put(at, resource, table.time[at] + 1);
      return moved.length > 0;
    }
    for (let time = earliest; time < earliest + interval; time++) {
      const resource = loop.options[operation].find((each) => table.isFree(each, time));
      if (resource === undefined) continue;
      for (const at of scheduled) if (table.time[at] < time + after[at]) table.remove(at);
      table.put(operation, resource, time);
      return true;
    }
    return false;
  }

  for (let budget = BUDGET * count; budget >= 0; budget--) {
    let open = windows();
    if (!open) return undefined;
    const chain = longestChain(loop, table);
    if (chain.length === 0) return table;
    const run = match(
      loop,
      table,
      chain,
      open,
      Math.min(interval, count) + Math.ceil(hardBlockWeight),
      hardBlockWeight,
    );
    if (run.length === 0 && !makeRoomFor(chain[0].operation, open.earliest[chain[0].operation]))
      return undefined;
    // Two links of a chain may want one slot of the table, or close a recurrence too late.
    for (const [index, { time, resource }] of run.entries()) {
      const { operation } = chain[index];
      if (!table.isFree(resource, time) || time < open.earliest[operation] || time > open.latest[operation])
        break;
      table.put(operation, resource, time);
      open = windows()!;
    }
  }
  return undefined;
};
