// Finds a shaped floorplan a free place on the chip.
import { NONE } from '../base/ids.js';
import type { Macros } from '../design/macros.js';
import type { Placement } from '../place/placement.js';
import { TileSums } from '../place/tile-sums.js';
import { dependsOnPlacement } from '../timing/estimates.js';
import type { Grid } from './grid.js';
import { type Dimensions, type Floorplan, mirrored, type Slot } from './shaping.js';

/** The most connections from each macro to already placed cells that are considered. */
const MOST_ANCHORS = 24;

/** The free part of the grid, and the placed cells that pull on the macros. */
export class FreeSpace {
  /** The tiles that are in use. */
  private readonly used: TileSums;
  private readonly anchors = new Map<number, { x: number; y: number }[]>();

  constructor(
    private readonly grid: Grid,
    placement: Placement,
    { macroOf }: Macros,
  ) {
    const { design, fabric, siteOf, cellAt } = placement;
    this.used = new TileSums(grid);
    for (let y = 0; y < grid.height; y++) {
      for (let x = 0; x < grid.width; x++) {
        const first = grid.site(x, y, 0);
        const isUsed =
          first === NONE || cellAt.subarray(first, first + grid.clusterSize).some((cell) => cell !== NONE);
        if (isUsed) this.used.count(x, y);
      }
    }
    this.used.sum();
    const { nets, connections } = design;
    for (let connection = 0; connection < connections.count; connection++) {
      const driver = nets.driver[connections.net[connection]];
      const reader = connections.cell[connection];
      if ((siteOf[driver] === NONE) === (siteOf[reader] === NONE) || !dependsOnPlacement(design, connection))
        continue;
      const site = Math.max(siteOf[driver], siteOf[reader]);
      const macro = macroOf[siteOf[driver] === NONE ? driver : reader];
      const anchors = this.anchors.set(macro, this.anchors.get(macro) ?? []).get(macro)!;
      if (anchors.length < MOST_ANCHORS) anchors.push({ x: fabric.sites.x[site], y: fabric.sites.y[site] });
    }
  }

  /** Whether a plan of this size has a free place anywhere. */
  hasRoomFor(size: Dimensions): boolean {
    return !this.places(size).next().done;
  }

  /** The plan's slots at the free place, and with the mirroring, that bring them nearest to their anchors. */
  position(plan: Floorplan): Slot[] {
    const { columns, rows } = this.grid;
    const anchored = plan.slots.filter(({ macro }) => this.anchors.has(macro));
    let best = { cost: Infinity, x: 0, y: 0, mirrors: 0 };
    for (let mirrors = 0; mirrors < 4; mirrors++) {
      const slots = mirrored(anchored, mirrors, { ...plan, x: 0, y: 0 });
      // The axes are independent, so each is priced once for each offset.
      const pull = (tiles: number[], key: 'x' | 'y', extent: 'width' | 'height'): number[] =>
        tiles.map((_, offset) => {
          let cost = Math.abs(2 * offset + plan[extent] - tiles.length) * 1e-3;
          for (const slot of slots) {
            const centre = tiles[offset + slot[key] + (slot[extent] >> 1)];
            for (const anchor of this.anchors.get(slot.macro)!) cost += Math.abs(centre - anchor[key]);
          }
          return cost;
        });
      const [across, along] = [pull(columns, 'x', 'width'), pull(rows, 'y', 'height')];
      for (const { x, y } of this.places(plan))
        if (across[x] + along[y] < best.cost) best = { cost: across[x] + along[y], x, y, mirrors };
    }
    return mirrored(plan.slots, best.mirrors, { ...plan, x: best.x, y: best.y });
  }

  private *places({ width, height }: Dimensions): Generator<{ x: number; y: number }> {
    const { used, grid } = this;
    for (let y = 0; y + height <= grid.height; y++) {
      for (let x = 0; x + width <= grid.width; x++) {
        if (used.within(x, y, x + width, y + height) === 0) yield { x, y };
      }
    }
  }
}
