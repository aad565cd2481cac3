// Rebuilds each wide AND or XOR as a tree that takes its latest inputs last (Cortadella's balancing).
import { IntList } from '../../base/columns.js';
import { NONE } from '../../base/ids.js';
import { type Aig, AND, isGate, type Literal, nodeOf, XOR } from './aig.js';
import { type Network, Rebuild } from './network.js';

/** Operands of equal level that are tried for a gate that already exists. */
const SHARING_WINDOW = 8;

/** Marks the gates that are only a part of the wider gate above them. */
function findInner(aig: Aig, uses: Int32Array): Uint8Array {
  const isInner = new Uint8Array(aig.count);
  const mark = (literal: Literal, kind: number): void => {
    const node = nodeOf(literal);
    if ((literal & 1) === 0 && aig.kind[node] === kind && uses[node] === 1) isInner[node] = 1;
  };
  for (let node = 1; node < aig.count; node++) {
    if (uses[node] === 0 || !isGate(aig.kind[node])) continue;
    mark(aig.left[node], aig.kind[node]);
    mark(aig.right[node], aig.kind[node]);
  }
  return isInner;
}

/** Operands in order of falling level. */
class Operands extends IntList {
  constructor(private readonly aig: Aig) {
    super();
  }

  insert(literal: Literal): void {
    const { level } = this.aig;
    this.push(literal);
    const { items } = this;
    let at = this.length - 1;
    for (; at > 0 && level[nodeOf(items[at - 1])] < level[nodeOf(literal)]; at--) items[at] = items[at - 1];
    items[at] = literal;
  }

  /** Takes the earliest operand, preferring among equals one that already has a gate with `partner`. */
  takeFor(kind: number, partner: Literal): Literal {
    const { items, aig } = this;
    const last = this.length - 1;
    const level = aig.level[nodeOf(items[last])];
    for (
      let at = last;
      at >= Math.max(0, last - SHARING_WINDOW) && aig.level[nodeOf(items[at])] === level;
      at--
    ) {
      if (aig.gate(kind, partner, items[at], false) === NONE) continue;
      const found = items[at];
      items.copyWithin(at, at + 1, this.length--);
      return found;
    }
    return this.pop();
  }
}

export function balance(network: Network): Network {
  const rebuild = new Rebuild(network);
  const { old, aig } = rebuild;
  const isInner = findInner(old, rebuild.uses);
  const operands = new Operands(aig);
  const pending = new IntList();
  const seenIn = new Int32Array(old.count * 2);
  return rebuild.run((node) => {
    const kind = old.kind[node];
    if (kind !== AND && kind !== XOR) return rebuild.copy(node);
    if (isInner[node]) return NONE;
    for (pending.push(node * 2); pending.length > 0;) {
      const literal = pending.pop();
      if (literal === node * 2 || isInner[nodeOf(literal)]) {
        pending.push(old.right[nodeOf(literal)]);
        pending.push(old.left[nodeOf(literal)]);
      } else if (kind === XOR || seenIn[literal] !== node) {
        seenIn[literal] = node;
        operands.insert(rebuild.imageOf(literal));
      }
    }
    while (operands.length > 1) {
      const first = operands.pop();
      operands.insert(aig.gate(kind, first, operands.takeFor(kind, first), true));
    }
    return operands.pop();
  });
}
