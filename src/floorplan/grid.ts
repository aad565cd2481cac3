// The chip as the floorplanner sees it: only the columns and rows of ordinary logic, with the others left out. A macro
// that lies across a RAM column is stretched over it.
import { range } from '../base/arrays.js';
import { NONE, type SiteId } from '../base/ids.js';
import { clusterAt, type Fabric, LOGIC, siteAt } from '../fabric/fabric.js';
import type { Region } from '../fabric/region.js';
import type { Dimensions } from './shaping.js';

export interface GridRectangle extends Dimensions {
  readonly x: number;
  readonly y: number;
}

export class Grid implements Dimensions {
  /** The chip's tile column and row for each column and row of the grid. */
  readonly columns: number[];
  readonly rows: number[];
  readonly width: number;
  readonly height: number;
  readonly clusterSize: number;

  constructor(private readonly fabric: Fabric) {
    const hasLogic = (x: number, y: number): boolean =>
      fabric.sites.clusterFirst[clusterAt(fabric, LOGIC, x, y)] !== NONE;
    const [xs, ys] = [fabric.width, fabric.height].map((count) => range(count));
    this.columns = xs.filter((x) => ys.some((y) => hasLogic(x, y)));
    this.rows = ys.filter((y) => xs.some((x) => hasLogic(x, y)));
    this.width = this.columns.length;
    this.height = this.rows.length;
    this.clusterSize = fabric.sites.clusterSize[clusterAt(fabric, LOGIC, this.columns[0], this.rows[0])];
  }

  site(x: number, y: number, slot: number): SiteId {
    return siteAt(this.fabric, LOGIC, this.columns[x], this.rows[y], slot);
  }

  regionOf({ x, y, width, height }: GridRectangle): Region {
    return {
      left: this.columns[x],
      bottom: this.rows[y],
      right: this.columns[x + width - 1],
      top: this.rows[y + height - 1],
    };
  }

  /** The part of the grid that a region covers. */
  rectangleOf({ left, bottom, right, top }: Region): GridRectangle {
    const below = (all: number[], limit: number): number => all.filter((value) => value < limit).length;
    const [x, y] = [below(this.columns, left), below(this.rows, bottom)];
    return { x, y, width: below(this.columns, right + 1) - x, height: below(this.rows, top + 1) - y };
  }

  /** Where a macro of this size is built: across as few other columns as can be, and near the centre. */
  buildArea({ width, height }: Dimensions): GridRectangle {
    const penalty = (x: number): number =>
      (this.columns[x + width - 1] - this.columns[x]) * this.width + Math.abs(2 * x + width - this.width);
    const starts = range(this.width - width + 1);
    return {
      x: starts.reduce((a, b) => (penalty(b) < penalty(a) ? b : a)),
      y: (this.height - height) >> 1,
      width,
      height,
    };
  }
}
