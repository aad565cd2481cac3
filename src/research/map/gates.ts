// A network of small gates as the papers' mappers take it, and the cells with which they cover it.
import { fail, type SourceLocation } from '../../base/diagnostic.js';
import type { WideLut } from '../../netlist/generic.js';
import type { Cut } from '../../synth/live/wide-cuts.js';
import { type Bdd, type Edge, TooLarge } from '../base/bdd.js';

/** Every node comes after its fanins, and leads to a root. */
export interface GateNetwork {
  readonly fanins: readonly (readonly number[])[];
  readonly readers: readonly (readonly number[])[];
  /** Each node's truth table, as in a `WideLut`. An input's is empty. */
  readonly table: readonly string[];
  readonly roots: readonly number[];
}

export interface GatesOf<Signal> extends GateNetwork {
  readonly signals: readonly Signal[];
  readonly nodeOf: ReadonlyMap<Signal, number>;
}

/** Each cell's node, with its cut. */
export type ChosenCuts = Map<number, Cut>;

export const isInput = ({ table }: GateNetwork, node: number): boolean => table[node] === '';

/** `lutOf` is undefined for an input. */
export function gatesOf<Signal>(
  outputs: readonly Signal[],
  lutOf: (signal: Signal) => WideLut<Signal> | undefined,
  describe: (signal: Signal) => { name: string; source?: SourceLocation } = () => ({ name: 'a LUT' }),
): GatesOf<Signal> {
  const gates = {
    fanins: [] as number[][],
    readers: [] as number[][],
    table: [] as string[],
    signals: [] as Signal[],
  };
  const nodeOf = new Map<Signal, number>();
  const open = new Set<Signal>();
  for (const pending = outputs.toReversed(); pending.length > 0;) {
    const signal = pending.at(-1)!;
    const { inputs = [], table = '' } = (!nodeOf.has(signal) && lutOf(signal)) || {};
    const missing = inputs.filter((input) => !nodeOf.has(input));
    if (missing.length > 0) {
      if (open.has(signal))
        fail(
          'combinational-loop',
          `A combinational loop runs through ${describe(signal).name}.`,
          describe(signal).source,
        );
      open.add(signal);
      pending.push(...missing.reverse());
    } else if (!nodeOf.has(pending.pop()!)) {
      const node = gates.signals.push(signal) - 1;
      nodeOf.set(signal, node);
      gates.table.push(table);
      gates.readers.push([]);
      gates.fanins.push(inputs.map((input) => nodeOf.get(input)!));
      for (const fanin of gates.fanins[node]) gates.readers[fanin].push(node);
    }
  }
  return { ...gates, nodeOf, roots: [...new Set(outputs.map((signal) => nodeOf.get(signal)!))] };
}

export interface Cone {
  /** The leaves, in the order in which a walk from the root meets them, which suits a decision diagram. */
  readonly leaves: number[];
  /** The gates, each after its fanins, so the root is last. */
  readonly nodes: number[];
}

/**
 * A root's cone, back to the leaves. The walk stops at inputs too, and gives up once it has more than `most` leaves.
 */
export function coneOf(
  gates: GateNetwork,
  root: number,
  isLeaf: (node: number) => boolean,
  most = Infinity,
): Cone {
  const cone: Cone = { leaves: [], nodes: [] };
  const seen = new Set<number>();
  for (const pending = [root]; pending.length > 0 && cone.leaves.length <= most;) {
    const node = pending.pop()!;
    if (node < 0) cone.nodes.push(~node);
    if (node < 0 || seen.has(node)) continue;
    seen.add(node);
    if (isInput(gates, node) || (node !== root && isLeaf(node))) {
      cone.leaves.push(node);
      continue;
    }
    pending.push(~node);
    for (let at = gates.fanins[node].length - 1; at >= 0; at--) pending.push(gates.fanins[node][at]);
  }
  return cone;
}

export const coneOver = (gates: GateNetwork, root: number, cut: Cut): Cone =>
  coneOf(gates, root, (node) => cut.includes(node));

/**
 * A cone's function. The leaves are the variables from 0 on, unless `operands` has others. No step may have over
 * `mostNodes`.
 */
export function functionOf(
  bdd: Bdd,
  gates: GateNetwork,
  { leaves, nodes }: Cone,
  { mostNodes = Infinity, operands = leaves.map((_, at) => bdd.variable(at)) } = {},
): Edge {
  const edges = new Map(leaves.map((leaf, at) => [leaf, operands[at]]));
  let edge = operands[0];
  for (const node of nodes) {
    edge = bdd.lookUp(
      gates.table[node],
      gates.fanins[node].map((fanin) => edges.get(fanin)!),
    );
    if (2 ** leaves.length > mostNodes * leaves.length && bdd.sizeOf(edge) > mostNodes) throw new TooLarge();
    edges.set(node, edge);
  }
  return edge;
}

/** The cells that the roots need, each after those that it reads. */
export function select(gates: GateNetwork, cutOf: (node: number) => Cut): ChosenCuts {
  const isNeeded = new Uint8Array(gates.table.length);
  const cells: [number, Cut][] = [];
  for (const root of gates.roots) isNeeded[root] = 1;
  for (let node = isNeeded.length - 1; node >= 0; node--) {
    if (!isNeeded[node] || isInput(gates, node)) continue;
    const cut = cutOf(node);
    for (const leaf of cut) isNeeded[leaf] = 1;
    cells.push([node, cut]);
  }
  return new Map(cells.reverse());
}

export const highestOf = (levels: ArrayLike<number>, nodes: Cut): number =>
  nodes.reduce((most, node) => Math.max(most, levels[node]), 0);

/** Cells on the longest path. */
export function depthOf(gates: GateNetwork, cells: ChosenCuts): number {
  const levels = new Int32Array(gates.table.length);
  for (const [node, cut] of cells) levels[node] = 1 + highestOf(levels, cut);
  return highestOf(levels, gates.roots);
}
