// Spreads overlapping cells over the sites of their type by recursive bisection, in which a cell crosses a cut only
// when its own side is full. It cuts either the whole chip or, as HeAP's legaliser does, regions grown around the
// tiles that are too full.
import { groupBy } from '../base/columns.js';
import { emptyIds, NONE } from '../base/ids.js';
import { type Fabric, tileAt } from '../fabric/fabric.js';
import { contains, type Region, wholeChip } from '../fabric/region.js';
import type { Positions } from '../timing/estimates.js';
import type { Placement } from './placement.js';
import { type TileRange, TileSums } from './tile-sums.js';

/** How far from its tile's centre a spread cell may be. */
const LEEWAY = 0.4;

export const clamp = (value: number, low: number, high: number): number =>
  Math.min(high, Math.max(low, value));
const overlap = (a: TileRange, b: TileRange): boolean =>
  a.left < b.right && b.left < a.right && a.bottom < b.top && b.bottom < a.top;

/** Rearranges `cells[start..end)` so that those before `middle` have the lowest keys (Hoare's selection). */
function partition(cells: Int32Array, key: Float32Array, start: number, middle: number, end: number): void {
  for (let low = start, high = end - 1; low < high;) {
    const pivot = key[cells[(low + high) >> 1]];
    let up = low;
    let down = high;
    while (up <= down) {
      while (key[cells[up]] < pivot) up++;
      while (key[cells[down]] > pivot) down--;
      if (up > down) break;
      const cell = cells[up];
      cells[up++] = cells[down];
      cells[down--] = cell;
    }
    if (middle <= down) high = down;
    else if (middle >= up) low = up;
    else return;
  }
}

/** As `partition`, where the key that divides the cells is known. Returns the middle. */
export function partitionAt(
  cells: Int32Array,
  key: Float32Array,
  start: number,
  end: number,
  bound: number,
): number {
  let next = start;
  for (let index = start; index < end; index++) {
    const cell = cells[index];
    if (key[cell] >= bound) continue;
    cells[index] = cells[next];
    cells[next++] = cell;
  }
  return next;
}

/** Grows a box over every region that it overlaps, and returns the others. */
function absorb(box: TileRange, regions: TileRange[]): TileRange[] {
  const met = regions.find((region) => overlap(region, box));
  if (!met) return regions;
  box.left = Math.min(box.left, met.left);
  box.bottom = Math.min(box.bottom, met.bottom);
  box.right = Math.max(box.right, met.right);
  box.top = Math.max(box.top, met.top);
  return absorb(
    box,
    regions.filter((region) => region !== met),
  );
}

export class Spreader {
  private readonly fabric: Fabric;
  private readonly capacity: TileSums;
  private readonly occupancy: TileSums;
  /** The share of each free site that may be filled. */
  private density = 0;
  /** The free sites of each tile. */
  private readonly free: Uint8Array;
  /** All tiles, from the chip's centre outwards, once they are needed. */
  private tiles?: number[];
  private readonly firstOrder: Int32Array;

  /** `cells` are unplaced and of one type. The tiles of `region` are filled to `leastDensity`, or as they must be. */
  constructor(
    placement: Placement,
    readonly cells: Int32Array,
    private readonly leastDensity: number,
    private readonly region: Region = wholeChip(placement.fabric),
  ) {
    const { width, height, sites } = (this.fabric = placement.fabric);
    this.firstOrder = cells.slice();
    this.capacity = new TileSums(this.fabric);
    this.occupancy = new TileSums(this.fabric);
    this.free = new Uint8Array(width * height);
    for (let site = 0; site < sites.count; site++)
      if (
        contains(region, sites.x[site], sites.y[site]) &&
        placement.whyIllegal(cells[0], site) === undefined
      )
        this.free[tileAt(this.fabric, sites.x[site], sites.y[site])]++;
    this.leaveRoomFor(undefined);
  }

  /** Works out each tile's capacity, less the room of as many other cells as `others` has for that tile. */
  leaveRoomFor(others: Int32Array | undefined): void {
    const { capacity, free, region, leastDensity } = this;
    capacity.clear();
    for (let y = region.bottom; y <= region.top; y++) {
      for (let x = region.left; x <= region.right; x++) {
        const tile = tileAt(this.fabric, x, y);
        capacity.count(x, y, Math.max(0, free[tile] - (others?.[tile] ?? 0) / leastDensity));
      }
    }
    capacity.sum();
    this.density = Math.max(leastDensity, this.cells.length / Math.max(1, capacity.total));
  }

  /** Spreading reorders `cells`, and their order decides between cells at the same place. */
  resetOrder(): void {
    this.cells.set(this.firstOrder);
  }

