// The sites of an ECP5 die, and the ways in which logic cells must sit together.
import { range } from '../../base/arrays.js';
import { emptyIds, NONE } from '../../base/ids.js';
import { buildSites, type SiteSpec } from '../../fabric/build-sites.js';
import { clusterAt, type RigidKind, type Sites } from '../../fabric/fabric.js';
import type { DieDatabase } from './database.js';
import { SITE, SITE_TYPES } from './site-types.js';
import { CELLS_IN_TILE, WIRE_INDEX, WIRE_STRIDE } from './wires.js';

/** The kinds of rigid group. A wide multiplexer's is that of its number of LUTs. */
export const RIGID = { carry: 0, twoLuts: 1, fourLuts: 2, wholeTile: 3 } as const;

/** The flip-flops take the tile's first clock and reset wires, since a LUT RAM must have the second. */
function wireIndexOf(port: string, slot: number): number | undefined {
  // The carry into a tile comes from the place before it.
  if (port === 'PREVIOUS' && slot === 0) return WIRE_INDEX.get(`LINK${CELLS_IN_TILE - 1}`)! - WIRE_STRIDE;
  const names: Record<string, string> = {
    CLK: 'CLK0',
    LSR: 'LSR0',
    WCK: 'CLK1',
    WRE: 'LSR1',
    CE: `CE${slot >> 1}`,
    PREVIOUS: `LINK${slot - 1}`,
    NEXT: `LINK${slot + 1}`,
    FXA: `WIDE${slot + 2}`,
    FXB: `WIDE${slot - 2}`,
  };
  return WIRE_INDEX.get(names[port] ?? port + slot);
}

const LOGIC_PINS = range(CELLS_IN_TILE).map((slot) =>
  SITE_TYPES[SITE.logic].ports.map((port) => wireIndexOf(port, slot)),
);

function rigidKindsOf(die: DieDatabase, sites: Sites): RigidKind[] {
  const [alongRow, inTile] = [emptyIds(sites.count), emptyIds(sites.count)];
  for (let site = 0; sites.type[site] === SITE.logic; site++) {
    const isLast = sites.slot[site] === CELLS_IN_TILE - 1;
    alongRow[site] = isLast
      ? sites.clusterFirst[clusterAt(die, SITE.logic, sites.x[site] + 1, sites.y[site])]
      : site + 1;
    inTile[site] = isLast ? NONE : site + 1;
  }
  const within = (name: string, firstSlots: number[]): RigidKind => ({
    name,
    firstSlots,
    next: inTile,
    dx: 0,
    dy: 0,
  });
  return [
    { name: 'carry chain', firstSlots: [0], next: alongRow, dx: 1, dy: 0 },
    within('wide multiplexer', [0, 2, 4, 6]),
    within('wide multiplexer', [0, 4]),
    within('wide multiplexer or LUT RAM', [0]),
  ];
}

/** The logic cells come first, and then the die's `sites` in their order. */
export function sitesOf(die: DieDatabase): Sites {
  const specs: SiteSpec[] = [];
  for (const { type, x, y } of die.tiles) {
    if (type !== 'PLC2') continue;
    const first = (y * die.width + x) * WIRE_STRIDE;
    for (const indices of LOGIC_PINS)
      specs.push({
        type: SITE.logic,
        x,
        y,
        pins: indices.map((index) => (index === undefined ? NONE : first + index)),
      });
  }
  for (const { type, x, y, pins } of die.sites)
    specs.push({ type: SITE_TYPES.findIndex(({ key }) => key === type), x, y, pins });
  const sites = buildSites(die, SITE_TYPES, specs);
  return { ...sites, rigidKinds: rigidKindsOf(die, sites) };
}
