// Brings each bit of Yosys's register cells into the one form that the chip has.
import { bitOf, type Cell, HIGH, numberOf } from '../../netlist/netlist.js';
import { FALSE, type Literal, TRUE } from '../aig/aig.js';
import type { Reader } from './bit-cells.js';
import { known } from './words.js';

export const REGISTER_CELLS: ReadonlySet<string> = new Set([
  '$dff',
  '$dffe',
  '$adff',
  '$adffe',
  '$sdff',
  '$sdffe',
  '$sdffce',
]);

export interface LoweredRegister {
  /** Data, clock, enable and reset. */
  roots: Literal[];
  falling: boolean;
  setsHigh: boolean;
  isAsync: boolean;
}

export function lowerRegister(
  reader: Reader,
  cell: Cell,
  index: number,
  isInverted: boolean,
): LoweredRegister {
  const { ports, parameters } = cell;
  const isActiveLow = (port: string): boolean => numberOf(parameters, `${port}_POLARITY`) === 0;
  const control = (port: string, absent: Literal): Literal =>
    ports[port] ? known(reader.value(ports[port][0])) ^ Number(isActiveLow(port)) : absent;
  const resetPort = ports.ARST ? 'ARST' : 'SRST';
  const reset = control(resetPort, FALSE);
  let enable = control('EN', TRUE);
  // This kind resets even while it is disabled.
  if (cell.type === '$sdffe') enable = reader.words.aig.or(enable, reset);
  const clock = known(reader.value(ports.CLK![0]));
  return {
    roots: [known(reader.value(ports.D![index])) ^ Number(isInverted), clock, enable, reset],
    falling: isActiveLow('CLK'),
    setsHigh: (bitOf(parameters[`${resetPort}_VALUE`] ?? '', index) === HIGH) !== isInverted,
    isAsync: resetPort === 'ARST',
  };
}
