// A dataflow graph as its file has it. What the attributes mean is left to the target that lays it out.
import type { SourceLocation } from '../../base/diagnostic.js';
import { type Cell, FIRST_NET, type Netlist, type Properties } from '../../netlist/netlist.js';

export interface Attributed {
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly source: SourceLocation;
}

export interface DataflowNode extends Attributed {
  readonly name: string;
}

export interface DataflowEdge extends Attributed {
  readonly from: number;
  readonly to: number;
}

export interface Dataflow {
  readonly nodes: readonly DataflowNode[];
  readonly edges: readonly DataflowEdge[];
  /** An edge that closes a cycle with no register is taken to lead to the next iteration. */
  readonly carriesBackEdges: boolean;
}

// The types of the cells that stand for a graph. There is one GRAPH_CELL, which has the graph's settings.
const GRAPH_CELL = '$dataflow';
const NODE_CELL = '$dataflow_node';
const EDGE_CELL = '$dataflow_edge';

const cellOf = (type: string, name: string, parameters: Properties, item?: Attributed): Cell => ({
  type,
  name,
  parameters,
  attributes: (item?.attributes ?? {}) as Properties,
  ports: {},
  instance: 0,
  source: item?.source,
});

/** A graph as cells without ports, so that it can go wherever a netlist goes. */
export const asNetlist = (top: string, { nodes, edges, carriesBackEdges }: Dataflow): Netlist => ({
  top,
  ports: [],
  cells: [
    cellOf(GRAPH_CELL, top, { carriesBackEdges: String(carriesBackEdges) }),
    ...nodes.map((node) => cellOf(NODE_CELL, node.name, {}, node)),
    ...edges.map((edge) => cellOf(EDGE_CELL, '', { from: String(edge.from), to: String(edge.to) }, edge)),
  ],
  instances: [{ path: top, module: top, parent: -1 }],
  bitCount: FIRST_NET,
  netNames: [],
  signals: [],
});

/** The graph in a netlist, or undefined for a netlist that `asNetlist` did not make. */
export function dataflowIn({ cells }: Netlist): Dataflow | undefined {
  if (cells[0]?.type !== GRAPH_CELL) return undefined;
  const ofType = (wanted: string): Cell[] => cells.filter(({ type }) => type === wanted);
  return {
    nodes: ofType(NODE_CELL).map(({ name, attributes, source }) => ({ name, attributes, source: source! })),
    edges: ofType(EDGE_CELL).map(({ parameters: { from, to }, attributes, source }) => ({
      from: Number(from),
      to: Number(to),
      attributes,
      source: source!,
    })),
    carriesBackEdges: cells[0].parameters.carriesBackEdges === 'true',
  };
}
