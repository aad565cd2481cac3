// Chooses the placer, router and flow when the settings name a research fabric, algorithm or constant.
import { USUAL_PRE_ROUTED_TRACKS } from '../floorplan/problem.js';
import { STANDARD_FLOW } from '../flow/algorithms.js';
import { fullLayout } from '../flow/full.js';
import type { Algorithms, Placer } from '../flow/job.js';
import type { ResearchPacking, ResearchTarget } from './fabrics/target.js';
import { autoSized, type Sizing } from './flow/auto-size.js';
import { patchedFlow, placeAndRouteOnce } from './flow/patched.js';
import type { PlacerName } from './names.js';
import { placersWith } from './place/placers.js';
import { ROUTERS } from './route/routers.js';
import { knobsOf, type ResearchSettings } from './settings.js';

export function researchAlgorithms(
  settings: ResearchSettings,
  target: ResearchTarget,
  packing: ResearchPacking,
): Algorithms {
  const { packer, placer, router, set } = settings;
  const { fabric, sizer, placed } = packing;
  const { usual = placer, tight = placer } = (placer === 'auto' && target.placers) || {};
  const placers = placersWith(packer);
  const placerOf = (name: PlacerName): Placer =>
    placed && placer === 'auto'
      ? (job) => (job.fabric.sites.count === fabric.sites.count ? placed : placers[name](job))
      : placers[name];
  const flow = {
    ...(target.patcher ? patchedFlow(target.patcher) : STANDARD_FLOW),
    isTimingDriven: usual !== 'tplace',
  };
  const sizing: Sizing | undefined = sizer && {
    sizer,
    fullLayout: target.patcher ? placeAndRouteOnce : (job, reason) => fullLayout(job, reason, false),
    tightPlacer: placerOf(tight),
    placesByWires: placer === 'frontier' || placer === 'independence' || set.isolation !== 'none',
  };
  return {
    placer: placerOf(usual),
    router: ROUTERS[router === 'auto' ? (target.router ?? 'pathfinder') : router],
    flow: sizing ? autoSized(flow, sizing) : flow,
    knobs: knobsOf(settings),
    preRoutedTracks: set.preRoutedTracks ?? USUAL_PRE_ROUTED_TRACKS,
  };
}
