// PipeRoute (Sharma, Ebeling and Hauck): a branch gains one register at a time, each by the best search for a path with
// one. Unlike the paper's, its searches never cross their own path, which would need a wire at two latencies.
import { IntList } from '../../../base/columns.js';
import { NONE } from '../../../base/ids.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { Congestion } from '../../../route/congestion.js';
import { registersOn } from '../../fabrics/word/unroll.js';
import type { PipelinedSearch, PathRequest } from './search.js';

const PHASE_VISITS = 2;

export interface BranchContext {
  readonly fabric: Fabric;
  readonly congestion: Congestion;
  readonly search: PipelinedSearch;
  /** Begins a search from those wires of the net's tree that have at least some latency. The others are blocked. */
  beginFromTree(request: PathRequest, leastLatency: number): void;
}

interface Branch {
  switches: Int32Array;
  cost: number;
}

function branchOf({ search }: BranchContext, entry: number): Branch | undefined {
  if (entry === NONE) return undefined;
  const switches = new IntList();
  search.trace(entry, switches);
  return { switches: switches.toArray(), cost: search.costOf(entry) };
}

const cheaper = (a?: Branch, b?: Branch): Branch | undefined => (!a || (b && b.cost < a.cost) ? b : a);

/** Tries each stretch between two of the branch's registers or ends with a register in it. */
function withAnotherRegister(grower: BranchContext, { switches, cost }: Branch): Branch | undefined {
  const { fabric, congestion, search } = grower;
  const { source, target } = fabric.switches;
  let best: Branch | undefined;
  for (let start = 0, end = 1; end <= switches.length; end++) {
    const endsInRegister = registersOn(fabric, switches, end - 1, end);
    if (!endsInRegister && end < switches.length) continue;
    const goal = target[switches[end - 1]];
    grower.beginFromTree(
      { goal, latency: 1 + endsInRegister, visits: PHASE_VISITS, secondPhase: 1 },
      Infinity,
    );
    switches.forEach((id, at) => (at < start || at >= end) && search.block(target[id]));
    search.seed(source[switches[start]], 0);
    const piece = branchOf(grower, search.run());
    const released = switches.subarray(start, end).reduce((sum, id) => sum + congestion.priceOf(id), 0);
    const joined =
      piece &&
      Int32Array.from([...switches.subarray(0, start), ...piece.switches, ...switches.subarray(end)]);
    best = cheaper(best, joined && { switches: joined, cost: cost - released + piece.cost });
    start = end;
  }
  return best;
}

/** The switches from a wire of the tree to the goal, unless inserting has come to a dead end. */
export function growBranch(
  grower: BranchContext,
  { goal, latency, reach }: PathRequest,
): Int32Array | undefined {
  let branch: Branch | undefined;
  for (let registers = Math.min(1, latency); registers <= latency; registers++) {
    grower.beginFromTree(
      { goal, latency: registers, reach, visits: PHASE_VISITS, secondPhase: registers },
      registers - 1,
    );
    const fresh = branchOf(grower, grower.search.run());
    branch = cheaper(fresh, branch && withAnotherRegister(grower, branch));
  }
  return branch?.switches;
}
