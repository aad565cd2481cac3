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

/** The packages, by their letters in an ordering code. */
const PACKAGE_KINDS: Readonly<Record<string, string>> = { BG: 'cabga', MG: 'csfbga', TG: 'tqfp' };

/** Reads a code such as LFE5U-25F-6BG381C, which may end after the size. */
export function partOfCode(code: string): { device: string; package?: string; speed?: number } | undefined {
  const [, model, speed, kind, balls] =
    /^(LFE5\w+-\d+F)(?:-(\d)([BMT]G)(\d+)[CI]?)?$/.exec(code.toUpperCase()) ?? [];
  const device = Object.keys(PARTS).find((name) => PARTS[name].model === model);
  if (device === undefined) return undefined;
  return speed ? { device, package: PACKAGE_KINDS[kind] + balls, speed: Number(speed) } : { device };
}
