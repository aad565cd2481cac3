// What the netlist says each input should carry, worked out independently of the packer.
import { memoized } from '../base/maps.js';
import {
  type Bit,
  type Cell,
  type CellLibrary,
  HIGH,
  isNet,
  LOW,
  type Netlist,
  portBit,
} from '../netlist/netlist.js';
import { reject } from './reject.js';

const outputPortsOf = memoized(
  (library: CellLibrary) =>
    new Map(
      [...library].map(([type, ports]) => [
        type,
        [...ports.keys()].filter((port) => ports.get(port)!.direction === 'output'),
      ]),
    ),
);

export class Expected {
  readonly driver: (Cell | undefined)[];
  /** 1 for a net that a cell or the board drives. */
  private readonly isDriven: Uint8Array;

  constructor(
    readonly netlist: Netlist,
    library: CellLibrary,
  ) {
    this.driver = new Array(netlist.bitCount).fill(undefined);
    this.isDriven = new Uint8Array(netlist.bitCount);
    for (const { direction, bits } of netlist.ports)
      if (direction !== 'output') for (const bit of bits) this.isDriven[bit] = 1;
    const outputPorts = outputPortsOf(library);
    for (const cell of netlist.cells)
      this.addOutputs(cell, outputPorts.get(cell.type) ?? reject(`the checker has no rule for ${cell.type}`));
  }

  private addOutputs(cell: Cell, outputs: string[]): void {
    for (const port of outputs) {
      for (const bit of cell.ports[port] ?? []) {
        if (!isNet(bit)) continue;
        this.driver[bit] = cell;
        this.isDriven[bit] = 1;
      }
    }
  }

  /** Undefined and undriven bits read as 0. */
  value(bit: Bit): Bit {
    return bit === HIGH || (isNet(bit) && this.isDriven[bit] === 1) ? bit : LOW;
  }

  /** The first of a port's bits, where a port that is left out reads as 0. */
  first(bits: readonly Bit[] | undefined): Bit {
    return bits === undefined || bits.length === 0 ? LOW : this.value(bits[0]);
  }

  input(cell: Cell, port: string, index = 0, unconnected: Bit = LOW): Bit {
    const bit = portBit(cell, port, index);
    return this.value(bit) === bit ? bit : unconnected;
  }
}

export function insist(holds: boolean, name: string, what: string): void {
  if (!holds) reject(`${name} has the wrong ${what}`);
}
