// Finds the memories that Yosys would have built differently had it seen what lies beyond their module: two clocks that
// are the same net, a write port that is tied off, or a register that makes a read clocked.
import { DesignError, type Diagnostic, warning } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import { getOrMake, memoized } from '../base/maps.js';
import { type Flattened, type FlattenedInstance, JOIN_CELL } from '../netlist/flatten.js';
import { type Bit, type Cell, isNet } from '../netlist/netlist.js';
import type { Module } from '../netlist/read-json.js';
import { isConstant, type Literal, nodeOf } from './aig/aig.js';
import { NotLowerable } from './circuit.js';
import { findLive, isOutput, type IndexedNetlist, indexNetlist } from './lower/drivers.js';
import { Evaluator } from './lower/evaluator.js';
import { shapeOf, SOFT_MEMORY } from './lower/memories.js';
import { REGISTER_CELLS } from './lower/registers.js';
import { UNKNOWN } from './lower/words.js';
import type { Technology } from './technology.js';

/** The sizes, in bits, from which Yosys finds a block RAM cheaper than logic. */
const LEAST_RAM = 64;
const LEAST_ROM = 1024;
/** How many registers a write control is traced through, since a tied-off enable may pass through a pipeline. */
const MOST_REGISTERS_CROSSED = 2;

const isBlock = ({ ports }: Cell): boolean =>
  ports.PORT_R_CLK !== undefined && ports.PORT_W_CLK !== undefined;

/** The nets by which one instance's module connects to its parent and its children. */
class ModuleBoundary {
  /** For each net that crosses a module boundary, the modules to merge into their parents to remove that boundary. */
  private readonly neighbours = new Map<Bit, string[]>();
  private readonly drivers = new Map<Bit, Cell>();

  constructor({ definition, cell: instance }: FlattenedInstance, { library }: Technology) {
    const add = (bits: readonly Bit[] = [], name: string): void =>
      bits.filter(isNet).forEach((bit) => getOrMake(this.neighbours, bit, () => []).push(name));
    if (instance) for (const { bits } of definition.module.ports) add(bits, definition.name);
    for (const cell of definition.module.cells) {
      const child = definition.child(cell);
      for (const port in cell.ports) {
        if (child) add(cell.ports[port], child.name);
        else if (cell.type !== JOIN_CELL && isOutput(library, cell, port))
          for (const bit of cell.ports[port]!) this.drivers.set(bit, cell);
      }
    }
  }

  modulesOn = (bit: Bit): string[] => this.neighbours.get(bit) ?? [];

  /** The nets from other modules that `bits` depend on, through logic and up to `registers` levels of registers. */
  sourcesOf(bits: readonly Bit[], registers = 0): Bit[] {
    const cone = new Set(bits.filter(isNet));
    const behindRegisters: Bit[] = [];
    for (const bit of cone) {
      const { type = '', ports = {} } = this.drivers.get(bit) ?? {};
      if (ports.Y)
        for (const port in ports)
          if (port !== 'Y') ports[port]!.filter(isNet).forEach((input) => cone.add(input));
      if (REGISTER_CELLS.has(type) && registers > 0) behindRegisters.push(...ports.D!, ...(ports.EN ?? []));
    }
    const own = [...cone].filter((bit) => !this.drivers.has(bit) && this.neighbours.has(bit));
    return [
      ...new Set([
        ...own,
        ...(behindRegisters.length > 0 ? this.sourcesOf(behindRegisters, registers - 1) : []),
      ]),
    ];
  }
}

class MemoryChecker {
  readonly joins = new Set<string>();
  readonly warnings: Diagnostic[] = [];
  private readonly indexed: IndexedNetlist;
  private evaluator?: Evaluator;
  /** The live cells that read each net. The top's ports count as `undefined`. */
  private readers?: Map<Bit, (Cell | undefined)[]>;

  constructor(flattened: Flattened, technology: Technology) {
    this.indexed = indexNetlist(flattened.netlist, technology);
  }

  /**
   * Checks a block RAM for clocks or addresses that are tied together outside its module. With one clock, it needs
   * logic for a read of the word that is being written. With one address, it may fit a huge RAM.
   */
  checkBlock(cell: Cell, scope: FlattenedInstance, boundary: () => ModuleBoundary): void {
    const {
      PORT_R_CLK: [read] = [],
      PORT_W_CLK: [write] = [],
      PORT_R_ADDR = [],
      PORT_W_ADDR = [],
    } = cell.ports;
    const joinSources = (bits: Bit[]): void =>
      this.join(boundary().sourcesOf(bits).flatMap(boundary().modulesOn));
    if (isNet(read) && isNet(write) && read !== write) {
      const [first, second] = [read, write].map((bit) => this.valueOf(scope.resolve(bit)));
      if (first !== UNKNOWN && !isConstant(first) && nodeOf(first) === nodeOf(second)) {
        joinSources([read, write]);
        const message =
          'This memory has one clock, which synthesis cannot see from here. A read of the word that is being written is undefined.';
        this.warnings.push(
          warning('unsupported', message, cell.source && scope.definition.locate(cell.source)),
        );
      }
    }
    const isTied = (bit: Bit, index: number): boolean =>
      scope.resolve(bit) === scope.resolve(PORT_W_ADDR[index]);
    if (this.indexed.technology.infersHugeMemories && PORT_R_ADDR.every(isTied))
      joinSources(PORT_R_ADDR.filter((bit, index) => bit !== PORT_W_ADDR[index]));
  }

