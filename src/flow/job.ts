// What the rungs of the ladder are given, and what they give back.
import type { Layout } from '../design/design.js';
import type { Macros } from '../design/macros.js';
import type { ShapeLibrary } from '../floorplan/shapes.js';
import type { TreeBuilder } from '../floorplan/tree.js';
import type { Placement } from '../place/placement.js';
import type { DeviceSizer } from '../research/flow/device-sizer.js';
import type { Placer } from '../research/place/placers.js';
import type { ExistingRoutes } from '../route/existing-routes.js';
import type { Router } from '../route/router.js';
import type { Problem } from '../timing/problem.js';
import type { PackerName } from './algorithm-names.js';
import type { LayoutRecord, MacroRecord, Region } from './record.js';

export type Scope = 'none' | 'contents' | 'macro' | 'region' | 'full';
export type Isolation = 'none' | 'planar' | 'domain';

/** Places the cells that an edit brought, beside those that are kept with the `earlier` routes. */
export type Patcher = (problem: Problem, placement: Placement, earlier: ExistingRoutes) => PlacerResult;

export interface LayoutJob {
  problem: Problem;
  placer: Placer;
  router: Router;
  macros: Macros;
  designKey: string;
  shapes: ShapeLibrary;
  isolation: Isolation;
  slicing: TreeBuilder;
  packer: PackerName;
  /** Set where a placement is no matter of nearness on a grid. Then only this and the placer may move cells. */
  patcher?: Patcher;
  /** Set where neither placer nor router minds timing, so that a layout made afresh would be no quicker. */
  isUntimed?: boolean;
  /** Where the chip is made to measure. */
  sizing?: {
    sizer: DeviceSizer;
    /** For when wires are scarce. */
    tightPlacer: Placer;
    /** Whether a placement depends on the wires, and so must be made again for each width. */
    placesByWires: boolean;
  };
}

export interface PriorLayouts {
  /** The last good layout. */
  base?: LayoutRecord;
  /** An older layout of exactly this design. */
  cachedLayout?: LayoutRecord;
  /** Macros of older layouts, by key. */
  library: Map<string, MacroRecord>;
}

export interface MacroReuse {
  status: 'kept' | 'restored' | 'stamped' | 'rebuilt';
  reason: string;
}

/** What is known of some macros, by their index. */
export interface MacroOutcomes {
  macroReuse?: Map<number, MacroReuse>;
  /** The rectangle that a floorplanned macro was given, which holds its headroom too. */
  rectangles?: Map<number, Region>;
}

export interface PlacerResult extends MacroOutcomes {
  sites: Int32Array;
  /** Routes that came with the macros. */
  preRoutes?: ExistingRoutes;
  /** The registers on each connection, where the placer has made a schedule. */
  latency?: Int32Array;
  note?: string;
}

/** `problem.timing` is left updated for the layout. */
export interface LayoutResult extends Required<MacroOutcomes> {
  layout: Layout;
  scope: Scope;
  reason: string;
  /** Cells and connections that are not where the last good layout had them. */
  movedCells: number;
  reroutedConnections: number;
}
