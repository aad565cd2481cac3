// The order in which nets, and each net's connections, are routed.
import { groupBy } from '../base/columns.js';
import type { Design, Nets } from '../design/design.js';
import type { Positions } from '../timing/estimates.js';

export function byFallingFanout({ count, firstConnection }: Nets): Int32Array {
  const fanout = new Int32Array(count);
  let most = 0;
  for (let net = 0; net < count; net++)
    most = Math.max(most, (fanout[net] = firstConnection[net + 1] - firstConnection[net]));
  for (let net = 0; net < count; net++) fanout[net] = most - fanout[net];
  return groupBy(fanout, most + 1).items;
}

/** All connections, with each net's in the order in which Prim's spanning tree reaches their cells. */
export function nearestFirst({ nets, connections }: Design, { x, y }: Positions): Int32Array {
  const order = new Int32Array(connections.count).map((_, connection) => connection);
  const distance = new Float32Array(connections.count).fill(Infinity);
  for (let net = 0; net < nets.count; net++) {
    const end = nets.firstConnection[net + 1];
    for (let next = nets.firstConnection[net], last = nets.driver[net]; next < end; next++) {
      let nearest = next;
      for (let at = next; at < end; at++) {
        const cell = connections.cell[order[at]];
        const direct = Math.abs(x[cell] - x[last]) + Math.abs(y[cell] - y[last]);
        distance[order[at]] = Math.min(distance[order[at]], direct);
        if (distance[order[at]] < distance[order[nearest]]) nearest = at;
      }
      const chosen = order[nearest];
      order[nearest] = order[next];
      order[next] = chosen;
      last = connections.cell[chosen];
    }
  }
  return order;
}
