// Kao and Lai's mapper for the fewest LUTs without copying a gate. Whether a cone lies in a larger feasible one is
// asked of a minimum cut, which may count a cone that is not fanout-free as feasible, and so errs towards caution.
import { emptyIds, NONE } from '../../base/ids.js';
import type { Cut } from '../../synth/live/wide-cuts.js';
import type { Task } from './cell-size.js';
import { type ChosenCuts, coneOf, type GateNetwork, isInput, select } from './gates.js';
import { MinCut } from './min-cut.js';

/** For each gate, the nearest gate on all its paths to a root, or NONE if it heads a primary block. */
function dominatorsOf({ readers, roots }: GateNetwork): Int32Array {
  const dominator = emptyIds(readers.length);
  const isRoot = new Set(roots);
  const common = (first: number, second: number): number => {
    let [a, b] = [first, second];
    while (a !== b && a !== NONE && b !== NONE) [a, b] = a < b ? [dominator[a], b] : [a, dominator[b]];
    return a === b ? a : NONE;
  };
  for (let node = readers.length - 1; node >= 0; node--)
    if (!isRoot.has(node)) dominator[node] = readers[node].reduce(common);
  return dominator;
}

export class AreaMapping {
  /** Counts the choices where the LUT that was chosen might have gone into a larger one with its sibling. */
  unsafeChoices = 0;
  readonly cells: ChosenCuts;
  private readonly cuts = new Map<number, Cut>();
  private readonly dominator: Int32Array;
  private readonly flow: MinCut;
  /** The open gates' floor cones, where they have few enough inputs. */
  private readonly floors = new Map<number, Cut>();

  constructor(private readonly task: Task) {
    const { gates } = task;
    this.dominator = dominatorsOf(gates);
    this.flow = new MinCut(gates, (node) => this.isClosed(node));
    const blocks = new Map<number, number[]>();
    const headOf = emptyIds(gates.table.length);
    for (let node = headOf.length - 1; node >= 0; node--) {
      if (isInput(gates, node)) continue;
      headOf[node] = this.dominator[node] === NONE ? node : headOf[this.dominator[node]];
      if (headOf[node] === node) blocks.set(node, []);
      blocks.get(headOf[node])!.push(node);
    }
    for (const block of [...blocks.values()].reverse()) this.cover(block.reverse());
    this.cells = select(gates, (node) => this.cuts.get(node)!);
  }

  private isClosed(node: number): boolean {
    return isInput(this.task.gates, node) || this.cuts.has(node);
  }

  private cover(block: number[]): void {
    const { gates, monitor } = this.task;
    for (let open = block; open.length > 0;) {
      monitor.poll();
      const saturated = this.saturatedIn(open);
      const inside = new Set([...saturated.values()].flat());
      const leading = open.find((node) => !inside.has(node));
      const feeding =
        leading === undefined
          ? [open.at(-1)!]
          : gates.fanins[leading].filter((fanin) => saturated.has(fanin));
      // Only a gate that is wider than a LUT has nothing to emit before it. The packer names it.
      const root =
        feeding.length === 0 ? leading! : leading === undefined ? feeding[0] : this.chooseAmong(feeding);
      this.cuts.set(root, this.floors.get(root) ?? gates.fanins[root]);
      const taken = new Set(saturated.get(root) ?? [root]);
      open = open.filter((node) => !taken.has(node));
    }
  }

  /** The roots of the feasible floor cones that lie in no other, with their gates. */
  private saturatedIn(open: number[]): Map<number, number[]> {
    const { gates, size } = this.task;
    const { floors } = this;
    floors.clear();
    for (const node of open) {
      const parts = gates.fanins[node].map((fanin) => (this.isClosed(fanin) ? [fanin] : floors.get(fanin)));
      const inputs = parts.includes(undefined) ? undefined : [...new Set((parts as Cut[]).flat())];
      if (inputs && inputs.length <= size.inputs) floors.set(node, inputs);
    }
    const saturated = new Map<number, number[]>();
    const inside = new Set<number>();
    for (const root of [...floors.keys()].reverse()) {
      if (inside.has(root)) continue;
      const { nodes } = coneOf(gates, root, (node) => this.isClosed(node));
      if (nodes.some((node) => node !== root && this.dominator[node] > root)) continue;
      saturated.set(root, nodes);
      for (const node of nodes) inside.add(node);
    }
    return saturated;
  }

  /** A critical cone, or else the prime one. */
  private chooseAmong(feeding: number[]): number {
    const widest = feeding.toSorted((a, b) => this.floors.get(b)!.length - this.floors.get(a)!.length);
    const critical = widest.find((root) => !this.liesInLarger([root]));
    if (critical === undefined && (widest.length === 1 || this.liesInLarger(widest))) this.unsafeChoices++;
    return critical ?? widest[0];
  }

  private liesInLarger(roots: number[]): boolean {
    const { gates, size } = this.task;
    const inputs = roots.flatMap((root) => this.floors.get(root)!);
    for (
      let top = Math.max(...roots.map((root) => this.dominator[root]));
      top !== NONE;
      top = this.dominator[top]
    ) {
      const between = new Set(roots);
      for (const node of between)
        if (node !== top) for (const reader of gates.readers[node]) between.add(reader);
      const read = [...between].flatMap((node) => (roots.includes(node) ? [] : gates.fanins[node]));
      const frontier = [...new Set([...inputs, ...read])].filter((node) => !between.has(node));
      if (frontier.filter((node) => this.isClosed(node)).length > size.inputs) break;
      if (this.flow.nearest(frontier, size.inputs)) return true;
    }
    return false;
  }
}
