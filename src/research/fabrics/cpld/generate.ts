// Totem-CPLD (Holland): what a size of PLA costs a set of circuits, and the sparsest chip of that size that has room to
// spare.
import type { Monitor } from '../../../base/monitor.js';
import { Random } from '../../../base/random.js';
import {
  type CpldChip,
  delaysOf,
  type PlaSize,
  programmableBits,
  switchesOf,
  tracksOf,
  USUAL_PLA,
} from './chip.js';
import { sparseCrossbar } from './crossbar.js';
import { buildFabric } from './fabric.js';
import { depthOf, type CpldNetwork, padCounts, type Programmed } from './network.js';
import { packPlas, tryLayOut } from './pack.js';

/** What one circuit needs at one size. */
export type PlaNeeds = Record<'plas' | 'inputs' | 'outputs' | 'depth', number>;

export interface Mapped {
  readonly network: CpldNetwork;
  readonly plas: readonly Programmed[];
}

/**
 * The fraction of spare switches. This, with more PLAs of the same size, is the thesis's best policy for future
 * circuits.
 */
const SPARE_SWITCHES = 0.05;
/** The PLA sizes that the thesis compares with: a CoolRunner's, PLAmap's, and its own starting size. */
export const STOCK_SIZES: readonly PlaSize[] = [
  { inputs: 36, terms: 48, outputs: 16 },
  { inputs: 10, terms: 12, outputs: 4 },
  USUAL_PLA,
];
export const UNCONSTRAINED = { pins: new Map(), frequencies: new Map() };

export const needsOf = ({ network, plas }: Mapped): PlaNeeds => ({
  plas: plas.length,
  ...padCounts(network.logic),
  depth: depthOf(plas),
});

/** A chip with a full crossbar, and the fraction `spare` more PLAs and pads than any circuit needs. */
export function chipFor(size: PlaSize, needs: readonly PlaNeeds[], spare = 0): CpldChip {
  const [plas, inputs, outputs] = (['plas', 'inputs', 'outputs'] as const).map((key) =>
    Math.ceil((1 + spare) * Math.max(1, ...needs.map((need) => need[key]))),
  );
  return { size, plas, inputs, outputs };
}

export function meanDelay(chip: CpldChip, needs: readonly PlaNeeds[]): number {
  const { pla, crossbar } = delaysOf(chip);
  return ((pla + crossbar) * needs.reduce((sum, { depth }) => sum + depth, 0)) / needs.length;
}

export const areaDelay = (chip: CpldChip, needs: readonly PlaNeeds[]): number =>
  programmableBits(chip) * meanDelay(chip, needs);

function routesAll(chip: CpldChip, circuits: readonly Mapped[], monitor: Monitor): boolean {
  const fabric = buildFabric(chip, '');
  return circuits.every(({ network, plas }) =>
    tryLayOut(
      fabric,
      packPlas(network, plas, { chip, fabric }, { constraints: UNCONSTRAINED, warnings: [] }),
      monitor,
    ),
  );
}

/**
 * The sparsest chip that routes all circuits, plus spare switches, by binary search. Routing is partly luck, so a
 * sparse result is always one that did route.
 */
export function sparsest(
  full: CpldChip,
  circuits: readonly Mapped[],
  { seed, monitor }: { seed: number; monitor: Monitor },
  spare = SPARE_SWITCHES,
): CpldChip {
  const [tracks, all] = [tracksOf(full), switchesOf(full)];
  const chipWith = (switches: number): CpldChip => ({
    ...full,
    crossbar: sparseCrossbar(tracks, full.size.inputs, switches, new Random(seed), monitor),
  });
  const largestFirst = circuits.toSorted((a, b) => b.plas.length - a.plas.length);
  let enough = all;
  for (let least = tracks; least < enough;) {
    const switches = (least + enough) >> 1;
    if (routesAll(chipWith(switches), largestFirst, monitor)) enough = switches;
    else least = switches + 1;
  }
  for (let switches = enough * (1 + spare); switches < all; switches *= 1 + SPARE_SWITCHES) {
    const chip = chipWith(switches);
    if (routesAll(chip, largestFirst, monitor)) return chip;
  }
  return full;
}
