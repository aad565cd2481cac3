// Gathers a kernel's operations in any order. Finishing folds registers into distances, drops what nothing needs, sorts
// the rest, and orders each memory's accesses.
import { fail, listSome, type SourceLocation } from '../../base/diagnostic.js';
import { Heap } from '../../base/heap.js';
import { checkLimit } from '../../base/limits.js';
import type { Instance } from '../../netlist/netlist.js';
import { asWord } from '../fabrics/write-blif.js';
import type { Kernel, KernelMemory, Operand, Operation, Precedence, WordFormat } from './kernel.js';
import { isWrite, type Opcode, unitFor } from './opcodes.js';

export interface Origin {
  name?: string;
  instance: number;
  source?: SourceLocation;
}

/** A `delay` is a register: its operand, one iteration later. An `alias` is its operand. */
interface Draft extends Origin {
  opcode: Opcode | 'delay' | 'alias';
  operands: Operand[];
  argument: number;
}

export const now = (from: number): Operand => ({ from, distance: 0 });

const isFolded = ({ opcode }: Draft): boolean => opcode === 'delay' || opcode === 'alias';

export class KernelBuilder {
  readonly drafts: Draft[] = [];
  readonly orders: Precedence[] = [];
  private readonly memories: KernelMemory[] = [];

  constructor(readonly format: WordFormat) {}

  add(opcode: Draft['opcode'], operands: number[], origin: Origin, argument = 0): number {
    checkLimit('operations in a kernel', this.drafts.length, origin.source);
    return this.drafts.push({ ...origin, opcode, operands: operands.map(now), argument }) - 1;
  }

  constant(value: number, { instance, source }: Origin): number {
    return this.add('const', [], { instance, source }, value);
  }

  /** Makes a word that was added early stand for one that was made later. */
  alias(early: number, word: number): void {
    Object.assign(this.drafts[early], { opcode: 'alias', operands: [now(word)] });
  }

  /**
   * Adds a register, which gives its operand a cycle later. Registers power up as 0, so one that does not holds its
   * value XOR `init`.
   */
  register(init: number, origin: Origin): { output: number; connect(data: Operand): void } {
    const unnamed = { ...origin, name: undefined };
    const flipped = (word: number): number => this.add('xor', [word, this.constant(init, origin)], unnamed);
    const delay = this.add('delay', [0], origin);
    const input = init === 0 ? delay : flipped(0);
    if (input !== delay) this.drafts[delay].operands[0] = now(input);
    return {
      output: init === 0 ? delay : flipped(delay),
      connect: (data) => void (this.drafts[input].operands[0] = data),
    };
  }

  addMemory(memory: KernelMemory): number {
    const { name, words, source } = memory;
    const { memoryWords } = this.format;
    if (words > memoryWords)
      fail('does-not-fit', `Memory ${name} needs ${words} words, and this fabric's have ${memoryWords}.`, {
        ...source,
        hint: 'Make it smaller, or set memoryWords.',
      });
    return this.memories.push({ ...memory, name: asWord(name) }) - 1;
  }

  /** The accesses of a memory keep the order in which they were added, as far as their operands allow. */
  finish(name: string, instances: readonly Instance[]): Kernel {
    const { drafts, memories } = this;
    for (let at = 0; at < drafts.length; at++)
      if (!isFolded(drafts[at])) drafts[at].operands = drafts[at].operands.map((each) => this.fold(each));
    const sorted = this.sort(this.findNeeded());
    if (sorted.length === 0)
      fail('bad-netlist', `${name} has no outputs, so there is nothing to lay out.`, drafts[0]?.source);
    const numberOf = new Map(sorted.map((draft, index) => [draft, index]));
    const names = this.uniqueNames(sorted);
    const operations = sorted.map((draft, index): Operation => {
      const { opcode, operands, argument, instance, source } = drafts[draft];
      return {
        ...{ name: names[index], isNamed: drafts[draft].name !== undefined, argument, instance, source },
        opcode: opcode as Opcode,
        operands: operands.map(({ from, distance }) => ({ from: numberOf.get(from)!, distance })),
      };
    });
    const given = this.orders.flatMap(({ from, to, distance }) =>
      numberOf.has(from) && numberOf.has(to)
        ? { from: numberOf.get(from)!, to: numberOf.get(to)!, distance }
        : [],
    );
    const orders = [...given, ...memories.flatMap((_, memory) => ordersOf(operations, memory))];
    return { name, wordBits: this.format.wordBits, operations, memories, orders, instances };
  }

