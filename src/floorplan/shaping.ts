// Shapes a slicing tree bottom-up with binned pruning, then relaxes it (Tessier, chapter 5). A routed macro cannot
// be turned or mirrored on a real chip, so only arrangements are mirrored, and bins go by width.
import type { MacroGraph, Slice } from './tree.js';

export interface Dimensions {
  readonly width: number;
  readonly height: number;
}

export interface Slot extends Dimensions {
  macro: number;
  x: number;
  y: number;
}

/** A partial floorplan. */
export interface Floorplan extends Dimensions {
  readonly wire: number;
  readonly cut?: Cut;
  /** In the order of its slice's macros. */
  readonly slots: readonly Slot[];
}

/** `mirrors` has bit 0 for left-right and bit 1 for up-down: two bits for the low side, then two for the high. */
interface Cut {
  readonly low: Floorplan;
  readonly high: Floorplan;
  readonly isStacked: boolean;
  mirrors: number;
  gap: number;
}

/** The cost, in tiles of wirelength, of each tile of a plan's longer side. */
const SIDE_COST = 1;
/** A macro's inner wire, for each of its cells and each tile of its half perimeter. It counts against thin shapes. */
const INNER_WIRE = 0.15;

function sizeOf({
  low,
  high,
  isStacked,
  gap,
}: {
  low: Dimensions;
  high: Dimensions;
  isStacked: boolean;
  gap: number;
}): Dimensions {
  return isStacked
    ? { width: Math.max(low.width, high.width), height: low.height + gap + high.height }
    : { width: low.width + gap + high.width, height: Math.max(low.height, high.height) };
}

/** A plan's slots, mirrored within a box and moved with it. */
export function mirrored(
  slots: readonly Slot[],
  mirrors: number,
  box: Dimensions & { x: number; y: number },
): Slot[] {
  return slots.map(({ macro, x, y, width, height }) => ({
    macro,
    x: box.x + (mirrors & 1 ? box.width - x - width : x),
    y: box.y + (mirrors & 2 ? box.height - y - height : y),
    width,
    height,
  }));
}

/** Each side's box. A side narrower than the other may lie at either edge, as its mirror says. */
function boxesOf(cut: Cut): (Dimensions & { x: number; y: number })[] {
  const { width, height } = sizeOf(cut);
  const { low, high, isStacked, gap } = cut;
  return isStacked
    ? [
        { x: 0, y: 0, width, height: low.height },
        { x: 0, y: low.height + gap, width, height: high.height },
      ]
    : [
        { x: 0, y: 0, width: low.width, height },
        { x: low.width + gap, y: 0, width: high.width, height },
      ];
}

function slotsOf(cut: Cut): Slot[] {
  const [low, high] = boxesOf(cut);
  return [...mirrored(cut.low.slots, cut.mirrors, low), ...mirrored(cut.high.slots, cut.mirrors >> 2, high)];
}

export const distanceBetween = (a: Slot, b: Slot): number =>
  Math.abs(a.x - b.x + (a.width - b.width) / 2) + Math.abs(a.y - b.y + (a.height - b.height) / 2);

class Shaper {
  constructor(
    private readonly graph: MacroGraph,
    private readonly sizesOf: (macro: number) => readonly Dimensions[],
    private readonly room: Dimensions,
  ) {}

  plans({ macros, children }: Slice): Floorplan[] {
    if (!children) {
      const sizes = this.sizesOf(macros[0]).filter((size) => this.fits(size));
      return sizes.map(({ width, height }) => ({
        width,
        height,
        wire: INNER_WIRE * this.graph.weight[macros[0]] * (width + height),
        slots: [{ macro: macros[0], x: 0, y: 0, width, height }],
      }));
    }
    const links = this.linksBetween(children[0].macros, children[1].macros);
    const weight = links.reduce((sum, link) => sum + link.weight, 0);
    return this.prune(this.plans(children[0]), this.plans(children[1]), weight).map((cut) =>
      this.orient(cut, links),
    );
  }

  private fits({ width, height }: Dimensions): boolean {
    return width <= this.room.width && height <= this.room.height;
  }

  private linksBetween(
    lows: readonly number[],
    highs: readonly number[],
  ): { low: number; high: number; weight: number }[] {
    const { shared, weight } = this.graph;
    const links = lows.flatMap((a, low) =>
      highs.map((b, high) => ({ low, high, weight: shared[a * weight.length + b] })),
    );
    return links.filter((link) => link.weight > 0);
  }

