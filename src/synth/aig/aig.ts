// A structurally hashed and-inverter graph, with XOR gates and carry chains as nodes of their own.
// Every node comes after its fanins.
import { mix } from '../../base/hash.js';
import { NONE } from '../../base/ids.js';
import { checkLimit } from '../../base/limits.js';

/** A node's number times two, plus one if inverted. */
export type Literal = number;
export const FALSE = 0;
export const TRUE = 1;

export const not = (literal: Literal): Literal => literal ^ 1;
export const nodeOf = (literal: Literal): number => literal >> 1;
export const isConstant = (literal: Literal): boolean => literal <= TRUE;

export const CONSTANT = 0;
export const INPUT = 1;
export const AND = 2;
export const XOR = 3;
/** The majority of two operands and a carry, on a chain. */
export const CARRY = 4;
/** The parity of a carry's three inputs, in the LUT beside that carry. */
export const SUM = 5;
/** A register's data input. The register brings its own LUT, so what fits there is free. */
export const REGISTER_INPUT = 6;

export const isGate = (kind: number): boolean => kind === AND || kind === XOR;

const COLUMNS = ['kind', 'left', 'right', 'third', 'tag', 'origin', 'label', 'level'] as const;

/** Levels estimate delay, in eighths of a two-input gate. These are the levels of a gate and of a chain's steps. */
export const GATE_LEVELS = 8;
const INTO_CARRY_LEVELS = 14;
const ALONG_CARRY_LEVELS = 2;
const SUM_LEVELS = 16;
/** The level of an output of a block RAM or the like, which comes well after the clock. */
export const LATE_LEVEL = 24;

export class Aig {
  count = 1;
  kind: Int32Array = new Int32Array(0);
  /** Fanins; FALSE where a node has fewer than three. */
  left: Int32Array = this.kind;
  right: Int32Array = this.kind;
  third: Int32Array = this.kind;
  /** An input's net, or a carry's chain. */
  tag: Int32Array = this.kind;
  /** The netlist cell that the node came from, and the named net that it computes, as a literal, or 0. */
  origin: Int32Array = this.kind;
  label: Int32Array = this.kind;
  level: Int32Array = this.kind;
  /** The origin that new nodes get. */
  currentOrigin = NONE;
  private table = new Int32Array(0);

  constructor(capacity = 1024) {
    this.grow(capacity + 1);
  }

  /** The input node for a net. `level` is its arrival time. */
  input(net: number, level = 0): Literal {
    const literal = this.make(INPUT, FALSE, FALSE, FALSE, net);
    if (level > 0) this.level[nodeOf(literal)] = level;
    return literal;
  }

  and(a: Literal, b: Literal): Literal {
    return this.gate(AND, a, b, true);
  }

  or(a: Literal, b: Literal): Literal {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Literal, b: Literal): Literal {
    return this.gate(XOR, a, b, true);
  }

  mux(select: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    if (whenTrue === whenFalse) return whenTrue;
    if (whenTrue === not(whenFalse)) return this.xor(select, whenFalse);
    if (whenTrue === TRUE || whenTrue === select) return this.or(select, whenFalse);
    if (whenFalse === TRUE || whenFalse === not(select)) return this.or(not(select), whenTrue);
    return this.or(this.and(select, whenTrue), this.and(not(select), whenFalse));
  }

  /** An AND or XOR. Unless `mayAdd`, NONE where the graph does not have it yet. */
  gate(kind: number, a: Literal, b: Literal, mayAdd: boolean): Literal {
    const low = Math.min(a, b);
    const high = Math.max(a, b);
    if (kind === AND) {
      if (low === FALSE || low === not(high)) return FALSE;
      if (low === TRUE || low === high) return high;
      return mayAdd ? this.make(AND, low, high, FALSE, 0) : this.find(AND, low, high);
    }
    if (isConstant(low) || nodeOf(low) === nodeOf(high)) return low ^ high;
    const literal = mayAdd
      ? this.make(XOR, low & ~1, high & ~1, FALSE, 0)
      : this.find(XOR, low & ~1, high & ~1);
    return literal === NONE ? NONE : literal ^ ((low ^ high) & 1);
  }

