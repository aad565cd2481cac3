// Takes inverters into the cells that can invert an input themselves. A register on the falling edge stays on its
// clock's global net, and is timed with it.
import {
  type Bit,
  type Cell,
  movedSignal,
  type Netlist,
  portBit,
  revisedNetlist,
} from '../netlist/netlist.js';

export interface InverterRules {
  /** The output port of a LUT. */
  readonly output: string;
  /** The input of an inverter that synthesis made, or undefined for any other cell. */
  inputOf(cell: Cell): Bit | undefined;
  /** A cell with its own inversions in place of inverters. `inverses` has each inverter's input, by its output. */
  absorb(cell: Cell, inverses: ReadonlyMap<Bit, Bit>): Cell;
}

/** Whether synthesis made a cell. Its name then ends in a number, and the user's own cells stay as they are. */
export const isSynthesized = ({ name }: Cell): boolean => /\$\d+$/.test(name);

export function withoutInverters(netlist: Netlist, { output, inputOf, absorb }: InverterRules): Netlist {
  const inverters = netlist.cells.filter((cell) => inputOf(cell) !== undefined);
  const inverses = new Map(inverters.map((cell) => [portBit(cell, output), inputOf(cell)!]));
  const cells = netlist.cells.map((cell) => absorb(cell, inverses));
  const changed = netlist.cells.filter((cell, index) => cell !== cells[index]);
  if (changed.length === 0) return netlist;
  const isFreed = new Uint8Array(netlist.bitCount);
  function markRead(readers: readonly Cell[], mark: number): void {
    for (const cell of readers) {
      for (const port in cell.ports)
        if (port !== output || !inverses.has(portBit(cell, port)))
          for (const bit of cell.ports[port]!) isFreed[bit] = mark;
    }
  }
  markRead(changed, 1);
  markRead(cells, 0);
  for (const bit of [...netlist.ports.flatMap(({ bits }) => bits), ...(netlist.keptNets ?? [])])
    isFreed[bit] = 0;
  const idle = new Set(inverters.filter((cell) => isFreed[portBit(cell, output)]));
  // A constraint on the inverted net now holds for the net itself.
  const isInverse = (bit: Bit): boolean => isFreed[bit] === 1 && inverses.has(bit);
  const netOf = (bit: Bit): Bit => (isInverse(bit) ? inverses.get(bit)! : bit);
  const signals = netlist.signals.map((signal) =>
    signal.bits.some(isInverse) ? movedSignal(signal, netOf, isInverse) : signal,
  );
  return revisedNetlist(netlist, { cells: cells.filter((cell) => !idle.has(cell)), signals });
}
