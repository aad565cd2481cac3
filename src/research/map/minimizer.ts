// Gives cones of gates as sums of products, and remembers each function that it has minimised. A result depends on the
// function and the order of its inputs alone, never on what was asked before.
import { getOrMake } from '../../base/maps.js';
import { unmonitored } from '../../base/monitor.js';
import type { SumOfProducts, WideLut } from '../../netlist/generic.js';
import { Bdd, type Edge, unlessTooLarge } from '../base/bdd.js';
import { firstCover, improve, type ProductTerm } from './espresso.js';
import { type Cone, functionOf, type GateNetwork } from './gates.js';

/** A sum of products, in whichever polarity has fewer terms. */
export interface Sum extends SumOfProducts {
  /** The nodes that it depends on. */
  readonly inputs: readonly number[];
}

/** Several sums over the same inputs, which share terms. */
export interface Plane {
  readonly inputs: readonly number[];
  readonly terms: readonly ProductTerm[];
}

interface Known {
  /** No first cover has this many terms or fewer. */
  over: number;
  first?: SumOfProducts;
  improved?: readonly string[];
}

/** A cone whose diagram is larger is taken not to fit. */
const MOST_NODES_IN_CONE = 1000;
/** Limits on the BDD's nodes and on the remembered planes. Past its limit, each is cleared. */
const MOST_NODES = 1_000_000;
const MOST_PLANES = 50_000;
/** A first cover is seldom improved by more than this factor. */
const MOST_IMPROVEMENT = 1.5;

/** The sums side by side, sharing nothing. */
export function sideBySide(sums: readonly Sum[]): Plane {
  const inputs = [...new Set(sums.flatMap((sum) => sum.inputs))];
  const terms = sums.flatMap((sum, output) => {
    const places = inputs.map((input) => sum.inputs.indexOf(input));
    return sum.cubes.map((cube) => ({
      literals: places.map((at) => cube[at] ?? '-').join(''),
      outputs: [output],
    }));
  });
  return { inputs, terms };
}

/** The sum over only the inputs that its cubes name. */
function trimmed({ inputs, cubes, isInverted }: Sum): Sum {
  const used = [...inputs.keys()].filter((at) => cubes.some((cube) => cube[at] !== '-'));
  if (used.length === inputs.length) return { inputs, cubes, isInverted };
  return {
    inputs: used.map((at) => inputs[at]),
    cubes: cubes.map((cube) => used.map((at) => cube[at]).join('')),
    isInverted,
  };
}

export const asTerms = (cubes: readonly string[]): ProductTerm[] =>
  cubes.map((literals) => ({ literals, outputs: [0] }));

/**
 * A shared term may name an input that one of its sums ignores, and so close a loop. That sum gets a term without it.
 */
function withinInputs(
  terms: readonly ProductTerm[],
  inputs: readonly number[],
  sums: readonly Sum[],
): ProductTerm[] {
  const outputsOf = new Map<string, Set<number>>();
  for (const { literals, outputs } of terms) {
    for (const output of outputs) {
      const own = literals.replace(/[01]/g, (literal, at) =>
        sums[output].inputs.includes(inputs[at]) ? literal : '-',
      );
      getOrMake(outputsOf, own, () => new Set()).add(output);
    }
  }
  return [...outputsOf].map(([literals, outputs]) => ({ literals, outputs: [...outputs] }));
}

export class Minimizer {
  /** How many covers were computed, not recalled. */
  runs = 0;
  private bdd = new Bdd();
  private known = new Map<number, Known>();
  private readonly planes = new Map<string, readonly ProductTerm[]>();

  fits(gates: GateNetwork, cone: Cone, most: number): boolean {
    const known = this.recall(this.edgeOf(gates, cone), cone.leaves.length, most);
    return known !== undefined && (known.first!.cubes.length <= most || this.improved(known).length <= most);
  }

  /** A cone's minimised sum, or undefined if it has more than `most` terms. */
  sumOf(gates: GateNetwork, cone: Cone, most: number): Sum | undefined {
    const sum = this.sumOfEdge(this.edgeOf(gates, cone), cone.leaves, most);
    return sum && trimmed(sum);
  }

  /** A LUT's minimised sum, over all of its inputs. */
  sumOfLut({ inputs, table }: WideLut, most: number): Sum | undefined {
    const bdd = this.bddWithRoom();
    return this.sumOfEdge(
      bdd.lookUp(
        table,
        inputs.map((_, at) => bdd.variable(at)),
      ),
      inputs,
      most,
    );
  }

  /**
   * One plane in which the sums share terms, or undefined if it still has more than `most`. Sums that fit side by side
   * are left so.
   */
  share(sums: readonly Sum[], most: number): Plane | undefined {
    const apart = sums.reduce((count, { cubes }) => count + cubes.length, 0);
    if (apart > MOST_IMPROVEMENT * most) return undefined;
    const plane = sideBySide(sums);
    if (apart <= most) return plane;
    const terms = withinInputs(this.improve(plane.terms, unmonitored, most), plane.inputs, sums);
    return terms.length <= most ? { ...plane, terms } : undefined;
  }

  /** The same functions in no more terms. */
  improve(terms: readonly ProductTerm[], monitor = unmonitored, goal?: number): readonly ProductTerm[] {
    if (this.planes.size > MOST_PLANES) this.planes.clear();
    return getOrMake(
      this.planes,
      terms.map(({ literals, outputs }) => literals + outputs.join('+')).join() + ` ${goal}`,
      () => {
        this.runs++;
        return unlessTooLarge(() => improve(terms, monitor, goal)) ?? terms;
      },
    );
  }

  private bddWithRoom(): Bdd {
    if (this.bdd.count > MOST_NODES) [this.bdd, this.known] = [new Bdd(), new Map()];
    return this.bdd;
  }

  private edgeOf(gates: GateNetwork, cone: Cone): Edge | undefined {
    return unlessTooLarge(() =>
      functionOf(this.bddWithRoom(), gates, cone, { mostNodes: MOST_NODES_IN_CONE }),
    );
  }

  private sumOfEdge(edge: Edge | undefined, inputs: readonly number[], most: number): Sum | undefined {
    const known = this.recall(edge, inputs.length, most);
    const cubes = known && this.improved(known);
    return cubes && cubes.length <= most ? { inputs, cubes, isInverted: known.first!.isInverted } : undefined;
  }

  private improved(known: Known): readonly string[] {
    const { cubes } = known.first!;
    // An irredundant cover of three primes or fewer can hardly be bettered.
    return (known.improved ??=
      cubes.length <= 3 ? cubes : this.improve(asTerms(cubes)).map(({ literals }) => literals));
  }

  /** What is known of a function. Undefined unless it has a first cover that may come down to `most` terms. */
  private recall(edge: Edge | undefined, variables: number, most: number): Known | undefined {
    if (edge === undefined) return undefined;
    const known = getOrMake(this.known, edge * 256 + variables, (): Known => ({ over: -1 }));
    const mostFirstTerms = Math.floor(MOST_IMPROVEMENT * most);
    if (!known.first && known.over < mostFirstTerms) {
      this.runs++;
      const plain = firstCover(this.bdd, edge, variables, mostFirstTerms);
      const inverted = firstCover(this.bdd, edge ^ 1, variables, plain ? plain.length - 1 : mostFirstTerms);
      const cubes = inverted ?? plain;
      if (cubes) known.first = { cubes, isInverted: inverted !== undefined };
      else known.over = mostFirstTerms;
    }
    return known.first && known.first.cubes.length <= mostFirstTerms ? known : undefined;
  }
}
