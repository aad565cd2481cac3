// Follows the timing graph backwards from a clock pin, through buffers, inverters and gates.
import { members } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { ALWAYS, cofactor } from '../netlist/truth.js';
import { arcsIntoOf, connectionOn, nodeOfPoint, pointAt, type TimingGraph } from './graph.js';

/** 1 if an arc's end follows its start, -1 if it is inverted, and 0 if it can do either. */
export function senseOf(graph: TimingGraph, arc: number): number {
  const { bitOf, pinNode, arcNode, model } = graph;
  const [from, to] = [pinNode[arcsIntoOf(graph).pinOf[arc]], arcNode[arc]];
  if (bitOf[from] === bitOf[to] || pointAt(graph, from) || pointAt(graph, to)) return 1;
  const logic = model?.logicOf(bitOf[to]);
  const variable = logic && 'table' in logic ? logic.inputs.indexOf(bitOf[from]) : NONE;
  if (variable === NONE) return 0;
  const [low, high] = [0, 1].map((value) => cofactor((logic as { table: number }).table, variable, value));
  return (low & ~high & ALWAYS) === 0 ? 1 : (high & ~low & ALWAYS) === 0 ? -1 : 0;
}

export const arcsInto = (graph: TimingGraph, node: number): Int32Array => members(arcsIntoOf(graph), node);

export const startOfArc = (graph: TimingGraph, arc: number): number =>
  graph.pinNode[arcsIntoOf(graph).pinOf[arc]];

/**
 * Whether the gate at an arc's end can follow that arc while its `clocks` have no effect. The arc is then either
 * another clock of a multiplexer, or the level at which the gate idles.
 */
export function isOtherChoice(graph: TimingGraph, arc: number, clocks: readonly number[]): boolean {
  const logic = graph.model?.logicOf(graph.bitOf[graph.arcNode[arc]]);
  if (!logic || !('table' in logic) || clocks.length === 0) return false;
  const [own, ...others] = [arc, ...clocks].map((each) =>
    logic.inputs.indexOf(graph.bitOf[startOfArc(graph, each)]),
  );
  if ([own, ...others].includes(NONE)) return false;
  const followsIn = (variable: number): number =>
    cofactor(logic.table, variable, 0) ^ cofactor(logic.table, variable, 1);
  const clocked = others.reduce((rows, variable) => rows | followsIn(variable), 0);
  return (followsIn(own) & ~cofactor(clocked, own, 0) & ~cofactor(clocked, own, 1) & ALWAYS) !== 0;
}

/** The node from which only buffers lead to `node`, or only buffers and inverters. */
export function rootOf(graph: TimingGraph, node: number, passesInverters = false): number {
  for (let root = node; ;) {
    const arcs = arcsInto(graph, root);
    const sense = arcs.length === 1 && pointAt(graph, root)?.kind !== 'output' ? senseOf(graph, arcs[0]) : 0;
    if (sense === 0 || (sense < 0 && !passesInverters)) return root;
    root = startOfArc(graph, arcs[0]);
  }
}

/** The pin by which its reference reaches a PLL's output, or NONE. */
export function referencePinOf(graph: TimingGraph, node: number): number {
  const { cell, pll } = pointAt(graph, node)!;
  const { reference } = pll!;
  if ('port' in reference) return connectionOn(graph.design, cell, reference.port);
  const port = graph.points.findIndex(({ kind, bit }) => kind === 'input' && bit === reference.bit);
  return port === NONE ? NONE : graph.firstPin[nodeOfPoint(graph.design, port)];
}

/** 1 for each node that one of `sources` reaches through logic. That tells a gate's clock from its enable. */
export function reachedFrom(
  { order, firstPin, firstArc, arcNode, nodeCount }: TimingGraph,
  sources: number[],
): Uint8Array {
  const isReached = new Uint8Array(nodeCount);
  for (const node of sources) isReached[node] = 1;
  for (const node of order)
    if (isReached[node])
      for (let arc = firstArc[firstPin[node]]; arc < firstArc[firstPin[node + 1]]; arc++)
        isReached[arcNode[arc]] = 1;
  return isReached;
}
