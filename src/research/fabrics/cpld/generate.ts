// Totem-CPLD (Holland): what a size of PLA costs a domain, and the sparsest chip of that size with room to spare.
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

/** The thesis's best policy for circuits that are yet to come is this many more switches, and more PLAs of the same size. */
const SPARE_SWITCHES = 0.05;
/** Those that the thesis compares with: a CoolRunner's, PLAmap's, and its own start. */
export const STOCK_SIZES: readonly PlaSize[] = [
  { inputs: 36, terms: 48, outputs: 16 },
  { inputs: 10, terms: 12, outputs: 4 },
  USUAL_PLA,
];
export const UNCONSTRAINED = { pins: new Map(), frequencies: new Map() };

export const surveyOf = ({ network, plas }: Mapped): PlaNeeds => ({
  plas: plas.length,
  ...padCounts(network.logic),
  depth: depthOf(plas),
});

/** With a full crossbar, and a share more of the PLAs and pads than any circuit needs. */
export function chipFor(size: PlaSize, surveys: readonly PlaNeeds[], spare = 0): CpldChip {
  const [plas, inputs, outputs] = (['plas', 'inputs', 'outputs'] as const).map((key) =>
    Math.ceil((1 + spare) * Math.max(1, ...surveys.map((survey) => survey[key]))),
  );
  return { size, plas, inputs, outputs };
}

export function meanDelay(chip: CpldChip, surveys: readonly PlaNeeds[]): number {
  const { pla, crossbar } = delaysOf(chip);
  return ((pla + crossbar) * surveys.reduce((sum, { depth }) => sum + depth, 0)) / surveys.length;
}

export const areaDelay = (chip: CpldChip, surveys: readonly PlaNeeds[]): number =>
  programmableBits(chip) * meanDelay(chip, surveys);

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

/** The search is by halves, and routing is partly luck, so the result is always one that did route. */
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
