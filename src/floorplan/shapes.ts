// The macro library: a macro placed and routed alone in a rectangle, in a form that can be stamped anywhere.
import { range } from '../base/arrays.js';
import { checkRange, IntList } from '../base/columns.js';
import { isFault } from '../base/diagnostic.js';
import { hashText, mix } from '../base/hash.js';
import { emptyIds, NONE, type WireId } from '../base/ids.js';
import { quiet } from '../base/monitor.js';
import { Random } from '../base/random.js';
import type { Design, Routes } from '../design/design.js';
import { extractDesign } from '../design/extract.js';
import {
  type Fabric,
  LOGIC,
  packBox,
  packPosition,
  pinWire,
  positionX,
  positionY,
  switchPosition,
} from '../fabric/fabric.js';
import { lookaheadOf } from '../fabric/lookahead.js';
import { infoOf, patternOf, sourceOf, targetOf } from '../fabric/switches.js';
import type { WireMap } from '../fabric/wire-map.js';
import { placeFlat } from '../place/flat.js';
import type { Placement } from '../place/placement.js';
import { Fence } from '../route/fence.js';
import type { Router } from '../route/router.js';
import type { Problem } from '../timing/problem.js';
import { Timing } from '../timing/timing.js';
import type { Grid, GridRectangle } from './grid.js';
import type { Dimensions } from './shaping.js';

export interface Shape extends Dimensions {
  /** Each cell's column, row and slot within the rectangle, a byte each; empty if the macro does not fit it. */
  readonly cells: Int32Array;
  /** Route trees, the largest fanout first: each switch's parent, tile offset from the driver, and pattern. */
  readonly switches: Int32Array;
}

const SWITCH_STRIDE = 3;
/** A root's parent is `-1 - (cell * PORT_STRIDE + port)`. */
const PORT_STRIDE = 4;
/** Keeps a switch's offset from its driver positive. */
const OFFSET_BIAS = packPosition(128, 128);
/** The assumed distance in tiles to the registers outside a macro, for the delay that its ports must allow for. */
const OUTSIDE_DISTANCE = 5;

export class ShapeLibrary {
  /** The keys for which a shape was built, rather than found. */
  readonly built = new Set<string>();

  constructor(readonly shapes = new Map<string, Shape[]>()) {}

  find(key: string, { width, height }: Dimensions): Shape | undefined {
    return this.shapes.get(key)?.find((shape) => shape.width === width && shape.height === height);
  }

  add(key: string, shape: Shape): Shape {
    this.shapes.set(key, [...(this.shapes.get(key) ?? []), shape]);
    this.built.add(key);
    return shape;
  }
}

function encodeRoutes(fabric: Fabric, { nets }: Design, sites: Int32Array, { paths }: Routes): Int32Array {
  const fanout = (net: number): number => nets.firstConnection[net + 1] - nets.firstConnection[net];
  const entryOf = new Map<WireId, number>();
  const switches = new IntList();
  for (const net of range(nets.count).sort((a, b) => fanout(b) - fanout(a))) {
    const site = sites[nets.driver[net]];
    checkRange("The port number of a macro's output", nets.driverPort[net], PORT_STRIDE - 1);
    const origin = packPosition(fabric.sites.x[site], fabric.sites.y[site]);
    for (
      let at = paths.first[nets.firstConnection[net]];
      at < paths.first[nets.firstConnection[net + 1]];
      at++
    ) {
      const id = paths.items[at];
      if (entryOf.has(targetOf(fabric.switches, id))) continue;
      switches.push(
        entryOf.get(sourceOf(fabric.switches, id)) ??
          -1 - (nets.driver[net] * PORT_STRIDE + nets.driverPort[net]),
      );
      switches.push(switchPosition(infoOf(fabric.switches, id)) - origin + OFFSET_BIAS);
      switches.push(patternOf(fabric.switches, id));
      entryOf.set(targetOf(fabric.switches, id), entryOf.size);
    }
  }
  return switches.toArray();
}