  /** Checks a memory that Yosys left as logic for tied-off write ports, and for read registers in other modules. */
  checkSoft(cell: Cell, scope: FlattenedInstance, boundary: () => ModuleBoundary): void {
    const { words, width, reads, writes } = shapeOf(cell);
    const hasBlocks = this.indexed.technology.memoryLibrary.trim() !== '';
    const isLarge = hasBlocks && words * width >= (writes.length > 0 ? LEAST_RAM : LEAST_ROM);
    if (writes.length > 1 && (isLarge || writes.some(({ clock }) => clock !== writes[0].clock))) {
      const controls = writes.flatMap(({ clock, enables, address }) => [clock, ...enables, ...address]);
      const sources = boundary().sourcesOf(controls, MOST_REGISTERS_CROSSED);
      const values = sources.map((bit) => this.valueOf(scope.resolve(bit)));
      const isTied = (value: Literal, index: number): boolean =>
        value === UNKNOWN || isConstant(value) || values.indexOf(value) !== index;
      this.join(sources.filter((_, index) => isTied(values[index], index)).flatMap(boundary().modulesOn));
    }
    if (!isLarge) return;
    const needs = reads.map((port) => this.needsOfRead(port, scope, boundary()));
    if (needs.every(Boolean)) this.join(needs.flatMap((names) => names!));
  }

  /** The modules that hold a read port's register, or leave it unused. Undefined if it really is unclocked. */
  private needsOfRead(
    { address, data }: { address: Bit[]; data: Bit[] },
    { resolve }: FlattenedInstance,
    boundary: ModuleBoundary,
  ): string[] | undefined {
    const { cells, drivers } = this.indexed;
    const isRegister = (cell: Cell | undefined): boolean =>
      cell !== undefined && REGISTER_CELLS.has(cell.type);
    if (data.every((bit) => this.readersOf(resolve(bit)).every(isRegister)))
      return data.flatMap(boundary.modulesOn);
    const isClocked = address
      .map(resolve)
      .every((bit) => !isNet(bit) || isRegister(cells[drivers.cell[bit]]));
    return isClocked ? boundary.sourcesOf(address).flatMap(boundary.modulesOn) : undefined;
  }

  private join(names: string[]): void {
    for (const name of names) this.joins.add(name);
  }

  private readersOf(bit: Bit): (Cell | undefined)[] {
    const { netlist, cells, technology } = this.indexed;
    if (!this.readers) {
      const readers = (this.readers = new Map());
      const add = (bits: readonly Bit[], cell?: Cell): void =>
        bits.forEach((each) => getOrMake(readers, each, () => []).push(cell));
      const isLive = findLive(this.indexed);
      for (const { bits } of netlist.ports) add(bits);
      for (const cell of cells.filter((_, index) => isLive[index]))
        for (const port in cell.ports)
          if (!isOutput(technology.library, cell, port)) add(cell.ports[port]!, cell);
    }
    return this.readers.get(bit) ?? [];
  }

  /** A net's logic, with constants propagated. A net that cannot be lowered yet becomes an input of the graph. */
  private valueOf(bit: Bit): Literal {
    const { netlist, cells, drivers } = this.indexed;
    if (!this.evaluator) {
      const evaluator = (this.evaluator = new Evaluator(this.indexed));
      for (const { bits } of netlist.ports)
        for (const each of bits) if (drivers.cell[each] === NONE) evaluator.takeFromOutside(each);
      for (const { ports } of cells)
        for (const port in ports)
          if (port.endsWith('RD_DATA')) ports[port]!.forEach((each) => evaluator.takeFromOutside(each));
    }
    try {
      return this.evaluator.value(bit);
    } catch (thrown) {
      if (!(thrown instanceof DesignError || thrown instanceof NotLowerable)) throw thrown;
      return this.evaluator.aig.input(bit);
    }
  }
}

const memoriesIn = memoized(({ cells }: Module) =>
  cells.filter((cell) => cell.type === SOFT_MEMORY || isBlock(cell)),
);

/** `joins` names the modules to elaborate with their parents. The warnings hold if that cannot be done. */
export function memoryNeeds(
  flattened: Flattened,
  technology: Technology,
): { joins: string[]; warnings: Diagnostic[] } {
  if (technology.granularity === 'words') return { joins: [], warnings: [] };
  const needsCheck = (cell: Cell): boolean =>
    cell.type === SOFT_MEMORY ||
    (isBlock(cell) &&
      (technology.infersHugeMemories || cell.ports.PORT_R_CLK![0] !== cell.ports.PORT_W_CLK![0]));
  let checker: MemoryChecker | undefined;
  for (const scope of flattened.scopes) {
    const { module } = scope.definition;
    const memories = memoriesIn(module);
    let knownBoundary: ModuleBoundary | undefined;
    const boundary = (): ModuleBoundary => (knownBoundary ??= new ModuleBoundary(scope, technology));
    for (const cell of memories.filter(needsCheck)) {
      checker ??= new MemoryChecker(flattened, technology);
      if (isBlock(cell)) checker.checkBlock(cell, scope, boundary);
      else checker.checkSoft(cell, scope, boundary);
    }
  }
  return { joins: [...(checker?.joins ?? [])], warnings: checker?.warnings ?? [] };
}
