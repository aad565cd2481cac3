// What the floorplanner is given, and what it and the other placers give back.
import type { Macros } from '../design/macros.js';
import type { Region } from '../fabric/region.js';
import type { ExistingRoutes } from '../route/existing-routes.js';
import type { Router } from '../route/router.js';
import type { Problem } from '../timing/problem.js';
import type { ShapeLibrary } from './shapes.js';
import type { TreeBuilder } from './tree.js';

export type Isolation = 'none' | 'planar' | 'domain';

export interface FloorplanProblem extends Problem {
  readonly macros: Macros;
  readonly shapes: ShapeLibrary;
  /** Routes a macro alone for the library, as well as the whole design. */
  readonly router: Router;
  readonly isolation: Isolation;
  readonly slicing: TreeBuilder;
  /** The most pre-routed tracks that a stamped macro brings to one tile: the thesis's Wpre. */
  readonly preRoutedTracks: number;
}

export const USUAL_PRE_ROUTED_TRACKS = 100;

export interface MacroReuse {
  status: 'kept' | 'restored' | 'stamped' | 'rebuilt';
  reason: string;
}

/** The reuse status and the rectangle of some macros, by their index. */
export interface MacroOutcomes {
  macroReuse?: Map<number, MacroReuse>;
  /** The rectangle that a floorplanned macro was given, which holds its headroom too. */
  rectangles?: Map<number, Region>;
}

export interface PlacerResult extends MacroOutcomes {
  sites: Int32Array;
  /** Routes that came with the macros. */
  preRoutes?: ExistingRoutes;
  note?: string;
}
