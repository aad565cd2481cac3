// Takes the carry between DSP blocks through the fabric. IceStorm does not document the dedicated wires, but by
// Lattice's diagram CO is ACCUMCO xor ADDSUBTOP, and CI enters the adder where ACCUMCI does.
import {
  binary,
  type Bit,
  type Cell,
  HIGH,
  isNet,
  LOW,
  type Netlist,
  portBit,
} from '../../netlist/netlist.js';
import { valueOf } from '../parameters.js';
import { LIBRARY } from './primitives.js';

/** Values of BOTADDSUB_CARRYSELECT, and the one of BOTADDSUB_LOWERINPUT that adds SIGNEXTIN. */
const [NO_CARRY, FROM_CASCADE, FROM_FABRIC, ADDS_SIGN] = [0, 2, 3, 3];
const XOR = '0110011001100110';

export const isDsp = ({ type }: Cell): boolean => type === 'SB_MAC16';
const mayBeHigh = (bit: Bit): boolean => bit === HIGH || isNet(bit);

export const addsSign = (cell: Cell): boolean => valueOf(cell, 'BOTADDSUB_LOWERINPUT', 2) === ADDS_SIGN;

/**
 * The block with CI in place of ACCUMCI, and without a cascade input that its settings do not select. An ACCUMCI of 0
 * is replaced too, since the dedicated wire would bring the carry of whichever block is placed beside this one.
 */
function withFabricInputs(cell: Cell): Cell {
  const { ACCUMCI, SIGNEXTIN, ...ports } = cell.ports;
  const isCascaded = valueOf(cell, 'BOTADDSUB_CARRYSELECT', 2) === FROM_CASCADE;
  if (!isCascaded && ![...(ACCUMCI ?? []), ...(SIGNEXTIN ?? [])].some(mayBeHigh)) return cell;
  const takesCarry = isCascaded && ACCUMCI?.some(mayBeHigh);
  const takesSign = SIGNEXTIN && addsSign(cell);
  const select = binary(takesCarry ? FROM_FABRIC : NO_CARRY, 2);
  return {
    ...cell,
    parameters: { ...cell.parameters, ...(isCascaded && { BOTADDSUB_CARRYSELECT: select }) },
    ports: { ...ports, ...(takesCarry && { CI: ACCUMCI }), ...(takesSign && { SIGNEXTIN }) },
  };
}

/** The block, and a LUT that makes its ACCUMCO from its CO. */
function withFabricCarry(cell: Cell, newNet: () => Bit): Cell[] {
  const { ACCUMCO, ...ports } = cell.ports;
  const CO = isNet(portBit(cell, 'CO')) ? cell.ports.CO : [newNet()];
  const lut = {
    ...cell,
    name: `${cell.name}$ACCUMCO$0`,
    type: 'SB_LUT4',
    parameters: { LUT_INIT: XOR },
    attributes: {},
    ports: { I0: CO, I1: [portBit(cell, 'ADDSUBTOP')], I2: [LOW], I3: [LOW], O: ACCUMCO },
  };
  return [{ ...cell, ports: { ...ports, CO } }, lut];
}

/** Which of `bits` a cell or a port reads. */
function readAmong(bits: Set<Bit>, cells: readonly Cell[], { ports }: Netlist): Set<Bit> {
  const read = new Set(ports.flatMap((port) => port.bits).filter((bit) => bits.has(bit)));
  for (const cell of bits.size > 0 ? cells : []) {
    for (const port in cell.ports)
      for (const bit of cell.ports[port]!)
        if (bits.has(bit) && LIBRARY.get(cell.type)?.get(port)?.direction !== 'output') read.add(bit);
  }
  return read;
}

export function withoutCascades(netlist: Netlist): Netlist {
  const blocks = netlist.cells.filter(isDsp);
  if (blocks.length === 0) return netlist;
  const rewired = netlist.cells.map((cell) => (isDsp(cell) ? withFabricInputs(cell) : cell));
  const carries = readAmong(
    new Set(blocks.map((cell) => portBit(cell, 'ACCUMCO')).filter(isNet)),
    rewired,
    netlist,
  );
  if (carries.size === 0 && rewired.every((cell, at) => cell === netlist.cells[at])) return netlist;
  let { bitCount } = netlist;
  const cells = rewired.flatMap((cell) =>
    isDsp(cell) && carries.has(portBit(cell, 'ACCUMCO')) ? withFabricCarry(cell, () => bitCount++) : cell,
  );
  return { ...netlist, cells, bitCount };
}
