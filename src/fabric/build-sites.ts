// Turns a target's list of sites into the fabric's columns.
import { checkRange, MOST_IN_BYTE } from '../base/columns.js';
import { emptyIds, type WireId } from '../base/ids.js';
import { clusterAt, type ClusterRules, type Sites, type SiteType, WHOLE_CLUSTER } from './fabric.js';

export interface SiteSpec {
  type: number;
  x: number;
  y: number;
  /** One wire for each port of the type. */
  pins: WireId[];
}

/** A site type whose cluster rules are optional, and default to `PLAIN_CLUSTER`. */
export type SiteTypeSpec = Omit<SiteType, keyof ClusterRules> & Partial<ClusterRules>;

/** One control set for the whole cluster, and as many inputs as its cells need. */
const PLAIN_CLUSTER: ClusterRules = {
  sharedControls: [{ name: 'clock, enable and reset', slots: WHOLE_CLUSTER, capacity: 1 }],
  inputLimit: Infinity,
  inputMargin: 0,
  hasCrossbar: false,
};

/** `specs` lists each cluster's sites consecutively. The caller adds any kinds of rigid group. */
export function buildSites(
  grid: { width: number; height: number },
  types: readonly SiteTypeSpec[],
  specs: SiteSpec[],
): Sites {
  checkRange('The number of columns or rows', Math.max(grid.width, grid.height), MOST_IN_BYTE + 1);
  // A stored site has its type in the upper byte of a signed word.
  checkRange('The number of site types', types.length, MOST_IN_BYTE >> 1);
  const clusterFirst = emptyIds(types.length * grid.width * grid.height);
  const clusterSize = new Uint8Array(clusterFirst.length);
  const slot = new Uint8Array(specs.length);
  const firstPin = new Int32Array(specs.length + 1);
  specs.forEach(({ type, x, y, pins }, site) => {
    const cluster = clusterAt(grid, type, x, y);
    if (clusterSize[cluster] === 0) clusterFirst[cluster] = site;
    checkRange('The number of sites in a cluster', clusterSize[cluster] + 1, MOST_IN_BYTE);
    slot[site] = clusterSize[cluster]++;
    firstPin[site + 1] = firstPin[site] + pins.length;
  });
  const pinWire = new Int32Array(firstPin[specs.length]);
  specs.forEach(({ pins }, site) => pinWire.set(pins, firstPin[site]));
  return {
    types: types.map((type) => ({ ...PLAIN_CLUSTER, ...type })),
    count: specs.length,
    type: Uint8Array.from(specs, ({ type }) => type),
    x: Uint8Array.from(specs, ({ x }) => x),
    y: Uint8Array.from(specs, ({ y }) => y),
    slot,
    firstPin,
    pinWire,
    rigidKinds: [],
    clusterFirst,
    clusterSize,
  };
}
