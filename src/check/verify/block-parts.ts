// Parts of the families' models of RAMs and other hard blocks.
import { range } from '../../base/arrays.js';
import { type Cell, LOW } from '../../netlist/netlist.js';
import type { Literal } from './graph.js';
import type { Level } from './levels.js';
import type { Side, Update } from './side.js';

/** An input that stands for whatever the chip gives where its data sheet promises nothing. */
export const garbage = ({ machine }: Side): Literal => machine.input('(undefined RAM output)');

/** Makes a block's registers, which start as 0. `updates` is called once, after the outputs have been made. */
export function outputRegisters(
  side: Side,
  cell: Cell,
  count: number,
  updates: () => (held: Level, index: number) => Update,
): Level[] {
  let update: ReturnType<typeof updates> | undefined;
  return range(count).map((index) =>
    side.register({ cell, names: [], initial: LOW, update: (held) => (update ??= updates())(held, index) }),
  );
}
