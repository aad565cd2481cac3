// Packs wide multiplexers with the LUTs below them. One whose inputs cannot sit beside it becomes a plain LUT.
import { NONE } from '../../../base/ids.js';
import type { Bit, Cell } from '../../../netlist/netlist.js';
import { simplifyLut, VARIABLES } from '../../../netlist/truth.js';
import { RIGID } from '../sites.js';
import { IS_WIDE } from './cells.js';
import type { PackContext } from './context.js';
import { addGroup, type GroupMember } from './groups.js';
import { addLogicCell, flipFlopAfter, lutParts, partsOfLut } from './logic-cell.js';

/** A multiplexer's ports: the input for a low select, that for a high one, and the select. */
export const MUX_PORTS: Readonly<Record<string, readonly string[]>> = {
  PFUMX: ['BLUT', 'ALUT', 'C0'],
  L6MUX21: ['D0', 'D1', 'SD'],
};
const [LOW_INPUT, HIGH_INPUT, SELECT] = VARIABLES;
export const MUX_TABLE = (SELECT & HIGH_INPUT) | (~SELECT & LOW_INPUT);

/** By the levels of multiplexers, from one. A tile holds no more. */
const KINDS = [RIGID.twoLuts, RIGID.fourLuts, RIGID.wholeTile];

const inputsOf = ({ wiring }: PackContext, mux: Cell): Bit[] =>
  MUX_PORTS[mux.type].map((port) => wiring.first(mux.ports[port]));

/** The levels of multiplexers down to the LUTs, where all that is below a cell is its own. NaN if it is not. */
function levelsOf(context: PackContext, cell: Cell, most: number): number {
  const { wiring } = context;
  if (cell.type === 'LUT4') return 0;
  if (!MUX_PORTS[cell.type] || most === 0) return NaN;
  const [low, high] = inputsOf(context, cell)
    .slice(0, 2)
    .map((bit) => {
      const driver = wiring.driver[bit];
      const isOwn =
        driver && wiring.soleReader(bit) === cell && !wiring.isExposed(bit) && context.mayShare(driver, cell);
      return isOwn ? levelsOf(context, driver, most - 1) : NaN;
    });
  return low === high && (cell.type === 'PFUMX') === (low === 0) ? low + 1 : NaN;
}

/** The cells of a multiplexer's tree, in the order of their slots. The root's result is on the cell at `root`. */
function treeOf(context: PackContext, mux: Cell): { cells: GroupMember[]; root: number } {
  const { wiring, model } = context;
  const [low, high, select] = inputsOf(context, mux);
  const output = context.output(mux, 'Z');
  const name = context.nameOf(output) ?? mux.name;
  if (mux.type === 'PFUMX') {
    const [even, odd] = [low, high].map((bit) => ({
      parts: partsOfLut(context, wiring.driver[bit]!),
      members: [wiring.driver[bit]!],
    }));
    Object.assign(odd.parts, { paths: model.oddWide, output: NONE, link: high });
    Object.assign(even.parts, { name, paths: model.evenWide, output, links: { NEXT: high }, select });
    even.parts.flags |= IS_WIDE;
    even.members.push(mux);
    return { cells: [even, odd], root: 0 };
  }
  // The tree of the high input comes first, and its last cell holds the multiplexer.
  const [first, second] = [high, low].map((bit) => {
    const { cells, root } = treeOf(context, wiring.driver[bit]!);
    Object.assign(cells[root].parts, { output: NONE, [root === 0 ? 'link' : 'wide']: bit });
    return cells;
  });
  const { parts, members } = first.at(-1)!;
  const links = first.length === 2 ? { PREVIOUS: high, NEXT: low } : { FXB: high, FXA: low };
  Object.assign(parts, { name, paths: model.oddWider, output, links, select });
  parts.flags |= IS_WIDE;
  members.push(mux);
  return { cells: [...first, ...second], root: first.length - 1 };
}

export function packWideMultiplexers(context: PackContext): void {
  const muxes = [...context.cellsOf('L6MUX21'), ...context.cellsOf('PFUMX')];
  const levels = muxes.map((mux) => levelsOf(context, mux, KINDS.length));
  for (let wanted = KINDS.length; wanted > 0; wanted--) {
    muxes.forEach((mux, at) => {
      if (levels[at] === wanted && !context.isPacked(mux))
        addGroup(context, KINDS[wanted - 1], treeOf(context, mux).cells);
    });
  }
  for (const mux of muxes.filter((each) => !context.isPacked(each))) {
    const output = context.output(mux, 'Z');
    const parts = lutParts(
      context,
      context.nameOf(output) ?? mux.name,
      mux,
      simplifyLut(inputsOf(context, mux), MUX_TABLE),
      output,
    );
    parts.flipFlop = flipFlopAfter(context, mux, output);
    context.cells.homes.set(mux, addLogicCell(context, parts));
  }
}
