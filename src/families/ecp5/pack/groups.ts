// Adds a rigid group of logic cells, with as many of the flip-flops that follow them as their tiles allow.
import { NONE } from '../../../base/ids.js';
import type { Cell } from '../../../netlist/netlist.js';
import { CELLS_IN_TILE } from '../wires.js';
import type { PackContext } from './context.js';
import type { ControlSet } from './flip-flops.js';
import { addLogicCell, flipFlopAfter, type LogicParts } from './logic-cell.js';

export interface GroupMember {
  parts: LogicParts;
  /** The netlist's cells that have their home in it. */
  members: Cell[];
}

export function addGroup(context: PackContext, kind: number, group: GroupMember[]): void {
  const { cells, flipFlops } = context;
  context.rigidGroups.push({ kind, start: cells.count, length: group.length });
  let [inTile, inSlice]: (ControlSet | undefined)[] = [];
  group.forEach(({ parts, members }, index) => {
    if (index % CELLS_IN_TILE === 0) inTile = undefined;
    if (index % 2 === 0) inSlice = undefined;
    function fits(flipFlop: Cell): boolean {
      const { key, tileKey, sliceKey } = flipFlops.of(flipFlop);
      const suitsRam = !parts.ram || key.endsWith(parts.ram.key.slice(1));
      return (
        suitsRam && (inTile?.tileKey ?? tileKey) === tileKey && (inSlice?.sliceKey ?? sliceKey) === sliceKey
      );
    }
    const { origin, output } = parts;
    parts.flipFlop = origin && output !== NONE ? flipFlopAfter(context, origin, output, fits) : undefined;
    if (parts.flipFlop) inTile = inSlice = flipFlops.of(parts.flipFlop);
    const id = addLogicCell(context, parts);
    for (const member of members) cells.homes.set(member, id);
  });
}
