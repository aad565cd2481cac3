// Finds what drives each net of a word-level netlist, and which cells are live.
import { IntList } from '../../base/columns.js';
import { fail } from '../../base/diagnostic.js';
import { emptyIds, NONE } from '../../base/ids.js';
import { getOrMake } from '../../base/maps.js';
import {
  type Bit,
  type Cell,
  type CellLibrary,
  HIGH,
  isNet,
  isSet,
  type Netlist,
} from '../../netlist/netlist.js';
import type { Technology } from '../technology.js';

export interface Driver {
  /** An index into the cells. */
  cell: number;
  /** The bit of the cell's output. */
  index: number;
}

/** Each net's last driver, in columns. Few nets have more than one. */
export interface Drivers {
  readonly cell: Int32Array;
  readonly index: Int32Array;
  readonly earlier: Map<Bit, Driver[]>;
}

/** A word-level netlist with the drivers of its nets. */
export interface IndexedNetlist {
  netlist: Netlist;
  cells: readonly Cell[];
  drivers: Drivers;
  technology: Technology;
}

export function driversOf({ drivers }: IndexedNetlist, bit: Bit): Driver[] {
  if (drivers.cell[bit] === NONE) return [];
  return [{ cell: drivers.cell[bit], index: drivers.index[bit] }, ...(drivers.earlier.get(bit) ?? [])];
}

/** Whether a port is an output. Yosys's own cells have one output, Y or Q, or else a memory's read data. */
export function isOutput(library: CellLibrary, cell: Cell, port: string): boolean {
  const shapes = library.get(cell.type);
  return shapes
    ? shapes.get(port)?.direction === 'output'
    : port === 'Y' || port === 'Q' || port.endsWith('RD_DATA');
}

function findDrivers(cells: readonly Cell[], bitCount: number, library: CellLibrary): Drivers {
  const drivers: Drivers = { cell: emptyIds(bitCount), index: new Int32Array(bitCount), earlier: new Map() };
  cells.forEach((cell, at) => {
    for (const port in cell.ports) {
      if (!isOutput(library, cell, port)) continue;
      const bits = cell.ports[port]!;
      for (let index = 0; index < bits.length; index++) {
        const bit = bits[index];
        if (bit <= HIGH)
          fail(
            'multiple-drivers',
            'The logic here drives a net that is also tied to a constant.',
            cell.source,
          );
        if (!isNet(bit)) continue;
        if (drivers.cell[bit] !== NONE)
          getOrMake(drivers.earlier, bit, () => []).unshift({
            cell: drivers.cell[bit],
            index: drivers.index[bit],
          });
        drivers.cell[bit] = at;
        drivers.index[bit] = index;
      }
    }
  });
  return drivers;
}

export const indexNetlist = (netlist: Netlist, technology: Technology): IndexedNetlist => ({
  netlist,
  cells: netlist.cells,
  drivers: findDrivers(netlist.cells, netlist.bitCount, technology.library),
  technology,
});

/**
 * Whether a cell stays although nothing reads it: it is marked so, or it acts on the outside world. A pad does that
 * if it is on a port.
 */
export function isKept({ netlist, technology }: IndexedNetlist, cell: Cell): boolean {
  const isMarked = isSet(cell.attributes, 'keep');
  const shapes = technology.library.get(cell.type);
  if (!shapes) return isMarked && cell.ports.Q !== undefined;
  const isOnPort = (bit: Bit): boolean => isNet(bit) && netlist.ports.some(({ bits }) => bits.includes(bit));
  const isPadOnPort = [...shapes].some(
    ([port, { direction }]) => direction === 'inout' && cell.ports[port]?.some(isOnPort),
  );
  const hasNoOutputs =
    shapes.size > 0 && [...shapes.values()].every(({ direction }) => direction !== 'output');
  return isMarked || isPadOnPort || hasNoOutputs || (technology.keptCells?.includes(cell.type) ?? false);
}

/** 1 for each cell that a port or a kept cell depends on. */
export function findLive(indexed: IndexedNetlist): Uint8Array {
  const { netlist, cells, drivers } = indexed;
  const isLive = new Uint8Array(cells.length);
  const pending = new IntList(cells.length);
  const keep = (cell: number): void => {
    if (cell === NONE || isLive[cell]) return;
    isLive[cell] = 1;
    pending.push(cell);
  };
  const need = (bits: readonly Bit[]): void => {
    for (let index = 0; index < bits.length; index++) keep(drivers.cell[bits[index]]);
    if (drivers.earlier.size === 0) return;
    for (const bit of bits) for (const { cell } of drivers.earlier.get(bit) ?? []) keep(cell);
  };
  cells.forEach((cell, index) => isKept(indexed, cell) && keep(index));
  for (const { bits } of netlist.ports) need(bits);
  need(netlist.keptNets ?? []);
  while (pending.length > 0) {
    const { ports } = cells[pending.pop()];
    for (const port in ports) need(ports[port]!);
  }
  return isLive;
}

/** For each cell, how many ports read some of its output. */
export function countReaders({ netlist, cells, drivers, technology }: IndexedNetlist): Int32Array {
  const counts = new Int32Array(cells.length);
  const lastReader = new Int32Array(cells.length);
  let reader = 0;
  const read = (bits: readonly Bit[]): void => {
    reader++;
    for (let index = 0; index < bits.length; index++) {
      const cell = drivers.cell[bits[index]];
      if (cell === NONE || lastReader[cell] === reader) continue;
      lastReader[cell] = reader;
      counts[cell]++;
    }
  };
  for (const { bits } of netlist.ports) read(bits);
  read(netlist.keptNets ?? []);
  for (const cell of cells)
    for (const port in cell.ports) if (!isOutput(technology.library, cell, port)) read(cell.ports[port]!);
  return counts;
}
