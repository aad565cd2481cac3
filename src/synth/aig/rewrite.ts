// DAG-aware rewriting (Mishchenko, Chatterjee and Brayton): replace the logic above a four-leaf cut when
// another circuit needs fewer new gates than it frees. Unlike the paper's it works while copying the graph,
// so it needs no fanout lists.
import { IntList } from '../../base/columns.js';
import { NONE } from '../../base/ids.js';
import { type Aig, FALSE, GATE_LEVELS, isGate, type Literal, nodeOf } from './aig.js';
import { CUT_STRIDE, Cuts, SIZE, TABLE } from './cuts.js';
import { type Network, Rebuild } from './network.js';
import { FIRST_GATE_SLOT, MOST_SLOTS, type Recipe, recipesFor } from './recipes.js';

const CUTS_FOR_NODE = 10;
/** Gates by which a smaller circuit may be deeper. Balancing wins most of that back. */
const LEVEL_SLACK = 1;

/** Counts the uses of the new graph's nodes, including those by old nodes that are not copied yet. */
class Uses {
  private count = new Int32Array(0);
  private readonly pending = new IntList();

  constructor(private readonly aig: Aig) {}

  of(node: number): number {
    return node < this.count.length ? this.count[node] : 0;
  }

  /**
   * Changes a node's use count, and passes that on to its fanins if it becomes used or unused. Returns the number of
   * gates that did.
   */
  change(start: number, amount: number): number {
    const { aig, pending } = this;
    if (this.count.length < aig.count) {
      const longer = new Int32Array(aig.kind.length);
      longer.set(this.count);
      this.count = longer;
    }
    const { count } = this;
    const step = Math.sign(amount);
    let gates = 0;
    count[start] += amount - step;
    const flipsAt = step > 0 ? amount : 0;
    for (pending.push(start); pending.length > 0;) {
      const node = pending.pop();
      count[node] += step;
      if (count[node] !== (node === start ? flipsAt : Math.max(step, 0)) || !isGate(aig.kind[node])) continue;
      gates++;
      pending.push(nodeOf(aig.left[node]));
      pending.push(nodeOf(aig.right[node]));
    }
    return gates;
  }
}

class Rewriter {
  private readonly aig: Aig;
  private readonly cuts: Cuts;
  private readonly uses: Uses;
  private readonly slotLiteral = new Int32Array(MOST_SLOTS);
  private readonly slotLevel = new Int32Array(MOST_SLOTS);
  /** The level of the circuit that `applyRecipe` last tried, and how many of its gates are new or unused. */
  private level = 0;
  private added = 0;

  constructor(private readonly rebuild: Rebuild) {
    this.aig = rebuild.aig;
    this.cuts = new Cuts(this.aig, CUTS_FOR_NODE);
    this.uses = new Uses(this.aig);
  }

  build(node: number): Literal {
    const { rebuild, uses, aig } = this;
    const { old } = rebuild;
    const demand = rebuild.uses[node];
    const before = aig.count;
    const copy = rebuild.copy(node);
    uses.change(nodeOf(copy), demand);
    if (!isGate(old.kind[node])) return copy;
    uses.change(nodeOf(rebuild.imageOf(old.left[node])), -1);
    uses.change(nodeOf(rebuild.imageOf(old.right[node])), -1);
    if (nodeOf(copy) < before) return copy;
    const better = this.improve(nodeOf(copy), demand);
    if (better === NONE) return copy;
    uses.change(nodeOf(better), demand);
    uses.change(nodeOf(copy), -demand);
    return better ^ (copy & 1);
  }

  private improve(node: number, demand: number): Literal {
    const { cuts, uses, aig } = this;
    cuts.update();
    let bestGain = 0;
    let bestLevel = aig.level[node];
    let bestCut = NONE;
    let bestRecipe: Recipe | undefined;
    for (let cut = cuts.first[node] + CUT_STRIDE; cut < cuts.first[node + 1]; cut += CUT_STRIDE) {
      const holds = this.holdLeaves(cut, 1);
      const freed = uses.change(node, -demand) - holds;
      const recipes = recipesFor(cuts.data[cut + TABLE]);
      for (let index = 0; index < recipes.length; index++) {
        const result = this.applyRecipe(recipes[index], cut, false);
        const gain = freed - this.added;
        if (nodeOf(result) === node || this.level > aig.level[node] + LEVEL_SLACK * GATE_LEVELS) continue;
        if (gain < bestGain || (gain === bestGain && this.level >= bestLevel)) continue;
        bestGain = gain;
        bestLevel = this.level;
        bestCut = cut;
        bestRecipe = recipes[index];
      }
      uses.change(node, demand);
      this.holdLeaves(cut, -1);
    }
    return bestRecipe ? this.applyRecipe(bestRecipe, bestCut, true) : NONE;
  }

  /** Keeps a cut's leaves alive, so that only the gates above them count as freed. */
  private holdLeaves(cut: number, amount: number): number {
    const { data } = this.cuts;
    let revived = 0;
    for (let leaf = 0; leaf < data[cut + SIZE]; leaf++) revived += this.uses.change(data[cut + leaf], amount);
    return revived;
  }

  /** Builds a recipe on a cut's leaves, or only looks its gates up. A missing gate gives NONE. */
  private applyRecipe(recipe: Recipe, cut: number, mayAdd: boolean): Literal {
    const { aig, slotLiteral, slotLevel } = this;
    const { data } = this.cuts;
    slotLiteral[0] = FALSE;
    for (let leaf = 0; leaf < data[cut + SIZE]; leaf++) {
      slotLiteral[leaf + 1] = data[cut + leaf] * 2;
      slotLevel[leaf + 1] = aig.level[data[cut + leaf]];
    }
    this.added = 0;
    for (let step = 0, slot = FIRST_GATE_SLOT; step < recipe.length - 1; step += 3, slot++) {
      const left = this.operand(recipe[step + 1]);
      const right = this.operand(recipe[step + 2]);
      const literal = left === NONE || right === NONE ? NONE : aig.gate(recipe[step], left, right, mayAdd);
      if (literal === NONE || this.uses.of(nodeOf(literal)) === 0) this.added++;
      slotLiteral[slot] = literal;
      slotLevel[slot] =
        Math.max(slotLevel[recipe[step + 1] >> 1], slotLevel[recipe[step + 2] >> 1]) + GATE_LEVELS;
    }
    this.level = slotLevel[recipe[recipe.length - 1] >> 1];
    return this.operand(recipe[recipe.length - 1]);
  }

  private operand(operand: number): Literal {
    const literal = this.slotLiteral[operand >> 1];
    return literal === NONE ? NONE : literal ^ (operand & 1);
  }
}

export function rewrite(network: Network): Network {
  const rebuild = new Rebuild(network);
  const rewriter = new Rewriter(rebuild);
  return rebuild.run((node) => rewriter.build(node));
}
