// Removes the registers that never leave 0, repeat another, or are never read, across module boundaries.
import { IntList } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { type Bit, numberOf } from '../netlist/netlist.js';
import { AND, CARRY, FALSE, INPUT, type Literal, nodeOf, SUM, TRUE, XOR } from './aig/aig.js';
import { Rebuild } from './aig/network.js';
import { type Box, type Circuit, CLOCK, DATA, ENABLE, type Register, RESET } from './circuit.js';

/** In three-valued simulation: a value that may be either. */
const EITHER = 2;
/** Each round can expose more duplicates, one register deeper. */
const MOST_ROUNDS = 8;

const isKept = ({ cell }: Register): boolean => numberOf(cell.attributes, 'keep') > 0;
const rootsOf = ({ firstRoot }: Register): number[] =>
  [DATA, CLOCK, ENABLE, RESET].map((pin) => firstRoot + pin);

/** Assumes that every register stays 0, and drops that assumption wherever simulation refutes it. */
function findStuck({ aig, roots, registers, netlist }: Circuit): Register[] {
  const isStuck = new Uint8Array(netlist.bitCount);
  const value = new Uint8Array(aig.count);
  const of = (literal: Literal): number =>
    value[nodeOf(literal)] === EITHER ? EITHER : value[nodeOf(literal)] ^ (literal & 1);
  const staysLow = ({ firstRoot, setsHigh, isAsync }: Register): boolean => {
    const reset = of(roots[firstRoot + RESET]);
    const isIdle = of(roots[firstRoot + ENABLE]) === FALSE;
    if (setsHigh && reset !== FALSE) return isIdle && !isAsync;
    return isIdle || reset === TRUE || of(roots[firstRoot + DATA]) === FALSE;
  };
  let stuck = registers.filter((register) => !isKept(register));
  for (let before = NONE; stuck.length !== before && stuck.length > 0;) {
    isStuck.fill(0);
    for (const { net } of stuck) isStuck[net] = 1;
    for (let node = 1; node < aig.count; node++) {
      const kind = aig.kind[node];
      const a = of(aig.left[node]);
      const b = of(aig.right[node]);
      const c = of(aig.third[node]);
      if (kind === INPUT) value[node] = isStuck[aig.tag[node]] ? FALSE : EITHER;
      else if (kind === AND) value[node] = a === FALSE || b === FALSE ? FALSE : Math.max(a, b);
      else if (kind === XOR || kind === SUM) value[node] = (a | b | c) & EITHER ? EITHER : a ^ b ^ c;
      else if (kind === CARRY) value[node] = a === b || a === c ? a : b === c ? b : EITHER;
    }
    before = stuck.length;
    stuck = stuck.filter(staysLow);
  }
  return stuck;
}

/** For each register that repeats an earlier one, that one's net. */
function findRepeats({ roots, registers }: Circuit): Map<Bit, Bit> {
  const firstOf = new Map<string, Bit>();
  const repeats = new Map<Bit, Bit>();
  for (const register of registers) {
    const { net, falling, setsHigh, isAsync, firstRoot: at } = register;
    const form = roots[at + RESET] === FALSE ? '' : `${setsHigh} ${isAsync}`;
    const key = `${roots[at + DATA]} ${roots[at + CLOCK]} ${roots[at + ENABLE]} ${roots[at + RESET]} ${falling} ${form}`;
    if (!firstOf.has(key)) firstOf.set(key, net);
    else if (!isKept(register)) repeats.set(net, firstOf.get(key)!);
  }
  return repeats;
}

/** Replaces registers by others, or by 0 where the other is NONE. */
function replace(circuit: Circuit, replacements: Map<Bit, Bit>): Circuit {
  const rebuild = new Rebuild(circuit);
  const network = rebuild.run((node) => {
    const other = circuit.aig.kind[node] === INPUT ? replacements.get(circuit.aig.tag[node]) : undefined;
    if (other === undefined) return rebuild.copy(node);
    return other === NONE ? FALSE : rebuild.aig.input(other);
  });
  return { ...circuit, ...network, registers: circuit.registers.filter(({ net }) => !replacements.has(net)) };
}

/** Drops what no port depends on, and cuts its roots off. */
export function dropUnread(circuit: Circuit): Circuit {
  const { aig, outputs } = circuit;
  const sourceOf = new Map<Bit, Register | Box>(
    circuit.registers.map((register) => [register.net, register]),
  );
  for (const box of circuit.boxes) for (const net of Object.values(box.nets).flat()) sourceOf.set(net, box);
  const roots = new Int32Array(circuit.roots.length);
  const live = new Set<Register | Box>();
  const isSeen = new Uint8Array(aig.count);
  const pending = new IntList();
  const need = (root: number): void => {
    if (root !== NONE) pending.push(nodeOf((roots[root] = circuit.roots[root])));
  };
  const keep = (source: Register | Box | undefined): void => {
    if (!source || live.has(source)) return;
    live.add(source);
    ('net' in source ? rootsOf(source) : Object.values(source.inputs).flat()).forEach(need);
  };
  outputs.forEach(need);
  [...circuit.registers.filter(isKept), ...circuit.boxes.filter((box) => box.isKept)].forEach(keep);
  while (pending.length > 0) {
    const node = pending.pop();
    if (isSeen[node]) continue;
    isSeen[node] = 1;
    if (aig.kind[node] === INPUT) keep(sourceOf.get(aig.tag[node]));
    pending.push(nodeOf(aig.left[node]));
    pending.push(nodeOf(aig.right[node]));
    pending.push(nodeOf(aig.third[node]));
  }
  const isLive = (source: Register | Box): boolean => live.has(source);
  return {
    ...circuit,
    roots,
    registers: circuit.registers.filter(isLive),
    boxes: circuit.boxes.filter(isLive),
  };
}

export function sweep(start: Circuit): Circuit {
  let circuit = dropUnread(start);
  circuit = replace(circuit, new Map(findStuck(circuit).map(({ net }) => [net, NONE])));
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const repeats = findRepeats(circuit);
    if (repeats.size === 0) break;
    circuit = replace(circuit, repeats);
  }
  return dropUnread(circuit);
}
