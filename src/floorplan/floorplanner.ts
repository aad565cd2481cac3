// Floorplans some of a design's macros into the free part of a placement, and stamps them from the library.
import { largest, sum } from '../base/arrays.js';
import { NONE } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import type { Region } from '../fabric/region.js';
import type { WireMap } from '../fabric/wire-map.js';
import type { Placement } from '../place/placement.js';
import { FreeSpace } from './free-space.js';
import { Grid } from './grid.js';
import type { FloorplanProblem, MacroOutcomes, MacroReuse } from './problem.js';
import { buildShape, type Shape, Stamper } from './shapes.js';
import { type Dimensions, type Floorplan, relax, shapeTree, type Slot } from './shaping.js';
import { swapSlots } from './swap-slots.js';
import { logicCellsOf, type MacroGraph, macroGraph, TREE_BUILDERS } from './tree.js';

/** A rectangle's sites for each of its macro's cells, the most generous first. The excess is headroom for edits. */
const HEADROOMS = [1.12, 1];
const ISOLATED_HEADROOMS = [1.5, 1.3, 1.15];
/** The largest ratio of a rectangle's longer side to its shorter that is not penalised. */
const MOST_ASPECT = 3.5;
const SHAPES_FOR_EACH_MACRO = 5;
/** A shape can turn out not to hold its macro, and then the plan is made again without it. */
const MOST_REPLANS = 12;

/** The clusters that a macro needs at the least, and the columns and rows that its longest rigid groups span. */
function demandOf(
  { fabric, design }: FloorplanProblem,
  cells: Int32Array,
  clusterSize: number,
): { tiles: number; columns: number; rows: number } {
  const { rigidGroup, controlSet } = design.cells;
  const registers = new Map<number, number>();
  const groups = new Map<number, number>();
  for (const cell of cells) {
    if (rigidGroup[cell] !== NONE) groups.set(rigidGroup[cell], (groups.get(rigidGroup[cell]) ?? 0) + 1);
    if (controlSet[cell] !== 0) registers.set(controlSet[cell], (registers.get(controlSet[cell]) ?? 0) + 1);
  }
  const tilesFor = (count: number): number => Math.ceil(count / clusterSize);
  const spans = [...groups].map(([group, count]) => ({
    ...fabric.sites.rigidKinds[design.rigidGroups.kind[group]],
    tiles: tilesFor(count),
  }));
  const groupTiles = sum(spans.map(({ tiles, firstSlots }) => tiles / firstSlots.length));
  return {
    tiles: Math.max(cells.length / clusterSize, sum([...registers.values()].map(tilesFor)), groupTiles),
    columns: largest(
      spans.map(({ tiles, dx }) => (dx === 0 ? 1 : tiles)),
      1,
    ),
    rows: largest(
      spans.map(({ tiles, dy }) => (dy === 0 ? 1 : tiles)),
      1,
    ),
  };
}

export class Floorplanner {
  private readonly grid: Grid;
  private readonly graph: MacroGraph;
  private readonly cellsOf = new Map<number, Int32Array>();

  /**
   * With `prefersLibrary`, shapes that the library has come first. A full layout leaves it off, so that its result is
   * the same with any cache.
   */
  constructor(
    private readonly job: FloorplanProblem,
    private readonly prefersLibrary = false,
  ) {
    this.grid = new Grid(job.fabric);
    this.graph = macroGraph(job.design, job.macros);
  }

