// Isochronic forks, after Montage (Hauck, Burns, Borriello and Ebeling). A symmetric fork's branches leave one wire and
// are equally slow. In an ordered one, the late branch starts from the wire by which the net enters the early cell.
import { groupBy, members } from '../../base/columns.js';
import type { SiteId, SwitchId, WireId } from '../../base/ids.js';
import { getOrMake, memoized } from '../../base/maps.js';
import type { Design, LayoutRules, Routes } from '../../design/design.js';
import { type Fabric, wireDelay } from '../../fabric/fabric.js';

/** Connections of one net that must arrive together, or else one after the other. A net has at most one fork. */
export interface Fork {
  readonly connections: readonly number[];
  readonly isOrdered: boolean;
}

export interface ForkedDesign extends Design {
  /** The fork of each net that has one, by the net's number. */
  readonly forks?: ReadonlyMap<number, Fork>;
}

export const forksOf = ({ forks }: ForkedDesign): ForkedDesign['forks'] => forks;

/** The last few switches of a way to a pin. */
export interface Branch {
  readonly point: WireId;
  readonly switches: readonly SwitchId[];
}

/** A branch goes through a cell's input, and at most one wire before that. */
const LONGEST_BRANCH = 3;
const TOLERANCE_NS = 1e-4;

const tablesOf = memoized(({ switches, wires }: Fabric) => ({
  incoming: groupBy(switches.target, wires.count),
  bySite: new Map<SiteId, Map<string, Branch[]>>(),
}));

/** The branches into a site's pins. Branches under one key, for any site, leave the same wire and are equally slow. */
export function branchesInto(fabric: Fabric, site: SiteId): Map<string, Branch[]> {
  const { switches, sites } = fabric;
  const { incoming, bySite } = tablesOf(fabric);
  return getOrMake(bySite, site, () => {
    const branches = new Map<string, Branch[]>();
    const walk = (point: WireId, path: SwitchId[], delay: number): void => {
      if (path.length > 1)
        getOrMake(branches, `${point} ${delay.toFixed(4)}`, () => []).push({ point, switches: path });
      for (const id of path.length < LONGEST_BRANCH ? members(incoming, point) : [])
        walk(
          switches.source[id],
          [id, ...path],
          delay + wireDelay(switches.delay, switches.info[id], switches.info[id]),
        );
    };
    // Port 0 is the output.
    for (const pin of sites.pinWire.subarray(sites.firstPin[site] + 1, sites.firstPin[site + 1]))
      walk(pin, [], 0);
    return branches;
  });
}

/** Whether routes that were made for some other design happen to honour a fork. */
export function holds({ connections, isOrdered }: Fork, { paths, delay }: Routes): boolean {
  const [first, ...others] = connections.map((connection) => members(paths, connection));
  const sharesWithFirst = (path: Int32Array, length: number): boolean =>
    first.subarray(0, Math.max(0, length)).every((id, at) => path[at] === id);
  if (isOrdered)
    return others.every((path) => path.length > first.length && sharesWithFirst(path, first.length - 1));
  return (
    others.every((path) => sharesWithFirst(path, first.length - LONGEST_BRANCH)) &&
    connections.every((connection) => Math.abs(delay[connection] - delay[connections[0]]) < TOLERANCE_NS)
  );
}

export const FORK_RULES: LayoutRules = {
  columns: [],
  admits: (_, design, { routes }) =>
    [...(forksOf(design)?.values() ?? [])].every((fork) => holds(fork, routes)),
};
