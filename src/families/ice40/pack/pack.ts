// The iCE40 packer, step by step.
import type { Diagnostic } from '../../../base/diagnostic.js';
import type { CellId } from '../../../base/ids.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { Design } from '../../../design/design.js';
import { CellMap } from '../../../netlist/cell-map.js';
import { type Cell, isTuned, type Netlist, ROLE } from '../../../netlist/netlist.js';
import type { TimingSetup } from '../../../timing/setup.js';
import { BLOCK_CELLS, BLOCKS } from '../blocks/library.js';
import type { Ice40Chip } from '../chip.js';
import { FLIP_FLOPS, RAMS } from '../primitives.js';
import { fixRequested } from './bel.js';
import { packBlocks } from './blocks.js';
import { packCarries } from './carry.js';
import type { Ice40Cells } from './cell.js';
import { PackContext } from './context.js';
import { packGlobals } from './globals.js';
import { lutOf, packConstants, packLogic } from './logic.js';
import { packPads } from './pads.js';
import { assignPins } from './pins.js';
import { packRams } from './ram.js';
import { timingModelOf } from './timing-model.js';

export interface PackedChip {
  design: Design;
  timing: TimingSetup;
  /** The packed cells, in the design's order. */
  cells: Ice40Cells;
  /** Each logic cell's LUT, and the packed cell that implements each of the netlist's. */
  tables: Int32Array;
  homes: Ice40Cells['homes'];
  wiring: PackContext['wiring'];
  pllPads: PackContext['pllPads'];
  warnings: Diagnostic[];
}

function isPlaceable({ type }: Cell): boolean {
  const kind = BLOCK_CELLS.get(type)?.kind;
  if (kind) return kind === BLOCKS.dsp || kind === BLOCKS.spram;
  return type === 'SB_LUT4' || type === 'SB_CARRY' || FLIP_FLOPS.has(type) || RAMS.has(type);
}

export function pack(chip: Ice40Chip, netlist: Netlist, constraints: Constraints): PackedChip {
  const context = new PackContext(chip, netlist, constraints);
  const ports = constraints.hasNoPads ? [] : assignPins(context);
  packBlocks(context, ports);
  if (!constraints.hasNoPads) packPads(context, ports);
  context.readPlacement({ ports, isPlaceable });
  packRams(context);
  packCarries(context);
  packLogic(context);
  packGlobals(context);
  packConstants(context);
  fixRequested(context);
  const { design, timing } = context.finish(timingModelOf(context));
  const { cells, warnings, pllPads } = context;
  return {
    design,
    timing,
    cells,
    tables: cells.table.items,
    homes: cells.homes,
    wiring: context.wiring,
    pllPads,
    warnings,
  };
}

/** The packing for `netlist`, which has the packed netlist's cells in order, but for the tables of its tuned LUTs. */
export function retuned(packed: PackedChip, netlist: Netlist): PackedChip {
  const [tables, homes] = [packed.tables.slice(), new CellMap<CellId>(netlist.bitCount)];
  netlist.cells.forEach((cell, at) => {
    const home = packed.cells.homes.get(packed.wiring.netlist.cells[at]);
    if (home === undefined) return;
    homes.set(cell, home);
    if (isTuned(cell.attributes[ROLE])) tables[home] = lutOf(packed, cell).table;
  });
  return { ...packed, tables, homes };
}
