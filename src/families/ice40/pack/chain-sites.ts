// Where BEL attributes put a carry chain, and which LUTs and flip-flops may join it. One that asks for another place
// than the chain would give it is left out, and gets a cell of its own.
import { fail } from '../../../base/diagnostic.js';
import { NONE, type SiteId } from '../../../base/ids.js';
import { siteAt } from '../../../fabric/fabric.js';
import type { Region } from '../../../fabric/region.js';
import { type Cell, isNet } from '../../../netlist/netlist.js';
import { CELLS_IN_TILE, SITE } from '../sites.js';
import { belOf, requestedSite } from './bel.js';
import type { PackContext } from './context.js';

const siteOf = ({ chip }: PackContext, cell: Cell): SiteId | undefined =>
  cell.attributes.BEL === undefined ? undefined : requestedSite(chip, cell);

/** The LUTs that ask for a site. */
export function lutsBySite(context: PackContext): Map<SiteId, Cell> {
  const luts = new Map<SiteId, Cell>();
  for (const cell of context.netlist.cells) {
    const site = cell.type === 'SB_LUT4' ? siteOf(context, cell) : undefined;
    if (site !== undefined) luts.set(site, cell);
  }
  return luts;
}

/** A cell's index is that of its carry in the run. The cells that lead into the chain have negative ones. */
export class ChainSites {
  /** The number of cells below the first carry. A chain starts in slot 0, where alone its carry input can be set. */
  readonly lead: number;
  /** The cell that fixed the chain, its column, and the first carry's place in the column, counted in cells. */
  private anchor?: { cell: Cell; x: number; height: number };

  constructor(
    private readonly context: PackContext,
    private readonly run: readonly Cell[],
    private readonly fixedLuts: ReadonlyMap<SiteId, Cell>,
  ) {
    this.lead = Number(isNet(context.wiring.input(run[0], 'CI')));
    run.forEach((carry, index) => {
      const site = siteOf(context, carry);
      if (site === undefined) return;
      this.anchor ??= this.anchorFor(carry, site, index);
      if (this.siteAt(index) !== site) this.refuse(`${carry.name} of the same chain has ${belOf(carry)}`);
    });
    if (!this.anchor) return;
    // A signal enters through the cell below the first carry, which for slot 0 is at the top of the tile below.
    this.lead = this.anchor.height % CELLS_IN_TILE || this.lead * CELLS_IN_TILE;
  }

  /** The site of the cell at an index, or NONE if the chain is not fixed. */
  siteAt(index: number): SiteId {
    if (!this.anchor) return NONE;
    const site = this.find(this.anchor, index);
    return site === NONE ? this.refuse('the chain would run off its column') : site;
  }

  /** Where the lowest tile can be, of a chain of so many tiles. The edge of the chip has no logic. */
  startsFor(tiles: number): Region {
    const { width, height, sites } = this.context.chip.fabric;
    const site = this.siteAt(-this.lead);
    if (site === NONE) return { left: 1, bottom: 1, right: width - 2, top: height - 1 - tiles };
    return { left: sites.x[site], bottom: sites.y[site], right: sites.x[site], top: sites.y[site] };
  }

  /** The LUT that asks for the site of the cell at an index. */
  lutAt(index: number): Cell | undefined {
    return this.anchor && this.fixedLuts.get(this.find(this.anchor, index));
  }

  /** Whether a LUT or flip-flop may be in the cell at an index. If its BEL suits a chain that is free, it fixes it. */
  admits(cell: Cell, index: number): boolean {
    const { context, run } = this;
    const carry = run[Math.max(0, Math.min(index, run.length - 1))];
    if (!context.mayShare(cell, carry)) return false;
    if (cell.type === 'SB_LUT4' && context.placementRules?.hasNoOtherTile(cell, carry) === false)
      return false;
    const site = siteOf(context, cell);
    if (site === undefined) return cell.type !== 'SB_LUT4' || this.lutAt(index) === undefined;
    if (this.anchor) return this.find(this.anchor, index) === site;
    const anchor = this.anchorFor(cell, site, index);
    const fits = [-this.lead, run.length].every((end) => this.find(anchor, end) !== NONE);
    if (!fits || (anchor.height - this.lead) % CELLS_IN_TILE !== 0) return false;
    this.anchor = anchor;
    return true;
  }

  private anchorFor(cell: Cell, site: SiteId, index: number): NonNullable<ChainSites['anchor']> {
    const { x, y, slot } = this.context.chip.fabric.sites;
    return { cell, x: x[site], height: y[site] * CELLS_IN_TILE + slot[site] - index };
  }

  private find({ x, height }: NonNullable<ChainSites['anchor']>, index: number): SiteId {
    const at = height + index;
    return siteAt(
      this.context.chip.fabric,
      SITE.logic,
      x,
      Math.floor(at / CELLS_IN_TILE),
      at % CELLS_IN_TILE,
    );
  }

  private refuse(why: string): never {
    const { cell } = this.anchor!;
    return fail('bad-constraint', `${cell.name} cannot have its BEL ${belOf(cell)}: ${why}.`, {
      ...cell.source,
      hint: 'The cells of a carry chain follow each other up a column: lc0 to lc7, and then the tile above.',
    });
  }
}
