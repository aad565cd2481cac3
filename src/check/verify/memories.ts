// Models the sources' memories: as registers where the netlist has registers for them, or else as arrays.
import { range } from '../../base/arrays.js';
import type { SourceLocation } from '../../base/diagnostic.js';
import { checkLimit } from '../../base/limits.js';
import {
  type Bit,
  bitOf,
  type Cell,
  HIGH,
  LOW,
  numberOf,
  portBit,
  UNDEFINED,
} from '../../netlist/netlist.js';
import { FALSE, type Literal, nodeOf, not, TRUE } from './graph.js';
import { invert, known, type Level, ONE, X, ZERO } from './levels.js';
import type { Side } from './side.js';

export interface SourceMemory {
  name: string;
  width: number;
  /** The lowest address. */
  offset: number;
  words: number;
  source?: SourceLocation;
  /** Marked `no_rw_check`: a read of the word that is being written gives x. */
  ignoresCollisions: boolean;
  /** Yosys's cells for it. Reads have no clock. A later write or initial value wins over an earlier one. */
  reads: Cell[];
  writes: Cell[];
  initialValues: Cell[];
}

/** A memory's initial bits, word after word from address 0, for a power of two of words. */
export function contentsOf({ width, offset, words, initialValues, source }: SourceMemory): Uint8Array {
  const addresses = 2 ** Math.ceil(Math.log2(words));
  checkLimit('bits of a memory to verify', width * addresses, source);
  const contents = new Uint8Array(addresses * width).fill(UNDEFINED);
  for (const { ports } of initialValues) {
    const start = ports.ADDR!.reduceRight((sum, bit) => 2 * sum + Number(bit === HIGH), 0);
    ports.DATA!.forEach((bit, index) => {
      const address = (start + Math.floor(index / width)) | 0;
      if (address < offset || address >= offset + words || ports.EN?.[index % width] === LOW) return;
      contents[(address & (addresses - 1)) * width + (index % width)] = bit;
    });
  }
  return contents;
}

interface Access {
  /** The low address bits, as many as are needed to tell the words apart. */
  address: Level[];
  /** False for an address that is x, or outside the memory. */
  isValid: Literal;
}

interface Write extends Access {
  clock: Level;
  enables: Level[];
  data: Level[];
}

class MemoryModel {
  private readonly addressBits: number;
  private readonly contents: Uint8Array;
  private knownWrites?: Write[];

  constructor(
    private readonly side: Side,
    private readonly memory: SourceMemory,
  ) {
    this.addressBits = Math.ceil(Math.log2(memory.words));
    this.contents = contentsOf(memory);
  }

  asRegisters(): void {
    const { side, memory } = this;
    const held = new Map<number, Level>();
    const bitAt = (place: number, column: number): Level => {
      const at = place * memory.width + column;
      return held.get(at) ?? held.set(at, this.storedBit(place, column)).get(at)!;
    };
    this.driveReads(({ address }) =>
      range(memory.width).map((column) => side.gates.pick(address, (place) => bitAt(place, column))),
    );
  }

