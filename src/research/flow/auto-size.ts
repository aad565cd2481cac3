// A full layout on a chip that is made to measure: on the smallest array that holds the design, and at the channel
// width that was asked for, at one with room to spare, or at the least that routes.
import { DesignError, isFault } from '../../base/diagnostic.js';
import { mix } from '../../base/hash.js';
import { Random } from '../../base/random.js';
import type { Fabric } from '../../fabric/fabric.js';
import { ShapeLibrary } from '../../floorplan/shapes.js';
import { fullLayout } from '../../flow/full.js';
import type { LayoutJob, LayoutResult, PlacerResult } from '../../flow/job.js';
import type { Router } from '../../route/router.js';
import type { Placer } from '../place/placers.js';
import type { ArraySize } from './device-sizer.js';

/** An outcome, and the job on the fabric that it is for. */
export type Sized = LayoutResult & { job: LayoutJob };

/** `auto` is this far above the estimated least width, and grows by as much whenever it fails. */
const HEADROOM = 1.4;
/** The search for the least width moves by this share until it has seen both a success and a failure. */
const STRIDE = 0.08;

/** The job on another fabric, with its random numbers from the start. */
export function onFabric(job: LayoutJob, fabric: Fabric): LayoutJob {
  const { problem } = job;
  const design = { ...problem.design, reservedSites: new Uint8Array(fabric.sites.count) };
  const shapes = fabric.name === problem.fabric.name ? job.shapes : new ShapeLibrary();
  return {
    ...job,
    shapes,
    problem: { ...problem, fabric, design, random: new Random(mix(problem.seed, 0)) },
  };
}

/** Layouts on one array. Each depends on its width alone, so that a width which a search found routes when asked for. */
class WidthSearch {
  private readonly sizing: NonNullable<LayoutJob['sizing']>;
  private placed?: { placer: Placer; result: PlacerResult };
  isTight = false;

  constructor(
    private readonly job: LayoutJob,
    private readonly array: ArraySize,
    private readonly reason: string,
  ) {
    this.sizing = job.sizing!;
  }

  at(width: number): Sized | DesignError {
    const { isTight } = this;
    const job = this.jobAt(width);
    const isShared = !this.sizing.placesByWires;
    const placer = isShared ? () => this.placement() : isTight ? this.sizing.tightPlacer : job.placer;
    const router: Router = (problem, sites, options) => job.router(problem, sites, { ...options, isTight });
    try {
      return { ...fullLayout({ ...job, placer, router }, this.reason, 1), job };
    } catch (thrown) {
      if (isFault(thrown, 'unroutable')) return thrown;
      throw thrown;
    }
  }

  roomy(): Sized | DesignError {
    for (let width = this.even(HEADROOM * this.estimate()); ; width = this.above(width, HEADROOM - 1)) {
      const made = this.at(width);
      if (!(made instanceof DesignError) || width === this.sizing.sizer.widths.most) return made;
    }
  }

  /** Patterns of switches suit even widths far better than odd ones, so an odd one is tried only at the end. */
  narrowest(): Sized | DesignError {
    const { step, most } = this.sizing.sizer.widths;
    let [failed, routed] = [0, Infinity];
    let best: Sized | DesignError | undefined;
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
    return sizer.estimateWidth(this.jobAt(sizer.widths.sample).problem.fabric, this.placement().sites);
  }

  private even(width: number): number {
    return Math.min(this.sizing.sizer.widths.most, 2 * Math.max(1, Math.round(width / 2)));
  }

  private above(width: number, share: number): number {
    return this.even(Math.max(width + 2, width * (1 + share)));
  }
}

function onArray(job: LayoutJob, array: ArraySize, reason: string): Sized | DesignError {
  const { channelWidth } = job.sizing!.sizer;
  const fitting = new WidthSearch(job, array, reason);
  if (channelWidth === 'auto') return fitting.roomy();
  const quick = channelWidth === 'min' ? undefined : fitting.at(channelWidth);
  if (quick && !(quick instanceof DesignError)) return quick;
  fitting.isTight = true;
  return channelWidth === 'min' ? fitting.narrowest() : fitting.at(channelWidth);
}

/** A layout that owes nothing to the last one, not even its chip. */
export function afresh(job: LayoutJob, reason: string): Sized {
  if (!job.sizing) return { ...fullLayout(job, reason), job };
  const { sizer } = job.sizing;
  let fault: unknown;
  for (const array of sizer.arrays()) {
    try {
      const made = onArray(job, array, reason);
      if (made instanceof DesignError) throw made;
      job.problem.timing.update(made.layout.routes.delay);
      return made;
    } catch (thrown) {
      const wantsRoom = isFault(thrown, 'unplaceable', 'isolation');
      if (!wantsRoom && !(sizer.growsForWires && isFault(thrown, 'unroutable'))) throw thrown;
      fault = thrown;
    }
  }
  throw fault;
}
