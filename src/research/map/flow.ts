// Mapping for the least depth by network flow: FlowMap (Cong and Ding) for LUTs, and k_m_flow (Cong, Huang and Yuan)
// for cells of k inputs and m terms. With no limit on terms, the second is the first.
import { getOrMake } from '../../base/maps.js';
import { type Cut, cutOf, mergeCuts, type WideCut } from '../../synth/live/wide-cuts.js';
import { fits, type Task } from './cell-size.js';
import { type ChosenCuts, coneOf, coneOver, highestOf, isInput, select } from './gates.js';
import { MinCut } from './min-cut.js';

/** The most cuts of a node, in the search within a cone. */
const MOST_CUTS = 2000;

export class Labelling {
  /** The cells on the longest path to each node. */
  readonly labels: Int32Array;
  /** How many nodes needed enumeration, because both their minimum cuts had too many terms. */
  enumerated = 0;
  private readonly cuts: (Cut | undefined)[] = [];
  private readonly flow: MinCut;

  constructor(private readonly task: Task) {
    const { gates, monitor } = task;
    this.labels = new Int32Array(gates.table.length);
    this.flow = new MinCut(gates);
    gates.fanins.forEach((fanins, node) => {
      if (isInput(gates, node)) return;
      monitor.poll();
      const highest = highestOf(this.labels, fanins);
      const cut = highest > 0 ? this.cutBelow(node, highest) : undefined;
      this.labels[node] = cut ? highest : highest + 1;
      this.cuts[node] = cut;
    });
  }

  /**
   * The cut of the largest cone that fits, as that leaves the fewest cells. It is slow to find, so only cells get it.
   */
  cutOf(node: number): Cut {
    const { task, flow } = this;
    const cut = this.cuts[node];
    if (!cut) return task.gates.fanins[node];
    flow.nearest(this.frontierOf(node, this.labels[node]), task.size.inputs);
    const farthest = flow.farthest();
    return fits(task, node, farthest) ? farthest : cut;
  }

  private frontierOf(node: number, label: number): Cut {
    return coneOf(this.task.gates, node, (other) => this.labels[other] < label).leaves;
  }

  private cutBelow(node: number, label: number): Cut | undefined {
    const { task, flow } = this;
    const nearest = flow.nearest(this.frontierOf(node, label), task.size.inputs);
    if (!nearest || fits(task, node, nearest)) return nearest;
    const farthest = flow.farthest();
    if (fits(task, node, farthest)) return farthest;
    this.enumerated++;
    return this.cutsWithin(node, farthest, label).find(({ leaves }) => fits(task, node, leaves))?.leaves;
  }

  private cutsWithin(root: number, bound: Cut, label: number): WideCut[] {
    const { gates, size } = this.task;
    const sets = new Map<number, WideCut[]>();
    for (const node of coneOver(gates, root, bound).nodes) {
      const below = gates.fanins[node].map((fanin) => getOrMake(sets, fanin, () => [cutOf([fanin])]));
      const own = node !== root && this.labels[node] < label ? [cutOf([node])] : [];
      sets.set(node, [...own, ...mergeCuts(below, size.inputs, MOST_CUTS)]);
    }
    return sets.get(root)!.sort((a, b) => a.leaves.length - b.leaves.length);
  }
}

export function mapByFlow(task: Task): ChosenCuts {
  const labelling = new Labelling(task);
  return select(task.gates, (node) => labelling.cutOf(node));
}
