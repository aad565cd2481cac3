// The LUTs of a mapped netlist, for the passes that rewrite them.
import {
  binary,
  type Bit,
  type Cell,
  isNet,
  LOW,
  type Netlist,
  NO_PROPERTIES,
  numberOf,
  portBit,
  type Properties,
  revisedNetlist,
  single,
} from '../../../netlist/netlist.js';
import { type Lut, simplifyLut } from '../../../netlist/truth.js';
import type { Primitive } from '../../../synth/technology.js';
import { isSynthesized } from '../../inverters.js';

/** LUTs with one table share one object, which is written out once. */
const parameters: Properties[] = new Array(1 << 16);
const tables = new Map<Properties, number>();

export function lutPrimitive(inputs: readonly Bit[], table: number, output: Bit): Primitive {
  const pin = (index: number): readonly Bit[] => single(index < inputs.length ? inputs[index] : LOW);
  if (!parameters[table]) tables.set((parameters[table] = { INIT: binary(table, 16) }), table);
  return {
    type: 'LUT4',
    parameters: parameters[table],
    ports: { A: pin(0), B: pin(1), C: pin(2), D: pin(3), Z: single(output) },
  };
}

export const functionOf = (cell: Cell): Lut =>
  simplifyLut(
    [portBit(cell, 'A'), portBit(cell, 'B'), portBit(cell, 'C'), portBit(cell, 'D')],
    tables.get(cell.parameters) ?? numberOf(cell.parameters, 'INIT'),
  );

/** Whether a cell is a LUT that synthesis made, and that has no special role. */
export const isFreeLut = (cell: Cell | undefined): cell is Cell =>
  cell?.type === 'LUT4' && cell.attributes === NO_PROPERTIES && isSynthesized(cell);

/** The port by which each kind of cell that a pass looks back to drives its net. */
const OUTPUTS: Readonly<Record<string, string>> = { LUT4: 'Z', PFUMX: 'Z', L6MUX21: 'Z' };

/** A netlist whose cells are being replaced. It counts each net's readers, among them ports and `keep`. */
export class Rewriter {
  readonly cells: (Cell | undefined)[];
  private readonly uses: number[];
  private readonly driverAt: (number | undefined)[];
  private readonly netNames: (string | undefined)[];

  constructor(private readonly netlist: Netlist) {
    this.cells = [...netlist.cells];
    this.uses = new Array(netlist.bitCount).fill(0);
    this.driverAt = new Array(netlist.bitCount).fill(undefined);
    this.netNames = netlist.netNames.slice();
    this.netNames.length = netlist.bitCount;
    netlist.cells.forEach((cell, at) => this.count(cell, at, 1));
    for (const bit of [
      ...netlist.ports.flatMap(({ bits }) => bits),
      ...(netlist.keptNets ?? []),
      ...(netlist.boundary ?? []),
    ])
      this.uses[bit] += 2;
  }

  newNet(): Bit {
    this.uses.push(0);
    this.driverAt.push(undefined);
    return this.netNames.push(undefined) - 1;
  }

  /** A cell that is neither a LUT nor a multiplexer counts as a reader of its own outputs too. */
  usesOf(bit: Bit): number {
    return this.uses[bit];
  }

  /** The LUT or multiplexer that drives a net. */
  driverOf(bit: Bit): Cell | undefined {
    return isNet(bit) ? this.cells[this.driverAt[bit] ?? -1] : undefined;
  }

  /** Adds a cell that takes its instance and source line from `origin`. It goes at `at`, in place of the cell there. */
  put(
    { type, parameters: given, ports }: Primitive,
    { name, instance, source }: Cell,
    at = this.cells.length,
  ): void {
    const cell = {
      name: at < this.cells.length ? name : `${name}$${at}`,
      type,
      parameters: given,
      attributes: NO_PROPERTIES,
      ports,
      instance,
      source,
    };
    const old = this.cells[at];
    if (old) this.count(old, undefined, -1);
    this.count((this.cells[at] = cell), at, 1);
  }

  remove(at: number): void {
    this.count(this.cells[at]!, undefined, -1);
    this.cells[at] = undefined;
  }

  /** Counts a reader of a net whose cell is still to be added. */
  hold(bit: Bit): void {
    this.uses[bit]++;
  }

  /** Removes the LUT that drives a net, if nothing reads that any more. */
  release(bit: Bit): void {
    if (isFreeLut(this.driverOf(bit)) && this.uses[bit] === 0) this.remove(this.driverAt[bit]!);
  }

  finish(): Netlist {
    const { netNames } = this;
    return revisedNetlist(this.netlist, {
      cells: this.cells.filter((cell) => cell !== undefined),
      netNames,
      bitCount: netNames.length,
    });
  }

  private count({ type, ports }: Cell, at: number | undefined, change: number): void {
    const output = OUTPUTS[type];
    for (const port in ports) {
      if (port === output) this.driverAt[ports[port]![0]] = at;
      else for (const bit of ports[port]!) this.uses[bit] += change;
    }
  }
}
