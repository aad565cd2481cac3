// What the papers' mappers are given, and how they pack the cells that they have chosen.
import { getOrMake } from '../../base/maps.js';
import type { Monitor } from '../../base/monitor.js';
import type { Cut } from '../../synth/live/wide-cuts.js';
import { type ChosenCuts, coneOver, type GateNetwork, select } from './gates.js';
import type { Minimizer } from './minimizer.js';

/** Without a limit on its terms, a cell is a LUT. */
export interface CellSize {
  readonly inputs: number;
  readonly terms?: number;
  /** The levels of AND gates that the wires can put before each input. */
  readonly andChain?: number;
}

export interface Task {
  readonly gates: GateNetwork;
  readonly size: CellSize;
  readonly minimizer: Minimizer;
  readonly monitor: Monitor;
}

export type Chooser = (task: Task) => ChosenCuts;

export function fits({ gates, size: { inputs, terms }, minimizer }: Task, root: number, cut: Cut): boolean {
  if (cut.length > inputs) return false;
  // A function or its inverse is true on at most half of the rows.
  return (
    terms === undefined ||
    terms >= 2 ** (cut.length - 1) ||
    minimizer.fits(gates, coneOver(gates, root, cut), terms)
  );
}

/** A cut with some of its leaves replaced by their own cuts. */
export function cutThrough(
  gates: GateNetwork,
  root: number,
  cut: Cut,
  cutOf: (leaf: number) => Cut | undefined,
): Cut {
  return coneOver(
    gates,
    root,
    cut.flatMap((leaf) => cutOf(leaf) ?? leaf),
  ).leaves;
}

/** Copies each cell into all its readers, if they then still fit. It is k_m_pack, and FlowMap's predecessor packing. */
export function absorb(task: Task, chosen: ChosenCuts): ChosenCuts {
  const { gates, monitor } = task;
  const roots = new Set(gates.roots);
  const cells = new Map(chosen);
  const readers = new Map<number, Set<number>>();
  const readersOf = (node: number): Set<number> => getOrMake(readers, node, () => new Set());
  const change = (node: number, cut: Cut): void => {
    for (const leaf of cells.get(node)!) readersOf(leaf).delete(node);
    for (const leaf of cut) readersOf(leaf).add(node);
    cells.set(node, cut);
  };
  for (const [node, cut] of cells) change(node, cut);
  for (const [node, own] of cells) {
    if (roots.has(node)) continue;
    monitor.poll();
    const widened: [number, Cut][] = [];
    for (const reader of readersOf(node)) {
      const cut = cutThrough(gates, reader, cells.get(reader)!, (leaf) => (leaf === node ? own : undefined));
      if (!fits(task, reader, cut)) break;
      widened.push([reader, cut]);
    }
    if (widened.length < readersOf(node).size) continue;
    for (const [reader, cut] of widened) change(reader, cut);
    change(node, []);
  }
  const left = select(gates, (node) => cells.get(node)!);
  return left.size < chosen.size ? absorb(task, left) : left;
}