  spread(from: Positions, to: Positions): void {
    const { left, bottom, right, top } = this.region;
    this.split(from, to, { left, bottom, right: right + 1, top: top + 1 }, 0, this.cells.length);
  }

  spreadRegions(from: Positions, to: Positions): void {
    const { fabric, cells, occupancy } = this;
    const tileOf = new Int32Array(cells.length);
    occupancy.clear();
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index];
      to.x[cell] = clamp(from.x[cell], 0, fabric.width - 1);
      to.y[cell] = clamp(from.y[cell], 0, fabric.height - 1);
      occupancy.count(Math.round(to.x[cell]), Math.round(to.y[cell]));
      tileOf[index] = tileAt(fabric, Math.round(to.x[cell]), Math.round(to.y[cell]));
    }
    occupancy.sum();
    const regions = this.growRegions();
    // Cells outside every region form a last group, which stays as it is.
    const regionAt = emptyIds(fabric.width * fabric.height);
    regions.forEach(({ left, bottom, right, top }, region) => {
      for (let y = bottom; y < top; y++)
        regionAt.fill(region, tileAt(fabric, left, y), tileAt(fabric, right, y));
    });
    const groupOf = tileOf.map((tile) => (regionAt[tile] === NONE ? regions.length : regionAt[tile]));
    const { first, items } = groupBy(groupOf, regions.length + 1, cells);
    cells.set(items);
    regions.forEach((box, region) => this.split(from, to, box, first[region], first[region + 1]));
  }

  private isOverfull({ left, bottom, right, top }: TileRange): boolean {
    return (
      this.occupancy.within(left, bottom, right, top) >
      Math.round(this.density * this.capacity.within(left, bottom, right, top))
    );
  }

  /** Grows a region around each overfull tile, a side at a time until its cells fit. Regions that meet merge. */
  private growRegions(): TileRange[] {
    const { width, height } = this.fabric;
    const distance = (tile: number): number =>
      Math.abs((tile % width) - width / 2) + Math.abs(tile / width - height / 2);
    this.tiles ??= [...Array(width * height).keys()].sort((a, b) => distance(a) - distance(b));
    let regions: TileRange[] = [];
    for (const tile of this.tiles) {
      const [x, y] = [tile % width, Math.floor(tile / width)];
      const box = { left: x, bottom: y, right: x + 1, top: y + 1 };
      if (!this.isOverfull(box) || regions.some((region) => overlap(region, box))) continue;
      for (let side = 0; side < 4 * (width + height) && this.isOverfull(box); side++) {
        if (side % 4 === 0) box.right = Math.min(width, box.right + 1);
        else if (side % 4 === 1) box.top = Math.min(height, box.top + 1);
        else if (side % 4 === 2) box.left = Math.max(0, box.left - 1);
        else box.bottom = Math.max(0, box.bottom - 1);
        regions = absorb(box, regions);
      }
      regions.push(box);
    }
    return regions;
  }

  private split(from: Positions, to: Positions, box: TileRange, start: number, end: number): void {
    if (start === end) return;
    const { cells, capacity, density } = this;
    const { left, bottom, right, top } = box;
    if (right - left === 1 && top - bottom === 1) {
      for (let index = start; index < end; index++) {
        to.x[cells[index]] = clamp(from.x[cells[index]], left - LEEWAY, left + LEEWAY);
        to.y[cells[index]] = clamp(from.y[cells[index]], bottom - LEEWAY, bottom + LEEWAY);
      }
      return;
    }
    const isWide = right - left >= top - bottom;
    const cut = isWide ? (left + right) >> 1 : (bottom + top) >> 1;
    const low = { left, bottom, right: isWide ? cut : right, top: isWide ? top : cut };
    const high = { left: isWide ? cut : left, bottom: isWide ? bottom : cut, right, top };
    const key = isWide ? from.x : from.y;
    let below = 0;
    for (let index = start; index < end; index++) if (key[cells[index]] < cut - 0.5) below++;
    const count = end - start;
    const lowRoom = density * capacity.within(left, bottom, low.right, low.top);
    const highRoom = density * capacity.within(high.left, high.bottom, right, top);
    const squeeze = Math.max(1, count / Math.max(1e-3, lowRoom + highRoom));
    const kept = Math.min(lowRoom * squeeze, Math.max(count - highRoom * squeeze, below));
    const middle = start + clamp(Math.round(kept), 0, count);
    if (middle - start === below) partitionAt(cells, key, start, end, cut - 0.5);
    else partition(cells, key, start, middle, end);
    this.split(from, to, low, start, middle);
    this.split(from, to, high, middle, end);
  }
}
