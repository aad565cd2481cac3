// Lowers a word-level netlist to a circuit.
import { fail, listSome } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import { countWork } from '../../base/work.js';
import { type Bit, type Cell, isNet, isSet, type Netlist } from '../../netlist/netlist.js';
import type { Literal } from '../aig/aig.js';
import type { BlackBox, Circuit, Register } from '../circuit.js';
import type { Technology } from '../technology.js';
import { powersUpHigh } from './bit-cells.js';
import { driversOf, findLive, isKept, type IndexedNetlist, indexNetlist } from './drivers.js';
import { Evaluator } from './evaluator.js';
import { expandMemories } from './memories.js';
import { lowerControls, REGISTER_CELLS } from './registers.js';
import { known, UNKNOWN } from './words.js';

const byKey = <Item extends { key: string }>(a: Item, b: Item): number =>
  Number(a.key > b.key) - Number(a.key < b.key);

/** Yosys has joined the two sides of each plain assignment, so the fault may be at any of the net's names. */
function refuseDrivenInput({ signals }: Netlist, input: string, bit: Bit, driver: Cell): never {
  const others = (signals ?? []).filter(({ name, bits }) => name !== input && bits.includes(bit));
  const names = listSome(others.map(({ name }) => name));
  return fail('multiple-drivers', `Input ${input} is also driven here.`, {
    ...driver.source,
    hint: names ? `The same net is called ${names}. Look for a second assignment to that.` : undefined,
  });
}

class Lowerer {
  readonly evaluator: Evaluator;
  readonly roots: Literal[] = [];
  readonly registers: Register[] = [];
  readonly boxes: BlackBox[] = [];
  readonly outputs = new Map<Bit, number>();
  private readonly keptNets: Set<Bit>;

  constructor(private readonly indexed: IndexedNetlist) {
    this.evaluator = new Evaluator(indexed);
    this.keptNets = new Set(indexed.netlist.keptNets);
  }

  /**
   * Makes graph inputs of the port nets that the board drives, or may drive. Returns the nets with tristate drivers.
   */
  openPorts(): Bit[] {
    const { netlist, drivers, cells } = this.indexed;
    const tristates = new Set<Bit>();
    for (const { name, bits, direction } of netlist.ports) {
      for (const bit of bits) {
        const driver = drivers.cell[bit] === NONE ? undefined : cells[drivers.cell[bit]];
        if (driver && direction === 'input') refuseDrivenInput(netlist, name, bit, driver);
        if (this.evaluator.tristates.isShared(bit)) tristates.add(bit);
        if (driver ? tristates.has(bit) : direction !== 'output') this.evaluator.takeFromOutside(bit);
      }
    }
    return [...tristates];
  }

  /**
   * Adds the registers in the order of their names, which an edit disturbs least. `live` holds indices into the cells.
   */
  addRegisters(live: number[]): void {
    const { cells, netlist } = this.indexed;
    const named = live.map((origin) => {
      const first = cells[origin].ports.Q!.find((net) => netlist.netNames[net] !== undefined);
      return { origin, key: first === undefined ? '~' : netlist.netNames[first]! };
    });
    for (const { origin } of named.sort(byKey)) this.addRegister(cells[origin], origin);
  }

  private addRegister(cell: Cell, origin: number): void {
    const { evaluator, roots } = this;
    const { D, Q } = cell.ports;
    evaluator.aig.currentOrigin = origin;
    const { clock, enable, falling, isAsync, resetOf } = lowerControls(evaluator, cell);
    const isMarked = isSet(cell.attributes, 'keep');
    for (let index = 0; index < Q!.length; index++) {
      const net = Q![index];
      if (!isNet(net)) continue;
      const isInverted = powersUpHigh(cell, index);
      const { reset, isHigh } = resetOf(index, this.indexed.netlist.netNames[net]);
      const setsHigh = isHigh !== isInverted;
      const isKept = this.keptNets.delete(net) || isMarked;
      const firstRoot = roots.length;
      roots.push(known(evaluator.value(D![index])) ^ Number(isInverted), clock, enable, reset);
      this.registers.push({ net, isInverted, cell, origin, firstRoot, falling, setsHigh, isAsync, isKept });
    }
  }

  addBox(cell: Cell): void {
    const { library } = this.indexed.technology;
    const box: BlackBox = { cell, inputs: {}, nets: {}, isKept: isKept(this.indexed, cell) };
    for (const [port, bits = []] of Object.entries(cell.ports)) {
      if (library.get(cell.type)!.get(port)?.direction !== 'input') box.nets[port] = bits;
      else
        box.inputs[port] = bits.map((bit) => {
          // An input with no driver stays open, and has the level that the chip gives it.
          const literal = this.evaluator.value(bit);
          return literal === UNKNOWN ? NONE : this.root(literal);
        });
    }
    this.boxes.push(box);
  }

  addTristate(bit: Bit): void {
    const { cells, drivers, netlist } = this.indexed;
    const cell = cells[drivers.cell[bit]];
    const name = netlist.netNames[bit];
    const { evaluator } = this;
    const data = evaluator.sharedData(bit);
    const enables = driversOf(this.indexed, bit).map((driver) => evaluator.tristates.enableOf(driver));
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
    for (const { bits, direction } of this.indexed.netlist.ports) {
      if (direction === 'input') continue;
      for (const bit of bits.filter(isNet)) this.addOutput(bit);
    }
    // `addRegister` has already removed the kept nets that registers drive.
    for (const bit of this.keptNets) if (!this.outputs.has(bit)) this.addOutput(bit);
  }

  private addOutput(bit: Bit): void {
    const literal = this.evaluator.value(bit);
    if (literal !== UNKNOWN) this.outputs.set(bit, this.root(literal));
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
  const netlist = expandMemories(technology.inferBlocks?.(wordLevel) ?? wordLevel, technology);
  const { cells } = netlist;
  for (const cell of cells)
    if ((!cell.type.startsWith('$') || cell.type.startsWith('$paramod')) && !library.has(cell.type))
      refuseUnknown(cell, technology);
  const indexed = indexNetlist(netlist, technology);
  const isLive = findLive(indexed);

  const lowerer = new Lowerer(indexed);
  const tristates = lowerer.openPorts();
  lowerer.addRegisters([...cells.keys()].filter((at) => isLive[at] && REGISTER_CELLS.has(cells[at].type)));
  const boxes = cells
    .filter((cell, at) => isLive[at] && library.has(cell.type))
    .map((cell) => ({ cell, key: cell.name }));
  for (const { cell } of boxes.sort(byKey)) lowerer.addBox(cell);
  for (const bit of tristates) lowerer.addTristate(bit);
  lowerer.addOutputs();
  const { evaluator, roots, registers, outputs } = lowerer;
  countWork('nodes lowered', evaluator.aig.count);
  return {
    netlist,
    aig: evaluator.aig,
    roots: new Int32Array(roots),
    tails: undefined,
    registers,
    boxes: lowerer.boxes,
    merged: new Map(),
    outputs,
  };
}
