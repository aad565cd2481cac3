// A dataflow graph as its file has it. What the attributes mean is left to the target that lays it out.
import type { SourceLocation } from '../../base/diagnostic.js';
import { FIRST_NET, type Netlist } from '../../netlist/netlist.js';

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

/** So that it can go wherever a netlist goes. */
export const asNetlist = (top: string, dataflow: Dataflow): Netlist => ({
  top,
  ports: [],
  cells: [],
  instances: [{ path: top, module: top, parent: -1 }],
  bitCount: FIRST_NET,
  netNames: [],
  aliases: new Map(),
  dataflow,
});
