// An island as the architecture of a target.
import type { ArraySize } from '../../flow/device-sizer.js';
import { type Architecture, MOST_COLUMNS } from '../lut/architecture.js';
import { buildIsland } from './fabric.js';
import { fillWithGates } from './gates/fill.js';
import type { Island } from './model.js';

export const MOST_TRACKS = 500;
/** At the least width, about this share of the tracks is in use. */
const USED_SHARE = 0.68;
/** Tiles of wire that each pin of a net adds to its estimate, and that each tile of a wire's length wastes there. */
const WIRE_FOR_EACH_PIN = 0.25;
const WASTE_FOR_EACH_PIN = 0.3;

export function islandArchitecture(island: Island): Architecture {
  const { segments, aspect, isOneWay, logic, productTerms, andChain } = island;
  const bounded = segments.filter(({ length }) => length < Infinity);
  const shareOf = (some: typeof segments): number => some.reduce((sum, { share }) => sum + share, 0);
  const meanLength =
    bounded.reduce((sum, { share, length }) => sum + share * length, 0) / shareOf(bounded) || 1;
  // A wire that spans the chip carries about as much as a short one.
  const usefulShare = Math.max(0.1, shareOf(bounded) / shareOf(segments));
  const step = isOneWay ? 2 : 1;
  const within = (count: number): number => Math.min(MOST_COLUMNS, Math.max(1, Math.round(count)));
  const arrayOf = ({ columns, rows }: Partial<ArraySize>): ArraySize => ({
    columns: columns ?? within(rows! * aspect),
    rows: rows ?? within(columns! / aspect),
  });
  const all = Array.from({ length: MOST_COLUMNS }, (_, side) =>
    arrayOf(aspect < 1 ? { rows: side + 1 } : { columns: side + 1 }),
  );
  return {
    delays: island.delays,
    traits: { productTerms, andChain },
    // With gates, a whole cluster is one cell.
    fill: andChain ? (given) => fillWithGates(island, given) : undefined,
    clusterSize: andChain ? 1 : logic.outputs.length,
    hasCrossbar: island.crossbar !== undefined && !andChain,
    hasFreeRegisters: island.hasFreeRegisters,
    placers: { usual: 'balanced', tight: 'compact' },
    widths: { step, sample: step * Math.max(8, 2 * Math.ceil(meanLength)), most: MOST_TRACKS },
    utilization: 1,
    arrays: island.array ? [island.array] : all,
    arrayOf,
    padsOf: ({ columns, rows }) => 2 * (columns + rows) * island.padsPerTile,
    estimateWidth: (wire, pins) =>
      (wire + pins * (WIRE_FOR_EACH_PIN + WASTE_FOR_EACH_PIN * (meanLength - 1))) /
      (2 * USED_SHARE * usefulShare),
    build: (size, name) => buildIsland(island, size, name),
  };
}
