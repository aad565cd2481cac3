// The nets behind clock gates. A gate passes its clock on, so such a net is no clock of its own, but reports list it.
import { NONE } from '../base/ids.js';
import { getOrMake, memoized } from '../base/maps.js';
import { arcsInto, isOtherChoice, rootOf, startOfArc } from './clock-paths.js';
import { nameOfStart } from './names.js';
import type { TimingSetup } from './setup.js';

export interface GatedNet {
  readonly name: string;
  readonly node: number;
  /** The clock that goes into the gate. */
  readonly clock: number;
  /** The nodes that it follows while it passes no clock. */
  readonly idleLevels: readonly number[];
  /** The ends of the path graph that it clocks, and that are behind no further gate. */
  readonly ends: readonly number[];
}

export const gatedNetsOf = memoized(({ graph, network, paths }: TimingSetup): GatedNet[] => {
  const gateOf: number[] = [];
  network.states.forEach(({ node, clock, steps }, state) => {
    const isOwn = steps.length === 0 || network.clocks[clock].node === node;
    gateOf[state] = isOwn ? NONE : arcsInto(graph, node).length > 1 ? state : gateOf[steps[0].state];
  });
  if (gateOf.every((gate) => gate === NONE)) return [];
  const endsBehind = new Map<number, number[]>();
  paths.ends.clockState.forEach((state, end) => {
    if (state !== NONE && gateOf[state] !== NONE) getOrMake(endsBehind, gateOf[state], () => []).push(end);
  });
  return [...endsBehind]
    .sort(([a], [b]) => a - b)
    .map(([gate, ends]) => {
      const { node, clock, steps } = network.states[gate];
      const clocked = steps.map(({ arc }) => arc!);
      const idleLevels = [...arcsInto(graph, node)]
        .filter((arc) => !clocked.includes(arc) && isOtherChoice(graph, arc, clocked))
        .map((arc) => rootOf(graph, startOfArc(graph, arc), true));
      return {
        name: graph.design.nets.name[node] ?? nameOfStart(graph, node),
        node,
        clock,
        idleLevels,
        ends,
      };
    });
});
