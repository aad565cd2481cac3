// The names by which reports call the places of a timing graph.
import { members } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { memoized } from '../base/maps.js';
import { type Bit, bitName } from '../netlist/netlist.js';
import { cellOfNode, cellOfPin, launchesAtOf, pointAt, type TimingGraph } from './graph.js';

/** Each register's name where it is declared. Its net may be named after a port that it drives. */
const registerNamesOf = memoized(({ model }: TimingGraph): Map<Bit, string> => {
  const names = new Map<Bit, string>();
  for (const signal of model?.netlist.signals ?? [])
    if (signal.isRegister)
      signal.bits.forEach((bit, at) => names.has(bit) || names.set(bit, bitName(signal, at)));
  return names;
});

/** The name of a register, a block or a port. */
export function nameOfCell(graph: TimingGraph, cell: number): string {
  const { cells } = graph.design;
  if (cell === NONE) return '';
  const registered = members(cells.outputs, cell).find((net) => members(launchesAtOf(graph), net).length > 0);
  const isRegister =
    registered !== undefined && 'clock' in (graph.model?.logicOf(graph.bitOf[registered]) ?? {});
  return (isRegister ? registerNamesOf(graph).get(graph.bitOf[registered]) : undefined) ?? cells.name[cell];
}

export const nameOfStart = (graph: TimingGraph, node: number): string =>
  pointAt(graph, node)?.name ?? nameOfCell(graph, cellOfNode(graph, node));

export const nameOfEnd = (graph: TimingGraph, pin: number): string =>
  pin < graph.design.connections.count
    ? nameOfCell(graph, cellOfPin(graph, pin))
    : nameOfStart(graph, graph.pinNode[pin]);
