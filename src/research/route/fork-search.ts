// Finds the cheapest complete symmetric fork: for each wire that all its sinks can branch from, the way there plus
// the branches. Montage requeues such wires within one search; searching for each in turn gives the same choice.
import { NONE, type SiteId } from '../../base/ids.js';
import type { Fabric } from '../../fabric/fabric.js';
import type { Congestion } from '../../route/congestion.js';
import type { PathSearch } from '../../route/search.js';
import { type Branch, branchesInto } from './forks.js';

/** The price that keeps the trunk off the wires of its own branches. */
const CLOSED = 1e6;

/** One branch for each site, with `search` left holding the trunk. Undefined if they have no wire in common. */
export function findFork(
  fabric: Fabric,
  congestion: Congestion,
  search: PathSearch,
  sites: SiteId[],
): Branch[] | undefined {
  const { price, users, presentFactor } = congestion;
  const wiresOf = ({ switches }: Branch): number[] => switches.map((id) => fabric.switches.target[id]);
  const sum = (wires: Iterable<number>): number =>
    [...wires].reduce((total, wire) => total + price[wire] * (1 + presentFactor * users[wire]), 0);
  const costOf = (branches: Branch[]): number => {
    const wires = [...new Set(branches.flatMap(wiresOf))];
    const before = wires.map((wire) => price[wire]);
    for (const wire of wires) price[wire] = CLOSED;
    const reached = search.findWire(branches[0].point);
    wires.forEach((wire, at) => (price[wire] = before[at]));
    return reached === NONE ? CLOSED : search.costTo(reached) + sum(wires);
  };
  const offers = sites.map((site) => branchesInto(fabric, site));
  let best: { cost: number; branches?: Branch[] } = { cost: CLOSED };
  for (const key of offers[0].keys()) {
    if (!offers.every((offer) => offer.has(key))) continue;
    const branches = offers.map((offer) =>
      offer.get(key)!.reduce((a, b) => (sum(wiresOf(b)) < sum(wiresOf(a)) ? b : a)),
    );
    const cost = costOf(branches);
    if (cost < best.cost) best = { cost, branches };
  }
  if (best.branches) costOf(best.branches);
  return best.branches;
}
