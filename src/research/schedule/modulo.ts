// Iterative modulo scheduling (Rau): operations go by falling height, and one that finds no slot evicts another.
import { groupBy, members } from '../../base/columns.js';
import { Heap } from '../../base/heap.js';
import { arcsOf, Reservations, type Scheduler } from './loop.js';

/** How often each operation may be scheduled, on average. */
const BUDGET = 12;

export const scheduleIteratively: Scheduler = (loop, interval) => {
  const { options, dependences } = loop;
  const { length: count } = options;
  const height = new Float64Array(count);
  if (arcsOf(loop, interval, true).relax(height)) return undefined;
  const [into, outOf] = (['to', 'from'] as const).map((end) =>
    groupBy(
      dependences.map((each) => each[end]),
      count,
    ),
  );
  const table = new Reservations(loop, interval);
  const lastTried = new Int32Array(count).fill(-1);
  const waiting = new Heap();
  const queue = (operation: number): void => waiting.push(-height[operation], operation);
  const evict = (operation: number): void => {
    table.remove(operation);
    queue(operation);
  };
  const readyAt = (at: number): number => {
    const { from, delay, distance } = dependences[at];
    return table.has(from) ? table.time[from] + delay - distance * interval : 0;
  };
  options.forEach((_, operation) => queue(operation));
  for (let budget = BUDGET * count; waiting.size > 0; budget--) {
    if (budget === 0) return undefined;
    const operation = waiting.pop();
    const freeAt = (cycle: number): number | undefined =>
      options[operation].find((each) => table.isFree(each, cycle));
    const earliest = members(into, operation).reduce((latest, at) => Math.max(latest, readyAt(at)), 0);
    let time = earliest;
    while (time < earliest + interval && freeAt(time) === undefined) time++;
    if (time === earliest + interval) time = Math.max(earliest, lastTried[operation] + 1);
    const resource = freeAt(time) ?? options[operation][budget % options[operation].length];
    if (!table.isFree(resource, time)) evict(table.occupantsOf(resource, time)[0]);
    table.put(operation, resource, (lastTried[operation] = time));
    for (const at of members(outOf, operation)) {
      const { to } = dependences[at];
      if (table.has(to) && table.time[to] < readyAt(at)) evict(to);
    }
  }
  return table;
};
