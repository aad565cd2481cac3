// Looks for the sites that an unplaced cell or rigid group can take.
import { type CellId, NONE, type SiteId } from '../base/ids.js';
import { rigidKindOf } from '../design/design.js';
import { clusterAt } from '../fabric/fabric.js';
import { type Region, wholeChip } from '../fabric/region.js';
import type { Placement } from './placement.js';

/**
 * Finds the cluster of a type with the least distance plus `penalty`, searching outwards in diamonds.
 * It stays inside `within`, if that is given.
 */
export function nearestCluster(
  { fabric }: Placement,
  wanted: { type: number; x: number; y: number; within?: Region },
  penalty: (cluster: SiteId) => number,
): SiteId {
  const { sites } = fabric;
  const { left, bottom, right, top } = wanted.within ?? wholeChip(fabric);
  const centreX = Math.min(right, Math.max(left, Math.round(wanted.x)));
  const centreY = Math.min(top, Math.max(bottom, Math.round(wanted.y)));
  let best = NONE;
  let bestCost = Infinity;
  for (let radius = 0; radius <= right - left + top - bottom && radius - 1 < bestCost; radius++) {
    for (let x = Math.max(left, centreX - radius); x <= Math.min(right, centreX + radius); x++) {
      const reach = radius - Math.abs(x - centreX);
      for (let y = centreY - reach; y <= centreY + reach; y += Math.max(1, reach * 2)) {
        const cluster =
          y >= bottom && y <= top ? sites.clusterFirst[clusterAt(fabric, wanted.type, x, y)] : NONE;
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
