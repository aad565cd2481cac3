// The sites of an iCE40 die, and the wire behind each of their ports.
import { emptyIds, NONE } from '../../base/ids.js';
import { buildSites, type SiteSpec, type SiteTypeSpec } from '../../fabric/build-sites.js';
import { clusterAt, type Sites, WHOLE_CLUSTER } from '../../fabric/fabric.js';
import { type BlockKind, BLOCKS, pinsOf } from './blocks/library.js';
import { blocksOf, i3cBlockOf, wireOf } from './blocks/locate.js';
import type { Die, Tile } from './die.js';
import { PULL_UP_ENABLES, RAM_INPUTS } from './primitives.js';

export const SITE = { logic: 0, ram: 1, pad: 2, global: 3 } as const;
export const CELLS_IN_TILE = 8;
export const LOCAL_TRACKS = 32;

const bus = (name: string, width: number): string[] =>
  width === 1 ? [name] : Array.from({ length: width }, (_, index) => `${name}_${index}`);

const PAD_PORTS = ['D_IN_0', 'D_IN_1', 'D_OUT_0', 'D_OUT_1', 'OUT_ENB'];
const PAD_TILE_PORTS = ['cen', 'inclk', 'outclk'];
const RAM_PORTS = [
  ...bus('RDATA', 16),
  ...Object.entries(RAM_INPUTS).flatMap(([name, width]) => bus(name, width)),
];

export const BLOCK_KINDS: readonly BlockKind[] = Object.values(BLOCKS);
export const siteTypeOf = (kind: BlockKind): number => SITE.global + 1 + BLOCK_KINDS.indexOf(kind);
const portsOf = ({ inputs, outputs }: BlockKind): string[] =>
  pinsOf(`${outputs} ${inputs}`).map(({ entry }) => entry);

export const SITE_TYPES: readonly SiteTypeSpec[] = [
  {
    key: 'logicCells',
    name: 'logic cells',
    ports: ['out', 'cout', 'in_0', 'in_1', 'in_2', 'in_3', 'cin', 'clk', 'cen', 's_r'],
    sharedControls: [{ name: 'clock, enable and reset', slots: WHOLE_CLUSTER, capacity: 1 }],
    inputLimit: LOCAL_TRACKS,
    inputMargin: 3,
  },
  { key: 'blockRams', name: 'block RAMs', ports: RAM_PORTS },
  { key: 'pads', name: 'pads', ports: [...PAD_PORTS, ...PAD_TILE_PORTS, 'latch', ...PULL_UP_ENABLES] },
  { key: 'globalBuffers', name: 'global buffers', ports: ['out', 'in'] },
  ...BLOCK_KINDS.map((kind) => ({
    key: kind.key,
    name: kind.name,
    ports: portsOf(kind),
  })),
];

export function portOf(type: number, name: string): number {
  return SITE_TYPES[type].ports.indexOf(name);
}

/** For each slot, the names of its ports' wires. */
const LOGIC_WIRES = Array.from({ length: CELLS_IN_TILE }, (_, slot) => {
  const own = ['out', 'cout', 'in_0', 'in_1', 'in_2', 'in_3'].map((name) => `lutff_${slot}/${name}`);
  const carryIn = slot === 0 ? 'carry_in_mux' : `lutff_${slot - 1}/cout`;
  return [...own, carryIn, ...['clk', 'cen', 's_r'].map((name) => `lutff_global/${name}`)];
});

function padPins(die: Die, tile: Tile, slot: number): number[] {
  const own = PAD_PORTS.map((name) => `io_${slot}/${name}`);
  const shared = [...PAD_TILE_PORTS, 'latch'].map((name) => `io_global/${name}`);
  // Only an I3C pad has the last two ports.
  const i3c = i3cBlockOf(die, [tile.x, tile.y, slot]);
  const enables = i3c ? PULL_UP_ENABLES.map((entry) => wireOf(die, i3c, entry)) : [];
  return [...[...own, ...shared].map((name) => die.wire(tile, name)), ...enables];
}

function specsOf(die: Die): SiteSpec[] {
  const specs: SiteSpec[] = [];
  for (const tile of die.tiles) {
    const add = (type: number, pins: number[]): number => specs.push({ type, x: tile.x, y: tile.y, pins });
    if (tile.type === 'logic') {
      for (const names of LOGIC_WIRES)
        add(
          SITE.logic,
          names.map((name) => die.wire(tile, name)),
        );
    } else if (tile.type === 'io') {
      for (const slot of [0, 1]) add(SITE.pad, padPins(die, tile, slot));
    } else if (tile.type === 'ramb') {
      const pins = RAM_PORTS.map((name) => die.ramWire(tile, name));
      add(SITE.ram, pins);
    }
  }
  for (const [x, y, global] of die.database.globalInputs) {
    const pins = [`glb_netwk_${global}`, 'fabout'].map((name) => die.wire(die.tile(x, y), name));
    specs.push({ type: SITE.global, x, y, pins });
  }
  for (const kind of BLOCK_KINDS) {
    for (const { block, x, y } of blocksOf(die, kind))
      specs.push({
        type: siteTypeOf(kind),
        x,
        y,
        pins: portsOf(kind).map((entry) => wireOf(die, block, entry)),
      });
  }
  return specs;
}

/** The only kind of rigid group. */
export const CARRY_CHAIN = 0;

export function sitesOf(die: Die): Sites {
  const sites = buildSites(die.database, SITE_TYPES, specsOf(die));
  const next = emptyIds(sites.count);
  for (let site = 0; site < sites.count; site++) {
    if (sites.type[site] !== SITE.logic) continue;
    const above = clusterAt(die.database, SITE.logic, sites.x[site], sites.y[site] + 1);
    const isLast = sites.slot[site] === CELLS_IN_TILE - 1;
    next[site] = isLast ? (sites.clusterFirst[above] ?? NONE) : site + 1;
  }
  return { ...sites, rigidKinds: [{ name: 'carry chain', firstSlots: [0], next, dx: 0, dy: 1 }] };
}
