// Rewrites a netlist in the cells that the packer and the checker know. An ICESTORM_LC becomes the LUT, carry and
// flip-flop that it holds, and an SB_IO_OD an SB_IO: on the pins that allow it, the ordinary pad is open-drain.
import {
  binary,
  type Bit,
  type Cell,
  FLOATING,
  HIGH,
  isNet,
  LOW,
  type Netlist,
  numberOf,
  portBit,
} from '../../netlist/netlist.js';
import { withoutCascades } from './dsp-cascades.js';
import { flipFlopType, LIBRARY } from './primitives.js';

/** The attribute of a pad that must be on an open-drain pin. */
export const OPEN_DRAIN = 'refit_open_drain';
/** The bit of a pin type that puts a latch on the input. */
const LATCHES = 0b10;

function splitLogicCell(cell: Cell, newNet: () => Bit): Cell[] {
  const isSet = (name: string): boolean => numberOf(cell.parameters, name) !== 0;
  const port = (name: string): Bit[] => [portBit(cell, name)];
  const part = (suffix: string, type: string, ports: Cell['ports'], parameters = {}): Cell => ({
    ...cell,
    name: cell.name + suffix,
    type,
    parameters,
    ports,
  });
  const [I0, I1, I2, I3] = ['I0', 'I1', 'I2', 'I3'].map(port);
  const { LUT_INIT = '0' } = cell.parameters;
  const lutOutputs = [portBit(cell, 'LO'), isSet('DFF_ENABLE') ? newNet() : portBit(cell, 'O')].filter(isNet);
  const cells = lutOutputs.map((bit, index) =>
    part(`$lut${index}`, 'SB_LUT4', { I0, I1, I2, I3, O: [bit] }, { LUT_INIT }),
  );
  if (isSet('CARRY_ENABLE')) {
    const CI = isSet('CIN_CONST') ? [isSet('CIN_SET') ? HIGH : LOW] : port('CIN');
    cells.push(part('$carry', 'SB_CARRY', { I0: I1, I1: I2, CI, CO: port('COUT') }));
  }
  if (isSet('DFF_ENABLE')) {
    const resetPort = isSet('SET_NORESET') ? 'S' : 'R';
    const type = flipFlopType({
      falling: isSet('NEG_CLK'),
      hasEnable: true,
      resetPort,
      isAsync: isSet('ASYNC_SR'),
    });
    const E = portBit(cell, 'CEN') === FLOATING ? [HIGH] : port('CEN');
    cells.push(
      part('', type, { C: port('CLK'), E, [resetPort]: port('SR'), D: lutOutputs.slice(-1), Q: port('O') }),
    );
  }
  return cells;
}

function asPlainPad(cell: Cell): Cell {
  const names = [...LIBRARY.get('SB_IO')!.keys()];
  const ports = Object.entries(cell.ports).map(([port, bits]) => [
    names.find((name) => name.replaceAll('_', '') === port) ?? port,
    bits,
  ]);
  return {
    ...cell,
    type: 'SB_IO',
    attributes: { ...cell.attributes, [OPEN_DRAIN]: '1' },
    ports: Object.fromEntries(ports),
  };
}

/** A latch that is never closed passes its input on. It must be switched off if another pad's signal could reach it. */
function withoutIdleLatches({ ports }: Netlist, cells: Cell[]): Cell[] {
  const latched = cells.filter(
    (cell) => cell.ports.PACKAGE_PIN && numberOf(cell.parameters, 'PIN_TYPE') & LATCHES,
  );
  if (latched.length < 2) return cells;
  const outputsOf = ({ type, ports }: Cell): Bit[] =>
    Object.keys(ports).flatMap((port) =>
      LIBRARY.get(type)?.get(port)?.direction === 'output' ? ports[port]! : [],
    );
  const driven = new Set([
    HIGH,
    ...ports.flatMap(({ bits }) => bits).filter(isNet),
    ...cells.flatMap(outputsOf).filter(isNet),
  ]);
  const idle = latched.filter((cell) => !driven.has(portBit(cell, 'LATCH_INPUT_VALUE')));
  if (idle.length === latched.length) return cells;
  return cells.map((cell) => {
    if (!idle.includes(cell)) return cell;
    return {
      ...cell,
      parameters: {
        ...cell.parameters,
        PIN_TYPE: binary(numberOf(cell.parameters, 'PIN_TYPE') & ~LATCHES, 6),
      },
    };
  });
}

export function inPlainCells(given: Netlist): Netlist {
  const netlist = withoutCascades(given);
  if (
    !netlist.cells.some(
      ({ type, ports }) => type === 'ICESTORM_LC' || type === 'SB_IO_OD' || ports.LATCH_INPUT_VALUE,
    )
  )
    return netlist;
  let { bitCount } = netlist;
  const cells = netlist.cells.flatMap((cell) =>
    cell.type === 'ICESTORM_LC'
      ? splitLogicCell(cell, () => bitCount++)
      : cell.type === 'SB_IO_OD'
        ? asPlainPad(cell)
        : cell,
  );
  return { ...netlist, cells: withoutIdleLatches(netlist, cells), bitCount };
}
