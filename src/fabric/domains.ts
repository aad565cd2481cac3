// Splits a fabric's tracks into two sets that can each carry a signal anywhere, for isolation by track domain (Tessier,
// chapter 6).
import { memoized } from '../base/maps.js';
import { type Fabric, positionX, positionY } from './fabric.js';
import { infoOf, targetOf } from './switches.js';

export const INNER_DOMAIN = 1;
export const OUTER_DOMAIN = 2;

/** Of every eight track domains, this many go to the nets between macros. The thesis gives them about half. */
const OUTER_EIGHTHS = 3;
/** A usable track domain has to span the chip, so it has at least a wire for every few tiles. */
const LEAST_WIRES_FOR_EACH_TILE = 0.25;

/**
 * Each wire's track domain, or -1. A track domain is the tracks that switch to one another away from the chip's edge;
 * at the edge all of them meet.
 */
export function findTrackDomains({ wires, switches, width, height }: Fabric): Int32Array {
  const leader = new Int32Array(wires.count).map((_, wire) => wire);
  const find = (start: number): number => {
    let wire = start;
    while (leader[wire] !== wire) wire = leader[wire] = leader[leader[wire]];
    return wire;
  };
  const costOf = (wire: number): number => wires.classCost[wires.class[wire]];
  const isTrack = new Uint8Array(wires.count);
  for (let wire = 0; wire < wires.count; wire++) {
    for (let id = wires.firstSwitch[wire]; id < wires.firstEntry[wire]; id++)
      isTrack[targetOf(switches, id)] = 1;
  }
  for (let wire = 0; wire < wires.count; wire++) {
    for (let id = wires.firstSwitch[wire]; isTrack[wire] && id < wires.firstEntry[wire]; id++) {
      const [x, y] = [positionX(infoOf(switches, id)), positionY(infoOf(switches, id))];
      const isInterior = x > 0 && y > 0 && x < width - 1 && y < height - 1;
      if (isInterior && costOf(wire) === costOf(targetOf(switches, id)))
        leader[find(wire)] = find(targetOf(switches, id));
    }
  }
  return leader.map((_, wire) => (isTrack[wire] ? find(wire) : -1));
}

function split(fabric: Fabric): Uint8Array | undefined {
  const trackDomains = findTrackDomains(fabric);
  const sizes = new Map<number, number>();
  for (const trackDomain of trackDomains)
    if (trackDomain >= 0) sizes.set(trackDomain, (sizes.get(trackDomain) ?? 0) + 1);
  const large = [...sizes.keys()].filter(
    (trackDomain) => sizes.get(trackDomain)! >= LEAST_WIRES_FOR_EACH_TILE * fabric.width * fabric.height,
  );
  // Stepping by three spreads each set's track domains over both rows and columns.
  const inner = new Set(large.filter((_, index) => (index * 3 + (index >> 2)) % 8 >= OUTER_EIGHTHS));
  if (inner.size === 0 || inner.size === large.length) return undefined;
  return new Uint8Array(trackDomains.length).map((_, wire) => {
    if (trackDomains[wire] < 0) return INNER_DOMAIN | OUTER_DOMAIN;
    return inner.has(trackDomains[wire]) ? INNER_DOMAIN : OUTER_DOMAIN;
  });
}

/**
 * For each wire, a mask of the sets that it is in. Pins and a tile's local tracks are in both. Undefined if the tracks
 * cannot be split.
 */
export const trackDomainMasksOf = memoized(split);
