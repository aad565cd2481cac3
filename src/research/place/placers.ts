// The placers that `--placer` can name.
import { LOGIC } from '../../fabric/fabric.js';
import type { PlacerResult } from '../../floorplan/problem.js';
import { standardPlacers } from '../../flow/algorithms.js';
import type { LayoutJob, Placer } from '../../flow/job.js';
import { FLAT_PLACERS, type FlatPlacer, placeFlat } from '../../place/flat.js';
import { Placement } from '../../place/placement.js';
import { TimingWeights } from '../../place/weights.js';
import type { Problem } from '../../timing/problem.js';
import { placeBySpr } from '../fabrics/cgra/spr.js';
import { TREE } from '../fabrics/hsra/cost.js';
import { placeHybrid } from '../fabrics/lut/hybrid.js';
import { pipePlace, placeByCutsize } from '../fabrics/rapid/placers.js';
import { placeOnTotem } from '../fabrics/totem/place.js';
import { TRIPTYCH } from '../fabrics/triptych/cost.js';
import type { PackerName, PlacerName } from '../names.js';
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

/** Behind a crossbar, `packer` makes the clusters that are placed. */
export function placersWith(packer: PackerName): Readonly<Record<PlacerName, Placer>> {
  const hasCrossbar = ({ fabric }: Problem): boolean => fabric.sites.types[LOGIC].hasCrossbar;

  /** The papers place the clusters that a packer has made, so each cluster keeps its cells. */
  const afterPacking =
    (place: (problem: Problem) => Int32Array): Placer =>
    (job) => ({
      sites: hasCrossbar(job)
        ? placeClusters(job, PACKERS[packer === 'auto' ? 't-vpack' : packer](job), place)
        : place(job),
    });

  const asInPaper = (placer: FlatPlacer): Placer => afterPacking((problem) => placeFlat(problem, placer));

  /** Clusters are placed first, and then cells move between them. */
  function throughClusters(job: LayoutJob, placer: FlatPlacer, forClusters: FlatPlacer): PlacerResult {
    if (!hasCrossbar(job)) return { sites: placeFlat(job, placer) };
    const placement = new Placement(job.fabric, job.design);
    placement.restore(placeClusters(job, PACKERS.auto(job), (coarse) => placeFlat(coarse, forClusters)));
    placer.finish(job, placement, new TimingWeights(job));
    return { sites: placement.siteOf };
  }

  const flat = (placer: FlatPlacer): Placer =>
    packer === 'auto' ? (job) => throughClusters(job, placer, placer) : asInPaper(placer);

  return {
    ...standardPlacers(flat),
    balanced: flat(BALANCED),
    compact: flat(COMPACT),
    tree: asInPaper(TREE),
    vplace: asInPaper(VPLACE),
    't-vplace': asInPaper(T_VPLACE),
    depopulate: afterPacking(depopulate),
    // Independence routes to the cells' own pins, so it cannot be given clusters.
    independence: (job) => throughClusters(job, INDEPENDENCE, FLAT_PLACERS.heap),
    triptych: asInPaper(TRIPTYCH),
    negotiate: asInPaper(NEGOTIATION),
    vfsr: asInPaper(VFSR),
    fieldplacer: asInPaper(FIELD_PLACER),
    slack: asInPaper(SLACK),
    hybrid: (job) => ({ sites: placeHybrid(job) }),
    tplace: afterPacking(tplace),
    cutsize: afterPacking(placeByCutsize),
    pipeplace: afterPacking(pipePlace),
    spr: placeBySpr,
    totem: placeOnTotem,
  };
}
