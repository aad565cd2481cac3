// Removes the registers that never leave 0, duplicate another, or are never read, across module boundaries.
import { IntList } from '../base/columns.js';
import type { Diagnostic } from '../base/diagnostic.js';
import { emptyIds, NONE } from '../base/ids.js';
import { Tuples } from '../base/tuples.js';
import type { Bit } from '../netlist/netlist.js';
import { FALSE, INPUT, nodeOf } from './aig/aig.js';
import { Rebuild } from './aig/network.js';
import { type Circuit, CLOCK, DATA, ENABLE, RESET, revised } from './circuit.js';
import { stuckRegisterWarnings } from './stuck-warnings.js';
import { findStuck } from './stuck.js';

/** Each round can expose more duplicates, one register deeper. */
const MOST_ROUNDS = 8;

/** Maps the net of each duplicate register to the net of the first register with the same inputs. */
function findDuplicates({ roots, registers }: Circuit): Map<Bit, Bit> {
  const kinds = new Tuples(registers.length);
  const firstOf: Bit[] = [];
  const duplicates = new Map<Bit, Bit>();
  for (const { net, falling, setsHigh, isAsync, isKept, firstRoot: at } of registers) {
    const resetForm = roots[at + RESET] === FALSE ? 0 : Number(setsHigh) + 2 * Number(isAsync);
    const form = resetForm * 2 + Number(falling);
    const kind = kinds.numberOf(
      roots[at + DATA],
      roots[at + CLOCK],
      roots[at + ENABLE],
      roots[at + RESET],
      form,
    );
    if (kind === firstOf.length) firstOf.push(net);
    else if (!isKept) duplicates.set(net, firstOf[kind]);
  }
  return duplicates;
}

/** Replaces registers by others, or by 0 where the replacement is NONE. */
function replace(circuit: Circuit, replacements: Map<Bit, Bit>): Circuit {
  if (replacements.size === 0) return circuit;
  const rebuild = new Rebuild(circuit);
  const network = rebuild.run((node) => {
    const other = circuit.aig.kind[node] === INPUT ? replacements.get(circuit.aig.tag[node]) : undefined;
    if (other === undefined) return rebuild.copy(node);
    return other === NONE ? FALSE : rebuild.aig.input(other);
  });
  return revised(circuit, {
    ...network,
    registers: circuit.registers.filter(({ net }) => !replacements.has(net)),
  });
}

/**
 * Marks what the ports depend on. A source is a register or a black box; the boxes are numbered after the registers.
 */
class Liveness {
  readonly roots: Int32Array;
  readonly isLive: Uint8Array;
  private readonly sourceOn: Int32Array;
  private readonly pending = new IntList(1024);

  constructor(private readonly circuit: Circuit) {
    const { registers, boxes, netlist, outputs } = circuit;
    this.roots = new Int32Array(circuit.roots.length);
    this.isLive = new Uint8Array(registers.length + boxes.length);
    this.sourceOn = emptyIds(netlist.bitCount);
    for (let index = 0; index < registers.length; index++) {
      this.sourceOn[registers[index].net] = index;
      if (registers[index].isKept) this.keep(index);
    }
    boxes.forEach(({ nets, isKept }, index) => {
      for (const net of Object.values(nets).flat()) this.sourceOn[net] = registers.length + index;
      if (isKept) this.keep(registers.length + index);
    });
    for (const root of outputs.values()) this.need(root);
  }

  propagate(): void {
    const { pending } = this;
    const { count, kind, tag, left, right, third } = this.circuit.aig;
    const isSeen = new Uint8Array(count);
    while (pending.length > 0) {
      for (let node = pending.pop(); !isSeen[node]; node = nodeOf(left[node])) {
        isSeen[node] = 1;
        if (kind[node] === INPUT) this.keep(this.sourceOn[tag[node]]);
        if (!isSeen[nodeOf(right[node])]) pending.push(nodeOf(right[node]));
        if (!isSeen[nodeOf(third[node])]) pending.push(nodeOf(third[node]));
      }
    }
  }

  private keep(source: number): void {
    if (source === NONE || this.isLive[source]) return;
    this.isLive[source] = 1;
    const { registers, boxes } = this.circuit;
    if (source < registers.length) {
      for (let pin = DATA; pin <= RESET; pin++) this.need(registers[source].firstRoot + pin);
    } else {
      for (const root of Object.values(boxes[source - registers.length].inputs).flat()) this.need(root);
    }
  }

  private need(root: number): void {
    if (root !== NONE) this.pending.push(nodeOf((this.roots[root] = this.circuit.roots[root])));
  }
}

/** Drops the registers and black boxes that no port depends on, and ties their roots to FALSE. */
export function dropUnread(circuit: Circuit): Circuit {
  const liveness = new Liveness(circuit);
  liveness.propagate();
  const { roots, isLive } = liveness;
  const { registers, boxes } = circuit;
  return revised(circuit, {
    roots,
    registers: registers.filter((_, index) => isLive[index]),
    boxes: boxes.filter((_, index) => isLive[registers.length + index]),
  });
}

export function removeRedundantRegisters(start: Circuit, warnings?: Diagnostic[]): Circuit {
  const read = dropUnread(start);
  const stuck = findStuck(read);
  warnings?.push(...stuckRegisterWarnings(read, stuck));
  let circuit = replace(read, new Map(stuck.map(({ net }) => [net, NONE])));
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const duplicates = findDuplicates(circuit);
    if (duplicates.size === 0) break;
    const earlier = [...circuit.merged].map(([net, kept]) => [net, duplicates.get(kept) ?? kept] as const);
    circuit = revised(replace(circuit, duplicates), { merged: new Map([...earlier, ...duplicates]) });
  }
  return circuit === read ? read : dropUnread(circuit);
}
