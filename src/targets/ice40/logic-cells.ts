// Takes a netlist's ready-made logic cells, ICESTORM_LC, apart into the LUT, carry and flip-flop that each holds.
import {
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
import { flipFlopType } from './primitives.js';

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

export function splitLogicCells(netlist: Netlist): Netlist {
  if (netlist.cells.every(({ type }) => type !== 'ICESTORM_LC')) return netlist;
  let { bitCount } = netlist;
  const cells = netlist.cells.flatMap((cell) =>
    cell.type === 'ICESTORM_LC' ? splitLogicCell(cell, () => bitCount++) : [cell],
  );
  return { ...netlist, cells, bitCount };
}
