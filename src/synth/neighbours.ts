// Finds the registers and adders around a word of a word-level netlist, for hard blocks that can take them in.
import { getOrMake } from '../base/maps.js';
import {
  type Bit,
  bitOf,
  type Cell,
  type CellLibrary,
  HIGH,
  isNet,
  isSet,
  LOW,
  type Netlist,
  numberOf,
} from '../netlist/netlist.js';
import { isOutput } from './lower/drivers.js';

/** A control net, and whether it is active low. */
export interface Control {
  bit: Bit;
  isActiveLow: boolean;
}

/** A register that starts as 0, or has no power-up value, and that any asynchronous reset clears. */
export interface RegisterStage {
  cell: Cell;
  clock: Control;
  enable?: Control;
  clear?: Control;
  /** A synchronous reset, and the bits that it loads. */
  load?: Control & { bits: Bit[]; needsEnable: boolean };
  data: Bit[];
  outputs: Bit[];
}

const REGISTER = /^\$(dffe?|adffe?|sdffe?|sdffce)$/;

export const isSameControl = (a?: Control, b?: Control): boolean =>
  a?.bit === b?.bit && a?.isActiveLow === b?.isActiveLow;

function controlOf({ ports, parameters }: Cell, port: string): Control | undefined {
  return ports[port] && { bit: ports[port][0], isActiveLow: numberOf(parameters, `${port}_POLARITY`) === 0 };
}

/** Some bits of a register cell as a stage. Undefined if a hard block could not take them in. */
function stageOf(cell: Cell, indices: number[]): RegisterStage | undefined {
  const { type, ports, parameters, attributes } = cell;
  const hasOne = (value = ''): boolean => indices.some((index) => bitOf(value, index) === HIGH);
  if (
    !REGISTER.test(type) ||
    isSet(attributes, 'keep') ||
    hasOne(attributes.init) ||
    hasOne(parameters.ARST_VALUE)
  )
    return undefined;
  const reset = controlOf(cell, 'SRST');
  const bits = indices.map((index) => (bitOf(parameters.SRST_VALUE ?? '', index) === HIGH ? HIGH : LOW));
  return {
    cell,
    clock: controlOf(cell, 'CLK')!,
    enable: controlOf(cell, 'EN'),
    clear: controlOf(cell, 'ARST'),
    load: reset && { ...reset, bits, needsEnable: type === '$sdffce' },
    data: indices.map((index) => ports.D![index]),
    outputs: indices.map((index) => ports.Q![index]),
  };
}

export class Neighbours {
  private readonly drivers = new Map<Bit, Cell[]>();
  /** The cells that read each net. A port or a `keep` attribute counts as the reader `undefined`. */
  private readonly readers = new Map<Bit, Set<Cell | undefined>>();

  constructor({ cells, ports, keptNets = [] }: Netlist, library: CellLibrary) {
    const read = (bit: Bit, cell?: Cell): unknown => getOrMake(this.readers, bit, () => new Set()).add(cell);
    for (const bit of [...ports.flatMap(({ bits }) => bits), ...keptNets]) read(bit);
    for (const cell of cells) {
      for (const [port, bits = []] of Object.entries(cell.ports)) {
        for (const bit of bits.filter(isNet)) {
          if (isOutput(library, cell, port)) getOrMake(this.drivers, bit, () => []).push(cell);
          else read(bit, cell);
        }
      }
    }
  }

  /** The one cell that reads any of these bits, if there is just one. */
  readerOf(bits: readonly Bit[]): Cell | undefined {
    const readers = new Set(bits.flatMap((bit) => [...(this.readers.get(bit) ?? [])]));
    const [reader] = readers;
    const outputs = reader?.ports.Y ?? reader?.ports.Q ?? [];
    return readers.size === 1 && outputs.every((bit) => this.drivers.get(bit)?.length === 1)
      ? reader
      : undefined;
  }

  /** The register that drives all these bits, apart from any that are constant 0. */
  stageBefore(bits: readonly Bit[]): RegisterStage | undefined {
    const nets = bits.filter((bit) => bit !== LOW);
    const [cell] = this.drivers.get(nets[0]) ?? [];
    const indices = nets.map((bit) => cell?.ports.Q?.indexOf(bit) ?? -1);
    if (!cell || indices.includes(-1) || nets.some((bit) => this.drivers.get(bit)!.length > 1))
      return undefined;
    const stage = stageOf(cell, indices);
    return (
      stage && { ...stage, data: bits.map((bit) => stage.data[nets.indexOf(bit)] ?? LOW), outputs: [...bits] }
    );
  }

  /** The register that alone reads these bits. */
  stageAfter(bits: readonly Bit[]): RegisterStage | undefined {
    const cell = this.readerOf(bits);
    const stage = cell?.ports.Q && stageOf(cell, [...cell.ports.Q.keys()]);
    const controls = [stage?.clock, stage?.enable, stage?.clear, stage?.load];
    return stage && !controls.some((control) => control && bits.includes(control.bit)) ? stage : undefined;
  }
}
