// The placers, the router and the flow that a real chip is laid out with.
import { placeByFloorplan, suitsFloorplan } from '../floorplan/frontier.js';
import { USUAL_PRE_ROUTED_TRACKS } from '../floorplan/problem.js';
import { FLAT_PLACERS, type FlatPlacer, placeFlat } from '../place/flat.js';
import { PATHFINDER } from '../route/parameters.js';
import { routerOf } from '../route/router.js';
import type { StandardPlacer } from './algorithm-names.js';
import { fullLayout } from './full.js';
import { annealAgain } from './improve.js';
import { editInRegions } from './incremental/edit.js';
import type { Algorithms, Flow, Placer } from './job.js';

export const STANDARD_FLOW: Flow = {
  full: (job, reason) => ({ ...fullLayout(job, reason), job }),
  withSize: (job) => job,
  edit: editInRegions,
  retry: annealAgain,
  restoresMacros: true,
  isTimingDriven: true,
};

/** The standard placers by name. `flat` turns a global placer and its annealing into a `Placer`. */
export function standardPlacers(flat: (placer: FlatPlacer) => Placer): Record<StandardPlacer, Placer> {
  const heap = flat(FLAT_PLACERS.heap);
  // Refit never fails a design that the flat placer can place.
  const frontier: Placer = (job) =>
    placeByFloorplan(job) ?? {
      ...heap(job),
      note: job.design.areas
        ? 'it has placement constraints, so it is placed flat'
        : 'its macros do not fit as rectangles, so it is placed flat',
    };
  return {
    auto: (job) => (suitsFloorplan(job) ? frontier : heap)(job),
    heap,
    analytic: flat(FLAT_PLACERS.analytic),
    liquid: flat(FLAT_PLACERS.liquid),
    anneal: flat(FLAT_PLACERS.anneal),
    frontier,
  };
}

const PLACERS = standardPlacers((placer) => (job) => ({ sites: placeFlat(job, placer) }));

export const standardAlgorithms = (placer: StandardPlacer): Algorithms => ({
  placer: PLACERS[placer],
  router: routerOf(PATHFINDER),
  flow: STANDARD_FLOW,
  knobs: {},
  preRoutedTracks: USUAL_PRE_ROUTED_TRACKS,
});
