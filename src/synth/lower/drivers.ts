// Finds what drives each net of a word-level netlist, and which cells matter at all.
import { fail } from '../../base/diagnostic.js';
import {
  type Bit,
  type Cell,
  type CellLibrary,
  HIGH,
  isNet,
  type Netlist,
  numberOf,
} from '../../netlist/netlist.js';

export interface Driver {
  /** An index into the cells. */
  cell: number;
  /** The bit of the cell's output. */
  index: number;
  /** A further driver of the same net. */
  next?: Driver;
}

export interface Subject {
  netlist: Netlist;
  cells: readonly Cell[];
  drivers: (Driver | undefined)[];
  library: CellLibrary;
}

export function driversOf({ drivers }: Subject, bit: Bit): Driver[] {
  const all: Driver[] = [];
  for (let driver = drivers[bit]; driver; driver = driver.next) all.push(driver);
  return all;
}

/** Yosys's own cells have one output, Y or Q. */
export function isOutput(library: CellLibrary, cell: Cell, port: string): boolean {
  const shapes = library.get(cell.type);
  return shapes ? shapes.get(port)?.direction === 'output' : port === 'Y' || port === 'Q';
}

export function findDrivers(
  cells: readonly Cell[],
  bitCount: number,
  library: CellLibrary,
): (Driver | undefined)[] {
  const drivers = new Array<Driver | undefined>(bitCount);
  cells.forEach((cell, at) => {
    for (const port in cell.ports) {
      if (!isOutput(library, cell, port)) continue;
      cell.ports[port]!.forEach((bit, index) => {
        if (isNet(bit)) drivers[bit] = { cell: at, index, next: drivers[bit] };
        else if (bit <= HIGH)
          fail(
            'multiple-drivers',
            'The logic here drives a net that is also tied to a constant.',
            cell.source,
          );
      });
    }
  });
  return drivers;
}

/** Whether a cell stays although nothing reads it: it is marked so, or it acts on the outside world. */
export function isKept(library: CellLibrary, cell: Cell): boolean {
  const directions = [...(library.get(cell.type)?.values() ?? [])].map(({ direction }) => direction);
  const hasEffects =
    directions.includes('inout') || (directions.length > 0 && !directions.includes('output'));
  return (
    hasEffects || (numberOf(cell.attributes, 'keep') > 0 && Boolean(library.has(cell.type) || cell.ports.Q))
  );
}

export function findLive(
  { ports }: Netlist,
  cells: readonly Cell[],
  drivers: (Driver | undefined)[],
  library: CellLibrary,
): Set<Cell> {
  const live = new Set(cells.filter((cell) => isKept(library, cell)));
  const need = (bit: Bit): void => {
    for (let driver = drivers[bit]; driver; driver = driver.next) live.add(cells[driver.cell]);
  };
  for (const { bits } of ports) bits.forEach(need);
  // A set's iterator also visits what is added meanwhile.
  for (const cell of live) for (const port in cell.ports) cell.ports[port]!.forEach(need);
  return live;
}
