// What the netlist says each input should carry, worked out independently of the packer.
import { reject } from '../../../check/reject.js';
import { type Bit, type Cell, HIGH, isNet, LOW, type Netlist, portBit } from '../../../netlist/netlist.js';
import { LIBRARY } from '../primitives.js';

const OUTPUT_PORTS = new Map(
  [...LIBRARY].map(([type, ports]) => [
    type,
    [...ports.keys()].filter((port) => ports.get(port)!.direction === 'output'),
  ]),
);

export class Expected {
  readonly driver: (Cell | undefined)[];
  /** 1 for a net that a cell or the board drives. */
  private readonly isDriven: Uint8Array;

  constructor(readonly netlist: Netlist) {
    this.driver = new Array(netlist.bitCount).fill(undefined);
    this.isDriven = new Uint8Array(netlist.bitCount);
    for (const { direction, bits } of netlist.ports)
      if (direction !== 'output') for (const bit of bits) this.isDriven[bit] = 1;
    netlist.cells.forEach((cell) => this.addOutputs(cell));
  }

  private addOutputs(cell: Cell): void {
    for (const port of OUTPUT_PORTS.get(cell.type)!) {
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
