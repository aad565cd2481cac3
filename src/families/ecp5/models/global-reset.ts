// The global reset takes registers back to their power-up values, which verification compares. So it is enough that it
// has the same input in both designs, and reaches the same registers.
import { memoized } from '../../../base/maps.js';
import { unnumbered } from '../../../check/verify/blocks.js';
import { invert, type Level, ONE } from '../../../check/verify/levels.js';
import type { Side } from '../../../check/verify/side.js';
import type { Sides } from '../../../check/verify/sides.js';
import { type Cell, describeCell, HIGH, portBit } from '../../../netlist/netlist.js';
import { textOf } from '../../parameters.js';

const resetIn = memoized((cells: readonly Cell[]): Cell | undefined =>
  cells.find((cell) => (cell.type === 'GSR' || cell.type === 'SGSR') && portBit(cell, 'GSR') !== HIGH),
);

const obeys = (cell: Cell): boolean => textOf(cell, 'GSR') !== 'DISABLED';

/** Whether the global reset is acting on a cell. Undefined if it never does. */
export function globalResetOf(side: Side, cell: Cell): Level | undefined {
  const reset = resetIn(side.options.cells);
  return reset && obeys(cell) ? invert(side.pin(reset, 'GSR', 0, ONE)) : undefined;
}

/** Every flip-flop that synthesis made must obey the reset, and every cell of the user's must do as the user said. */
export function compareGlobalReset({ design, netlist, points }: Sides): void {
  if (!resetIn(design.module.cells) || !resetIn(netlist.cells)) return;
  const given = new Map(
    design.module.cells.flatMap((cell) => [
      [unnumbered(cell.name), cell],
      [cell.name, cell],
    ]),
  );
  for (const cell of netlist.cells) {
    const own = given.get(cell.name) ?? given.get(unnumbered(cell.name));
    if (own ? obeys(own) === obeys(cell) : cell.type !== 'TRELLIS_FF' || obeys(cell)) continue;
    const name = own?.name ?? netlist.netNames[portBit(cell, 'Q')] ?? cell.name;
    points.addFault(
      { name, source: own?.source },
      `The global reset acts on ${own ? describeCell(own) : `register ${name}`} only in the ${obeys(cell) ? 'netlist' : 'sources'}.`,
    );
  }
}