  /** `macros` is in rising order. Undefined, with nothing changed, if they do not fit. */
  floorplan(macros: number[], placement: Placement, preRoutes: WireMap): Required<MacroOutcomes> | undefined {
    const { job, graph } = this;
    const { fixedSite } = job.design.cells;
    // Rectangles are planned without regard to placement constraints.
    if (job.design.areas) return undefined;
    // A macro with a fixed cell cannot be moved as a whole.
    if (macros.some((macro) => this.cells(macro).some((cell) => fixedSite[cell] !== NONE))) return undefined;
    const tree = TREE_BUILDERS[job.slicing](graph, macros);
    const freeSpace = new FreeSpace(this.grid, placement, job.macros);
    for (const headroom of job.isolation === 'none' ? HEADROOMS : ISOLATED_HEADROOMS) {
      // A size that fails is found anew each time, from the library or by building it, so the cache cannot change the
      // plan.
      const failed = new Set<string>();
      for (let replans = 0; replans < MOST_REPLANS; replans++) {
        const sizes = new Map<string, Dimensions[]>();
        const sizesOf = (macro: number): Dimensions[] =>
          getOrMake(sizes, this.keyOf(macro), () => this.sizes(macro, headroom, failed));
        const plans = shapeTree(graph, tree, sizesOf, this.grid).filter((candidate) =>
          freeSpace.hasRoomFor(candidate),
        );
        const isInLibrary = ({ slots }: Floorplan): boolean =>
          slots.every((slot) => job.shapes.find(this.keyOf(slot.macro), slot));
        const plan = (this.prefersLibrary && plans.find(isInLibrary)) || plans[0];
        if (!plan) break;
        const misfit = plan.slots.find((slot) => this.shapeFor(slot).cells.length === 0);
        if (!misfit) return this.stamp(this.arrange(plan, freeSpace), placement, preRoutes);
        failed.add(`${this.keyOf(misfit.macro)} ${misfit.width} ${misfit.height}`);
      }
    }
    return undefined;
  }

  private keyOf(macro: number): string {
    return this.job.macros.list[macro].shapeKey;
  }

  private cells(macro: number): Int32Array {
    return getOrMake(this.cellsOf, macro, () => logicCellsOf(this.job.design, this.job.macros, macro));
  }

  /** The least wasteful rectangles for a macro. A size that failed is offered a row taller. */
  private sizes(macro: number, headroom: number, failed: Set<string>): Dimensions[] {
    const { grid } = this;
    const { tiles, columns, rows } = demandOf(this.job, this.cells(macro), grid.clusterSize);
    const all: Dimensions[] = [];
    for (let width = columns; width <= grid.width; width++) {
      let height = Math.max(rows, Math.ceil((tiles * headroom) / width));
      while (failed.has(`${this.keyOf(macro)} ${width} ${height}`)) height++;
      if (height <= grid.height && !all.some((size) => size.height <= height)) all.push({ width, height });
    }
    const aspect = ({ width, height }: Dimensions): number => Math.max(width / height, height / width);
    const penalty = (size: Dimensions): number =>
      size.width * size.height * (1 + 0.03 * aspect(size)) * (aspect(size) > MOST_ASPECT ? 2 : 1);
    return all.sort((a, b) => penalty(a) - penalty(b)).slice(0, SHAPES_FOR_EACH_MACRO);
  }

  private shapeFor(slot: Slot): Shape {
    const { shapes } = this.job;
    const key = this.keyOf(slot.macro);
    return (
      shapes.find(key, slot) ??
      shapes.add(key, buildShape(this.job, this.grid, { key, cells: this.cells(slot.macro) }, slot))
    );
  }

  private arrange(plan: Floorplan, freeSpace: FreeSpace): Slot[] {
    const relaxed = relax(plan, (size) => freeSpace.hasRoomFor(size));
    swapSlots(this.graph, relaxed.slots, (macro) => this.keyOf(macro));
    return freeSpace.position(relaxed);
  }

  private stamp(slots: Slot[], placement: Placement, preRoutes: WireMap): Required<MacroOutcomes> {
    const { preRoutedTracks } = this.job;
    const stamper = new Stamper(this.grid, placement, preRoutes);
    const macroReuse = new Map<number, MacroReuse>();
    const rectangles = new Map<number, Region>();
    const originals = new Map<string, string>();
    for (const slot of slots.toSorted((a, b) => a.macro - b.macro)) {
      const { macro } = slot;
      const shape = this.shapeFor(slot);
      stamper.stampCells(shape, this.cells(macro), slot);
      stamper.stampRoutes(shape, this.cells(macro), preRoutedTracks);
      rectangles.set(macro, this.grid.regionOf(slot));
      const { name, shapeKey } = this.job.macros.list[macro];
      const original = this.job.shapes.built.has(shapeKey)
        ? getOrMake(originals, shapeKey, () => name)
        : undefined;
      if (original === name)
        macroReuse.set(macro, { status: 'rebuilt', reason: 'the library had no shape for it' });
      else
        macroReuse.set(macro, {
          status: 'stamped',
          reason: original ? `a copy of ${original}` : 'from the library',
        });
    }
    placement.evictOverfull();
    return { macroReuse, rectangles };
  }
}
