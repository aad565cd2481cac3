// Spreads the cells of a design with placement constraints: those of each area inside it, the smallest area first, and
// then the others over the room that is left.
import { NONE } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import { regionOfCell } from '../design/areas.js';
import { tileAt } from '../fabric/fabric.js';
import { type Region, regionText, tilesIn, wholeChip } from '../fabric/region.js';
import type { Positions } from '../timing/estimates.js';
import { Placement } from './placement.js';
import { clamp, Spreader } from './spread.js';

/** An area with no more cells than this is left to the legaliser, since a spreader's tables cover the chip. */
const MOST_UNSPREAD_CELLS = 32;

export class AreaSpreader {
  private readonly parts: { region: Region; cells: number[]; spreader?: Spreader }[];
  private readonly rest?: Spreader;
  /** How many cells each tile has been given so far. */
  private readonly taken: Int32Array;

  /** `cells` are unplaced and of one type. */
  constructor(
    private readonly placement: Placement,
    cells: Int32Array,
    density: number,
  ) {
    const { fabric, design } = placement;
    const chip = wholeChip(fabric);
    // A spreader counts the free sites by asking for its first cell, whose own constraints must not come into it.
    const unconstrained = new Placement(fabric, { ...design, areas: undefined });
    unconstrained.restore(placement.siteOf);
    const parts = new Map<string, AreaSpreader['parts'][number]>();
    const free: number[] = [];
    for (const cell of cells) {
      const region = regionOfCell(design.areas, cell);
      if (!region || tilesIn(region) === tilesIn(chip)) free.push(cell);
      else getOrMake(parts, regionText(region), () => ({ region, cells: [] })).cells.push(cell);
    }
    this.parts = [...parts.values()].sort((a, b) => tilesIn(a.region) - tilesIn(b.region));
    for (const part of this.parts.filter((each) => each.cells.length > MOST_UNSPREAD_CELLS))
      part.spreader = new Spreader(unconstrained, Int32Array.from(part.cells), density, part.region);
    if (free.length > 0) this.rest = new Spreader(unconstrained, Int32Array.from(free), density);
    this.taken = new Int32Array(tilesIn(chip));
  }

  resetOrder(): void {
    for (const { spreader } of this.parts) spreader?.resetOrder();
    this.rest?.resetOrder();
  }

  spread(from: Positions, to: Positions): void {
    this.spreadAreas(from, to);
    this.rest?.spread(from, to);
  }

  spreadRegions(from: Positions, to: Positions): void {
    this.spreadAreas(from, to);
    this.rest?.spreadRegions(from, to);
  }

  private spreadAreas(from: Positions, to: Positions): void {
    const { taken } = this;
    const { fabric, design } = this.placement;
    taken.fill(0);
    for (const { region, cells, spreader } of this.parts) {
      for (const cell of cells) {
        to.x[cell] = clamp(from.x[cell], region.left, region.right);
        to.y[cell] = clamp(from.y[cell], region.bottom, region.top);
        // The next solve starts from inside the area too. A rigid group would lose its shape by that.
        if (design.cells.rigidGroup[cell] !== NONE) continue;
        from.x[cell] = to.x[cell];
        from.y[cell] = to.y[cell];
      }
      spreader?.leaveRoomFor(taken);
      spreader?.spread(from, to);
      for (const cell of cells) taken[tileAt(fabric, Math.round(to.x[cell]), Math.round(to.y[cell]))]++;
    }
    this.rest?.leaveRoomFor(taken);
  }
}
