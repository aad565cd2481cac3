// Reads the pins of the ECP5's cells.
import { range } from '../../../base/arrays.js';
import { invert, type Level, ONE, ZERO } from '../../../check/verify/levels.js';
import type { Side } from '../../../check/verify/side.js';
import type { Cell } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';

/** The ports that make up a bus, such as DO0 to DO17. */
export const numbered = (name: string, count: number, first = 0): string[] =>
  range(count).map((index) => name + (first + index));

/** A pin behind the multiplexer that its parameter sets, which may invert it or give a constant. */
export function muxedPin(side: Side, cell: Cell, port: string, whenOpen = ZERO, usual = port): Level {
  const choice = wordOf(cell, `${port}MUX`, [...new Set([usual, port, 'INV', '0', '1'])]);
  if (choice === '0' || choice === '1') return choice === '1' ? ONE : ZERO;
  return invert(side.pin(cell, port, 0, whenOpen), choice === 'INV');
}
