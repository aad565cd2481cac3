// What all the research fabrics have in common: they are built at a size that is chosen for each design.
import type { DeviceSize, Fabric, FabricTuning } from '../../fabric/fabric.js';
import { gridMetric } from '../../fabric/grid-metric.js';

/** A fabric's size. Columns and rows count only logic. The property names are part of the cache's format. */
export interface FabricSize extends DeviceSize {
  readonly channelWidth: number;
  /**
   * For a time-multiplexed fabric: the cycles in its schedule, and the fewest that the design it was made for allowed.
   */
  readonly phases?: number;
  readonly leastPhases?: number;
  /** For a CPLD: its numbers of PLAs and pads. */
  readonly counts?: Readonly<Record<'plas' | 'inputs' | 'outputs', number>>;
}

/** The size of a fabric that `sizedFabric` made. */
export const sizeOf = ({ size }: Fabric): FabricSize => size as FabricSize;

export const describeArray = ({ columns, rows }: DeviceSize): string => `array of ${columns} by ${rows}`;

/** The timing weight for a fabric without delays, where timing has no effect anyway. */
const NOMINAL_TILES_PER_NS = 60;

export type BareFabric = Pick<Fabric, 'name' | 'width' | 'height' | 'sites' | 'wires' | 'switches'>;

export function sizedFabric(bare: BareFabric, size: FabricSize): Fabric {
  const tuning: FabricTuning = {
    // The time that a signal takes across one tile is worth one tile of wire.
    tilesPerNs: (across) => (across === 0 ? NOMINAL_TILES_PER_NS : (bare.width + bare.height) / across),
    // Wire is most of the delay and many paths are near the worst, so sharper weights would only reshuffle those paths.
    criticalityExponent: 8,
    // Tessier has 0.0075 and 0.03, but our first iteration lets nets share wires cheaply. See docs/research/papers.md.
    routability: [0.35, 0.65],
    // Channels that run between tiles have their switches in the tile below and to the left.
    macroMargin: 1,
  };
  const remedies = {
    forSites: () => 'Trim the design, or set more columns and rows.',
    forWires: `The array is ${size.columns} by ${size.rows} with ${size.channelWidth} tracks; set more of either.`,
  };
  return { ...bare, size, metric: gridMetric(bare), tuning, remedies };
}
