// Puts matched cells back on their sites, as far as the tile rules still allow.
import { groupBy, IntList, largest, members } from '../../base/columns.js';
import { emptyIds, NONE, type SiteId } from '../../base/ids.js';
import { Tuples } from '../../base/tuples.js';
import { chainCount } from '../../design/design.js';
import { putFixedCells, tryPutChain } from '../../place/legalize.js';
import type { Placement } from '../../place/placement.js';

/** The first sites of a chain that its cells' matches imply, the most often implied first. */
function votedStarts(
  placement: Placement,
  chain: Int32Array,
  matches: Int32Array,
  below: Int32Array,
): SiteId[] {
  const votes = new Map<SiteId, number>();
  let start = NONE;
  chain.forEach((cell, position) => {
    // Most cells follow the one before, and so imply the same start.
    if (
      position === 0 ||
      matches[cell] === NONE ||
      below[matches[cell]] !== matches[chain[position - 1]] ||
      start === NONE
    ) {
      start = matches[cell];
      for (let step = 0; step < position && start !== NONE; step++) start = below[start];
    }
    if (start === NONE) return;
    // A chain that gained or lost cells at its start stays in its tile.
    const cluster = placement.clusterOf(start);
    votes.set(cluster, (votes.get(cluster) ?? 0) + (cluster === start ? 1 : 0.5));
  });
  return [...votes.keys()].sort((a, b) => votes.get(b)! - votes.get(a)!);
}

/** For each of `singles`, how many of those matched to its cluster have its control set; 0 if it has none. */
function countAllies(placement: Placement, matches: Int32Array, singles: IntList): Int32Array {
  const { controlSet, count } = placement.design.cells;
  const kinds = new Tuples(count);
  const [kindOf, size] = [0, 1].map(() => new Int32Array(count));
  for (let index = 0; index < singles.length; index++) {
    const cell = singles.items[index];
    kindOf[index] = kinds.numberOf(placement.clusterOf(matches[cell]), controlSet[cell], 0, 0);
    if (controlSet[cell] !== 0) size[kindOf[index]]++;
  }
  return kindOf.subarray(0, singles.length).map((kind) => size[kind]);
}

export function keepMatched(placement: Placement, matches: Int32Array): void {
  const { design, fabric } = placement;
  putFixedCells(placement);
  const below = emptyIds(fabric.sites.count);
  fabric.sites.chainNext.forEach((next, site) => next !== NONE && (below[next] = site));
  const chains = Array.from({ length: chainCount(design) }, (_, chain) => members(design.chains, chain));
  for (const chain of chains.sort((a, b) => b.length - a.length)) {
    if (placement.siteOf[chain[0]] !== NONE) continue;
    votedStarts(placement, chain, matches, below).some((start) => tryPutChain(placement, chain, start));
  }

  // Where a tile's registers no longer agree, those that agree with most others stay.
  const singles = new IntList(matches.length);
  for (let cell = 0; cell < matches.length; cell++)
    if (matches[cell] !== NONE && placement.siteOf[cell] === NONE && design.cells.chain[cell] === NONE)
      singles.push(cell);
  const allies = countAllies(placement, matches, singles);
  const most = largest(allies);
  const { items } = groupBy(
    allies.map((count) => most - count),
    most + 1,
    singles.items,
  );
  for (let index = 0; index < items.length; index++)
    placement.tryPutBack(items[index], matches[items[index]]);
  placement.evictOverfull();
}