  /** For each width, keeps the cut of least height, which helps the plan fit, and the cheapest cut. */
  private prune(lows: Floorplan[], highs: Floorplan[], linkWeight: number): Cut[] {
    const lowest: { cut: Cut; height: number; cost: number }[] = [];
    const cheapest: typeof lowest = [];
    for (const low of lows) {
      for (const high of highs) {
        for (const isStacked of [false, true]) {
          const cut = { low, high, isStacked, mirrors: 0, gap: 0 };
          const { width, height } = sizeOf(cut);
          if (!this.fits({ width, height })) continue;
          const across = (isStacked ? height : width) / 2;
          const cost =
            low.wire +
            high.wire +
            (linkWeight * across) / Math.sqrt(low.slots.length) +
            SIDE_COST * Math.max(width, height);
          const [least, best] = [lowest[width], cheapest[width]];
          if (!least || height < least.height || (height === least.height && cost < least.cost))
            lowest[width] = { cut, height, cost };
          if (!best || cost < best.cost) cheapest[width] = { cut, height, cost };
        }
      }
    }
    const kept: typeof lowest = [];
    for (const entry of lowest.flatMap((least, width) => [least, cheapest[width]])) {
      if (!kept.some(({ height, cost }) => height <= entry.height && cost <= entry.cost)) kept.push(entry);
    }
    return kept.map(({ cut }) => cut);
  }

  /** Chooses the mirrors with the least wire across the cut. The two axes are independent. */
  private orient(cut: Cut, links: ReturnType<Shaper['linksBetween']>): Floorplan {
    const [lowBox, highBox] = boxesOf(cut);
    const centre = (slot: Slot, box: typeof lowBox, axis: number, isMirrored: number): number => {
      const offset = axis === 0 ? slot.x + slot.width / 2 : slot.y + slot.height / 2;
      return (
        (axis === 0 ? box.x : box.y) + (isMirrored ? (axis === 0 ? box.width : box.height) - offset : offset)
      );
    };
    let wire = cut.low.wire + cut.high.wire;
    for (const axis of [0, 1]) {
      let [least, chosen] = [Infinity, 0];
      for (let pair = 0; pair < 4; pair++) {
        let length = 0;
        for (const { low, high, weight } of links) {
          length +=
            weight *
            Math.abs(
              centre(cut.low.slots[low], lowBox, axis, pair & 1) -
                centre(cut.high.slots[high], highBox, axis, pair >> 1),
            );
        }
        if (length < least) [least, chosen] = [length, pair];
      }
      cut.mirrors |= ((chosen & 1) | ((chosen >> 1) << 2)) << axis;
      wire += least;
    }
    return { ...sizeOf(cut), wire, cut, slots: slotsOf(cut) };
  }
}

/** The plans that fit `room`, the least wire first. */
export function shapeTree(
  graph: MacroGraph,
  tree: Slice,
  sizesOf: (macro: number) => readonly Dimensions[],
  room: Dimensions,
): Floorplan[] {
  return new Shaper(graph, sizesOf, room).plans(tree).sort((a, b) => a.wire - b.wire);
}

function cutsIn({ cut, width, height }: Floorplan): { cut: Cut; length: number }[] {
  return cut
    ? [{ cut, length: cut.isStacked ? width : height }, ...cutsIn(cut.low), ...cutsIn(cut.high)]
    : [];
}

function sizeNow(plan: Floorplan): Dimensions {
  if (!plan.cut) return plan;
  const { low, high, isStacked, gap } = plan.cut;
  return sizeOf({ low: sizeNow(low), high: sizeNow(high), isStacked, gap });
}

function redrawn(plan: Floorplan): Floorplan {
  if (!plan.cut) return plan;
  const cut = { ...plan.cut, low: redrawn(plan.cut.low), high: redrawn(plan.cut.high) };
  return { ...sizeOf(cut), wire: plan.wire, cut, slots: slotsOf(cut) };
}

/** Opens a gap of one tile along each cut, the longest first, as long as the plan still fits. */
export function relax(plan: Floorplan, fits: (size: Dimensions) => boolean): Floorplan {
  for (const { cut } of cutsIn(plan).sort((a, b) => b.length - a.length)) {
    cut.gap = 1;
    if (!fits(sizeNow(plan))) cut.gap = 0;
  }
  return redrawn(plan);
}
