// Turns one of the two designs, the sources or the netlist, into part of the state machine. Only what is read is built.
import { fail, type SourceLocation } from '../../base/diagnostic.js';
import {
  type Bit,
  type Cell,
  type Direction,
  FLOATING,
  HIGH,
  isNet,
  LOW,
  portBit,
} from '../../netlist/netlist.js';
import { FALSE, TRUE } from './graph.js';
import { type LevelGates, invert, known, type Level, ONE, X, Z, ZERO } from './levels.js';
import type { Latch, StateMachine } from './machine.js';

/** Tells a side what a cell drives. */
export type CellModel = (side: Side, cell: Cell) => void;

interface Driver {
  /** The nets that it follows within a step. */
  inputs: readonly Bit[];
  evaluate(): Level;
}

export interface Update {
  /** The register loads `data` on this signal's rising edge. */
  clock: Level;
  data: Level;
  /** Asynchronous resets, which act in any step, whatever the clock does. The first wins. */
  resets?: { when: Level; to: Level }[];
}

export interface RegisterSpec {
  cell: Cell;
  /** The names that it may have in the other design, the plainest first. */
  names: readonly string[];
  source?: SourceLocation;
  /** The power-up value: LOW, HIGH, or anything else for x. */
  initial: Bit;
  update(held: Level): Update;
}

export interface ModelledRegister extends RegisterSpec {
  readonly held: Level;
  /** A register of the sources that has a partner has no latches: it holds what the partner does. */
  readonly latch?: Latch;
  readonly unknownLatch?: Latch;
  readonly partner?: Partner;
  next: Level;
  clock: Level;
}

/** The netlist's register that has the name of one of the sources'. */
export interface Partner {
  register: ModelledRegister;
  isInverted: boolean;
}

export interface SideOptions {
  /** Whether this side is the sources. Only they have x. In a netlist, what is undefined or undriven is 0. */
  isSource: boolean;
  cells: readonly Cell[];
  namesOf(bit: Bit): readonly string[];
  /** Registers that are taken to power up as 0, though the sources do not say. */
  zeroed?: ReadonlySet<string>;
  partnerOf?(names: readonly string[]): Partner | undefined;
}

export class Side {
  readonly gates: LevelGates;
  readonly registers: ModelledRegister[] = [];
  /** Nets at which logic feeds itself. What they hold is taken as x. */
  readonly loops = new Set<Bit>();
  /** Nets with several drivers that never float. */
  readonly shorted = new Set<Bit>();
  /** The address of each memory read port. */
  readonly readAddresses: Level[][] = [];
  /** The addresses, data and enables of the sources' memories that are arrays. Each is x while it has no effect. */
  readonly memoryInputs: Level[] = [];
  private readonly drivers: Driver[][] = [];
  /** What the drivers of each net give. */
  private readonly driven: Level[] = [];
  /** What an inout port reads while nothing here drives it. */
  private readonly outside = new Map<Bit, Level>();
  private readonly pending: (() => void)[] = [];

  constructor(
    readonly machine: StateMachine,
    readonly options: SideOptions,
  ) {
    this.gates = machine.gates;
  }

  addCell(cell: Cell, model: CellModel | undefined): void {
    if (!model) fail('unverified', `There is no model of a ${cell.type} cell.`, cell.source);
    model(this, cell);
  }

  drive(bit: Bit, inputs: readonly Bit[], evaluate: () => Level): void {
    if (isNet(bit)) (this.drivers[bit] ??= []).push({ inputs, evaluate });
  }

  /** Drives several outputs that are worked out together. */
  driveWord(bits: readonly Bit[], inputs: readonly Bit[], evaluate: () => readonly Level[]): void {
    let word: readonly Level[] | undefined;
    bits.forEach((bit, index) => this.drive(bit, inputs, () => (word ??= evaluate())[index]));
  }

  addPort(bit: Bit, direction: Direction, fromOutside: Level): void {
    if (direction === 'input') this.drive(bit, [], () => fromOutside);
    if (direction === 'inout') this.outside.set(bit, fromOutside);
  }

  /** What leaves through a port. An output that is wired to an inout passes on what that reads. */
  port(bit: Bit, direction: Direction): Level {
    return direction === 'output' && this.outside.has(bit) ? this.level(bit) : this.output(bit);
  }

  /** Whether nothing drives a net, so that a cell's pin on it has the level that the chip gives an open pin. */
  isOpen(bit: Bit): boolean {
    return isNet(bit) ? !this.drivers[bit] && !this.outside.has(bit) : bit === FLOATING;
  }

  isBuilt(bit: Bit): boolean {
    return this.driven[bit] !== undefined;
  }