  /**
   * Models the memory as an array. Each word has a second half that says which of its bits are x. A write to an address
   * that is x makes every word x.
   */
  asArray(): void {
    const { side, contents } = this;
    const { machine } = side;
    const { graph } = machine;
    const { width } = this.memory;
    const initial = new Uint8Array(2 * contents.length);
    contents.forEach(
      (bit, at) => (initial[at + at - (at % width) + (bit > HIGH ? width : 0)] = Number(bit !== LOW)),
    );
    const array = machine.memory(2 * width, initial);
    const corrupted = machine.latch(FALSE);
    const valuesOf = (levels: Level[]): Literal[] => levels.map(({ value }) => value);
    side.later(() => {
      for (const [port, { address, isValid, clock, enables, data }] of this.writes.entries()) {
        const writes = enables.map((enable) => side.gates.and(side.rises(clock), enable));
        const mayWrite = writes.map(({ value, unknown }) => graph.or(value, unknown));
        const rivals = array.writes
          .filter((_, earlier) => this.areUnordered(earlier, port))
          .map((rival) => ({ ...rival, isSameWord: graph.equal(rival.address, valuesOf(address)) }));
        const unknowns = data.map(({ unknown }, column) =>
          graph.any([
            unknown,
            writes[column].unknown,
            not(isValid),
            ...rivals.map((rival) => graph.and(rival.isSameWord, rival.enables[column])),
          ]),
        );
        array.writes.push({
          address: valuesOf(address),
          enables: [...mayWrite, ...mayWrite],
          data: [...valuesOf(data), ...unknowns],
        });
        side.memoryInputs.push(
          ...writes,
          ...data.map((level, column) => side.gates.unless(not(mayWrite[column]), level)),
          ...address.map((level) => side.gates.unless(not(graph.any(mayWrite)), level)),
        );
        const isLost = graph.and(graph.any(mayWrite), graph.any(address.map(({ unknown }) => unknown)));
        corrupted.next = graph.or(corrupted.next, isLost);
      }
    });
    this.driveReads(({ address }) => {
      side.memoryInputs.push(...address);
      const word = machine.read(array, valuesOf(address));
      return range(width).map((column) =>
        side.gates.unless(graph.or(word[width + column], corrupted.literal), known(word[column])),
      );
    });
  }

  private get writes(): Write[] {
    const { side } = this;
    const read = (bits: readonly Bit[] = []): Level[] => bits.map((bit) => side.level(bit));
    return (this.knownWrites ??= this.memory.writes.map((cell) => ({
      ...this.accessOf(cell),
      clock: invert(side.level(portBit(cell, 'CLK')), numberOf(cell.parameters, 'CLK_POLARITY') === 0),
      enables: read(cell.ports.EN),
      data: read(cell.ports.DATA),
    })));
  }

  /** Whether the sources leave open which of two ports wins when both write a word, as when each has its own block. */
  private areUnordered(earlier: number, later: number): boolean {
    const [first, second] = [earlier, later].map((port) => this.memory.writes[port].parameters);
    return bitOf(second.PRIORITY_MASK ?? '', numberOf(first, 'PORTID')) !== HIGH;
  }

  private accessOf(cell: Cell): Access {
    const { graph } = this.side.machine;
    const { offset, words } = this.memory;
    const given = cell.ports.ADDR!.map((bit) => this.side.level(bit));
    // Yosys extends a negative index to 32 bits, so the distance from the first word is taken modulo the width.
    let [borrow, isBelowEnd] = [FALSE, FALSE];
    const width = Math.max(given.length, Math.ceil(Math.log2(Math.max(offset, 0) + words + 1)));
    const digit = (number: number, index: number): Literal => Number((BigInt(number) >> BigInt(index)) & 1n);
    const isLess = (bit: Literal, limit: Literal, before: Literal): Literal =>
      limit === TRUE ? graph.or(not(bit), before) : graph.and(not(bit), before);
    for (let index = 0; index < width; index++) {
      const bit = given[index]?.value ?? FALSE;
      isBelowEnd = isLess(graph.xor(bit, borrow) ^ digit(offset, index), digit(words, index), isBelowEnd);
      borrow = isLess(bit, digit(offset, index), borrow);
    }
    return {
      address: range(this.addressBits).map((index) => given[index] ?? ZERO),
      isValid: graph.and(isBelowEnd, not(graph.any(given.map(({ unknown }) => unknown)))),
    };
  }

