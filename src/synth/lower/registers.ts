// Brings each bit of Yosys's register cells into the one form that synthesis works on.
import { fail } from '../../base/diagnostic.js';
import { bitOf, type Cell, HIGH, numberOf } from '../../netlist/netlist.js';
import { FALSE, isConstant, type Literal, TRUE } from '../aig/aig.js';
import type { CellReader } from './bit-cells.js';
import { known } from './words.js';

export const REGISTER_CELLS: ReadonlySet<string> = new Set([
  ...['$dff', '$dffe', '$sdff', '$sdffe', '$sdffce'],
  ...['$adff', '$adffe', '$aldff', '$aldffe', '$dffsr', '$dffsre'],
]);

/** The control signals that all bits of a register cell share. */
export interface Controls {
  clock: Literal;
  enable: Literal;
  falling: boolean;
  isAsync: boolean;
  /** When a bit is reset, and to what. `name` is for an error. */
  resetOf(index: number, name: string | undefined): { reset: Literal; isHigh: boolean };
}

export function lowerControls(reader: CellReader, { type, ports, parameters, source }: Cell): Controls {
  const isActiveLow = (port: string): boolean => numberOf(parameters, `${port}_POLARITY`) === 0;
  const control = (port: string, absent: Literal, index = 0): Literal =>
    ports[port] ? known(reader.value(ports[port][index])) ^ Number(isActiveLow(port)) : absent;
  const resetPort = ports.ARST ? 'ARST' : ports.ALOAD ? 'ALOAD' : 'SRST';
  const reset = control(resetPort, FALSE);
  let enable = control('EN', TRUE);
  // This kind resets even while it is disabled.
  if (type === '$sdffe') enable = reader.words.aig.or(enable, reset);
  const refuse = (name: string | undefined, what: string): never =>
    fail('unsupported', `${name ? `Register ${name}` : 'This register'} ${what}.`, {
      ...source,
      hint: "The chip's registers have one asynchronous input, which gives a constant. Do the rest on the clock.",
    });

  const resetOf: Controls['resetOf'] = (index, name) => {
    if (ports.SET) {
      const [set, clear] = [control('SET', FALSE, index), control('CLR', FALSE, index)];
      if (set !== FALSE && clear !== FALSE) refuse(name, 'is both set and cleared asynchronously');
      return set === FALSE ? { reset: clear, isHigh: false } : { reset: set, isHigh: true };
    }
    if (!ports.AD || reset === FALSE)
      return { reset, isHigh: bitOf(parameters[`${resetPort}_VALUE`] ?? '', index) === HIGH };
    const value = known(reader.value(ports.AD[index]));
    if (!isConstant(value)) refuse(name, 'is loaded asynchronously with a value that is not constant');
    return { reset, isHigh: value === TRUE };
  };
  const isAsync = resetPort !== 'SRST' || ports.SET !== undefined;
  return { clock: known(reader.value(ports.CLK![0])), enable, falling: isActiveLow('CLK'), isAsync, resetOf };
}
