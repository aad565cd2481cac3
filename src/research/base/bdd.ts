// Ordered binary decision diagrams with inverted edges (Brace, Rudell and Bryant). Equal functions are equal numbers.
import { mix } from '../../base/hash.js';

/** A node's number times two, plus one if inverted. */
export type Edge = number;
export const NEVER = 0;
export const ALWAYS = 1;

/** What a cube allows a variable to be, as bits. */
export const [MAY_BE_LOW, MAY_BE_HIGH, EITHER] = [1, 2, 3];

/** Thrown when a diagram needs more nodes than it may have. */
export class TooLarge extends Error {}

/** The constants come after every variable. */
const LAST = 2 ** 30;
const FIRST_CAPACITY = 256;

export class Bdd {
  count = 1;
  /** For each node: its variable, its low edge and its high edge. The low edge is never inverted. */
  private nodes = new Int32Array([LAST, NEVER, NEVER]);
  private unique = new Int32Array(0);
  /** The computed table, a cache of `choose`: three operands, and the result. */
  private computed = new Int32Array(0);
  /** For each edge, the stamp of the last traversal that visited it. */
  private seen = new Int32Array(0);
  private stamp = 0;

  constructor(private readonly mostNodes = Infinity) {
    this.grow(FIRST_CAPACITY);
  }

  variable(index: number): Edge {
    return this.node(index, NEVER, ALWAYS);
  }

  topOf(edge: Edge): number {
    return this.nodes[(edge >> 1) * 3];
  }

  /** The function with a variable held at 0 or 1. No variable of the function may come before that one. */
  cofactor(edge: Edge, variable: number, value: number): Edge {
    return this.topOf(edge) === variable ? this.nodes[(edge >> 1) * 3 + 1 + value] ^ (edge & 1) : edge;
  }

  and(a: Edge, b: Edge): Edge {
    return this.choose(a, b, NEVER);
  }

  or(a: Edge, b: Edge): Edge {
    return this.choose(a, ALWAYS, b);
  }

  choose(select: Edge, whenHigh: Edge, whenLow: Edge): Edge {
    if (select <= ALWAYS) return select === ALWAYS ? whenHigh : whenLow;
    const high = whenHigh >> 1 === select >> 1 ? whenHigh ^ select ^ ALWAYS : whenHigh;
    const low = whenLow >> 1 === select >> 1 ? whenLow ^ select : whenLow;
    if (high === low) return high;
    if (high <= ALWAYS && low <= ALWAYS) return select ^ low;
    const hash = mix(mix(select, high), low) << 2;
    let { computed } = this;
    let at = hash & (computed.length - 1);
    if (computed[at] === select && computed[at + 1] === high && computed[at + 2] === low)
      return computed[at + 3];
    const top = Math.min(this.topOf(select), this.topOf(high), this.topOf(low));
    const result = this.node(
      top,
      this.branch(top, 0, select, high, low),
      this.branch(top, 1, select, high, low),
    );
    ({ computed } = this);
    at = hash & (computed.length - 1);
    computed[at] = select;
    computed[at + 1] = high;
    computed[at + 2] = low;
    return (computed[at + 3] = result);
  }

  /** The function of a truth table. Character `r` is its value where the operands spell `r`, the first lowest. */
  lookUp(table: string, operands: readonly Edge[], count = operands.length, row = 0): Edge {
    if (count === 0) return Number(table[row] === '1');
    const high = this.lookUp(table, operands, count - 1, row + (1 << (count - 1)));
    return this.choose(operands[count - 1], high, this.lookUp(table, operands, count - 1, row));
  }

  /** The sum of cubes such as `1-0`. */
  sumOf(cubes: readonly string[], operands: readonly Edge[]): Edge {
    const productOf = (cube: string): Edge =>
      operands.reduceRight(
        (product, operand, at) =>
          cube[at] === '-' ? product : this.and(operand ^ Number(cube[at] === '0'), product),
        ALWAYS,
      );
    return cubes.reduce((sum, cube) => this.or(sum, productOf(cube)), NEVER);
  }

  cube(allowed: Uint8Array): Edge {
    let edge = ALWAYS;
    for (let variable = allowed.length - 1; variable >= 0; variable--)
      edge = this.node(
        variable,
        allowed[variable] & MAY_BE_LOW ? edge : NEVER,
        allowed[variable] & MAY_BE_HIGH ? edge : NEVER,
      );
    return edge;
  }

