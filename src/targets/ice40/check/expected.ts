// What the netlist says each input should carry, worked out apart from the packer.
import {
  type Bit,
  type Cell,
  FLOATING,
  HIGH,
  isNet,
  LOW,
  type Netlist,
  portBit,
} from '../../../netlist/netlist.js';
import { LIBRARY } from '../primitives.js';
import { reject } from './decode.js';

export class Expected {
  readonly driver = new Map<Bit, Cell>();
  private readonly external: Set<Bit>;

  constructor(readonly netlist: Netlist) {
    this.external = new Set(
      netlist.ports.flatMap(({ direction, bits }) => (direction === 'output' ? [] : bits)),
    );
    for (const cell of netlist.cells) {
      for (const [port, { direction }] of LIBRARY.get(cell.type)!) {
        if (direction === 'output')
          for (const bit of cell.ports[port] ?? []) if (isNet(bit)) this.driver.set(bit, cell);
      }
    }
  }

  /** Undefined and undriven bits read as 0. */
  value(bit: Bit): Bit {
    return bit === HIGH || (isNet(bit) && (this.driver.has(bit) || this.external.has(bit))) ? bit : LOW;
  }

  input(cell: Cell, port: string, index = 0, unconnected: Bit = LOW): Bit {
    const bit = portBit(cell, port, index);
    return bit === FLOATING ? unconnected : this.value(bit);
  }
}

export function insist(holds: boolean, name: string, what: string): void {
  if (!holds) reject(`${name} has the wrong ${what}`);
}
