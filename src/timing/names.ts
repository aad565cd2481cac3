// The names by which reports call the places of a timing graph.
import { members } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { registerNamesOf } from '../netlist/register-names.js';
import { cellOfNode, cellOfPin, launchesAtOf, pointAt, type TimingGraph } from './graph.js';

/** The name of a register, a block or a port. */
export function nameOfCell(graph: TimingGraph, cell: number): string {
  const { cells } = graph.design;
  if (cell === NONE) return '';
  const registered = members(cells.outputs, cell).find((net) => members(launchesAtOf(graph), net).length > 0);
  const isRegister =
    registered !== undefined && 'clock' in (graph.model?.logicOf(graph.bitOf[registered]) ?? {});
  return (
    (isRegister ? registerNamesOf(graph.model!.netlist).get(graph.bitOf[registered])?.[0] : undefined) ??
    cells.name[cell]
  );
}

export const nameOfStart = (graph: TimingGraph, node: number): string =>
  pointAt(graph, node)?.name ?? nameOfCell(graph, cellOfNode(graph, node));

export const nameOfEnd = (graph: TimingGraph, pin: number): string =>
  pin < graph.design.connections.count
    ? nameOfCell(graph, cellOfPin(graph, pin))
    : nameOfStart(graph, graph.pinNode[pin]);
