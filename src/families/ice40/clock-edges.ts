// Takes inverters out of clocks. Registers and RAMs can use the falling edge themselves, and then stay on their
// clock's global net and are timed with it.
import {
  type Bit,
  type Cell,
  LOW,
  movedSignal,
  type Netlist,
  portBit,
  revisedNetlist,
} from '../../netlist/netlist.js';
import { FLIP_FLOPS, flipFlopType, ramPort, RAMS, ramType } from './primitives.js';

/** Whether a cell is an inverter that synthesis made, whose name ends in a number. The user's own LUTs stay. */
const isInverter = (cell: Cell): boolean =>
  cell.type === 'SB_LUT4' &&
  cell.parameters.LUT_INIT === '0101010101010101' &&
  portBit(cell, 'I1') === LOW &&
  /\$\d+$/.test(cell.name);

/** `inverses` has the input of each inverter, by its output. */
function withOwnEdges(cell: Cell, inverses: Map<Bit, Bit>): Cell {
  const register = FLIP_FLOPS.get(cell.type);
  if (register) {
    const clock = inverses.get(portBit(cell, 'C'));
    if (clock === undefined) return cell;
    return {
      ...cell,
      type: flipFlopType({ ...register, falling: !register.falling }),
      ports: { ...cell.ports, C: [clock] },
    };
  }
  const ram = RAMS.get(cell.type);
  if (!ram) return cell;
  const { [ramPort(ram, 'RCLK')]: reads, [ramPort(ram, 'WCLK')]: writes, ...others } = cell.ports;
  const [read, write] = [reads, writes].map((bits) => bits && inverses.get(bits[0]));
  if (read === undefined && write === undefined) return cell;
  const form = {
    readFalling: ram.readFalling !== (read !== undefined),
    writeFalling: ram.writeFalling !== (write !== undefined),
  };
  const clocks = [
    [ramPort(form, 'RCLK'), read === undefined ? reads : [read]],
    [ramPort(form, 'WCLK'), write === undefined ? writes : [write]],
  ];
  return {
    ...cell,
    type: ramType(form),
    ports: { ...others, ...Object.fromEntries(clocks.filter(([, bits]) => bits)) },
  };
}

export function withoutClockInverters(netlist: Netlist): Netlist {
  const inverters = netlist.cells.filter(isInverter);
  const inverses = new Map(inverters.map((cell) => [portBit(cell, 'O'), portBit(cell, 'I0')]));
  const cells = netlist.cells.map((cell) => withOwnEdges(cell, inverses));
  const changed = netlist.cells.filter((cell, index) => cell !== cells[index]);
  if (changed.length === 0) return netlist;
  const readBy = (readers: readonly Cell[]): Bit[] =>
    readers.flatMap(({ ports }) =>
      Object.entries(ports).flatMap(([port, bits]) => (port === 'O' ? [] : bits!)),
    );
  const freed = new Set(readBy(changed));
  for (const bit of [...readBy(cells), ...netlist.ports.flatMap(({ bits }) => bits)]) freed.delete(bit);
  const idle = new Set(inverters.filter((cell) => freed.has(portBit(cell, 'O'))));
  // A constraint on the inverted clock now holds for the clock itself.
  const isInverse = (bit: Bit): boolean => freed.has(bit) && inverses.has(bit);
  const netOf = (bit: Bit): Bit => (isInverse(bit) ? inverses.get(bit)! : bit);
  const signals = netlist.signals.map((signal) => movedSignal(signal, netOf, isInverse));
  return revisedNetlist(netlist, { cells: cells.filter((cell) => !idle.has(cell)), signals });
}
