// Two-level minimisation. A first cover is Minato and Morreale's irredundant one. It is then improved by the loop of
// Espresso (Brayton and others), whose questions about cubes are put to decision diagrams, not to an off-set.
import type { Monitor } from '../../base/monitor.js';
import { ALWAYS, Bdd, type Edge, EITHER, MAY_BE_HIGH, MAY_BE_LOW, NEVER } from '../base/bdd.js';

/** A product such as `1-0`, and the outputs whose sums it is in. */
export interface ProductTerm {
  readonly literals: string;
  readonly outputs: readonly number[];
}

interface Cube {
  inputs: Uint8Array;
  outputs: number[];
}

/** A literal's character, indexed by what a cube allows the variable to be. */
const LITERALS = '?01-';
/** Rounds in a row that may gain nothing. Each takes the cubes and their literals in another order. */
const PATIENCE = 3;
/** Rounds after the first seldom gain more than this factor. */
const LATER_GAIN = 1.1;
const MOST_NODES = 4_000_000;

const textOf = (inputs: Uint8Array): string => inputs.reduce((text, allowed) => text + LITERALS[allowed], '');

/** An irredundant cover of a function, or undefined if it would have more than `most` cubes. */
export function firstCover(bdd: Bdd, edge: Edge, variables: number, most: number): string[] | undefined {
  const cubes: string[] = [];
  const cube = new Uint8Array(variables).fill(EITHER);
  function coverBetween(lower: Edge, upper: Edge): Edge {
    if (lower === NEVER || cubes.length > most) return NEVER;
    if (upper === ALWAYS) return cubes.push(textOf(cube)) && ALWAYS;
    const top = Math.min(bdd.topOf(lower), bdd.topOf(upper));
    const [lower0, lower1] = [bdd.cofactor(lower, top, 0), bdd.cofactor(lower, top, 1)];
    const [upper0, upper1] = [bdd.cofactor(upper, top, 0), bdd.cofactor(upper, top, 1)];
    cube[top] = MAY_BE_LOW;
    const low = coverBetween(bdd.and(lower0, upper1 ^ 1), upper0);
    cube[top] = MAY_BE_HIGH;
    const high = coverBetween(bdd.and(lower1, upper0 ^ 1), upper1);
    cube[top] = EITHER;
    const left = bdd.or(bdd.and(lower0, low ^ 1), bdd.and(lower1, high ^ 1));
    return bdd.or(coverBetween(left, bdd.and(upper0, upper1)), bdd.choose(bdd.variable(top), high, low));
  }
  coverBetween(edge, edge);
  return cubes.length > most ? undefined : cubes;
}

function meet(a: Uint8Array, b: Uint8Array): boolean {
  for (let at = 0; at < a.length; at++) if ((a[at] & b[at]) === 0) return false;
  return true;
}

/** The literals and outputs that `a` must give up or take on, to hold `b`. */
function distance(a: Cube, b: Cube): number {
  let count = 0;
  for (let at = 0; at < a.inputs.length; at++) if (b.inputs[at] & ~a.inputs[at]) count++;
  for (const output of b.outputs) if (!a.outputs.includes(output)) count++;
  return count;
}

const sizeOf = ({ inputs, outputs }: Cube): number =>
  inputs.reduce((size, allowed) => size + Number(allowed === EITHER), outputs.length);

/** The smallest first, or with a `sign` of -1 the largest. */
const bySize = (cubes: Cube[], sign = 1): Cube[] =>
  cubes
    .map((cube) => ({ cube, size: sign * sizeOf(cube) }))
    .sort((a, b) => a.size - b.size)
    .map(({ cube }) => cube);

class Cover {
  private readonly bdd = new Bdd(MOST_NODES);
  private readonly functions: Edge[] = [];
  private union?: Uint8Array;
  cubes: Cube[];

  constructor(
    terms: readonly ProductTerm[],
    private readonly monitor: Monitor,
  ) {
    const { bdd, functions } = this;
    this.cubes = terms.map(({ literals, outputs }) => ({
      inputs: Uint8Array.from(literals, (literal) => LITERALS.indexOf(literal)),
      outputs: [...outputs],
    }));
    for (const { inputs, outputs } of this.cubes)
      for (const output of outputs) functions[output] = bdd.or(functions[output] ?? NEVER, bdd.cube(inputs));
  }

