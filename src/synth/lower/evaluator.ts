// Lowers the logic behind a net, on demand and once.
import { IntList } from '../../base/columns.js';
import { fail, listSome } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import { type Bit, type Cell, describeCell, HIGH, isNet, LOW } from '../../netlist/netlist.js';
import { Aig, FALSE, LATE_LEVEL, type Literal, TRUE } from '../aig/aig.js';
import { NotLowerable } from '../circuit.js';
import { BIT_CELLS, isLatch, type CellReader, powersUpHigh } from './bit-cells.js';
import { countReaders, driversOf, type IndexedNetlist } from './drivers.js';
import { REGISTER_CELLS } from './registers.js';
import { Tristates } from './tristates.js';
import { type Operands, WORD_CELLS } from './word-cells.js';
import { known, UNKNOWN, Words } from './words.js';

const IN_PROGRESS = -3;

type Output = (index: number, bit: Bit) => Literal;

const isCombinational = (cell: Cell): boolean =>
  !isLatch(cell) && (BIT_CELLS.has(cell.type) || WORD_CELLS.has(cell.type));

export class Evaluator implements CellReader {
  readonly aig: Aig;
  readonly words: Words;
  readonly tristates: Tristates;
  private readonly values: Int32Array;
  /** For each cell that has been read, the function that lowers each bit of its output. */
  private readonly outputs: (Output | undefined)[];
  private readers?: Int32Array;
  private readonly trail = new IntList();

  constructor(private readonly indexed: IndexedNetlist) {
    this.aig = new Aig(indexed.netlist.bitCount);
    this.words = new Words(this.aig, indexed.technology.carry !== undefined);
    this.outputs = new Array(indexed.cells.length).fill(undefined);
    this.tristates = new Tristates(indexed, this);
    this.values = new Int32Array(indexed.netlist.bitCount).fill(NONE).fill(UNKNOWN, 0, 4);
    this.values[LOW] = FALSE;
    this.values[HIGH] = TRUE;
  }

  /** Makes a net an input of the graph, whatever drives it. */
  takeFromOutside(bit: Bit): void {
    if (isNet(bit)) this.values[bit] = this.aig.input(bit);
  }

  value(bit: Bit): Literal {
    const value = this.values[bit];
    if (value === IN_PROGRESS) this.refuseLoop(bit);
    return value === NONE ? this.lower(bit) : value;
  }

  driverOf(bit: Bit): Cell | undefined {
    const { cell, index, earlier } = this.indexed.drivers;
    const isSole = cell[bit] !== NONE && index[bit] === 0 && !earlier.has(bit);
    return isSole ? this.indexed.cells[cell[bit]] : undefined;
  }

  private lower(bit: Bit): Literal {
    const { aig } = this;
    const { cell, index, earlier } = this.indexed.drivers;
    if (cell[bit] === NONE) return UNKNOWN;
    const outerOrigin = aig.currentOrigin;
    aig.currentOrigin = cell[bit];
    this.values[bit] = IN_PROGRESS;
    this.trail.push(bit);
    const isShared = earlier.size > 0 && earlier.has(bit);
    const literal = isShared ? this.sharedData(bit) : this.compute(bit, cell[bit], index[bit]);
    this.trail.pop();
    aig.currentOrigin = outerOrigin;
    if (literal > TRUE && this.indexed.netlist.netNames[bit] !== undefined) aig.name(literal, bit * 2);
    return (this.values[bit] = literal);
  }

