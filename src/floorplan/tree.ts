// The slicing tree over a design's macros, by weighted clustering or by recursive min-cut (Tessier, chapter 5).
import { bisect, type Hypergraph, subgraph } from '../base/bisect.js';
import { members } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import type { Design } from '../design/design.js';
import type { Macros } from '../design/macros.js';
import { LOGIC } from '../fabric/fabric.js';

export interface Slice {
  /** The macros below it, the first child's first. */
  readonly macros: readonly number[];
  readonly children?: readonly [Slice, Slice];
}

export interface MacroGraph extends Hypergraph {
  /** The nets that macros `a` and `b` share, at `a * macros + b`. A net over many counts less for each pair. */
  readonly shared: Float32Array;
}

/** A net on more macros than this, such as a reset, says nothing about which belong together. */
const MOST_MACROS_ON_NET = 12;

/** The hypergraph of the macros. A macro's weight is its number of logic cells. */
export function macroGraph({ cells, nets, connections }: Design, { list, macroOf }: Macros): MacroGraph {
  const weight = new Int32Array(list.length);
  cells.type.forEach((type, cell) => (weight[macroOf[cell]] += Number(type === LOGIC)));
  const shared = new Float32Array(list.length ** 2);
  const first = [0];
  const items: number[] = [];
  const lastNet = new Int32Array(list.length).fill(NONE);
  for (let net = 0; net < nets.count; net++) {
    const start = items.length;
    for (
      let connection = nets.firstConnection[net] - 1;
      connection < nets.firstConnection[net + 1];
      connection++
    ) {
      const cell = connection < nets.firstConnection[net] ? nets.driver[net] : connections.cell[connection];
      if (cells.type[cell] !== LOGIC || lastNet[macroOf[cell]] === net) continue;
      lastNet[macroOf[cell]] = net;
      items.push(macroOf[cell]);
    }
    const count = items.length - start;
    if (count < 2 || count > MOST_MACROS_ON_NET || nets.isGlobal[net]) {
      items.length = start;
      continue;
    }
    first.push(items.length);
    for (let a = start; a < items.length; a++) {
      for (let b = start; b < items.length; b++)
        if (a !== b) shared[items[a] * list.length + items[b]] += 1 / (count - 1);
    }
  }
  return { weight, shared, edges: { first: new Int32Array(first), items: new Int32Array(items) } };
}

const join = (a: Slice, b: Slice): Slice => ({ macros: [...a.macros, ...b.macros], children: [a, b] });

/** Added to the nets that each pair shares, so that unconnected macros merge too, by size alone. */
const LEAST_SHARED = 0.01;

function cluster({ weight, shared }: MacroGraph, macros: readonly number[]): Slice {
  const count = weight.length;
  const between = shared.slice();
  const size = Array.from(weight, (cells) => Math.max(1, cells));
  const slices = new Map<number, Slice>(macros.map((macro) => [macro, { macros: [macro] }]));
  while (slices.size > 1) {
    const alive = [...slices.keys()];
    let [best, keeper, joiner] = [0, NONE, NONE];
    for (const a of alive) {
      for (const b of alive) {
        if (b >= a) break;
        // The thesis also multiplies by the design's size, which is the same for every pair.
        const balance = Math.min(size[a], size[b]) / Math.max(size[a], size[b]);
        const score = (balance * (between[a * count + b] + LEAST_SHARED)) / (size[a] + size[b]);
        if (score > best) [best, keeper, joiner] = [score, b, a];
      }
    }
    slices.set(keeper, join(slices.get(keeper)!, slices.get(joiner)!));
    slices.delete(joiner);
    size[keeper] += size[joiner];
    for (const other of alive)
      between[keeper * count + other] = between[other * count + keeper] += between[joiner * count + other];
  }
  return [...slices.values()][0];
}

function minCut(graph: MacroGraph, macros: readonly number[]): Slice {
  if (macros.length === 1) return { macros };
  const side = bisect(subgraph(graph, macros));
  const [low, high] = [0, 1].map((wanted) =>
    minCut(
      graph,
      macros.filter((_, at) => side[at] === wanted),
    ),
  );
  return join(low, high);
}

/** `macros` is in rising order, and not empty. */
export const TREE_BUILDERS = { cluster, mincut: minCut };
export type TreeBuilder = keyof typeof TREE_BUILDERS;

/** The slices that hold all of `wanted`, the smallest first. */
export function slicesOver(root: Slice, wanted: readonly number[]): Slice[] {
  const child = root.children?.find(({ macros }) => wanted.every((macro) => macros.includes(macro)));
  return child ? [...slicesOver(child, wanted), root] : [root];
}

export function logicCellsOf({ cells }: Design, macros: Macros, macro: number): Int32Array {
  return members(macros.cells, macro).filter((cell) => cells.type[cell] === LOGIC);
}