  /** Each cube, the smallest first, absorbs all the cubes that it can, and then grows as far as it can. */
  expand(round: number): void {
    const open = new Set(bySize(this.cubes));
    for (const cube of open) {
      this.monitor.poll();
      const others = [...open]
        .map((other) => ({ other, far: distance(cube, other) }))
        .sort((a, b) => a.far - b.far);
      for (const { other } of others) if (other !== cube && this.takeIn(cube, other)) open.delete(other);
      if (round % 2 === 1) this.raiseOutputs(cube);
      this.raiseInputs(cube, round);
      this.raiseOutputs(cube);
    }
    this.cubes = [...open];
  }

  /** Drops the cubes that the others cover, the smallest first. */
  dropRedundant(): void {
    for (const cube of bySize(this.cubes))
      if (cube.outputs.every((output) => this.ownPart(cube, output) === NEVER)) cube.outputs = [];
    this.cubes = this.cubes.filter(({ outputs }) => outputs.length > 0);
  }

  /** Shrinks each cube to what it alone covers: its outputs, and unless `keepsInputs` its inputs too. */
  reduce(round: number, keepsInputs = false): void {
    const sign = round % PATIENCE === PATIENCE - 1 ? 1 : -1;
    for (const cube of bySize(this.cubes, sign)) {
      this.monitor.poll();
      const parts = cube.outputs.map((output) => this.ownPart(cube, output));
      cube.outputs = cube.outputs.filter((_, at) => parts[at] !== NEVER);
      if (keepsInputs) continue;
      cube.inputs = new Uint8Array(cube.inputs.length);
      for (const part of parts) this.bdd.span(part, cube.inputs);
    }
    this.cubes = this.cubes.filter(({ outputs }) => outputs.length > 0);
  }

  raiseInputs({ inputs, outputs }: Cube, round: number): void {
    for (let step = 0; step < inputs.length; step++) {
      const at = (round % 2 === 0 ? step + round : inputs.length - 1 - step + round) % inputs.length;
      const allowed = inputs[at];
      inputs[at] = allowed ^ EITHER;
      inputs[at] = allowed === EITHER || this.isWithin(inputs, outputs) ? EITHER : allowed;
    }
  }

  private raiseOutputs({ inputs, outputs }: Cube): void {
    this.functions.forEach((edge, output) => {
      if (!outputs.includes(output) && this.bdd.covers(edge, inputs)) outputs.push(output);
    });
  }

  private isWithin(inputs: Uint8Array, outputs: readonly number[]): boolean {
    return outputs.every((output) => this.bdd.covers(this.functions[output], inputs));
  }

  private takeIn(cube: Cube, other: Cube): boolean {
    const inputs = (this.union ??= cube.inputs.slice());
    for (let at = 0; at < inputs.length; at++) inputs[at] = cube.inputs[at] | other.inputs[at];
    if (!this.isWithin(inputs, other.outputs) || !this.isWithin(inputs, cube.outputs)) return false;
    cube.inputs.set(inputs);
    cube.outputs = [...new Set([...cube.outputs, ...other.outputs])];
    return true;
  }

  private ownPart(cube: Cube, output: number): Edge {
    const { bdd } = this;
    let part = bdd.cube(cube.inputs);
    for (const other of this.cubes)
      if (
        part !== NEVER &&
        other !== cube &&
        other.outputs.includes(output) &&
        meet(cube.inputs, other.inputs)
      )
        part = bdd.and(part, bdd.cube(other.inputs) ^ 1);
    return part;
  }
}

/**
 * The same functions in no more terms, and with few crosspoints. It may throw TooLarge. With a `goal`, it stops once
 * that many terms are reached, or out of reach.
 */
export function improve(terms: readonly ProductTerm[], monitor: Monitor, goal?: number): ProductTerm[] {
  const cover = new Cover(terms, monitor);
  const copyOf = (cubes: Cube[]): Cube[] =>
    cubes.map(({ inputs, outputs }) => ({ inputs: inputs.slice(), outputs: [...outputs] }));
  let best = copyOf(cover.cubes);
  for (let round = 0, idle = 0; idle < PATIENCE && best.length > 1; round++, idle++) {
    cover.reduce(round);
    cover.expand(round);
    cover.dropRedundant();
    if (cover.cubes.length < best.length) [best, idle] = [copyOf(cover.cubes), -1];
    if (goal !== undefined && (best.length <= goal || best.length > LATER_GAIN * goal + 1)) break;
  }
  cover.cubes = best;
  if (best.length <= (goal ?? Infinity)) {
    cover.reduce(0, true);
    for (const cube of cover.cubes) cover.raiseInputs(cube, 0);
  }
  return cover.cubes.map(({ inputs, outputs }) => ({
    literals: textOf(inputs),
    outputs: outputs.sort((a, b) => a - b),
  }));
}
