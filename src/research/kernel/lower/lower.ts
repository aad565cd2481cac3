// Makes a kernel of a word-level netlist, from its outputs back. Only the words that are read are made, so the 32 bits
// of a sum with a plain number do no harm on a narrower fabric.
import { fail } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import {
  type Bit,
  type Cell,
  HIGH,
  isGeneratedName,
  isNet,
  LOW,
  type Netlist,
  numberOf,
  type Port,
  renumberPorts,
} from '../../../netlist/netlist.js';
import { KernelBuilder, now, type Origin } from '../builder.js';
import type { Kernel, WordFormat } from '../kernel.js';
import { ARITHMETIC, asShift, BITWISE, extended, fieldOf, type Maker, nextWord, TESTS } from './cells.js';
import { Memories, MEMORY_CELL } from './memories.js';
import { type WordDrivers, type BitSlice, KernelWords } from './words.js';

const REGISTER = /^\$(dffe?|sdff(c?e)?)$/;
const COMPARISON = /^\$(eqx?|nex?|[lg][te])$/;
const LACKING: [RegExp, string][] = [
  [/^\$(div|mod)/, 'division'],
  [/^\$pow$/, 'powers'],
  [/^\$(adff|aldff|dffsr)/, 'asynchronous resets'],
  [/latch/i, 'latches'],
  [/^\$tribuf$/, 'tristate drivers'],
  [/^\$shiftx?$/, 'selects at a signed place'],
  [/^\$(lut|sop|_)/, 'gates or LUTs'],
];

/** Bit `index` of a cell's output, or of an input port. */
interface Driver {
  owner: Cell | Port;
  index: number;
}

const outputOf = ({ ports }: Cell): readonly Bit[] => ports.Y ?? ports.Q ?? ports.RD_DATA ?? ports.O ?? [];
const isPort = (owner: Cell | Port): owner is Port => 'direction' in owner;

class Lowering implements WordDrivers {
  readonly builder: KernelBuilder;
  private readonly words: KernelWords;
  private readonly memories: Memories;
  private readonly wordBits: number;
  private readonly driverOf = new Map<Bit, Driver>();
  private readonly made = new Map<Cell | Port, Map<string, number>>();
  /** Operands are made from here rather than by recursion, since they form cycles and long chains. */
  private readonly pending: (() => void)[] = [];
  private readonly cells: Cell[];
  private readonly resolve: (bit: Bit) => Bit;
  private clock?: Bit;

  constructor(
    private readonly netlist: Netlist,
    format: WordFormat,
  ) {
    this.builder = new KernelBuilder(format);
    this.words = new KernelWords(this.builder, this);
    this.memories = new Memories(
      this.builder,
      (cell) => this.makerFor(cell),
      (...given) => this.useClock(...given),
    );
    this.wordBits = format.wordBits;
    // What nothing drives is 0, and so are a test's upper bits.
    const driven = new Set([
      ...netlist.cells.flatMap((cell) => (TESTS[cell.type] ? outputOf(cell).slice(0, 1) : outputOf(cell))),
      ...netlist.cells.flatMap(({ type, ports }) =>
        type.startsWith('$') ? [] : Object.values(ports).flatMap((bits) => bits ?? []),
      ),
      ...netlist.ports.flatMap(({ direction, bits }) => (direction === 'input' ? bits : [])),
    ]);
    this.resolve = (bit) => (isNet(bit) && !driven.has(bit) ? LOW : bit);
    this.cells = netlist.cells.map((cell) => asShift({ ...cell, ports: renumberPorts(cell, this.resolve) }));
  }

  lower(): void {
    const { builder, netlist, pending } = this;
    for (const port of netlist.ports) {
      if (port.direction === 'inout')
        fail('unsupported', `This fabric has no two-way streams, which ${port.name} needs.`, port.source);
      if (port.direction === 'input') this.drive(port, port.bits);
    }
    for (const cell of this.cells) {
      if (!cell.type.startsWith('$')) this.refuse(cell);
      this.drive(cell, outputOf(cell));
    }
    for (const port of netlist.ports.filter(({ direction }) => direction === 'output')) {
      const bits = port.bits.map(this.resolve);
      const origin = this.streamOf(port);
      builder.add('output', [this.words.of(bits, { ...origin, name: undefined })], origin, bits.length);
    }
    while (pending.length > 0) pending.pop()!();
    while (this.memories.addWrites()) while (pending.length > 0) pending.pop()!();
    this.memories.orderWrites();
  }

  follows(before: Bit, bit: Bit): boolean {
    const [last, next] = [this.driverOf.get(before)!, this.driverOf.get(bit)];
    if (next?.owner !== last.owner || next.index !== last.index + 1) return false;
    const { owner } = next;
    if (isPort(owner) || this.isSliced(owner)) return true;
    return (
      next.index % (owner.type === MEMORY_CELL ? numberOf(owner.parameters, 'WIDTH') : this.wordBits) !== 0
    );
  }

