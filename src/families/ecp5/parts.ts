// The ten ECP5 parts.
import type { PartInfo } from '../info.js';

export interface Part extends PartInfo {
  /** Lattice's name for it. */
  readonly model: string;
  readonly die: string;
}

const part = (series: string, size: number, die = size): Part => ({
  model: `LFE5${series}-${size}F`,
  die: `${die}k`,
  defaultPackage: 'cabga381',
  speeds: series === 'UM5G' ? [8] : [6, 7, 8],
});

/** A 12F is the 25F's die under another IDCODE. */
export const PARTS: Readonly<Record<string, Part>> = {
  '12k': part('U', 12, 25),
  ...Object.fromEntries(
    [
      ['', 'U'],
      ['um-', 'UM'],
      ['um5g-', 'UM5G'],
    ].flatMap(([prefix, series]) => [25, 45, 85].map((size) => [`${prefix}${size}k`, part(series, size)])),
  ),
};

/** The name of a part's delay tables. */
export const gradeOf = ({ model }: Part, speed: number): string =>
  model.includes('5G') ? '8_5G' : `${speed}`;