  /** A carry node. `chain` keeps chains from sharing nodes, since a carry can feed only one other. */
  carry(a: Literal, b: Literal, carryIn: Literal, chain: number): Literal {
    if (a === b || a === carryIn || b === not(carryIn)) return a;
    if (b === carryIn || a === not(carryIn)) return b;
    if (a === not(b)) return carryIn;
    return this.make(CARRY, Math.min(a, b), Math.max(a, b), carryIn, chain);
  }

  sum(a: Literal, b: Literal, carryIn: Literal): Literal {
    const isOnChain = this.kind[nodeOf(carryIn)] === CARRY && (carryIn & 1) === 0;
    if (!isOnChain || nodeOf(a) === nodeOf(b)) return this.xor(this.xor(a, b), carryIn);
    return this.make(SUM, Math.min(a, b), Math.max(a, b), carryIn, 0);
  }

  registerInput(data: Literal, register: number): Literal {
    return this.make(REGISTER_INPUT, data, FALSE, FALSE, register);
  }

  /** Builds a copy of another graph's node on the given fanins. */
  copy(from: Aig, node: number, left: Literal, right: Literal, third: Literal): Literal {
    this.currentOrigin = from.origin[node];
    if (from.kind[node] === INPUT) return this.input(from.tag[node], from.level[node]);
    return this.add(from.kind[node], left, right, third, from.tag[node]);
  }

  /** Adds a node of any kind but an input. */
  add(kind: number, left: Literal, right: Literal, third: Literal, tag: number): Literal {
    if (isGate(kind)) return this.gate(kind, left, right, true);
    if (kind === CARRY) return this.carry(left, right, third, tag);
    if (kind === SUM) return this.sum(left, right, third);
    return kind === CONSTANT ? FALSE : this.make(kind, left, right, third, tag);
  }

  /** Says that a literal computes a named net, unless it already has a name. */
  name(literal: Literal, label: Literal): void {
    if (label !== 0 && this.label[nodeOf(literal)] === 0) this.label[nodeOf(literal)] = label ^ (literal & 1);
  }

  private slotOf(kind: number, left: Literal, right: Literal, third: Literal, tag: number): number {
    const { table } = this;
    let slot =
      mix(Math.imul(left, 0x9e3779b1) + third + kind, Math.imul(right, 31) + tag) & (table.length - 1);
    for (let node = table[slot]; node !== 0; node = table[(slot = (slot + 1) & (table.length - 1))]) {
      const hasFanins = this.left[node] === left && this.right[node] === right && this.third[node] === third;
      if (hasFanins && this.kind[node] === kind && this.tag[node] === tag) break;
    }
    return slot;
  }

  private find(kind: number, left: Literal, right: Literal): Literal {
    const node = this.table[this.slotOf(kind, left, right, FALSE, 0)];
    return node === 0 ? NONE : node * 2;
  }

  private make(kind: number, left: Literal, right: Literal, third: Literal, tag: number): Literal {
    if (this.count === this.kind.length) this.grow(this.count * 2);
    const slot = this.slotOf(kind, left, right, third, tag);
    if (this.table[slot] !== 0) return this.table[slot] * 2;
    const node = (this.table[slot] = this.count++);
    this.kind[node] = kind;
    this.left[node] = left;
    this.right[node] = right;
    this.third[node] = third;
    this.tag[node] = tag;
    this.origin[node] = this.currentOrigin;
    const operands = Math.max(this.level[nodeOf(left)], this.level[nodeOf(right)]);
    const carryIn = this.level[nodeOf(third)];
    if (kind === CARRY)
      this.level[node] = Math.max(operands + INTO_CARRY_LEVELS, carryIn + ALONG_CARRY_LEVELS);
    else if (kind === SUM) this.level[node] = Math.max(operands, carryIn) + SUM_LEVELS;
    else if (kind !== INPUT) this.level[node] = operands + GATE_LEVELS;
    return node * 2;
  }

  private grow(capacity: number): void {
    checkLimit('logic gates', this.count);
    for (const column of COLUMNS) {
      const longer = new Int32Array(capacity);
      longer.set(this[column]);
      this[column] = longer;
    }
    this.table = new Int32Array(2 ** Math.ceil(Math.log2(capacity * 1.5)));
    for (let node = 1; node < this.count; node++) {
      this.table[
        this.slotOf(this.kind[node], this.left[node], this.right[node], this.third[node], this.tag[node])
      ] = node;
    }
  }
}
