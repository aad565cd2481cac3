// Splits the products on a cluster's LUT pins into operands, which its inputs bring (Vansteenkiste): an operand is one
// net or the AND of two, and a pin takes one operand or two. Operands that many products could use are preferred.
import type { Bit } from '../../../../netlist/netlist.js';

/** The nets of an AND, in rising order. */
export type Product = readonly Bit[];
export type Split = readonly Product[];

export interface Resolution {
  /** The split chosen for each product, keyed by the product as a string. */
  readonly splits: ReadonlyMap<string, Split>;
  /** The operands that come from outside, each on one input. */
  readonly inputs: readonly Product[];
}

const SPLITS = [
  [[[0]]],
  [[[0], [1]], [[0, 1]]],
  [
    [[0, 1], [2]],
    [[0, 2], [1]],
    [[1, 2], [0]],
  ],
  [
    [
      [0, 1],
      [2, 3],
    ],
    [
      [0, 2],
      [1, 3],
    ],
    [
      [0, 3],
      [1, 2],
    ],
  ],
];

/**
 * The ways to split a product. A net driven inside the cluster reaches an input's gate only by way of the tracks, so
 * such a split is a last resort.
 */
function splitsOf(product: Product, own: ReadonlySet<Bit>, mayPair: boolean): Split[] {
  const all = SPLITS[product.length - 1]
    .map((split) => split.map((operand) => operand.map((at) => product[at])))
    .filter((split) => mayPair || split.every(({ length }) => length === 1));
  const direct = all.filter((split) =>
    split.every((operand) => operand.length === 1 || !operand.some((bit) => own.has(bit))),
  );
  return direct.length > 0 ? direct : all;
}

export function resolve(products: readonly Product[], own: ReadonlySet<Bit>, mayPair = true): Resolution {
  const open = new Map(products.map((product) => [String(product), splitsOf(product, own, mayPair)]));
  const counts = new Map<string, number>();
  const count = (splits: Split[], change: number): void =>
    splits
      .flat()
      .forEach((operand) => counts.set(String(operand), (counts.get(String(operand)) ?? 0) + change));
  for (const options of open.values()) count(options, 1);
  const worth = (split: Split): number =>
    split.reduce((sum, operand) => sum + counts.get(String(operand))!, 0);

  const splits = new Map<string, Split>();
  const commit = (key: string, split: Split): void => {
    count(
      open.get(key)!.filter((other) => other !== split),
      -1,
    );
    open.delete(key);
    splits.set(key, split);
  };
  for (const [key, options] of open) if (options.length === 1) commit(key, options[0]);
  while (open.size > 0) {
    const ranked = [...open].flatMap(([key, options]) =>
      options.map((split) => ({ key, split, worth: worth(split), size: split.flat().length })),
    );
    const best = ranked.reduce((a, b) => ((b.worth - a.worth || b.size - a.size) > 0 ? b : a));
    commit(best.key, best.split);
  }
  const outer = [...splits.values()].flat().filter((operand) => operand.length === 2 || !own.has(operand[0]));
  return { splits, inputs: [...new Map(outer.map((operand) => [String(operand), operand])).values()] };
}
