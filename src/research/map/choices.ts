// Finds the nodes that equal one other signal or another, whichever the live inputs pick: TPaR's tunable connections.
import {
  type Aig,
  AND,
  CARRY,
  FALSE,
  INPUT,
  isConstant,
  type Literal,
  nodeOf,
  TRUE,
} from '../../synth/aig/aig.js';
import type { ChoiceFinder } from '../../synth/live/cover.js';
import { ALWAYS, Bdd, type Edge, NEVER } from '../base/bdd.js';

/** For each literal that a node may equal, the values of the live inputs for which it does. */
type Selection = Map<Literal, Edge>;

const MOST_NODES = 200_000;

export class Choices implements ChoiceFinder {
  private readonly bdd = new Bdd(MOST_NODES);
  private variables = 0;
  private readonly conditions = new Map<number, Edge>([[0, NEVER]]);
  private readonly selections = new Map<number, Selection>();

  constructor(
    private readonly aig: Aig,
    private readonly mostWays: number,
  ) {}

  /** Adds a node that depends on live inputs alone. It may throw TooLarge. */
  addCondition(node: number): void {
    const { aig, bdd } = this;
    if (aig.kind[node] === INPUT) return void this.conditions.set(node, bdd.variable(this.variables++));
    const [a, b, c] = [aig.left[node], aig.right[node], aig.third[node]].map((literal) =>
      this.conditionOf(literal)!,
    );
    const differ = bdd.choose(a, b ^ 1, b);
    const { [node]: kind } = aig.kind;
    this.conditions.set(
      node,
      kind === AND
        ? bdd.and(a, b)
        : kind === CARRY
          ? bdd.choose(differ, c, a)
          : bdd.choose(c, differ ^ 1, differ),
    );
  }

  /** Adds any other node. Returns the literals to choose among, if it is always one of several and no constant. */
  add(node: number): Literal[] | undefined {
    const selection =
      this.aig.kind[node] === AND ? this.both(this.aig.left[node], this.aig.right[node]) : undefined;
    const ways = [...(selection?.keys() ?? [])].filter((literal) => !isConstant(literal));
    if (!selection || ways.length > this.mostWays) return undefined;
    this.selections.set(node, selection);
    return ways.length > 1 && new Set(ways.map(nodeOf)).size === selection.size ? ways : undefined;
  }

  /** Drops a node's selection, so that its readers treat it as a plain signal. */
  forget(node: number): void {
    this.selections.delete(node);
  }

  private conditionOf(literal: Literal): Edge | undefined {
    const edge = this.conditions.get(nodeOf(literal));
    return edge === undefined ? undefined : edge ^ (literal & 1);
  }

  private waysOf(literal: Literal): [Literal, Edge][] {
    const condition = this.conditionOf(literal);
    if (condition !== undefined)
      return [
        [TRUE, condition],
        [FALSE, condition ^ 1],
      ];
    const selection = this.selections.get(nodeOf(literal));
    return selection ? [...selection].map(([way, edge]) => [way ^ (literal & 1), edge]) : [[literal, ALWAYS]];
  }

  private both(left: Literal, right: Literal): Selection | undefined {
    const { bdd } = this;
    const selection: Selection = new Map();
    for (const [a, whenA] of this.waysOf(left)) {
      for (const [b, whenB] of this.waysOf(right)) {
        const when = bdd.and(whenA, whenB);
        if (when === NEVER) continue;
        if (!isConstant(a) && !isConstant(b) && a !== b) return undefined;
        const way = Math.min(a, b) === FALSE ? FALSE : Math.max(a, b);
        selection.set(way, bdd.or(selection.get(way) ?? NEVER, when));
      }
    }
    return selection;
  }
}
