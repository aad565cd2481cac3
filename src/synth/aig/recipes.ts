// Small circuits for functions of four variables, found on demand by decomposition and remembered.
import { ALWAYS, cofactor, dependsOn, VARIABLES } from '../../netlist/truth.js';
import { AND, XOR } from './aig.js';

/**
 * Gates in order, three numbers each: kind and two operands; then the result's operand.
 * An operand is a slot times two, plus one if inverted. Slot 0 is false, 1 to 4 the variables, the rest the gates.
 */
export type Recipe = Uint8Array;
export const FIRST_GATE_SLOT = 5;
export const MOST_SLOTS = 64;

/** `kind(left, right)` gives the function, or its inverse. */
interface Split {
  kind: number;
  left: number;
  right: number;
  isInverted: boolean;
  gates: number;
}

const MOST_RECIPES = 4;
/** An XOR takes no more of a LUT than an AND does, but it hides sharing, so an AND wins a tie. */
const XOR_GATES = 1.2;
const ALL_VARIABLES = [0, 1, 2, 3];

const inverse = (table: number): number => table ^ ALWAYS;
const supportOf = (table: number): number =>
  ALL_VARIABLES.reduce((mask, v) => mask | (Number(dependsOn(table, v)) << v), 0);
const isTrivial = (table: number): boolean => (supportOf(table) & (supportOf(table) - 1)) === 0;

function exists(table: number, variables: number): number {
  return ALL_VARIABLES.reduce(
    (t, v) => ((variables >> v) & 1 ? cofactor(t, v, 0) | cofactor(t, v, 1) : t),
    table,
  );
}

function atZero(table: number, variables: number): number {
  return ALL_VARIABLES.reduce((t, v) => ((variables >> v) & 1 ? cofactor(t, v, 0) : t), table);
}

/** Ways to write a function as one gate over two simpler functions. */
function* candidates(table: number): Generator<Omit<Split, 'gates'>> {
  const support = supportOf(table);
  let isDisjoint = false;
  for (let a = support; a > 0; a = (a - 1) & support) {
    for (let b = (a - 1) & support; b > 0; b = (b - 1) & support) {
      if ((a & b) !== 0) continue;
      // One side ignores the variables in `a`, the other those in `b`.
      for (const isInverted of [false, true]) {
        const wanted = isInverted ? inverse(table) : table;
        const [left, right] = [exists(wanted, a), exists(wanted, b)];
        if ((left & right) !== wanted) continue;
        isDisjoint ||= (a | b) === support;
        yield { kind: AND, left, right, isInverted };
      }
      const left = atZero(table, a);
      if ((supportOf(left ^ table) & b) !== 0) continue;
      isDisjoint ||= (a | b) === support;
      yield { kind: XOR, left, right: left ^ table, isInverted: false };
    }
  }
  if (isDisjoint) return;
  // Shannon's expansion. Its terms split disjointly, which ends the recursion.
  for (const variable of ALL_VARIABLES.filter((v) => (support >> v) & 1)) {
    for (const isInverted of [false, true]) {
      const wanted = isInverted ? inverse(table) : table;
      const [low, high] = [cofactor(wanted, variable, 0), cofactor(wanted, variable, 1)];
      const left = (low & ~high) === 0 ? high : high | inverse(VARIABLES[variable]);
      const right = (high & ~low) === 0 ? low : low | VARIABLES[variable];
      yield { kind: AND, left, right, isInverted };
    }
  }
}

const knownSplits = new Map<number, Split[]>();

/** The cheapest splits first. */
function splitsOf(table: number): Split[] {
  let splits = knownSplits.get(table);
  if (!splits) {
    const gatesOf = (part: number): number => (isTrivial(part) ? 0 : splitsOf(part)[0].gates);
    const priced = [...candidates(table)].map((split) => {
      return {
        ...split,
        gates: gatesOf(split.left) + gatesOf(split.right) + (split.kind === XOR ? XOR_GATES : 1),
      };
    });
    knownSplits.set(table, (splits = priced.sort((a, b) => a.gates - b.gates)));
  }
  return splits;
}

function writeRecipe(table: number, top: Split | undefined): Recipe {
  const steps: number[] = [];
  const operands = new Map<number, number>();
  const remember = (known: number, operand: number): void =>
    void operands.set(known, operand).set(inverse(known), operand ^ 1);
  [0, ...VARIABLES].forEach((known, slot) => remember(known, slot * 2));
  const build = (part: number, chosen?: Split): number => {
    if (!operands.has(part)) {
      const { kind, left, right, isInverted } = chosen ?? splitsOf(part)[0];
      steps.push(kind, build(left), build(right));
      remember(part, (FIRST_GATE_SLOT + steps.length / 3 - 1) * 2 + Number(isInverted));
    }
    return operands.get(part)!;
  };
  const result = build(table, top);
  return Uint8Array.from([...steps, result]);
}

const knownRecipes: (Recipe[] | undefined)[] = new Array(ALWAYS + 1);

export function recipesFor(table: number): Recipe[] {
  if (knownRecipes[table]) return knownRecipes[table];
  const splits = isTrivial(table)
    ? [undefined]
    : splitsOf(table).filter(({ gates }, _, [best]) => gates <= best.gates + 1);
  const distinct = new Map(
    splits.map((split) => writeRecipe(table, split)).map((recipe) => [recipe.join(), recipe]),
  );
  return (knownRecipes[table] = [...distinct.values()].slice(0, MOST_RECIPES));
}
