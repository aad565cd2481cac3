// The pins that edge clocks drive, and their banks.
import type { SiteId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import type { Bit, Cell } from '../../../netlist/netlist.js';
import type { Ecp5Chip } from '../chip.js';
import { quadrantAt } from '../database.js';
import { EDGE_BANKS } from '../wires.js';
import type { PackContext } from './context.js';

export interface EdgeLoad {
  /** Its index among the packed cells' inputs. */
  pin: number;
  site: SiteId;
  /** The netlist's cells on that site. */
  members: readonly Cell[];
}

export const isOnLeft = (chip: Ecp5Chip, site: SiteId): boolean => chip.recordOf(site).x === 0;

/** The bank whose edge clocks reach a site at the left or right side. */
export function edgeBankOf(chip: Ecp5Chip, site: SiteId): number {
  const { x, y } = chip.recordOf(site);
  return EDGE_BANKS[quadrantAt(chip.die, x, y)];
}

/** The loads among the cells that are packed so far, by net. */
export function edgeLoadsOf({ cells }: PackContext): Map<Bit, EdgeLoad[]> {
  const loads = new Map<Bit, EdgeLoad[]>();
  for (const [id, { inputs, fixedSite, members }] of cells.others)
    inputs.forEach(({ bit, isEdgeClock }, at) => {
      if (isEdgeClock)
        getOrMake(loads, bit, () => []).push({
          pin: cells.inputs.first.items[id] + at,
          site: fixedSite!,
          members,
        });
    });
  return loads;
}