  /** What this side drives a net to. */
  private output(bit: Bit): Level {
    if (!isNet(bit)) return bit === LOW ? ZERO : bit === HIGH ? ONE : bit === FLOATING ? Z : this.undefined;
    if (!this.driven[bit]) this.evaluate(bit);
    return this.driven[bit];
  }

  /** What a reader of a net sees. */
  level(bit: Bit): Level {
    if (!this.options.isSource && this.isOpen(bit)) return ZERO;
    const outside = this.outside.get(bit);
    if (!outside) return this.drivers[bit] || !isNet(bit) ? this.output(bit) : X;
    const own = this.output(bit);
    return own.floats === TRUE ? outside : this.gates.choose(known(own.floats), outside, invert(own, false));
  }

  /** A library cell's input. */
  pin(cell: Cell, port: string, index = 0, whenOpen = ZERO): Level {
    const bit = portBit(cell, port, index);
    return this.isOpen(bit) ? whenOpen : this.level(bit);
  }

  pins(cell: Cell, port: string, width: number): Level[] {
    return Array.from({ length: width }, (_, index) => this.pin(cell, port, index));
  }

  /** Defers work until `finish`. It is for reading nets on which no output depends within a step. */
  later(work: () => void): void {
    this.pending.push(work);
  }

  finish(): void {
    for (const work of this.pending) work();
    this.pending.length = 0;
  }

  rises({ value, unknown }: Level): Level {
    return { value: this.machine.rises(value), unknown, floats: FALSE };
  }

  /** Adds a register whose output is a net. A netlist's are all built at once, so that the sources' can find them. */
  driveRegister(bit: Bit, cell: Cell, initial: Bit, update: RegisterSpec['update']): void {
    const make = (): Level => this.register({ cell, names: this.options.namesOf(bit), initial, update });
    const held = this.options.isSource ? undefined : make();
    this.drive(bit, [], () => held ?? make());
  }

  register(given: RegisterSpec): Level {
    const spec = this.options.zeroed?.has(given.names[0]) ? { ...given, initial: LOW } : given;
    const register = { source: spec.cell.source, ...spec, ...this.stateFor(spec), next: X, clock: ZERO };
    const { held, latch, unknownLatch } = register;
    this.registers.push(register);
    this.later(() => {
      const { clock, data, resets = [] } = spec.update(held);
      const loaded = this.gates.choose(this.rises(clock), data, held);
      const next = resets.reduceRight((rest, { when, to }) => this.gates.choose(when, to, rest), loaded);
      [register.next, register.clock] = [invert(next, false), clock];
      if (latch) latch.next = next.value;
      if (unknownLatch) unknownLatch.next = next.unknown;
    });
    return held;
  }

  private get undefined(): Level {
    return this.options.isSource ? X : ZERO;
  }

  private stateFor({
    names,
    initial,
  }: RegisterSpec): Pick<ModelledRegister, 'held' | 'latch' | 'unknownLatch' | 'partner'> {
    const partner = this.options.partnerOf?.(names);
    if (partner) return { partner, held: invert(partner.register.held, partner.isInverted) };
    const latch = this.machine.latch(initial === HIGH ? TRUE : FALSE);
    if (!this.options.isSource) return { latch, held: known(latch.literal) };
    const unknownLatch = this.machine.latch(initial === HIGH || initial === LOW ? FALSE : TRUE);
    return {
      latch,
      unknownLatch,
      held: { value: latch.literal, unknown: unknownLatch.literal, floats: FALSE },
    };
  }

  /** Evaluates a net depth first, on an explicit stack: a carry chain is deeper than the call stack allows. */
  private evaluate(start: Bit): void {
    const { driven, drivers } = this;
    const stack = [start];
    const onPath = new Set<Bit>();
    while (stack.length > 0) {
      const bit = stack.pop()!;
      // A negative entry lies below the net's inputs on the stack, so it is popped once they are done.
      if (bit < 0) {
        const levels = (drivers[-bit] ?? []).map((driver) => driver.evaluate());
        driven[-bit] = levels.length > 0 ? levels.reduce((a, b) => this.gates.resolve(a, b)) : Z;
        if (
          new Set(
            levels
              .filter(({ floats, unknown }) => floats === FALSE && unknown !== TRUE)
              .map(({ value }) => value),
          ).size > 1
        )
          this.shorted.add(-bit);
        onPath.delete(-bit);
      }
      if (bit < 0 || driven[bit]) continue;
      stack.push(-bit);
      // A reader on a loop sees this provisional x.
      driven[bit] = X;
      onPath.add(bit);
      for (const { inputs } of drivers[bit] ?? []) {
        for (const input of inputs) {
          if (onPath.has(input)) this.loops.add(input);
          else if (isNet(input) && !driven[input]) stack.push(input);
        }
      }
    }
  }
}
