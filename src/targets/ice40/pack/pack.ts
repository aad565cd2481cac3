// The iCE40 packer, step by step.
import type { Diagnostic } from '../../../base/diagnostic.js';
import type { Netlist } from '../../../netlist/netlist.js';
import { buildDesign } from '../../../pack/build-design.js';
import type { Design } from '../../../pack/design.js';
import type { Constraints } from '../../target.js';
import type { Chip } from '../chip.js';
import { SITE } from '../sites.js';
import { packCarries } from './carry.js';
import type { Ice40Cell } from './cell.js';
import { clockFinder } from './clocks.js';
import { Context } from './context.js';
import { packGlobals } from './globals.js';
import { packConstants, packLogic } from './logic.js';
import { packPads } from './pads.js';
import { packRams } from './ram.js';

export interface PackedChip {
  design: Design;
  /** In the design's order. */
  cells: Ice40Cell[];
  warnings: Diagnostic[];
}

export function pack(chip: Chip, netlist: Netlist, constraints: Constraints): PackedChip {
  const context = new Context(chip, netlist, constraints);
  packPads(context);
  packRams(context);
  packCarries(context);
  packLogic(context);
  packGlobals(context);
  packConstants(context);
  const { cells, chains, bitCount, warnings } = context;
  const reservedSites = chip.fabric.sites.type.map((type, site) =>
    Number(type === SITE.pad && !chip.pinNames.has(site)),
  );
  const nameOf = (bit: number): string | undefined => context.nameOf(bit);
  const design = buildDesign({
    cells,
    chains,
    bitCount,
    nameOf,
    clockOf: clockFinder(context),
    reservedSites,
  });
  return { design, cells, warnings };
}
