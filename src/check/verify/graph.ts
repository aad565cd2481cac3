// An and-inverter graph for verification. It shares no code with synthesis's, so that a fault there cannot hide itself.
import { IntList } from '../../base/columns.js';
import { mix } from '../../base/hash.js';
import { checkLimit } from '../../base/limits.js';

/** Twice a node's number, plus 1 if it is inverted. */
export type Literal = number;
export const FALSE = 0;
export const TRUE = 1;
/** In the `left` column: the node is a variable, or the constant, and no gate. */
export const NO_GATE = -1;

export const not = (literal: Literal): Literal => literal ^ 1;
export const nodeOf = (literal: Literal): number => literal >> 1;

/** A structurally hashed graph, in which a gate comes after its inputs. */
export class LogicGraph {
  readonly left = new IntList(1024);
  readonly right = new IntList(1024);
  /** Gates by the hash of their inputs; 0 is a free slot. */
  private table = new Int32Array(4096);

  constructor() {
    this.variable();
  }

  get count(): number {
    return this.left.length;
  }

  isGate(node: number): boolean {
    return this.left.items[node] !== NO_GATE;
  }

  variable(): Literal {
    return this.add(NO_GATE, NO_GATE);
  }

  and(a: Literal, b: Literal): Literal {
    if (a > b) return this.and(b, a);
    if (a === FALSE || a === not(b)) return FALSE;
    if (a === TRUE || a === b) return b;
    const slot = this.slotOf(a, b);
    if (this.table[slot] !== 0) return 2 * this.table[slot];
    this.table[slot] = this.count;
    return this.add(a, b);
  }

  or(a: Literal, b: Literal): Literal {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Literal, b: Literal): Literal {
    const [x, y] = [a & ~1, b & ~1];
    return this.or(this.and(x, not(y)), this.and(not(x), y)) ^ ((a ^ b) & 1);
  }

  choose(select: Literal, high: Literal, low: Literal): Literal {
    if (high === low) return high;
    if (high === not(low)) return this.xor(select, low);
    if (high === TRUE) return this.or(select, low);
    if (low === TRUE) return this.or(not(select), high);
    return this.or(this.and(select, high), this.and(not(select), low));
  }

  all(literals: readonly Literal[]): Literal {
    return literals.reduce((product, literal) => this.and(product, literal), TRUE);
  }

  any(literals: readonly Literal[]): Literal {
    return not(this.all(literals.map(not)));
  }

  equal(a: readonly Literal[], b: readonly Literal[]): Literal {
    return this.all(a.map((literal, index) => not(this.xor(literal, b[index]))));
  }

  /** The entry that an address picks, its lowest bit first. */
  pick(
    address: readonly Literal[],
    entry: (index: number) => Literal,
    first = 0,
    bits = address.length,
  ): Literal {
    if (bits === 0) return entry(first);
    const select = address[bits - 1];
    const half = (isHigh: number): Literal =>
      this.pick(address, entry, first + isHigh * 2 ** (bits - 1), bits - 1);
    return select <= TRUE ? half(select) : this.choose(select, half(1), half(0));
  }

  /** The nodes that these literals depend on, in order. */
  cone(roots: readonly Literal[]): number[] {
    const found = new Set(roots.map(nodeOf));
    for (const node of found)
      if (this.isGate(node)) found.add(nodeOf(this.left.items[node])).add(nodeOf(this.right.items[node]));
    found.delete(0);
    return [...found].sort((a, b) => a - b);
  }

  /** The variables that these literals depend on. */
  support(roots: readonly Literal[]): number[] {
    return this.cone(roots).filter((node) => !this.isGate(node));
  }

  /** The most gates on a path to each node. */
  depths(): Int32Array {
    const depths = new Int32Array(this.count);
    const [left, right] = [this.left.items, this.right.items];
    for (let node = 1; node < depths.length; node++)
      if (left[node] !== NO_GATE)
        depths[node] = 1 + Math.max(depths[left[node] >> 1], depths[right[node] >> 1]);
    return depths;
  }

  /** 1 for each node that depends on one of these. */
  dependents(nodes: Iterable<number>): Uint8Array {
    const depends = new Uint8Array(this.count);
    const [left, right] = [this.left.items, this.right.items];
    for (const node of nodes) depends[node] = 1;
    for (let node = 1; node < depends.length; node++)
      if (left[node] !== NO_GATE) depends[node] |= depends[left[node] >> 1] | depends[right[node] >> 1];
    return depends;
  }

  private slotOf(a: Literal, b: Literal): number {
    const { table } = this;
    const [left, right, mask] = [this.left.items, this.right.items, table.length - 1];
    let slot = mix(a, b) & mask;
    while (table[slot] !== 0 && (left[table[slot]] !== a || right[table[slot]] !== b))
      slot = (slot + 1) & mask;
    return slot;
  }

  private add(a: Literal, b: Literal): Literal {
    this.left.push(a);
    this.right.push(b);
    if (2 * this.count > this.table.length) this.growTable();
    return 2 * (this.count - 1);
  }

  private growTable(): void {
    checkLimit('gates to verify', this.count);
    this.table = new Int32Array(2 * this.table.length);
    for (let node = 1; node < this.count; node++)
      if (this.isGate(node)) this.table[this.slotOf(this.left.items[node], this.right.items[node])] = node;
  }
}
