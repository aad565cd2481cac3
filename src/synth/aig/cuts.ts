// Enumerates each node's cuts of up to four leaves, with their truth tables. Rewriting and mapping share it.
import { ALWAYS, dependsOn, swapWithNext, VARIABLES } from '../../netlist/truth.js';
import { type Aig, AND, CONSTANT, isGate, type Literal, nodeOf, REGISTER_INPUT } from './aig.js';

export const CUT_SIZE = 4;

// A cut is a record in one array: its leaves in rising order, then the fields at these offsets.
export const SIZE = CUT_SIZE;
export const TABLE = CUT_SIZE + 1;
/** One bit for each leaf's number modulo 32, which rules most pairs of cuts out at once. */
const SIGNATURE = CUT_SIZE + 2;
export const CUT_STRIDE = CUT_SIZE + 3;

function hasTooManyBits(signature: number): boolean {
  let rest = signature;
  for (let bit = 0; bit < CUT_SIZE; bit++) rest &= rest - 1;
  return rest !== 0;
}

export class Cuts {
  data: Int32Array;
  /** A node's cuts are the records from `first[node]` up to `first[node + 1]`. The first is the node alone. */
  first: Int32Array;
  private known = 0;
  private end = 0;

  constructor(
    private readonly aig: Aig,
    private readonly mostForNode: number,
  ) {
    this.data = new Int32Array(aig.kind.length * CUT_STRIDE * 6);
    this.first = new Int32Array(aig.kind.length + 1);
  }

  /** Enumerates the cuts of the nodes that were added since the last call. */
  update(): void {
    const { aig } = this;
    if (this.first.length <= aig.count) this.first = enlarged(this.first, aig.count * 2);
    for (; this.known < aig.count; this.known++) {
      const node = this.known;
      const room = this.end + (this.mostForNode + 3) * CUT_STRIDE;
      if (room > this.data.length) this.data = enlarged(this.data, room * 2);
      this.addTrivial(node);
      if (isGate(aig.kind[node])) this.addProducts(node);
      else if (aig.kind[node] === REGISTER_INPUT) this.addCopies(aig.left[node]);
      this.first[node + 1] = this.end;
    }
  }

  private addTrivial(node: number): void {
    const { data, end } = this;
    const isConstant = this.aig.kind[node] === CONSTANT;
    data[end] = node;
    data[end + SIZE] = isConstant ? 0 : 1;
    data[end + TABLE] = isConstant ? 0 : VARIABLES[0];
    data[end + SIGNATURE] = isConstant ? 0 : 1 << node;
    this.end += CUT_STRIDE;
  }

  private addCopies(fanin: Literal): void {
    for (let cut = this.first[nodeOf(fanin)]; cut < this.first[nodeOf(fanin) + 1]; cut += CUT_STRIDE) {
      this.data.copyWithin(this.end, cut, cut + CUT_STRIDE);
      if (fanin & 1) this.data[this.end + TABLE] ^= ALWAYS;
      this.end += CUT_STRIDE;
    }
  }

  private addProducts(node: number): void {
    const { data, first, aig } = this;
    const left = aig.left[node];
    const right = aig.right[node];
    const full = first[node] + (this.mostForNode + 1) * CUT_STRIDE;
    for (let a = first[nodeOf(left)]; a < first[nodeOf(left) + 1]; a += CUT_STRIDE) {
      for (let b = first[nodeOf(right)]; b < first[nodeOf(right) + 1] && this.end < full; b += CUT_STRIDE) {
        if (hasTooManyBits(data[a + SIGNATURE] | data[b + SIGNATURE]) || !this.unite(a, b)) continue;
        const leftTable = this.expandTable(a) ^ (left & 1 ? ALWAYS : 0);
        const rightTable = this.expandTable(b) ^ (right & 1 ? ALWAYS : 0);
        this.finish(aig.kind[node] === AND ? leftTable & rightTable : leftTable ^ rightTable);
        this.keepIfNew(first[node] + CUT_STRIDE);
      }
    }
  }

  /** Writes the union of two cuts' leaves at the end. False if there are too many. */
  private unite(a: number, b: number): boolean {
    const { data, end } = this;
    const endOfA = a + data[a + SIZE];
    const endOfB = b + data[b + SIZE];
    let size = 0;
    while (a < endOfA || b < endOfB) {
      if (size === CUT_SIZE) return false;
      const leaf = b === endOfB || (a < endOfA && data[a] < data[b]) ? data[a] : data[b];
      if (a < endOfA && data[a] === leaf) a++;
      if (b < endOfB && data[b] === leaf) b++;
      data[end + size++] = leaf;
    }
    data[end + SIZE] = size;
    return true;
  }

  /** A cut's table over the leaves of the union. */
  private expandTable(cut: number): number {
    const { data, end } = this;
    let table = data[cut + TABLE];
    for (let variable = data[cut + SIZE] - 1; variable >= 0; variable--) {
      for (let at = variable; data[end + at] !== data[cut + variable]; at++) table = swapWithNext(table, at);
    }
    return table;
  }

  /** Completes the cut at the end, dropping the leaves that its function ignores. */
  private finish(fullTable: number): void {
    const { data, end } = this;
    let table = fullTable;
    let size = 0;
    let signature = 0;
    for (let variable = 0; variable < data[end + SIZE]; variable++) {
      if (!dependsOn(table, variable)) continue;
      for (let at = variable; at > size; at--) table = swapWithNext(table, at - 1);
      signature |= 1 << data[end + variable];
      data[end + size++] = data[end + variable];
    }
    data[end + SIZE] = size;
    data[end + TABLE] = table;
    data[end + SIGNATURE] = signature;
  }

  private isWithin(small: number, large: number): boolean {
    const { data } = this;
    if ((data[small + SIGNATURE] & ~data[large + SIGNATURE]) !== 0) return false;
    let found = 0;
    for (let at = 0; at < data[large + SIZE] && found < data[small + SIZE]; at++) {
      if (data[large + at] === data[small + found]) found++;
    }
    return found === data[small + SIZE];
  }

  /** Keeps the cut at the end unless an earlier cut dominates it, by having a subset of its leaves. */
  private keepIfNew(start: number): void {
    for (let cut = start; cut < this.end; cut += CUT_STRIDE) if (this.isWithin(cut, this.end)) return;
    this.end += CUT_STRIDE;
  }
}

function enlarged(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}
