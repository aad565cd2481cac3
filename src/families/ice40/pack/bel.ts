// The BEL attribute, which asks for a site by nextpnr's name for it, such as X3/Y7/lc2.
import { fail } from '../../../base/diagnostic.js';
import { NONE, type SiteId } from '../../../base/ids.js';
import { siteAt } from '../../../fabric/fabric.js';
import { type Cell, describeCell } from '../../../netlist/netlist.js';
import { BLOCK_CELLS } from '../blocks/library.js';
import { textIn } from '../../parameters.js';
import type { Ice40Chip } from '../chip.js';
import { RAMS } from '../primitives.js';
import { SITE } from '../sites.js';
import type { PackContext } from './context.js';

/** A cell's BEL attribute. An empty one asks for nothing, so that a module's parameter can leave the choice open. */
export const belOf = (cell: Cell): string | undefined => textIn(cell.attributes, 'BEL') || undefined;

function findSite(chip: Ice40Chip, { type }: Cell, bel: string): SiteId {
  const [, column, row, name, digits] = /^X(\d+)\/Y(\d+)\/(lc|io|ram|gb|\w+(?=_))_?(\d*)$/.exec(bel) ?? [];
  const [x, y, slot] = [column, row, digits].map(Number);
  const hard = BLOCK_CELLS.get(type);
  if (hard) {
    const here = [...chip.blocks].filter(
      ([, block]) => block.type === hard.block && block.x === x && block.y === y,
    );
    const found = here.find(([, block]) => here.length === 1 || block.slot === slot);
    return found && new RegExp(`^${hard.kind.bel}$`).test(name) ? found[0] : NONE;
  }
  const [siteName, siteType] = RAMS.has(type)
    ? ['ram', SITE.ram]
    : /_IO(_I3C)?$/.test(type)
      ? ['io', SITE.pad]
      : type === 'SB_GB'
        ? ['gb', SITE.global]
        : ['lc', SITE.logic];
  return name === siteName ? siteAt(chip.fabric, siteType, x, y, slot) : NONE;
}

export function requestedSite(chip: Ice40Chip, cell: Cell): SiteId | undefined {
  const bel = belOf(cell);
  if (bel === undefined) return undefined;
  const site = findSite(chip, cell, bel);
  if (site !== NONE) return site;
  return fail(
    'bad-constraint',
    `The ${chip.device} has no site ${bel} for ${describeCell(cell)}.`,
    cell.source,
  );
}

/** Fixes the packed cells whose members ask for a site. */
export function fixRequested({ chip, netlist, cells }: PackContext): void {
  const fixedSite = cells.fixedSite.items;
  for (const cell of netlist.cells) {
    const id = cell.attributes.BEL === undefined || !belOf(cell) ? undefined : cells.homes.get(cell);
    if (id === undefined) continue;
    const site = requestedSite(chip, cell)!;
    const refuse = (why: string): never =>
      fail('bad-constraint', `${cell.name} cannot have its BEL ${belOf(cell)}: ${why}.`, cell.source);
    if (fixedSite[id] !== NONE && fixedSite[id] !== site)
      refuse(`${cells.name[id]} is already given another site`);
    fixedSite[id] = site;
  }
  cells.refuseSharedSites();
}
