// Turns a target's list of sites into the fabric's columns.
import { emptyIds, type WireId } from '../base/ids.js';
import { clusterAt, type Sites, type SiteType } from './fabric.js';

export interface SiteSpec {
  type: number;
  x: number;
  y: number;
  /** One wire for each port of the type. */
  pins: WireId[];
}

/** `specs` lists each cluster's sites in a row. The caller links chains afterwards. */
export function buildSites(
  grid: { width: number; height: number },
  types: readonly SiteType[],
  specs: SiteSpec[],
): Sites {
  const clusterFirst = emptyIds(types.length * grid.width * grid.height);
  const clusterSize = new Uint8Array(clusterFirst.length);
  const slot = new Uint8Array(specs.length);
  const firstPin = new Int32Array(specs.length + 1);
  specs.forEach(({ type, x, y, pins }, site) => {
    const cluster = clusterAt(grid, type, x, y);
    if (clusterSize[cluster] === 0) clusterFirst[cluster] = site;
    slot[site] = clusterSize[cluster]++;
    firstPin[site + 1] = firstPin[site] + pins.length;
  });
  const pinWire = new Int32Array(firstPin[specs.length]);
  specs.forEach(({ pins }, site) => pinWire.set(pins, firstPin[site]));
  return {
    types,
    count: specs.length,
    type: Uint8Array.from(specs, ({ type }) => type),
    x: Uint8Array.from(specs, ({ x }) => x),
    y: Uint8Array.from(specs, ({ y }) => y),
    slot,
    firstPin,
    pinWire,
    chainNext: emptyIds(specs.length),
    clusterFirst,
    clusterSize,
  };
}
