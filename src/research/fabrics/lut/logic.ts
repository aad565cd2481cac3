// Turns a mapped netlist into blocks that each fill one site: a LUT with or without its register, or a pad.
import { type Diagnostic, fail, type SourceLocation, warning } from '../../../base/diagnostic.js';
import { LUT_CELL, lutOf, over, REGISTER_CELL, type WideLut } from '../../../netlist/generic.js';
import {
  type Bit,
  bitName,
  type Cell,
  HIGH,
  isNet,
  LOW,
  type Netlist,
  portBit,
  ROLE,
} from '../../../netlist/netlist.js';
import { asWord, type NamedNetlist } from '../write-blif.js';
import type { ClaimedNets } from './check/check.js';

interface Placeable {
  readonly name: string;
  readonly instance: number;
  readonly source?: SourceLocation;
}

export interface LogicBlock extends Placeable {
  /** Its inputs are distinct nets. */
  readonly lut: WideLut;
  readonly output: Bit;
  /** Its LUT's attribute ROLE. */
  readonly role?: string;
  /** `data` names the net from the LUT, unless the LUT only passes its input on. */
  readonly register?: { readonly clock: Bit; readonly init: string; readonly data?: string };
}

export interface PadBlock extends Placeable {
  readonly isInput: boolean;
  readonly bit: Bit;
}

export interface Logic {
  readonly blocks: readonly LogicBlock[];
  /** The pads. An input that nothing reads has none. */
  readonly pads: readonly PadBlock[];
  /** The names of all port bits, and of the input bits among them. */
  readonly portNames: readonly string[];
  readonly inputNames: readonly string[];
  /**
   * A unique one-word name for each net in use. The last two nets are the constants, for the outputs that need them.
   */
  readonly names: readonly string[];
}

const LACKING: [RegExp, string][] = [
  [/^\$_DFF_N_$/, 'registers on the falling edge'],
  [/^\$_(DFF_[NP]{2}[01]_|DFFSR)/, 'asynchronous resets'],
  [/^\$_DLATCH/, 'latches'],
  [/^\$_TBUF_$/, 'tristate drivers'],
];

function driversOf({ cells, ports, bitCount, netNames }: Netlist, lutSize: number): (Cell | undefined)[] {
  const driver = new Array<Cell | undefined>(bitCount).fill(undefined);
  const inputs = new Set(ports.flatMap(({ direction, bits }) => (direction === 'input' ? bits : [])));
  for (const cell of cells) {
    const bit = portBit(cell, cell.ports.Q ? 'Q' : 'Y');
    const name = netNames[bit] ?? cell.name;
    if (cell.type !== LUT_CELL && cell.type !== REGISTER_CELL) {
      const lacking = LACKING.find(([type]) => type.test(cell.type))?.[1] ?? `${cell.type} cells`;
      const hint = 'It has only logic, and registers on the rising edge of a clock.';
      fail('unsupported', `This fabric has no ${lacking}, which ${name} needs.`, { ...cell.source, hint });
    }
    const inputCount = cell.ports.A?.length ?? 0;
    if (inputCount > lutSize)
      fail(
        'does-not-fit',
        `The LUT of ${name} has ${inputCount} inputs, and this fabric's have ${lutSize}.`,
        cell.source,
      );
    if (driver[bit] || inputs.has(bit))
      fail('multiple-drivers', `${name} already has a driver.`, cell.source);
    if (isNet(bit)) driver[bit] = cell;
  }
  return driver;
}

class Gatherer {
  private readonly driver: (Cell | undefined)[];
  private readonly isInput: Uint8Array;
  private readonly readers: Int32Array;
  private readonly names: string[] = [];
  private readonly taken = new Set<string>();
  private readonly luts = new Map<Bit, WideLut>();

  constructor(
    private readonly netlist: Netlist,
    lutSize: number,
    private readonly warnings: Diagnostic[],
    private readonly areRegistersFree: boolean,
  ) {
    this.driver = driversOf(netlist, lutSize);
    this.isInput = new Uint8Array(netlist.bitCount + 2);
    this.readers = new Int32Array(netlist.bitCount + 2);
  }

  gather(): Logic {
    const { netlist, readers, names } = this;
    const ports = this.namePorts();
    this.countReaders(ports.flatMap(({ isInput, bit }) => (isInput ? [] : bit)));
    const registers = netlist.cells.filter(
      (cell) => cell.type === REGISTER_CELL && readers[portBit(cell, 'Q')] > 0,
    );
    const merged = new Set(registers.map((cell) => portBit(cell, 'D')).filter((bit) => this.canMerge(bit)));
    const blocks = netlist.cells.flatMap((cell): LogicBlock | [] => {
      const output = portBit(cell, cell.type === LUT_CELL ? 'Y' : 'Q');
      if (!isNet(output) || readers[output] === 0 || merged.has(output)) return [];
      const { instance, source } = cell;
      const block = { name: this.nameOf(output), instance, source, output };
      if (cell.type === LUT_CELL)
        return { ...block, lut: this.luts.get(output)!, role: cell.attributes[ROLE] };
      const data = portBit(cell, 'D');
      const register = { clock: portBit(cell, 'C'), init: cell.attributes.init?.endsWith('1') ? '1' : '0' };
      if (merged.has(data))
        return {
          ...block,
          lut: this.luts.get(data)!,
          role: this.driver[data]!.attributes[ROLE],
          register: { ...register, data: this.nameOf(data) },
        };
      const lut = this.overNets({ inputs: [data], table: '01' });
      if (lut.inputs.length > 0 || !this.areRegistersFree) return { ...block, lut, register };
      const constant = netlist.bitCount + Number(lut.table);
      readers[constant]++;
      return { ...block, lut: { inputs: [constant], table: '01' }, register };
    });
    for (const value of [LOW, HIGH]) {
      const output = netlist.bitCount + value;
      if (readers[output] > 0)
        blocks.push({
          name: this.nameOf(output),
          instance: 0,
          output,
          lut: { inputs: [], table: String(value) },
        });
    }
    if (ports.every(({ isInput }) => isInput))
      fail('bad-netlist', `${netlist.top} has no outputs, so there is nothing to lay out.`);
    const inputNames = ports.flatMap(({ isInput, name }) => (isInput ? name : []));
    return {
      blocks,
      pads: ports.filter(({ bit }) => readers[bit] > 0),
      portNames: ports.map(({ name }) => name),
      inputNames,
      names,
    };
  }

