// What a research fabric tells the research flows, beyond what any target does.
import type { Packing, Target } from '../../families/target.js';
import type { PlacerResult } from '../../floorplan/problem.js';
import type { Placement } from '../../place/placement.js';
import type { ExistingRoutes } from '../../route/existing-routes.js';
import type { Problem } from '../../timing/problem.js';
import type { DeviceSizer } from '../flow/device-sizer.js';
import type { PlacerName, RouterName } from '../names.js';
import type { FabricSize } from './sized.js';

export interface RegisterEstimates {
  /** The logic elements that the design would need. */
  readonly elements: Record<string, number>;
  /** The factor on the delay of a stage with so many wires, if it ended at a register in a switch box. */
  readonly switchBoxRegisters: { readonly wires: number; readonly delayFactor: number };
}

/** What a report says of an auto-sized device. */
export interface Measures extends Partial<FabricSize> {
  /** LUTs or macrocells on the longest path. */
  readonly depth?: number;
  /** The tiles that the tracks in use run along. */
  readonly wirelength?: number;
  /** Only for a chip of PLAs. `usedTerms` counts terms in use, and `programmableBits` the whole chip's. */
  readonly plas?: Record<
    'inputs' | 'terms' | 'outputs' | 'macrocells' | 'usedTerms' | 'tracks' | 'programmableBits',
    number
  >;
  /** Only where settings have changed the registers, or ask for estimates. */
  readonly retiming?: { readonly cSlow: number; readonly pipelineStages: number; readonly registers: number };
  readonly registerEstimates?: RegisterEstimates;
  // Only for a kernel.
  readonly pipelineRegisters?: number;
  readonly initiationInterval?: number;
  readonly initiationIntervalBound?: number;
  readonly scheduleLength?: number;
}

export interface ScheduledPlacement extends PlacerResult {
  /** The registers on each connection, where the placer has made a schedule. */
  latency?: Int32Array;
}

/** Places the cells that an edit brought, beside those that are kept with the `existing` routes. */
export type Patcher = (
  problem: Problem,
  placement: Placement,
  existing: ExistingRoutes,
) => ScheduledPlacement;

export interface ResearchPacking extends Packing {
  /** Offers the fabric at other sizes, so a layout may be on another fabric than the packing's own. */
  readonly sizer?: DeviceSizer;
  /** The placement that packing had to make, if any. It is on the sizer's first array. */
  readonly placed?: PlacerResult;
}

export interface ResearchTarget extends Target {
  /** What `--placer auto` means, usually and when wires are scarce. */
  readonly placers?: { readonly usual: PlacerName; readonly tight: PlacerName };
  /** What `--router auto` means, if not `pathfinder`. */
  readonly router?: Exclude<RouterName, 'auto'>;
  /**
   * Places an edit's new cells, on a fabric where grid distance means little. Then only the patcher and the placer may
   * move cells.
   */
  readonly patcher?: Patcher;
}
