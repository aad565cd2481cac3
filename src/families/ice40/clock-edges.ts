// Takes inverters out of clocks. Registers and RAMs can use the falling edge themselves.
import { type Bit, type Cell, LOW, type Netlist, portBit } from '../../netlist/netlist.js';
import { isSynthesized, withoutInverters } from '../inverters.js';
import { FLIP_FLOPS, flipFlopType, ramPort, RAMS, ramType } from './primitives.js';

function inputOf(cell: Cell): Bit | undefined {
  const isInverter =
    cell.type === 'SB_LUT4' && cell.parameters.LUT_INIT === '0101010101010101' && portBit(cell, 'I1') === LOW;
  return isInverter && isSynthesized(cell) ? portBit(cell, 'I0') : undefined;
}

function withOwnEdges(cell: Cell, inverses: ReadonlyMap<Bit, Bit>): Cell {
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

export const withoutClockInverters = (netlist: Netlist): Netlist =>
  withoutInverters(netlist, { output: 'O', inputOf, absorb: withOwnEdges });