  sliceOf(bits: readonly Bit[]): BitSlice {
    const { wordBits, builder } = this;
    const { owner, index } = this.driverOf.get(bits[0])!;
    const made = getOrMake(this.made, owner, () => new Map<string, number>());
    if (isPort(owner)) {
      const word = getOrMake(made, '', () =>
        builder.add('input', [], this.streamOf(owner), owner.bits.length),
      );
      return { word, offset: index, significant: owner.bits.length };
    }
    const step = owner.type === MEMORY_CELL ? numberOf(owner.parameters, 'WIDTH') : wordBits;
    const low = this.isSliced(owner) ? index : index - (index % step);
    const high = this.isSliced(owner) ? index + bits.length : Math.min(low + step, outputOf(owner).length);
    const word = getOrMake(made, `${low} ${high}`, () => this.begin(owner, low, high));
    return { word, offset: index - low, significant: COMPARISON.test(owner.type) ? 1 : wordBits };
  }

  private isSliced(cell: Cell): boolean {
    return (
      outputOf(cell).length > this.wordBits && (Object.hasOwn(BITWISE, cell.type) || REGISTER.test(cell.type))
    );
  }

  private drive(owner: Cell | Port, bits: readonly Bit[]): void {
    bits.forEach((bit, index) => {
      if (this.driverOf.has(bit))
        fail(
          'multiple-drivers',
          `${this.netlist.netNames[bit] ?? 'A net'} already has a driver.`,
          owner.source,
        );
      if (isNet(bit)) this.driverOf.set(bit, { owner, index });
    });
  }

  private streamOf({ name, bits, source }: Port): Origin {
    if (bits.length > this.wordBits) this.refuseWidth(name, bits.length, source);
    return { name, instance: 0, source };
  }

  /** The user's name for the signal that starts with this bit. */
  private nameOf(bit: Bit): string | undefined {
    const name = this.netlist.netNames[bit]?.replace(/\[0\]$/, '');
    return name === undefined || isGeneratedName(name) ? undefined : name;
  }

  /** Gives the word a number at once, and its operands later. */
  private begin(cell: Cell, low: number, high: number): number {
    const { builder, pending } = this;
    const { type, instance, source, ports, parameters, attributes } = cell;
    const origin = { name: this.nameOf(outputOf(cell)[low]), instance, source };
    if (REGISTER.test(type)) {
      this.useClock(cell, ports.CLK![0], numberOf(parameters, 'CLK_POLARITY') > 0);
      const { output, connect } = builder.register(fieldOf(attributes.init, low, high), origin);
      pending.push(() => connect(now(nextWord(cell, this.makerFor(cell), low, high))));
      return output;
    }
    const rule =
      type === MEMORY_CELL
        ? () => this.memories.load(cell, low)
        : (BITWISE[type] ?? ARITHMETIC[type] ?? TESTS[type] ?? this.refuse(cell));
    if (ARITHMETIC[type] && low >= (type === '$mul' ? 2 : 1) * this.wordBits)
      this.refuseWidth(this.describe(cell), outputOf(cell).length, source);
    const word = builder.add('alias', [], origin);
    pending.push(() => builder.alias(word, rule(cell, this.makerFor(cell), low, high)));
    return word;
  }

  private makerFor(cell: Cell): Maker {
    const { builder, words, wordBits } = this;
    const origin = { instance: cell.instance, source: cell.source };
    const make: Maker = {
      wordBits,
      add: (opcode, ...operands) => builder.add(opcode, operands, origin),
      constant: (value) => builder.constant(value, origin),
      word: (bits) => words.of(bits, origin),
      fits: (bits, bySign) =>
        bits
          .slice(wordBits)
          .every((bit) => (bySign ? bit === bits[wordBits - 1] : !isNet(bit) && bit !== HIGH)),
      value: (bits, bySign) =>
        make.fits(bits, bySign)
          ? make.word(extended(bits, wordBits, bySign))
          : this.refuseWidth(this.describe(cell), bits.length, cell.source),
      any(bits) {
        const runs = words.runsOf(bits).map(({ start, end }) => bits.slice(start, end));
        if (bits.includes(HIGH) || runs.length === 0) return make.constant(Number(bits.includes(HIGH)));
        return runs
          .map((run) =>
            run.length === 1 ? make.word(run) : make.add('ne', make.value(run, false), make.constant(0)),
          )
          .reduce((either, each) => make.add('or', either, each));
      },
    };
    return make;
  }

  private useClock(cell: Cell, clock: Bit, isRising: boolean): void {
    const { owner } = this.driverOf.get(clock) ?? {};
    if (isRising && owner && isPort(owner) && (this.clock ??= clock) === clock) return;
    fail(
      'unsupported',
      `This fabric has one clock, an input, and uses its rising edge. ${this.describe(cell)} needs another.`,
      cell.source,
    );
  }

  private describe(cell: Cell): string {
    return this.nameOf(outputOf(cell)[0]) ?? (cell.type.startsWith('$') ? 'this expression' : cell.name);
  }

  private refuse(cell: Cell): never {
    const lacking = LACKING.find(([type]) => type.test(cell.type))?.[1] ?? `${cell.type} cells`;
    return fail(
      'unsupported',
      `This fabric has no ${lacking}, which ${this.describe(cell)} needs.`,
      cell.source,
    );
  }

  private refuseWidth(what: string, bits: number, source: Cell['source']): never {
    return fail(
      'does-not-fit',
      `This fabric's words have ${this.wordBits} bits, and ${what} needs ${bits}.`,
      {
        ...source,
        hint: 'Give its signals and numbers fewer bits, or set wordBits.',
      },
    );
  }
}

export function lowerToKernel(netlist: Netlist, format: WordFormat): Kernel {
  const lowering = new Lowering(netlist, format);
  lowering.lower();
  return lowering.builder.finish(netlist.top, netlist.instances);
}
