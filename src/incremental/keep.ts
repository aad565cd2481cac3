// Puts matched cells back on their sites, as far as the tile rules still allow.
import { members } from '../base/columns.js';
import { emptyIds, NONE, type SiteId } from '../base/ids.js';
import { chainCount } from '../pack/design.js';
import { putFixedCells, tryPutChain } from '../place/legalize.js';
import type { Placement } from '../place/placement.js';

/** The first sites of a chain that its cells' matches imply, the most often implied first. */
function votedStarts(
  placement: Placement,
  chain: Int32Array,
  matches: Int32Array,
  below: Int32Array,
): SiteId[] {
  const votes = new Map<SiteId, number>();
  chain.forEach((cell, position) => {
    let start = matches[cell];
    for (let step = 0; step < position && start !== NONE; step++) start = below[start];
    if (start === NONE) return;
    // A chain that gained or lost cells at its start stays in its tile.
    const cluster = placement.clusterOf(start);
    votes.set(cluster, (votes.get(cluster) ?? 0) + (cluster === start ? 1 : 0.5));
  });
  return [...votes.keys()].sort((a, b) => votes.get(b)! - votes.get(a)!);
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
  const { controlSet, chain, count } = design.cells;
  const keyOf = (cell: number): number => placement.clusterOf(matches[cell]) * count + controlSet[cell];
  const singles = [...matches.keys()].filter(
    (cell) => matches[cell] !== NONE && placement.siteOf[cell] === NONE && chain[cell] === NONE,
  );
  const allies = new Map<number, number>();
  for (const cell of singles) allies.set(keyOf(cell), (allies.get(keyOf(cell)) ?? 0) + 1);
  const strength = matches.map((site, cell) =>
    site === NONE || controlSet[cell] === 0 ? 0 : (allies.get(keyOf(cell)) ?? 0),
  );
  for (const cell of singles.sort((a, b) => strength[b] - strength[a])) placement.tryPut(cell, matches[cell]);
}