  /**
   * One bit of the memory, as a register. A write outside the memory makes the word that it may land on x, since
   * synthesis drops an address's upper bits.
   */
  private storedBit(place: number, column: number): Level {
    const { side, memory } = this;
    const { gates } = side;
    const address = memory.offset + ((place - memory.offset) & (2 ** this.addressBits - 1));
    const initial = this.contents[place * memory.width + column];
    if (address >= memory.offset + memory.words) return X;
    if (memory.writes.length === 0) return initial === HIGH ? ONE : initial === LOW ? ZERO : X;
    const word = `${memory.name}[${address}]`;
    return side.register({
      cell: memory.writes[0],
      names: [...(memory.width === 1 ? [word] : []), `${word}[${column}]`],
      source: memory.source,
      initial,
      update: (held) => {
        const live = this.writes.filter(({ enables }) => enables[column].value !== FALSE);
        const load = ({ address: given, isValid, enables, data }: Write): { when: Level; to: Level } => ({
          when: gates.and(
            gates.all(given.map((bit, index) => invert(bit, ((place >> index) & 1) === 0))),
            enables[column],
          ),
          to: gates.unless(not(isValid), data[column]),
        });
        const clock = live[0]?.clock ?? ZERO;
        const others = live.filter((write) => write.clock.value !== clock.value);
        return {
          clock,
          data: live
            .filter((write) => !others.includes(write))
            .map(load)
            .reduce((rest, { when, to }) => gates.choose(when, to, rest), held),
          resets: others.map((write) => ({
            when: gates.and(side.rises(write.clock), load(write).when),
            to: load(write).to,
          })),
        };
      },
    });
  }

  private driveReads(read: (access: Access) => Level[]): void {
    const { side, memory } = this;
    const { graph } = side.machine;
    const colliding = memory.ignoresCollisions ? memory.writes : [];
    const writeInputs = colliding.flatMap(({ ports }) => [...ports.ADDR!, ...ports.EN!]);
    for (const cell of memory.reads) {
      side.driveWord(cell.ports.DATA!, [...cell.ports.ADDR!, ...writeInputs], () => {
        const access = this.accessOf(cell);
        side.readAddresses.push(access.address);
        const isUndefined = graph.any([
          not(access.isValid),
          this.isUnloaded(access),
          ...colliding.map((write) => this.collides(access, write)),
        ]);
        return read(access).map((level) => side.gates.unless(isUndefined, level));
      });
    }
  }

  /**
   * Whether the address comes from a register that has no power-up value and has had no clock. The netlist's register
   * of that name is no guide then, since synthesis may have given the memory a copy of its own.
   */
  private isUnloaded({ address }: Access): Literal {
    const { side } = this;
    const { machine } = side;
    const nodes = new Set(address.map(({ value }) => nodeOf(value)));
    const register = side.registers.find(
      ({ held, partner, initial }) => partner && initial > HIGH && nodes.has(nodeOf(held.value)),
    );
    if (!register) return FALSE;
    const hasTicked = machine.latch(FALSE);
    side.later(
      () => (hasTicked.next = machine.graph.or(hasTicked.literal, machine.rises(register.clock.value))),
    );
    return not(hasTicked.literal);
  }

  /**
   * Whether a read collides with a write in this step or, since the address may come from a register, in the one
   * before.
   */
  private collides({ address }: Access, write: Cell): Literal {
    const { machine } = this.side;
    const { graph } = machine;
    const reading = address.map(({ value }) => value);
    const writing = this.accessOf(write).address.map(({ value }) => value);
    const isWriting = graph.any(write.ports.EN!.map((bit) => this.side.level(bit).value));
    const [hasWritten, ...written] = [isWriting, ...writing].map((value) => {
      const latch = machine.latch(FALSE);
      this.side.later(() => {
        const { clock } = this.writes[this.memory.writes.indexOf(write)];
        latch.next = graph.choose(machine.rises(clock.value), value, latch.literal);
      });
      return latch.literal;
    });
    return graph.or(
      graph.and(isWriting, graph.equal(reading, writing)),
      graph.and(hasWritten, graph.equal(reading, written)),
    );
  }
}

export function addMemory(side: Side, memory: SourceMemory, isArray: boolean): void {
  const model = new MemoryModel(side, memory);
  if (isArray) model.asArray();
  else model.asRegisters();
}
