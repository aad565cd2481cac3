// The ECP5 packer, step by step.
import type { Diagnostic } from '../../../base/diagnostic.js';
import type { Constraints } from '../../../constraints/constraints.js';
import type { Design } from '../../../design/design.js';
import type { Cell, Netlist } from '../../../netlist/netlist.js';
import type { TimingSetup } from '../../../timing/setup.js';
import type { Ecp5Chip } from '../chip.js';
import { fixRequested } from './bel.js';
import { packCarries } from './carry.js';
import type { Ecp5Cells } from './cells.js';
import { PackContext } from './context.js';
import { packDqs } from './dqs.js';
import { packEdgeClocks } from './edge-clocks.js';
import { controlsOf } from './flip-flops.js';
import { packGlobals } from './globals.js';
import { packConstants, packLogic } from './logic.js';
import { packLutRams } from './lut-ram.js';
import { packMultipliers } from './multiplier.js';
import { packPads } from './pads.js';
import { packPlls } from './pll.js';
import { packRams } from './ram.js';
import { packSystemBlocks } from './system-blocks.js';
import { timingModelOf } from './timing-model.js';
import { packWideMultiplexers } from './wide.js';

export interface PackedChip {
  design: Design;
  timing: TimingSetup;
  /** The packed cells, in the design's order. */
  cells: Ecp5Cells;
  warnings: Diagnostic[];
}

const PLACEABLE = /^(LUT4|PFUMX|L6MUX21|CCU2C|TRELLIS_(FF|DPR16X4)|DP16KD|PDPW16KD|MULT18X18D)$/;

export function pack(chip: Ecp5Chip, netlist: Netlist, constraints: Constraints): PackedChip {
  const context = new PackContext(chip, netlist, constraints);
  const ports = constraints.hasNoPads ? [] : packPads(context);
  packSystemBlocks(context);
  packPlls(context);
  packDqs(context);
  packEdgeClocks(context);
  const isPlaceable = (cell: Cell): boolean => PLACEABLE.test(cell.type) && !context.isPacked(cell);
  context.readPlacement({ ports, isPlaceable });
  packRams(context);
  packMultipliers(context);
  packLutRams(context);
  packCarries(context);
  packWideMultiplexers(context);
  packLogic(context);
  packGlobals(context);
  packConstants(context);
  fixRequested(context);
  const { cells, warnings } = context;
  return { ...context.finish(timingModelOf(context), controlsOf), cells, warnings };
}
