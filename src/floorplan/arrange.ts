// Takes a shaped floorplan onto the chip: trades like slots for less wire, and finds the plan a free place.
import { NONE } from '../base/ids.js';
import type { Macros } from '../incremental/macros.js';
import type { Placement } from '../place/placement.js';
import { isMovable } from '../place/problem.js';
import type { Grid } from './grid.js';
import { distanceBetween, mirrored, type Plan, type Size, type Slot } from './shaping.js';
import type { MacroGraph } from './tree.js';

const MOST_TRADING_ROUNDS = 10;
/** The connections from each macro to what is already placed that are looked at. */
const MOST_ANCHORS = 24;

/** Lets macros that could take each other's slots swap them. Distance counts squared, since the longest link sets the clock. */
export function tradeSlots(
  { weight, shared }: MacroGraph,
  slots: readonly Slot[],
  kindOf: (macro: number) => string,
): void {
  const count = weight.length;
  const slotOf = new Map(slots.map((slot) => [slot.macro, slot]));
  const neighbours = new Map(
    slots.map(({ macro }) => [
      macro,
      [...slotOf.keys()].filter((other) => shared[macro * count + other] > 0),
    ]),
  );
  const costOf = (slot: Slot): number => {
    let cost = 0;
    for (const other of neighbours.get(slot.macro)!)
      cost += shared[slot.macro * count + other] * distanceBetween(slot, slotOf.get(other)!) ** 2;
    return cost;
  };
  const trade = (a: Slot, b: Slot): void => {
    [a.macro, b.macro] = [b.macro, a.macro];
    slotOf.set(a.macro, a).set(b.macro, b);
  };
  for (let round = 0, hasGained = true; round < MOST_TRADING_ROUNDS && hasGained; round++) {
    hasGained = false;
    for (const [index, a] of slots.entries()) {
      for (const b of slots.slice(0, index)) {
        if (kindOf(a.macro) !== kindOf(b.macro)) continue;
        const before = costOf(a) + costOf(b);
        trade(a, b);
        if (costOf(a) + costOf(b) < before - 1e-6) hasGained = true;
        else trade(a, b);
      }
    }
  }
}

/** The free part of the grid, and the placed cells that pull on the macros. */
export class Ground {
  /** Tiles in use, below and to the left of each corner. */
  private readonly used: Int32Array;
  private readonly anchors = new Map<number, { x: number; y: number }[]>();

  constructor(
    private readonly grid: Grid,
    placement: Placement,
    { macroOf }: Macros,
  ) {
    const { design, fabric, siteOf, cellAt } = placement;
    const stride = grid.width + 1;
    this.used = new Int32Array(stride * (grid.height + 1));
    for (let y = 0; y < grid.height; y++) {
      for (let x = 0; x < grid.width; x++) {
        const first = grid.site(x, y, 0);
        const isUsed =
          first === NONE || cellAt.subarray(first, first + grid.clusterSize).some((cell) => cell !== NONE);
        const at = (y + 1) * stride + x + 1;
        this.used[at] =
          Number(isUsed) + this.used[at - 1] + this.used[at - stride] - this.used[at - stride - 1];
      }
    }
    const { nets, connections } = design;
    for (let connection = 0; connection < connections.count; connection++) {
      const driver = nets.driver[connections.net[connection]];
      const reader = connections.cell[connection];
      if ((siteOf[driver] === NONE) === (siteOf[reader] === NONE) || !isMovable(design, connection)) continue;
      const site = Math.max(siteOf[driver], siteOf[reader]);
      const macro = macroOf[siteOf[driver] === NONE ? driver : reader];
      const anchors = this.anchors.set(macro, this.anchors.get(macro) ?? []).get(macro)!;
      if (anchors.length < MOST_ANCHORS) anchors.push({ x: fabric.sites.x[site], y: fabric.sites.y[site] });
    }
  }

  /** Whether a plan of this size has a free place anywhere. */
  hasRoomFor(size: Size): boolean {
    return !this.places(size).next().done;
  }

  /** The plan's slots at the free place, and in the mirror, nearest to its anchors. */
  settle(plan: Plan): Slot[] {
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

  private *places({ width, height }: Size): Generator<{ x: number; y: number }> {
    const { used, grid } = this;
    const stride = grid.width + 1;
    for (let y = 0; y + height <= grid.height; y++) {
      for (let x = 0; x + width <= grid.width; x++) {
        const [low, high] = [y * stride + x, (y + height) * stride + x];
        if (used[high + width] - used[high] === used[low + width] - used[low]) yield { x, y };
      }
    }
  }
}
