// The two ends of a layout, whoever makes it: the job that its settings describe, and its checked files.
import type { Summary } from '../../protocol/messages.js';
import type { Monitor } from '../../src/base/monitor.js';
import { Random } from '../../src/base/random.js';
import type { Fabric } from '../../src/fabric/fabric.js';
import type { Artifacts, Packing, Target } from '../../src/families/target.js';
import { type Shape, ShapeLibrary } from '../../src/floorplan/shapes.js';
import type { PlacerName } from '../../src/flow/algorithm-names.js';
import type { LayoutJob, LayoutResult } from '../../src/flow/job.js';
import { type Placer, PLACERS } from '../../src/research/place/placers.js';
import { ROUTERS } from '../../src/route/router.js';
import { Timing } from '../../src/timing/timing.js';
import { knobsOf } from '../project/setting-groups.js';
import type { Settings } from '../project/settings.js';
import { type Identity, summarize, writeReport } from './reports/report.js';

export interface JobParts extends Pick<LayoutJob, 'macros' | 'designKey'> {
  target: Target;
  packing: Packing;
  monitor: Monitor;
  shapes?: Map<string, Shape[]>;
  /** See `Timing`. */
  waived?: string[];
}

export type CacheScopes = Record<'shapes' | 'size' | 'project', string>;

export function jobOf(settings: Settings, parts: JobParts): LayoutJob {
  const { seed, packer, placer, router, set } = settings;
  const { target, packing, monitor, macros, designKey } = parts;
  const { fabric, design, sizer } = packing;
  const timing = new Timing(design, parts.waived);
  const { usual = placer, tight = placer } = (placer === 'auto' && target.placers) || {};
  const placesByWires = placer === 'frontier' || placer === 'independence' || set.isolation !== 'none';
  const placerOf = (name: PlacerName): Placer => {
    const { placed } = packing;
    if (!placed || placer !== 'auto') return PLACERS[name];
    return (job) => (job.problem.fabric.sites.count === fabric.sites.count ? placed : PLACERS[name](job));
  };
  return {
    problem: {
      fabric,
      design,
      timing,
      seed,
      random: new Random(seed),
      monitor,
      effort: set.effort,
      knobs: knobsOf(settings),
    },
    sizing: sizer && { sizer, tightPlacer: placerOf(tight), placesByWires },
    packer,
    placer: placerOf(usual),
    router: ROUTERS[router === 'auto' ? (target.router ?? 'pathfinder') : router],
    patcher: target.patcher,
    isUntimed: usual === 'tplace',
    macros,
    designKey,
    shapes: new ShapeLibrary(parts.shapes),
    isolation: set.isolation,
    slicing: set.slicing,
  };
}

export const identityOf = (target: Target, top: string, synth: string): Identity => ({
  top,
  device: target.device,
  package: target.package,
  synth,
});

/**
 * What a layout depends on, apart from its netlist. Shapes serve any design in the same workshop, and a project's
 * family has all the sizes of chip that the target may give it.
 */
export function cacheScopesOf(
  settings: Settings,
  target: Target,
  identity: Identity,
  fabric?: Fabric,
): CacheScopes {
  const { seed, packer, placer, router, set } = settings;
  const how = [seed, router, set.effort, knobsOf(settings)];
  const { top, synth } = identity;
  const anySize = JSON.stringify([
    target.name,
    how,
    target.package,
    top,
    synth,
    packer,
    placer,
    set.isolation,
    set.slicing,
  ]);
  return {
    shapes: JSON.stringify([fabric?.name, how]),
    size: anySize,
    project: JSON.stringify([anySize, fabric?.name]),
  };
}

/** Throws unless the checker passes the layout. */
export function writeOut(
  job: LayoutJob,
  outcome: LayoutResult,
  { packing, identity, elaborated }: { packing: Packing; identity: Identity; elaborated: string[] },
): { summary: Summary; artifacts: Artifacts } {
  const { fabric } = job.problem;
  const summary = {
    ...summarize(job, outcome, identity, elaborated),
    ...packing.measure?.(outcome.layout, fabric),
  };
  return {
    summary,
    artifacts: {
      'report.json': writeReport(job, outcome, summary),
      ...packing.write(outcome.layout, fabric),
    },
  };
}