  /** What a net's drivers put on it while any of them does. If there are several, each must be tristate, or all
   * the same logic, as where a generator repeats an assignment. */
  sharedData(bit: Bit): Literal {
    const { cells, netlist } = this.indexed;
    const drivers = driversOf(this.indexed, bit);
    if (drivers.length > 1 && !this.tristates.isShared(bit)) {
      const [cell, other] = drivers.map((driver) => cells[driver.cell]);
      const isLogic = drivers.every((driver) => isCombinational(cells[driver.cell]));
      const values = new Set(isLogic ? drivers.map(({ cell, index }) => this.compute(bit, cell, index)) : []);
      if (values.size === 1) return [...values][0];
      const place = other.source ? `line ${other.source.line} of ${other.source.file}` : describeCell(other);
      fail('multiple-drivers', `${netlist.netNames[bit] ?? 'A net'} is driven both here and by ${place}.`, {
        ...cell.source,
        related: other.source && [{ ...other.source, message: 'It is also driven here.' }],
      });
    }
    const sides = drivers.map(({ cell, index }) => known(this.compute(bit, cell, index)));
    if (sides.length === 1) return sides[0];
    return this.words.any(sides.map((side, at) => this.aig.and(this.tristates.enableOf(drivers[at]), side)));
  }

  private compute(bit: Bit, cell: number, index: number): Literal {
    return (this.outputs[cell] ??= this.outputOf(this.indexed.cells[cell]))(index, bit);
  }

  private outputOf(cell: Cell): Output {
    const { aig } = this;
    const { technology } = this.indexed;
    if (technology.library.has(cell.type)) {
      const level = technology.lateness(cell) * LATE_LEVEL;
      return (_, bit) => aig.input(bit, level);
    }
    if (REGISTER_CELLS.has(cell.type))
      return (index, bit) => aig.input(bit) ^ Number(powersUpHigh(cell, index));
    if (cell.type === '$tribuf') return (index) => this.value(cell.ports.A![index]);
    const lowerBits = BIT_CELLS.get(cell.type);
    if (lowerBits) return lowerBits(this, cell);
    const lowerWord = WORD_CELLS.get(cell.type);
    if (!lowerWord) {
      const place = cell.source ? ` (${cell.source.file}:${cell.source.line})` : '';
      throw new NotLowerable(`it cannot lower Yosys's ${cell.type} cell${place}`);
    }
    const word = lowerWord(this.operandsOf(cell));
    return (index) => (index < word.length ? word[index] : FALSE);
  }

  private operandsOf(cell: Cell): Operands {
    const { cells, drivers } = this.indexed;
    const feeder = (port: string, width: number): Operands | undefined => {
      const bits = cell.ports[port]!;
      const at = bits.length >= width && width > 0 ? drivers.cell[bits[0]] : NONE;
      if (at === NONE || !WORD_CELLS.has(cells[at].type)) return undefined;
      const isItsOutput = (bit: Bit, index: number): boolean =>
        index >= width ||
        (drivers.cell[bit] === at && drivers.index[bit] === index && !drivers.earlier.has(bit));
      if (!bits.every(isItsOutput)) return undefined;
      return (this.readers ??= countReaders(this.indexed))[at] === 1 ? this.operandsOf(cells[at]) : undefined;
    };
    return {
      words: this.words,
      cell,
      read: (port) => cell.ports[port]!.map((input) => this.value(input)),
      feeder,
    };
  }

  private refuseLoop(start: Bit): never {
    const { netlist, cells, drivers } = this.indexed;
    const trail = [...this.trail.toArray()];
    const loop = trail.slice(trail.indexOf(start));
    const through = loop.map((bit) => cells[drivers.cell[bit]]);
    const names = listSome(loop.flatMap((bit) => netlist.netNames[bit] ?? [])) || 'unnamed logic';
    // A word-level cell may feed itself although no single bit forms a loop.
    if (through.some(({ type, ports }) => WORD_CELLS.has(type) && ports.Y!.length > 1)) {
      throw new NotLowerable(`a word feeds itself through ${names}`);
    }
    const latch = through.find(isLatch);
    const message = latch
      ? `${names} is a latch, which makes a combinational loop.`
      : `A combinational loop runs through ${names}.`;
    const hint = latch ? 'Assign it on every path of its always block.' : 'Put a register in the loop.';
    const otherwise = 'If it is meant, use --set ignoreLoops=true.';
    return fail('combinational-loop', message, {
      ...(latch ?? through.find(({ source }) => source))?.source,
      hint: `${hint} ${otherwise}`,
    });
  }
}
