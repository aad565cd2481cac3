// Puts matched cells back on their sites, as far as the tile rules still allow.
import { largest } from '../../base/arrays.js';
import { groupBy, IntList } from '../../base/columns.js';
import { emptyIds, NONE, type SiteId } from '../../base/ids.js';
import { memoized } from '../../base/maps.js';
import { Tuples } from '../../base/tuples.js';
import { rigidGroupsBySize, rigidKindOf } from '../../design/design.js';
import { firstSiteFor, type RigidKind } from '../../fabric/fabric.js';
import { tryPutGroup } from '../../place/free-sites.js';
import { putFixedCells } from '../../place/legalize.js';
import type { Placement } from '../../place/placement.js';

/** A start that is further than this from a group's likeliest one comes from a wrong match. */
const MOST_STRAY_TILES = 12;

/** For each site, the site of the cell before it in a rigid group, or NONE. */
const previousSitesOf = memoized(({ next }: RigidKind): Int32Array => {
  const previous = emptyIds(next.length);
  next.forEach((following, site) => following !== NONE && (previous[following] = site));
  return previous;
});

/** The first sites of a rigid group that its cells' matches imply, the most often implied first. */
function votedStarts(placement: Placement, group: Int32Array, matches: Int32Array): SiteId[] {
  const kind = rigidKindOf(placement.fabric, placement.design, group[0]);
  const previous = previousSitesOf(kind);
  const votes = new Map<SiteId, number>();
  let start = NONE;
  group.forEach((cell, position) => {
    // Most cells follow the one before, and so imply the same start.
    if (
      position === 0 ||
      matches[cell] === NONE ||
      previous[matches[cell]] !== matches[group[position - 1]] ||
      start === NONE
    ) {
      start = matches[cell];
      for (let step = 0; step < position && start !== NONE; step++) start = previous[start];
    }
    if (start === NONE) return;
    // A group that gained or lost cells at its start stays in its tile.
    const first = firstSiteFor(kind, placement.fabric.sites, start);
    votes.set(first, (votes.get(first) ?? 0) + (first === start ? 1 : 0.5));
  });
  const starts = [...votes.keys()].sort((a, b) => votes.get(b)! - votes.get(a)!);
  const { x, y } = placement.fabric.sites;
  return starts.filter(
    (site) => Math.abs(x[site] - x[starts[0]]) + Math.abs(y[site] - y[starts[0]]) <= MOST_STRAY_TILES,
  );
}

/** For each of `singles`, how many cells matched to its cluster have its control set; 0 if it has none. */
function countSameControlSet(placement: Placement, matches: Int32Array, singles: IntList): Int32Array {
  const { controlSet } = placement.design.cells;
  const count = singles.length;
  const kinds = new Tuples(count);
  const kindOf = new Int32Array(count);
  const size = new Int32Array(count);
  for (let index = 0; index < singles.length; index++) {
    const cell = singles.items[index];
    kindOf[index] = kinds.numberOf(placement.clusterOf(matches[cell]), controlSet[cell], 0, 0);
    if (controlSet[cell] !== 0) size[kindOf[index]]++;
  }
  return kindOf.map((kind) => size[kind]);
}

/** `matches` is NONE for a cell that is to stay unplaced, or is placed already. */
export function keepMatched(
  placement: Placement,
  matches: Int32Array,
  groups = rigidGroupsBySize(placement.design),
): void {
  const { design } = placement;
  putFixedCells(placement);
  for (const group of groups) {
    if (placement.siteOf[group[0]] !== NONE) continue;
    votedStarts(placement, group, matches).some((start) => tryPutGroup(placement, group, start));
  }

  // Where a tile's registers no longer share a control set, those of the commonest set stay.
  const singles = new IntList(1024);
  for (let cell = 0; cell < matches.length; cell++)
    if (matches[cell] !== NONE && placement.siteOf[cell] === NONE && design.cells.rigidGroup[cell] === NONE)
      singles.push(cell);
  const sameSetCounts = countSameControlSet(placement, matches, singles);
  const most = largest(sameSetCounts);
  const { items } = groupBy(
    sameSetCounts.map((count) => most - count),
    most + 1,
    singles.items,
  );
  for (let index = 0; index < items.length; index++)
    placement.tryPutBack(items[index], matches[items[index]]);
  placement.evictOverfull();
}