  /** The function's value where the variables spell `row`, the first lowest. */
  valueAt(start: Edge, row: number): boolean {
    let edge = start;
    while (edge > ALWAYS) edge = this.cofactor(edge, this.topOf(edge), (row >> this.topOf(edge)) & 1);
    return edge === ALWAYS;
  }

  /** Whether a function is true all over a cube. */
  covers(edge: Edge, allowed: Uint8Array): boolean {
    this.stamp++;
    return this.holds(edge, allowed);
  }

  /** Widens a cube until the function is false outside it. */
  span(edge: Edge, allowed: Uint8Array): void {
    this.stamp++;
    if (edge !== NEVER) this.widen(edge, allowed, 0);
  }

  sizeOf(edge: Edge): number {
    this.stamp++;
    return this.countFrom(edge & ~1);
  }

  private branch(top: number, value: number, select: Edge, high: Edge, low: Edge): Edge {
    return this.choose(
      this.cofactor(select, top, value),
      this.cofactor(high, top, value),
      this.cofactor(low, top, value),
    );
  }

  private isNew(edge: Edge): boolean {
    if (edge <= ALWAYS || this.seen[edge] === this.stamp) return false;
    this.seen[edge] = this.stamp;
    return true;
  }

  private holds(edge: Edge, allowed: Uint8Array): boolean {
    if (!this.isNew(edge)) return edge !== NEVER;
    const top = this.topOf(edge);
    return (
      (allowed[top] === MAY_BE_HIGH || this.holds(this.cofactor(edge, top, 0), allowed)) &&
      (allowed[top] === MAY_BE_LOW || this.holds(this.cofactor(edge, top, 1), allowed))
    );
  }

  private widen(edge: Edge, allowed: Uint8Array, from: number): void {
    const top = this.topOf(edge);
    allowed.fill(EITHER, from, top);
    if (!this.isNew(edge)) return;
    for (let value = 0; value < 2; value++) {
      const next = this.cofactor(edge, top, value);
      if (next === NEVER) continue;
      allowed[top] |= 1 << value;
      this.widen(next, allowed, top + 1);
    }
  }

  private countFrom(edge: Edge): number {
    if (!this.isNew(edge)) return 0;
    const at = (edge >> 1) * 3;
    return 1 + this.countFrom(this.nodes[at + 1]) + this.countFrom(this.nodes[at + 2] & ~1);
  }

  private slotOf(variable: number, low: Edge, high: Edge): number {
    const { unique, nodes } = this;
    let slot = mix(mix(variable, low), high) & (unique.length - 1);
    for (let at = unique[slot] * 3; at !== 0; at = unique[(slot = (slot + 1) & (unique.length - 1))] * 3)
      if (nodes[at] === variable && nodes[at + 1] === low && nodes[at + 2] === high) break;
    return slot;
  }

  private node(variable: number, low: Edge, high: Edge): Edge {
    if (low === high) return low;
    if (low & 1) return this.node(variable, low ^ 1, high ^ 1) ^ 1;
    if (this.count * 3 === this.nodes.length) this.grow(this.count * 2);
    const slot = this.slotOf(variable, low, high);
    if (this.unique[slot] === 0) {
      if (this.count > this.mostNodes) throw new TooLarge();
      const at = (this.unique[slot] = this.count++) * 3;
      this.nodes[at] = variable;
      this.nodes[at + 1] = low;
      this.nodes[at + 2] = high;
    }
    return this.unique[slot] * 2;
  }

  private grow(capacity: number): void {
    const nodes = new Int32Array(capacity * 3);
    nodes.set(this.nodes);
    this.nodes = nodes;
    this.unique = new Int32Array(capacity * 2);
    this.seen = new Int32Array(capacity * 2);
    this.computed = new Int32Array(capacity * 4);
    for (let node = 1; node < this.count; node++)
      this.unique[this.slotOf(nodes[node * 3], nodes[node * 3 + 1], nodes[node * 3 + 2])] = node;
  }
}

/** The result of `make`, or undefined if a diagram grew too large on the way. */
export function unlessTooLarge<Value>(make: () => Value): Value | undefined {
  try {
    return make();
  } catch (thrown) {
    if (thrown instanceof TooLarge) return undefined;
    throw thrown;
  }
}