/** Places and routes a macro alone. The result depends only on its own logic, the size and the seed. */
export function buildShape(
  problem: Problem & { router: Router },
  grid: Grid,
  macro: { cells: Int32Array; key: string },
  size: Dimensions,
): Shape {
  const { fabric, monitor, effort, seed, knobs, router } = problem;
  const { sites } = fabric;
  const area = grid.buildArea(size);
  const { left, bottom, right, top } = grid.regionOf(area);
  const isInArea = (site: number): boolean =>
    sites.x[site] >= left && sites.x[site] <= right && sites.y[site] >= bottom && sites.y[site] <= top;
  const outsideSite = sites.type.findIndex((type) => type !== LOGIC);
  const design = extractDesign(problem.design, macro.cells, {
    outsideSite,
    outsideType: sites.type[outsideSite],
    reservedSites: sites.type.map((_, site) => Number(!isInArea(site))),
    outsideDelay: lookaheadOf(fabric).siteDelay[OUTSIDE_DISTANCE] * 1.5,
  });
  const random = new Random(mix(seed, hashText(macro.key)));
  const alone = {
    fabric,
    design,
    timing: new Timing(design),
    random,
    seed,
    effort,
    knobs,
    monitor: quiet(monitor),
  };
  const fence = new Fence(fabric, design.nets.count);
  const rim = fabric.tuning.macroMargin;
  fence.box.fill(packBox(Math.max(0, left - rim), Math.max(0, bottom - rim), right, top));
  const { width, height } = size;
  try {
    const placed = placeFlat(alone);
    const cells = placed.slice(0, -1).map((site) => {
      return (
        packPosition(
          grid.columns.indexOf(sites.x[site]) - area.x,
          grid.rows.indexOf(sites.y[site]) - area.y,
        ) |
        (sites.slot[site] << 16)
      );
    });
    return {
      width,
      height,
      cells,
      switches: encodeRoutes(fabric, design, placed, router(alone, placed, { fence }).routes),
    };
  } catch (thrown) {
    if (!isFault(thrown, 'unplaceable', 'unroutable')) throw thrown;
    return { width, height, cells: new Int32Array(0), switches: new Int32Array(0) };
  }
}

/** Stamps shapes onto a placement, and their routes onto `driverOf`. */
export class Stamper {
  constructor(
    private readonly grid: Grid,
    private readonly placement: Placement,
    private readonly driverOf: WireMap,
  ) {}

  /** Places a shape's cells. A cell that is illegal on its site stays unplaced, with its whole rigid group. */
  stampCells(shape: Shape, cells: Int32Array, { x, y }: GridRectangle): void {
    const { placement, grid } = this;
    const { rigidGroup } = placement.design.cells;
    const broken = new Set<number>();
    cells.forEach((cell, index) => {
      const code = shape.cells[index];
      if (!placement.tryPutBack(cell, grid.site(x + positionX(code), y + positionY(code), code >> 16)))
        broken.add(rigidGroup[cell]);
    });
    broken.delete(NONE);
    for (const cell of cells)
      if (broken.has(rigidGroup[cell]) && placement.siteOf[cell] !== NONE) placement.unplace(cell);
  }

  /**
   * Retraces each route from its driver. A branch ends where the tiles differ, a wire is taken, or a tile already
   * has `mostInTile` pre-routed tracks, the thesis's Wpre.
   */
  stampRoutes(shape: Shape, cells: Int32Array, mostInTile: number): void {
    const { fabric, siteOf } = this.placement;
    const { firstSwitch, firstEntry } = fabric.wires;
    const count = shape.switches.length / SWITCH_STRIDE;
    const [wireOf, originOf] = [emptyIds(count), new Int32Array(count)];
    const tracksIn = new Map<number, number>();
    for (let entry = 0; entry < count; entry++) {
      const parent = shape.switches[entry * SWITCH_STRIDE];
      const site = parent < 0 ? siteOf[cells[Math.floor((-1 - parent) / PORT_STRIDE)]] : NONE;
      const from =
        parent >= 0
          ? wireOf[parent]
          : site === NONE
            ? NONE
            : pinWire(fabric, site, (-1 - parent) % PORT_STRIDE);
      if (from === NONE) continue;
      originOf[entry] =
        parent >= 0 ? originOf[parent] : packPosition(fabric.sites.x[site], fabric.sites.y[site]);
      const position = originOf[entry] + shape.switches[entry * SWITCH_STRIDE + 1] - OFFSET_BIAS;
      const wanted = shape.switches[entry * SWITCH_STRIDE + 2];
      let id = firstSwitch[from];
      while (
        id < firstSwitch[from + 1] &&
        (patternOf(fabric.switches, id) !== wanted ||
          switchPosition(infoOf(fabric.switches, id)) !== position)
      )
        id++;
      if (id === firstSwitch[from + 1] || this.driverOf.get(targetOf(fabric.switches, id)) !== NONE) continue;
      if (
        id < firstEntry[from] &&
        tracksIn.set(position, (tracksIn.get(position) ?? 0) + 1).get(position)! > mostInTile
      )
        continue;
      this.driverOf.set(targetOf(fabric.switches, id), id);
      wireOf[entry] = targetOf(fabric.switches, id);
    }
  }
}
