// Lets macros that could take each other's slots swap them, by threshold accepting (Dueck and Scheuer): a swap may cost
// a little at first, and less in each round. Distance counts cubed, since the longest link sets the clock.
import { groupBy, type Groups } from '../base/columns.js';
import { distanceBetween, type Slot } from './shaping.js';
import type { MacroGraph } from './tree.js';

/** The budget of trial swaps. It sets the number of rounds over all pairs, within the two limits below. */
const MOST_SWAPS = 100_000;
const LEAST_ROUNDS = 6;
const MOST_ROUNDS = 80;
/** The first threshold, against a macro's mean cost, and the share of the rounds that accept only gains. */
const FIRST_THRESHOLD = 1.5;
const GREEDY_SHARE = 0.1;

/** Macros are numbered here by the slot that they start in. */
class SlotSwapper {
  readonly slotOf: Int32Array;
  private readonly count: number;
  private readonly distanceCost: Float32Array;
  private readonly links: Groups;
  private readonly weight: Float32Array;

  constructor({ weight, shared }: MacroGraph, slots: readonly Slot[]) {
    const count = (this.count = slots.length);
    this.slotOf = Int32Array.from(slots.keys());
    this.distanceCost = new Float32Array(count * count);
    this.weight = new Float32Array(count * count);
    const [from, to]: number[][] = [[], []];
    slots.forEach((a, first) =>
      slots.forEach((b, second) => {
        this.distanceCost[first * count + second] = distanceBetween(a, b) ** 3;
        this.weight[first * count + second] = shared[a.macro * weight.length + b.macro];
        if (this.weight[first * count + second] === 0) return;
        from.push(first);
        to.push(second);
      }),
    );
    this.links = groupBy(from, count, to);
  }

  costOf(macro: number): number {
    const { count, slotOf, distanceCost, weight } = this;
    const { first, items } = this.links;
    let cost = 0;
    for (let link = first[macro]; link < first[macro + 1]; link++)
      cost += weight[macro * count + items[link]] * distanceCost[slotOf[macro] * count + slotOf[items[link]]];
    return cost;
  }

  get meanCost(): number {
    return this.slotOf.reduce((sum, _, macro) => sum + this.costOf(macro), 0) / this.count;
  }

  round(kinds: number[], threshold: number): void {
    for (let a = 1; a < this.count; a++) {
      for (let b = 0; b < a; b++) {
        if (kinds[a] !== kinds[b]) continue;
        const before = this.costOf(a) + this.costOf(b);
        this.swap(a, b);
        if (this.costOf(a) + this.costOf(b) >= before + threshold) this.swap(a, b);
      }
    }
  }

  private swap(a: number, b: number): void {
    const slot = this.slotOf[a];
    this.slotOf[a] = this.slotOf[b];
    this.slotOf[b] = slot;
  }
}

export function swapSlots(
  graph: MacroGraph,
  slots: readonly Slot[],
  kindOf: (macro: number) => string,
): void {
  const macros = slots.map(({ macro }) => macro);
  const names = macros.map(kindOf);
  const kinds = names.map((name) => names.indexOf(name));
  const swapper = new SlotSwapper(graph, slots);
  const rounds = Math.max(
    LEAST_ROUNDS,
    Math.min(MOST_ROUNDS, Math.ceil((2 * MOST_SWAPS) / slots.length ** 2)),
  );
  let best = { cost: swapper.meanCost, slotOf: swapper.slotOf.slice() };
  for (let round = 0; round < rounds; round++) {
    const thresholdScale = Math.max(0, 1 - round / rounds / (1 - GREEDY_SHARE));
    swapper.round(kinds, FIRST_THRESHOLD * thresholdScale * best.cost);
    if (swapper.meanCost < best.cost) best = { cost: swapper.meanCost, slotOf: swapper.slotOf.slice() };
  }
  macros.forEach((macro, index) => (slots[best.slotOf[index]].macro = macro));
}
