// What the global placers work on: cells as points that may overlap, with a rigid group or a tile group as one movable
// object, and the same cells spread out so that they would fit.
import { groupBy, members } from '../base/columns.js';
import { emptyIds, NONE } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import { tileGroupOfCell } from '../design/areas.js';
import { rigidGroupCount, rigidKindOf } from '../design/design.js';
import { LOGIC } from '../fabric/fabric.js';
import type { Positions } from '../timing/estimates.js';
import type { Problem } from '../timing/problem.js';
import { AreaSpreader } from './area-spreader.js';
import type { Placement } from './placement.js';
import { Spreader } from './spread.js';
import type { TimingWeights } from './weights.js';

/** Where each unplaced cell should go, given the placed ones. */
export type GlobalPlacer = (problem: Problem, placement: Placement, weights: TimingWeights) => Positions;

/** Whether spreading cuts the whole chip, or only the regions that are too full. */
export type SpreadScope = 'chip' | 'regions';

/** The target density of logic tiles, which leaves some room for control sets and later edits. */
const DENSITY = 0.9;

const positions = (count: number): Positions => ({ x: new Float32Array(count), y: new Float32Array(count) });

export class MovableObjects {
  readonly solved: Positions;
  readonly spread: Positions;
  /** Each cell's movable object, or NONE if the cell is placed. */
  readonly objectOf: Int32Array;
  readonly count: number;
  private readonly spreaders: (Spreader | AreaSpreader)[] = [];

  constructor(
    private readonly problem: Pick<Problem, 'fabric' | 'design' | 'random'>,
    placement: Placement,
  ) {
    const { cells } = problem.design;
    this.solved = positions(cells.count);
    this.spread = positions(cells.count);
    this.objectOf = emptyIds(cells.count);
    this.count = this.scatter(placement);
    const types = problem.fabric.sites.types.length;
    const movable = groupBy(
      this.objectOf.map((object, cell) => (object === NONE ? NONE : cells.type[cell])),
      types,
    );
    for (let type = 0; type < types; type++) {
      const group = members(movable, type);
      const Kind = problem.design.areas ? AreaSpreader : Spreader;
      if (group.length > 0) this.spreaders.push(new Kind(placement, group, type === LOGIC ? DENSITY : 1));
    }
  }

  /** Takes other points. What follows depends on those alone, and not on what was spread before. */
  startFrom(points: Pick<MovableObjects, 'solved' | 'spread'>): void {
    for (const kind of ['solved', 'spread'] as const) {
      this[kind].x.set(points[kind].x);
      this[kind].y.set(points[kind].y);
    }
    for (const spreader of this.spreaders) spreader.resetOrder();
  }

  /** Sets `spread` from `solved`. */
  spreadOut(scope: SpreadScope): void {
    for (const spreader of this.spreaders) {
      if (scope === 'chip') spreader.spread(this.solved, this.spread);
      else spreader.spreadRegions(this.solved, this.spread);
    }
  }

  /** Moves each object along one axis. */
  shift(at: Float32Array, shift: Float64Array): void {
    const { objectOf } = this;
    for (let cell = 0; cell < objectOf.length; cell++)
      if (objectOf[cell] !== NONE) at[cell] += shift[objectOf[cell]];
  }

  /** Numbers the objects and starts each at a random place. Returns their count. */
  private scatter(placement: Placement): number {
    const { design, fabric, random } = this.problem;
    const { x, y } = this.solved;
    const objectOfGroup = emptyIds(rigidGroupCount(design));
    const firstOfTileGroup = new Map<number, number>();
    let objects = 0;
    for (let cell = 0; cell < design.cells.count; cell++) {
      const site = placement.siteOf[cell];
      x[cell] = site === NONE ? random.next() * (fabric.width - 1) : fabric.sites.x[site];
      y[cell] = site === NONE ? random.next() * (fabric.height - 1) : fabric.sites.y[site];
      if (site !== NONE) continue;
      const group = design.cells.rigidGroup[cell];
      const tileGroup = group === NONE ? tileGroupOfCell(design.areas, cell) : NONE;
      const first = tileGroup === NONE ? cell : getOrMake(firstOfTileGroup, tileGroup, () => cell);
      if (first !== cell) {
        [this.objectOf[cell], x[cell], y[cell]] = [this.objectOf[first], x[first], y[first]];
        continue;
      }
      if (group !== NONE && objectOfGroup[group] === NONE) objectOfGroup[group] = objects++;
      this.objectOf[cell] = group === NONE ? objects++ : objectOfGroup[group];
    }
    const clusterSize = fabric.sites.clusterSize.reduce((most, size) => Math.max(most, size));
    for (let group = 0; group < rigidGroupCount(design); group++) {
      members(design.rigidGroups, group).forEach((cell, index, [head]) => {
        const { dx, dy } = rigidKindOf(fabric, design, head);
        x[cell] = x[head] + dx * Math.floor(index / clusterSize);
        y[cell] = y[head] + dy * Math.floor(index / clusterSize);
      });
    }
    this.spread.x.set(x);
    this.spread.y.set(y);
    return objects;
  }
}

/** A random start: every object goes to a random place, and is then spread. */
export const scatter: GlobalPlacer = (problem, placement) => {
  const objects = new MovableObjects(problem, placement);
  objects.spreadOut('chip');
  return objects.spread;
};