  /** A ring of registers alone holds 0 for ever. An operation with no name takes that of the signal that it drives. */
  private fold({ from, distance }: Operand): Operand {
    const { drafts } = this;
    const passed = new Map<number, number>();
    for (let name; isFolded(drafts[from]);) {
      const { opcode, operands, name: own } = drafts[from];
      if (passed.get(from) === distance) this.refuseCycle([...passed.keys()]);
      if (passed.has(from)) return now(this.constant(0, drafts[from]));
      passed.set(from, distance);
      name = own ?? name;
      distance += Number(opcode === 'delay') + operands[0].distance;
      from = operands[0].from;
      if (!isFolded(drafts[from])) drafts[from].name ??= name;
    }
    return { from, distance };
  }

  private findNeeded(): number[] {
    const { drafts } = this;
    const needed = new Set(
      [...drafts.keys()].filter((at) => drafts[at].opcode === 'output' || drafts[at].opcode === 'store'),
    );
    for (const draft of needed) for (const { from } of drafts[draft].operands) needed.add(from);
    return [...needed].sort((a, b) => a - b);
  }

  private sort(needed: number[]): number[] {
    const before = new Map(needed.map((draft) => [draft, [] as number[]]));
    const after = new Map(needed.map((draft) => [draft, [] as number[]]));
    const edges = [
      ...needed.flatMap((to) => this.drafts[to].operands.map((each) => ({ ...each, to }))),
      ...this.orders,
    ];
    for (const { from, to, distance } of edges) {
      if (distance > 0 || !before.has(from) || !before.has(to)) continue;
      before.get(to)!.push(from);
      after.get(from)!.push(to);
    }
    const waiting = new Map(needed.map((draft) => [draft, before.get(draft)!.length]));
    const ready = new Heap();
    for (const draft of needed) if (waiting.get(draft) === 0) ready.push(draft, draft);
    const sorted: number[] = [];
    while (ready.size > 0) {
      sorted.push(ready.pop());
      waiting.delete(sorted.at(-1)!);
      for (const next of after.get(sorted.at(-1)!)!)
        if (waiting.set(next, waiting.get(next)! - 1).get(next) === 0) ready.push(next, next);
    }
    if (waiting.size === 0) return sorted;
    const walk = new Set<number>();
    let [draft] = waiting.keys();
    for (; !walk.has(draft); draft = before.get(draft)!.find((each) => waiting.has(each))!) walk.add(draft);
    return this.refuseCycle([...walk].slice([...walk].indexOf(draft)).reverse());
  }

  private refuseCycle(cycle: number[]): never {
    const members = cycle.map((draft) => this.drafts[draft]);
    const named = members.flatMap(({ name }) => name ?? []);
    const names = listSome(named.length > 0 ? named : members.map(({ opcode }) => opcode));
    return fail('combinational-loop', `A cycle with no register runs through ${names}.`, {
      ...members.find(({ source }) => source)?.source,
      hint: 'Put a register in it. In a graph, give the edge that leads back distance=1, or set carryBackEdges.',
    });
  }

  /** A unique name for each operation. Streams get first choice. */
  private uniqueNames(sorted: number[]): string[] {
    const isStream = (at: number): number => Number(/^(in|out)put$/.test(this.drafts[sorted[at]].opcode));
    const names = new Array<string>(sorted.length);
    const taken = new Set<string>();
    for (const at of [...sorted.keys()].sort((a, b) => isStream(b) - isStream(a))) {
      names[at] = asWord(this.drafts[sorted[at]].name ?? `$${at}`);
      while (taken.has(names[at])) names[at] += "'";
      taken.add(names[at]);
    }
    return names;
  }
}

/** Each access follows the write before it, and precedes the next, which may be in another iteration. */
function ordersOf(operations: readonly Operation[], memory: number): Precedence[] {
  const accesses = [...operations.keys()].filter(
    (at) => unitFor(operations[at].opcode) === 'ram' && operations[at].argument === memory,
  );
  const writes = accesses.filter((at) => isWrite(operations[at].opcode));
  if (writes.length === 0) return [];
  return accesses.flatMap((access) => {
    const [last, next] = [writes.findLast((at) => at < access), writes.find((at) => at > access)];
    const follows = { from: last ?? writes.at(-1)!, to: access, distance: Number(last === undefined) };
    const precedes = { from: access, to: next ?? writes[0], distance: Number(next === undefined) };
    return writes.includes(access) ? [follows] : [follows, precedes];
  });
}
