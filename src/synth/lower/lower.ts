// Lowers a word-level netlist to a circuit.
import { fail } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import { type Bit, type Cell, FLOATING, isNet, type Netlist } from '../../netlist/netlist.js';
import type { Literal } from '../aig/aig.js';
import { type Box, type Circuit, NotLowerable, type Register, type Technology } from '../circuit.js';
import { driversOf, findDrivers, findLive, isKept, type Subject } from './drivers.js';
import { Evaluator, powersUpHigh } from './evaluator.js';
import { lowerRegister, REGISTER_CELLS } from './registers.js';
import { known, UNKNOWN } from './words.js';

const byKey = <Item extends { key: string }>(a: Item, b: Item): number =>
  Number(a.key > b.key) - Number(a.key < b.key);

class Lowerer {
  readonly evaluator: Evaluator;
  readonly roots: Literal[] = [];
  readonly registers: Register[] = [];
  readonly boxes: Box[] = [];
  readonly outputs = new Map<Bit, number>();

  constructor(private readonly subject: Subject) {
    this.evaluator = new Evaluator(subject);
  }

  /** The nets that the board drives, or may drive. Returns those with tristate drivers. */
  openPorts(): Bit[] {
    const { netlist, drivers, cells } = this.subject;
    const tristates = new Set<Bit>();
    for (const { name, bits, direction } of netlist.ports) {
      for (const bit of bits) {
        const driver = drivers[bit] && cells[drivers[bit].cell];
        if (driver && direction === 'input')
          fail('multiple-drivers', `Input ${name} is also driven here.`, driver.source);
        if (this.evaluator.tristates.isShared(bit)) tristates.add(bit);
        else if (driver?.ports.D && this.evaluator.tristates.canFloat(driver.ports.D[drivers[bit]!.index]))
          throw new NotLowerable(`a register cannot hold z, so port ${name} will never float`);
        if (driver ? tristates.has(bit) : direction !== 'output') this.evaluator.takeFromOutside(bit);
      }
    }
    return [...tristates];
  }

  /** In the order of their names, which an edit disturbs least. */
  addRegisters(live: Cell[]): void {
    const { netNames } = this.subject.netlist;
    const bits = live.flatMap((cell) =>
      cell.ports.Q!.map((net, index) => ({ cell, net, index, key: netNames[net] ?? '~' })),
    );
    for (const { cell, net, index } of bits.filter(({ net }) => isNet(net)).sort(byKey)) {
      const isInverted = powersUpHigh(cell, index);
      this.evaluator.aig.currentOrigin = this.subject.drivers[net]!.cell;
      const { roots, ...form } = lowerRegister(this.evaluator, cell, index, isInverted);
      this.registers.push({ net, isInverted, cell, firstRoot: this.roots.length, ...form });
      this.roots.push(...roots);
    }
  }

  addBox(cell: Cell): void {
    const { library } = this.subject;
    const box: Box = { cell, inputs: {}, nets: {}, isKept: isKept(library, cell) };
    for (const [port, bits = []] of Object.entries(cell.ports)) {
      if (library.get(cell.type)!.get(port)?.direction !== 'input') box.nets[port] = bits;
      else
        box.inputs[port] = bits.map((bit) =>
          bit === FLOATING ? NONE : this.root(known(this.evaluator.value(bit))),
        );
    }
    this.boxes.push(box);
  }

  addTristate(bit: Bit): void {
    const { cells, drivers, netlist } = this.subject;
    const cell = cells[drivers[bit]!.cell];
    const name = netlist.netNames[bit];
    const { evaluator } = this;
    const data = evaluator.sharedData(bit);
    const enables = driversOf(this.subject, bit).map((driver) => evaluator.tristates.enableOf(driver));
    const enable = evaluator.words.any(enables);
    const buffer = { ...cell, name: `$tristate.${name}`, type: '$_TBUF_', parameters: {}, attributes: {} };
    this.boxes.push({
      cell: buffer,
      inputs: { A: [this.root(data)], E: [this.root(enable)] },
      nets: { Y: [bit] },
      isKept: true,
    });
  }

  addOutputs(): void {
    for (const { bits, direction } of this.subject.netlist.ports) {
      if (direction === 'input') continue;
      for (const bit of bits.filter(isNet)) {
        const literal = this.evaluator.value(bit);
        if (literal !== UNKNOWN) this.outputs.set(bit, this.root(literal));
      }
    }
  }

  private root(literal: Literal): number {
    return this.roots.push(literal) - 1;
  }
}

function refuseUnknown(cell: Cell, technology: Technology): never {
  if (technology.primitiveName.test(cell.type))
    fail('unsupported', `${cell.type} is not supported yet.`, cell.source);
  const hint = 'Add the file that defines it to the sources.';
  return fail('missing-module', `There is no module ${cell.type}, which ${cell.name} instantiates.`, {
    ...cell.source,
    hint,
  });
}

export function lower(wordLevel: Netlist, technology: Technology): Circuit {
  const { library } = technology;
  let { bitCount } = wordLevel;
  const cells = wordLevel.cells.flatMap((cell) => technology.expand(cell, () => bitCount++));
  const netlist = { ...wordLevel, cells, bitCount };
  for (const cell of cells)
    if (!cell.type.startsWith('$') && !library.has(cell.type)) refuseUnknown(cell, technology);
  const drivers = findDrivers(cells, bitCount, library);
  const live = findLive(netlist, cells, drivers, library);

  const lowerer = new Lowerer({ netlist, cells, drivers, library });
  const tristates = lowerer.openPorts();
  lowerer.addRegisters(cells.filter((cell) => REGISTER_CELLS.has(cell.type) && live.has(cell)));
  const boxes = cells
    .filter((cell) => library.has(cell.type) && live.has(cell))
    .map((cell) => ({ cell, key: cell.name }));
  for (const { cell } of boxes.sort(byKey)) lowerer.addBox(cell);
  for (const bit of tristates) lowerer.addTristate(bit);
  lowerer.addOutputs();
  const { evaluator, roots, registers, outputs } = lowerer;
  return {
    netlist,
    aig: evaluator.aig,
    roots: new Int32Array(roots),
    registers,
    boxes: lowerer.boxes,
    outputs,
  };
}
