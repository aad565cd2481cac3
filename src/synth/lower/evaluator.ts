// Lowers the logic behind a net, on demand and once.
import { fail, listSome } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import { type Bit, bitOf, type Cell, describeCell, HIGH, isNet, LOW } from '../../netlist/netlist.js';
import { Aig, FALSE, type Literal, TRUE } from '../aig/aig.js';
import { NotLowerable } from '../circuit.js';
import { BIT_CELLS, type Reader } from './bit-cells.js';
import { type Driver, driversOf, type Subject } from './drivers.js';
import { REGISTER_CELLS } from './registers.js';
import { Tristates } from './tristates.js';
import { WORD_CELLS } from './word-cells.js';
import { known, UNKNOWN, type Word, Words } from './words.js';

const IN_PROGRESS = -3;

export const powersUpHigh = (cell: Cell, index: number): boolean =>
  bitOf(cell.attributes.init ?? '', index) === HIGH;

export class Evaluator implements Reader {
  readonly aig = new Aig(1 << 14);
  readonly words = new Words(this.aig);
  readonly tristates: Tristates;
  private readonly values: Int32Array;
  private readonly wordOf = new Map<Cell, Word>();
  private readonly trail: Bit[] = [];

  constructor(private readonly subject: Subject) {
    this.tristates = new Tristates(subject, this);
    this.values = new Int32Array(subject.drivers.length).fill(NONE).fill(UNKNOWN, 0, 4);
    this.values[LOW] = FALSE;
    this.values[HIGH] = TRUE;
  }

  /** Makes a net an input of the graph, whatever drives it. */
  takeFromOutside(bit: Bit): void {
    if (isNet(bit)) this.values[bit] = this.aig.input(bit);
  }

  value(bit: Bit): Literal {
    if (this.values[bit] === IN_PROGRESS) this.refuseLoop(bit);
    if (this.values[bit] !== NONE) return this.values[bit];
    const { aig } = this;
    const driver = this.subject.drivers[bit];
    if (!driver) return UNKNOWN;
    const outerOrigin = aig.currentOrigin;
    aig.currentOrigin = driver.cell;
    this.values[bit] = IN_PROGRESS;
    this.trail.push(bit);
    const literal = driver.next ? this.sharedData(bit) : this.compute(bit, driver);
    this.trail.pop();
    aig.currentOrigin = outerOrigin;
    if (literal > TRUE && this.subject.netlist.netNames[bit] !== undefined) aig.name(literal, bit * 2);
    return (this.values[bit] = literal);
  }

  /** What a net's drivers put on it while any of them does. Several must be able to let go of it. */
  sharedData(bit: Bit): Literal {
    const { cells, netlist } = this.subject;
    const drivers = driversOf(this.subject, bit);
    if (drivers.length > 1 && !this.tristates.isShared(bit)) {
      const [cell, other] = drivers.map((driver) => cells[driver.cell]);
      const place = other.source ? `line ${other.source.line} of ${other.source.file}` : describeCell(other);
      fail(
        'multiple-drivers',
        `${netlist.netNames[bit] ?? 'A net'} is driven both here and by ${place}.`,
        cell.source,
      );
    }
    const sides = drivers.map((driver) => known(this.compute(bit, driver)));
    if (sides.length === 1) return sides[0];
    return this.words.any(sides.map((side, at) => this.aig.and(this.tristates.enableOf(drivers[at]), side)));
  }

  private compute(bit: Bit, { cell: at, index }: Driver): Literal {
    const { cells, library } = this.subject;
    const cell = cells[at];
    if (cell.type === '$tribuf') return this.value(cell.ports.A![index]);
    if (library.has(cell.type)) return this.aig.input(bit);
    if (REGISTER_CELLS.has(cell.type)) return this.aig.input(bit) ^ Number(powersUpHigh(cell, index));
    const lowerBit = BIT_CELLS.get(cell.type);
    if (lowerBit) return lowerBit(this, cell, index);
    const lowerWord = WORD_CELLS.get(cell.type);
    if (!lowerWord) {
      const place = cell.source ? ` (${cell.source.file}:${cell.source.line})` : '';
      throw new NotLowerable(`it cannot lower Yosys's ${cell.type} cell${place}`);
    }
    if (!this.wordOf.has(cell)) {
      const read = (port: string): Word => cell.ports[port]!.map((input) => this.value(input));
      this.wordOf.set(cell, lowerWord({ words: this.words, cell, read }));
    }
    return this.wordOf.get(cell)![index] ?? FALSE;
  }

  private refuseLoop(start: Bit): never {
    const { netlist, cells, drivers } = this.subject;
    const loop = this.trail.slice(this.trail.indexOf(start));
    const through = loop.map((bit) => cells[drivers[bit]!.cell]);
    const names = listSome(loop.flatMap((bit) => netlist.netNames[bit] ?? [])) || 'unnamed logic';
    // Within a word, the bits may well not form a loop.
    if (through.some(({ type, ports }) => WORD_CELLS.has(type) && ports.Y!.length > 1)) {
      throw new NotLowerable(`a word feeds itself through ${names}`);
    }
    const latch = through.find(({ type }) => type === '$dlatch');
    const message = latch
      ? `${names} is a latch, which makes a combinational loop.`
      : `A combinational loop runs through ${names}.`;
    const hint = latch ? 'Assign it on every path of its always block.' : 'Put a register in the loop.';
    return fail('combinational-loop', message, {
      ...(latch ?? through.find(({ source }) => source))?.source,
      hint,
    });
  }
}
