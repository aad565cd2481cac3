// The two cells of a netlist that is mapped to plain LUTs and flip-flops. They are Yosys's own.
import { type Bit, type CellLibrary, type Cell, type PortShape, single } from './netlist.js';

export const LUT_CELL = '$lut';
/** A rising-edge flip-flop. It powers up as its `init` attribute says, or else as 0. */
export const REGISTER_CELL = '$_DFF_P_';
export const WIDEST_LUT = 10;

const portsOf = (output: string, inputs: Record<string, number>): Map<string, PortShape> =>
  new Map<string, PortShape>([
    [output, { direction: 'output', width: 1 }],
    ...Object.entries(inputs).map(([name, width]): [string, PortShape] => [
      name,
      { direction: 'input', width },
    ]),
  ]);

export const GENERIC_LIBRARY: CellLibrary = new Map([
  [LUT_CELL, portsOf('Y', { A: WIDEST_LUT })],
  [REGISTER_CELL, portsOf('Q', { C: 1, D: 1 })],
]);

/** A LUT of any width. Character `r` of the table is its value for the input bits `r`, the first input lowest. */
export interface WideLut<Signal = Bit> {
  readonly inputs: readonly Signal[];
  readonly table: string;
}

/** A sum of product terms, each a cube such as `1-0`. A macrocell can invert the sum. */
export interface SumOfProducts {
  readonly cubes: readonly string[];
  readonly isInverted: boolean;
}

export const reversed = (text: string): string => text.split('').reverse().join('');

export function tabulate(inputs: number, valueAt: (row: number) => boolean): string {
  let table = '';
  for (let row = 0; row < 1 << inputs; row++) table += valueAt(row) ? '1' : '0';
  return table;
}

export function valueOf<Signal>(
  { inputs, table }: WideLut<Signal>,
  isHigh: (signal: Signal) => boolean,
): boolean {
  let row = 0;
  for (let index = 0; index < inputs.length; index++) if (isHigh(inputs[index])) row |= 1 << index;
  return table[row] === '1';
}

/** The same function over other inputs. A signal that is not among them is high if it is the number 1. */
export function over<Signal>(lut: WideLut<Signal>, inputs: readonly Signal[]): WideLut<Signal> {
  const places = lut.inputs.map((signal) => inputs.indexOf(signal));
  const byPlace = { inputs: [...places.keys()], table: lut.table };
  const table = tabulate(inputs.length, (row) =>
    valueOf(byPlace, (at) => (places[at] < 0 ? lut.inputs[at] === 1 : ((row >> places[at]) & 1) === 1)),
  );
  return { inputs, table };
}

export function lutOf({ ports: { A = [] }, parameters: { LUT = '' } }: Cell): WideLut {
  return { inputs: A, table: reversed(LUT).padEnd(1 << A.length, '0') };
}

export function lutCell(
  { inputs, table }: WideLut,
  output: Bit,
): Pick<Cell, 'type' | 'parameters' | 'ports'> {
  return { type: LUT_CELL, parameters: { LUT: reversed(table) }, ports: { A: inputs, Y: single(output) } };
}