  /** A net on a port takes the name of the first such port. */
  private namePorts(): PadBlock[] {
    const { ports, bitCount } = this.netlist;
    const pads = ports.flatMap((port) => {
      const { direction, source } = port;
      if (direction === 'inout')
        fail('unsupported', `This fabric has no two-way pads, which ${port.name} needs.`, source);
      const isInput = direction === 'input';
      return port.bits.map((bit, index) => ({
        name: this.unique(bitName(port, index)),
        isInput,
        bit,
        source,
        instance: 0,
      }));
    });
    for (const { isInput, bit, name } of pads)
      if (isInput && isNet(bit)) [this.isInput[bit], this.names[bit]] = [1, name];
    return pads.map((pad) => {
      if (pad.isInput) return pad;
      if (pad.bit > HIGH && !this.isDriven(pad.bit))
        this.warnings.push(
          warning('bad-netlist', `Nothing drives output ${pad.name}, so it is 0.`, pad.source),
        );
      const bit = this.isDriven(pad.bit) ? pad.bit : bitCount + Number(pad.bit === HIGH);
      this.names[bit] ??= pad.name;
      return { ...pad, bit };
    });
  }

  private isDriven(bit: Bit): boolean {
    return this.isInput[bit] === 1 || this.driver[bit] !== undefined;
  }

  /** Counts each net's readers. Logic that no output depends on gets none. */
  private countReaders(outputs: Bit[]): void {
    for (const pending = [...outputs]; pending.length > 0;) {
      const bit = pending.pop()!;
      const cell = this.driver[bit];
      if (this.readers[bit]++ > 0 || !cell) continue;
      if (cell.type === LUT_CELL) {
        pending.push(...this.luts.set(bit, this.overNets(lutOf(cell))).get(bit)!.inputs);
        continue;
      }
      if (!this.isDriven(portBit(cell, 'C')))
        fail('unsupported', `Register ${this.nameOf(bit)} has no clock that ticks.`, cell.source);
      pending.push(...[portBit(cell, 'C'), portBit(cell, 'D')].filter((input) => this.isDriven(input)));
    }
  }

  /** Folds constant and repeated inputs into the table. A net without a driver is 0. */
  private overNets(lut: WideLut): WideLut {
    const isPlain = (bit: Bit, at: number): boolean => this.isDriven(bit) && lut.inputs.indexOf(bit) === at;
    return lut.inputs.every(isPlain) ? lut : over(lut, lut.inputs.filter(isPlain));
  }

  private canMerge(bit: Bit): boolean {
    return (
      !this.areRegistersFree &&
      this.luts.has(bit) &&
      this.readers[bit] === 1 &&
      !this.netlist.boundary?.has(bit)
    );
  }

  private nameOf(bit: Bit): string {
    return (this.names[bit] ??= this.unique(this.netlist.netNames[bit] ?? `$${bit}`));
  }

  private unique(wanted: string): string {
    let name = asWord(wanted);
    while (this.taken.has(name)) name += `$${this.taken.size}`;
    this.taken.add(name);
    return name;
  }
}

/** A free register has no LUT, and so only passes a net on. */
export const gatherLogic = (
  netlist: Netlist,
  lutSize: number,
  warnings: Diagnostic[],
  areRegistersFree = false,
): Logic => new Gatherer(netlist, lutSize, warnings, areRegistersFree).gather();

/** For the checker: what the names in a configuration are meant to stand for. */
export function claimsOf({ names, portNames }: Logic): ClaimedNets {
  const nets = new Map<string, Bit>();
  names.forEach((name, bit) => nets.set(name, bit));
  return { nets, ports: portNames };
}

export function asNamedNetlist(model: string, { blocks, pads, inputNames, names }: Logic): NamedNetlist {
  const dataOf = ({ name, lut, register }: LogicBlock): string =>
    register!.data ?? names[lut.inputs[0]] ?? `${name}$data`;
  const isPassing = ({ lut, register }: LogicBlock): boolean =>
    register !== undefined && !register.data && lut.inputs.length > 0;
  return {
    model,
    inputs: inputNames,
    outputs: pads.flatMap(({ isInput, name, bit }) => (isInput ? [] : [[name, names[bit]] as const])),
    luts: blocks
      .filter((block) => !isPassing(block))
      .map((block) => ({
        inputs: block.lut.inputs.map((bit) => names[bit]),
        table: block.lut.table,
        output: block.register ? dataOf(block) : block.name,
      })),
    registers: blocks.flatMap((block) =>
      block.register
        ? {
            data: dataOf(block),
            output: block.name,
            clock: names[block.register.clock],
            init: block.register.init,
          }
        : [],
    ),
  };
}
