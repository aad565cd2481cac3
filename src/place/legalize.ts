// Puts cells on legal sites as near as it can to their target positions, the most constrained cells first.
import { fail } from '../base/diagnostic.js';
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import { rigidGroupsBySize, rigidKindOf } from '../design/design.js';
import { clusterAt } from '../fabric/fabric.js';
import type { Positions } from '../timing/estimates.js';
import type { Placement } from './placement.js';

/**
 * How many tiles further a register goes to join its control set, rather than claim a new cluster for it. Each try
 * packs more tightly than the last, and the final one claims the fewest clusters possible.
 */
const CLAIM_PENALTIES = [1.2, 4, 1000];

/** Finds the cluster of a type with the least distance plus `penalty`, searching outwards in diamonds. */
export function nearestCluster(
  { fabric }: Placement,
  wanted: { type: number; x: number; y: number },
  penalty: (cluster: SiteId) => number,
): SiteId {
  const { width, height, sites } = fabric;
  const centreX = Math.min(width - 1, Math.max(0, Math.round(wanted.x)));
  const centreY = Math.min(height - 1, Math.max(0, Math.round(wanted.y)));
  let best = NONE;
  let bestCost = Infinity;
  for (let radius = 0; radius < width + height && radius - 1 < bestCost; radius++) {
    for (let x = Math.max(0, centreX - radius); x <= Math.min(width - 1, centreX + radius); x++) {
      const reach = radius - Math.abs(x - centreX);
      for (let y = centreY - reach; y <= centreY + reach; y += Math.max(1, reach * 2)) {
        const cluster =
          y >= 0 && y < height ? sites.clusterFirst[clusterAt(fabric, wanted.type, x, y)] : NONE;
        const distance = Math.abs(x - wanted.x) + Math.abs(y - wanted.y);
        if (cluster === NONE || distance >= bestCost) continue;
        const cost = distance + penalty(cluster);
        if (cost >= bestCost) continue;
        best = cluster;
        bestCost = cost;
      }
    }
  }
  return best;
}

export function freeSite(placement: Placement, cell: CellId, cluster: SiteId): SiteId {
  const { slot } = placement.fabric.sites;
  for (let site = cluster; slot[site] === site - cluster; site++) {
    if (placement.whyIllegal(cell, site) === undefined) return site;
  }
  return NONE;
}

/** Puts a whole rigid group down from `start` on, or nothing. */
export function tryPutGroup(placement: Placement, group: Int32Array, start: SiteId): boolean {
  const { next } = rigidKindOf(placement.fabric, placement.design, group[0]);
  let placed = 0;
  for (let site = start; site !== NONE && placed < group.length; site = next[site]) {
    if (!placement.tryPut(group[placed], site)) break;
    placed++;
  }
  if (placed === group.length) return true;
  while (placed > 0) placement.unplace(group[--placed]);
  return false;
}

export function putFixedCells(placement: Placement): void {
  const { cells } = placement.design;
  for (let cell = 0; cell < cells.count; cell++) {
    const site = cells.fixedSite[cell];
    if (site === NONE) continue;
    const reason = placement.whyIllegal(cell, site);
    // Cells that are legal together can exceed the cautious input count while only some of them are placed.
    if (reason === undefined || reason === 'too many inputs') {
      placement.put(cell, site);
      continue;
    }
    const why = reason === 'control set' ? 'its neighbour in the tile uses other clocks or enables' : reason;
    fail('bad-pin', `${cells.name[cell]} cannot go where it is constrained to: ${why}.`, cells.source[cell]);
  }
}

/** Returns the first cell for which there is no room, or NONE. */
function putGroups(placement: Placement, wanted: Positions, packTightly: boolean): CellId {
  const { fabric, design } = placement;
  for (const group of rigidGroupsBySize(design)) {
    const [head] = group;
    if (placement.siteOf[head] !== NONE) continue;
    const { firstSlots, dx, dy } = rigidKindOf(fabric, design, head);
    // Groups that start at the edge from which they run leave the fewest gaps.
    const along = (step: number, usual: number, size: number): number =>
      !packTightly || step === 0 ? usual : step > 0 ? 0 : size - 1;
    const x = along(dx, wanted.x[head], fabric.width);
    const y = along(dy, wanted.y[head], fabric.height);
    const tryPutIn = (cluster: SiteId): boolean =>
      firstSlots.some((slot) => tryPutGroup(placement, group, cluster + slot));
    const nearest = nearestCluster(placement, { type: design.cells.type[head], x, y }, (cluster) => {
      if (!tryPutIn(cluster)) return Infinity;
      for (const cell of group) placement.unplace(cell);
      return 0;
    });
    if (nearest === NONE) return head;
    tryPutIn(nearest);
  }
  return NONE;
}

function putSingles(placement: Placement, wanted: Positions, claimPenalty: number): CellId {
  const { cells } = placement.design;
  for (const hasControlSet of [true, false]) {
    for (let cell = 0; cell < cells.count; cell++) {
      if (placement.siteOf[cell] !== NONE || (cells.controlSet[cell] !== 0) !== hasControlSet) continue;
      const target = { type: cells.type[cell], x: wanted.x[cell], y: wanted.y[cell] };
      const cluster = nearestCluster(placement, target, (cluster) => {
        if (freeSite(placement, cell, cluster) === NONE) return Infinity;
        return hasControlSet && placement.controlUsers[cluster] === 0 ? claimPenalty : 0;
      });
      if (cluster === NONE) return cell;
      placement.put(cell, freeSite(placement, cell, cluster));
    }
  }
  return NONE;
}

function whyNoRoom({ fabric, design }: Placement, cell: CellId): string {
  if (design.cells.rigidGroup[cell] !== NONE) {
    const { name, dx, dy } = rigidKindOf(fabric, design, cell);
    return `no ${dy !== 0 ? 'column' : dx !== 0 ? 'row' : 'tile'} has room for its ${name}`;
  }
  const controls = fabric.sites.types[design.cells.type[cell]].sharedControls.map(({ name }) => name);
  const sets = new Set(design.cells.controlSet).size - 1;
  return `the registers of a tile must share their ${controls.join(', ')}, and the design has ${sets} such sets`;
}

/** Places every cell that is not placed yet. */
export function legalize(placement: Placement, wanted: Positions): void {
  const before = placement.siteOf.slice();
  let unplaced = NONE;
  for (const claimPenalty of CLAIM_PENALTIES) {
    unplaced = putGroups(placement, wanted, claimPenalty === CLAIM_PENALTIES.at(-1));
    if (unplaced === NONE) unplaced = putSingles(placement, wanted, claimPenalty);
    if (unplaced === NONE) return;
    placement.restore(before);
  }
  const { cells } = placement.design;
  fail(
    'unplaceable',
    `There is no legal site left for ${cells.name[unplaced]}: ${whyNoRoom(placement, unplaced)}.`,
    {
      ...cells.source[unplaced],
      hint: 'Use a larger part, or fewer distinct enables and resets.',
    },
  );
}
