// A full layout on an auto-sized device: on the smallest array that holds the design, and at the channel width that was
// asked for, at one with room to spare, or at the least that routes.
import { DesignError, isFault } from '../../base/diagnostic.js';
import { mix } from '../../base/hash.js';
import { Random } from '../../base/random.js';
import type { Fabric } from '../../fabric/fabric.js';
import type { PlacerResult } from '../../floorplan/problem.js';
import { ShapeLibrary } from '../../floorplan/shapes.js';
import type { Flow, LayoutJob, LayoutResult, Placer, SizedResult } from '../../flow/job.js';
import type { Router } from '../../route/router.js';
import type { FabricSize } from '../fabrics/sized.js';
import type { ResearchRouter } from '../route/routers.js';
import type { ArraySize, DeviceSizer } from './device-sizer.js';

/** How a device is sized for a design. */
export interface Sizing {
  sizer: DeviceSizer;
  /** The flow on a device of any one size. */
  fullLayout(job: LayoutJob, reason: string): LayoutResult;
  /** The placer for when wires are scarce. */
  tightPlacer: Placer;
  /** Whether a placement depends on the wires, and so must be made again for each width. */
  placesByWires: boolean;
}

/** `auto` is this far above the estimated least width, and grows by as much whenever it fails. */
const HEADROOM = 1.4;
/** The search for the least width moves by this share until it has seen both a success and a failure. */
const STRIDE = 0.08;

/** The job on another fabric, with its random numbers from the start. */
export function onFabric(job: LayoutJob, fabric: Fabric): LayoutJob {
  const design = { ...job.design, reservedSites: new Uint8Array(fabric.sites.count) };
  const shapes = fabric.name === job.fabric.name ? job.shapes : new ShapeLibrary();
  return { ...job, shapes, fabric, design, random: new Random(mix(job.seed, 0)) };
}

/**
 * Layouts on one array. Each depends on its width alone, so that a width which a search found routes when asked for.
 */
class WidthSearch {
  private placed?: { placer: Placer; result: PlacerResult };
  isTight = false;

  constructor(
    private readonly job: LayoutJob,
    private readonly array: ArraySize,
    private readonly reason: string,
    private readonly sizing: Sizing,
  ) {}

  at(width: number): SizedResult | DesignError {
    const { isTight } = this;
    const job = this.jobAt(width);
    const isShared = !this.sizing.placesByWires;
    const placer = isShared ? () => this.placement() : isTight ? this.sizing.tightPlacer : job.placer;
    const inner: ResearchRouter = job.router;
    const router: Router = (problem, sites, options) => inner(problem, sites, { ...options, isTight });
    try {
      return { ...this.sizing.fullLayout({ ...job, placer, router }, this.reason), job };
    } catch (thrown) {
      if (isFault(thrown, 'unroutable')) return thrown;
      throw thrown;
    }
  }

  withHeadroom(): SizedResult | DesignError {
    for (let width = this.even(HEADROOM * this.estimate()); ; width = this.above(width, HEADROOM - 1)) {
      const made = this.at(width);
      if (!(made instanceof DesignError) || width === this.sizing.sizer.widths.most) return made;
    }
  }

  /** Patterns of switches suit even widths far better than odd ones, so an odd one is tried only at the end. */
  narrowest(): SizedResult | DesignError {
    const { step, most } = this.sizing.sizer.widths;
    let [failed, routed] = [0, Infinity];
    let best: SizedResult | DesignError | undefined;
    for (
      let width = this.even(this.estimate()), stride = STRIDE;
      routed - failed > 2 && failed < most;
      stride *= 2
    ) {
      const made = this.at(width);
      if (made instanceof DesignError) failed = width;
      else routed = width;
      if (routed === width || routed === Infinity) best = made;
      if (routed === Infinity) width = this.above(width, stride);
      else if (failed === 0) width = this.even(Math.min(width - 2, width / (1 + stride)));
      else width = this.even((failed + routed) / 2);
    }
    const odd = step === 1 && routed < Infinity ? this.at(routed - 1) : undefined;
    return odd === undefined || odd instanceof DesignError ? best! : odd;
  }

  private jobAt(channelWidth: number): LayoutJob {
    return onFabric(this.job, this.sizing.sizer.fabricOf({ ...this.array, channelWidth }));
  }

  private placement(): PlacerResult {
    const placer = this.isTight ? this.sizing.tightPlacer : this.job.placer;
    if (this.placed?.placer !== placer)
      this.placed = { placer, result: placer(this.jobAt(this.sizing.sizer.widths.sample)) };
    return this.placed.result;
  }

  private estimate(): number {
    const { sizer, placesByWires } = this.sizing;
    if (placesByWires) return sizer.widths.sample;
    return sizer.estimateWidth(this.jobAt(sizer.widths.sample).fabric, this.placement().sites);
  }

  private even(width: number): number {
    return Math.min(this.sizing.sizer.widths.most, 2 * Math.max(1, Math.round(width / 2)));
  }

  private above(width: number, share: number): number {
    return this.even(Math.max(width + 2, width * (1 + share)));
  }
}

function onArray(
  job: LayoutJob,
  array: ArraySize,
  reason: string,
  sizing: Sizing,
): SizedResult | DesignError {
  const { channelWidth } = sizing.sizer;
  const search = new WidthSearch(job, array, reason, sizing);
  if (channelWidth === 'auto') return search.withHeadroom();
  const quick = channelWidth === 'min' ? undefined : search.at(channelWidth);
  if (quick && !(quick instanceof DesignError)) return quick;
  search.isTight = true;
  return channelWidth === 'min' ? search.narrowest() : search.at(channelWidth);
}

function onSmallestArray(job: LayoutJob, reason: string, sizing: Sizing): SizedResult {
  const { sizer } = sizing;
  let fault: unknown;
  for (const array of sizer.arrays()) {
    try {
      const made = onArray(job, array, reason, sizing);
      if (made instanceof DesignError) throw made;
      job.timing.update(made.layout.routes.delay);
      return made;
    } catch (thrown) {
      const wantsRoom = isFault(thrown, 'unplaceable', 'isolation');
      if (!wantsRoom && !(sizer.growsForWires && isFault(thrown, 'unroutable'))) throw thrown;
      fault = thrown;
    }
  }
  throw fault;
}

function withSize(job: LayoutJob, size: Partial<FabricSize>, sizer: DeviceSizer): LayoutJob {
  const { columns, rows, channelWidth = 0, phases } = size;
  const { step, most } = sizer.widths;
  const array = [...sizer.arrays()].find(
    (each) => each.columns === columns && each.rows === rows && each.phases === phases,
  );
  const isWanted = typeof sizer.channelWidth !== 'number' || channelWidth === sizer.channelWidth;
  const isOffered =
    Number.isInteger(channelWidth) && channelWidth > 0 && channelWidth <= most && channelWidth % step === 0;
  if (!array || !isWanted || !isOffered) throw new Error('it is not of this chip');
  return onFabric(job, sizer.fabricOf({ ...array, channelWidth }));
}

export interface AutoSizedFlow extends Flow {
  readonly sizing: Sizing;
}

/** A flow whose full layouts choose the device's size too. */
export const autoSized = (flow: Flow, sizing: Sizing): AutoSizedFlow => ({
  ...flow,
  sizing,
  full: (job, reason) => onSmallestArray(job, reason, sizing),
  withSize: (job, size) => withSize(job, size, sizing.sizer),
});
