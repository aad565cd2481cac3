// The placers that `--placer` can name.
import { placeByFloorplan, suitsFloorplan } from '../../floorplan/frontier.js';
import type { PlacerName } from '../../flow/algorithm-names.js';
import type { LayoutJob, PlacerResult } from '../../flow/job.js';
import { placeFlat, type FlatPlacer, FLAT_PLACERS } from '../../place/flat.js';
import { Placement } from '../../place/placement.js';
import { TimingWeights } from '../../place/weights.js';
import type { Problem } from '../../timing/problem.js';
import { placeBySpr } from '../fabrics/cgra/spr.js';
import { TREE } from '../fabrics/hsra/cost.js';
import { placeHybrid } from '../fabrics/lut/hybrid.js';
import { pipePlace, placeByCutsize } from '../fabrics/rapid/placers.js';
import { placeOnTotem } from '../fabrics/totem/place.js';
import { TRIPTYCH } from '../fabrics/triptych/cost.js';
import { placeClusters } from '../pack/coarse.js';
import { PACKERS } from '../pack/packers.js';
import { BALANCED, COMPACT } from './compact.js';
import { FIELD_PLACER } from './field/field-placer.js';
import { INDEPENDENCE } from './independence.js';
import { NEGOTIATION } from './negotiate.js';
import { SLACK } from './slack.js';
import { tplace } from './tplace.js';
import { VFSR } from './vfsr.js';
import { depopulate, T_VPLACE, VPLACE } from './vplace.js';

export type Placer = (job: LayoutJob) => PlacerResult;

const hasCrossbar = ({ problem }: LayoutJob): boolean => problem.fabric.sites.types[0].hasCrossbar ?? false;

/** The papers place the clusters that a packer has made, and so they keep their cells. */
function afterPacking(place: (problem: Problem) => Int32Array): Placer {
  return (job) => {
    const { problem, packer } = job;
    if (!hasCrossbar(job)) return { sites: place(problem) };
    return { sites: placeClusters(problem, PACKERS[packer === 'auto' ? 't-vpack' : packer](problem), place) };
  };
}

const asInPaper = (recipe: FlatPlacer): Placer => afterPacking((problem) => placeFlat(problem, recipe));

/** Behind a crossbar, clusters are placed first, and then cells move between them unless a packer was named. */
function flat(recipe: FlatPlacer, forClusters = recipe): Placer {
  return (job) => {
    const { problem } = job;
    if (!hasCrossbar(job) || job.packer !== 'auto') return asInPaper(recipe)(job);
    const placement = new Placement(problem.fabric, problem.design);
    placement.restore(
      placeClusters(problem, PACKERS.auto(problem), (coarse) => placeFlat(coarse, forClusters)),
    );
    recipe.finish(problem, placement, new TimingWeights(problem));
    return { sites: placement.siteOf };
  };
}

/** Refit never fails a design that the flat placer can place. */
const frontier: Placer = (job) =>
  placeByFloorplan(job) ?? {
    ...flat(FLAT_PLACERS.heap)(job),
    note: 'its macros do not fit as rectangles, so it is placed flat',
  };

export const PLACERS: Readonly<Record<PlacerName, Placer>> = {
  auto: (job) => (suitsFloorplan(job) ? frontier : flat(FLAT_PLACERS.heap))(job),
  heap: flat(FLAT_PLACERS.heap),
  analytic: flat(FLAT_PLACERS.analytic),
  liquid: flat(FLAT_PLACERS.liquid),
  anneal: flat(FLAT_PLACERS.anneal),
  frontier,
  balanced: flat(BALANCED),
  compact: flat(COMPACT),
  tree: asInPaper(TREE),
  vplace: asInPaper(VPLACE),
  't-vplace': asInPaper(T_VPLACE),
  depopulate: afterPacking(depopulate),
  // It routes to the cells' own pins, so it cannot be given clusters.
  independence: (job) => flat(INDEPENDENCE, FLAT_PLACERS.heap)({ ...job, packer: 'auto' }),
  triptych: asInPaper(TRIPTYCH),
  negotiate: asInPaper(NEGOTIATION),
  vfsr: asInPaper(VFSR),
  fieldplacer: asInPaper(FIELD_PLACER),
  slack: asInPaper(SLACK),
  hybrid: ({ problem }) => ({ sites: placeHybrid(problem) }),
  tplace: afterPacking(tplace),
  cutsize: afterPacking(placeByCutsize),
  pipeplace: afterPacking(pipePlace),
  spr: ({ problem }) => placeBySpr(problem),
  totem: ({ problem }) => placeOnTotem(problem),
};
