// The iCE40 parts that Refit builds for. Several parts share a die and differ in speed or packages.
import type { PartInfo } from '../info.js';

export interface Part extends PartInfo {
  readonly die: string;
  /** Which delay table applies. */
  readonly grade: string;
  /** The 4k parts are 8k dies in other packages, which the database lists with this suffix. */
  readonly packageSuffix?: string;
}

export const PARTS: Readonly<Record<string, Part>> = {
  lp384: { die: '384', grade: 'lp384', defaultPackage: 'qn32' },
  lp1k: { die: '1k', grade: 'lp1k', defaultPackage: 'tq144' },
  hx1k: { die: '1k', grade: 'hx1k', defaultPackage: 'tq144' },
  lp4k: { die: '8k', grade: 'lp8k', defaultPackage: 'tq144', packageSuffix: ':4k' },
  hx4k: { die: '8k', grade: 'hx8k', defaultPackage: 'tq144', packageSuffix: ':4k' },
  lp8k: { die: '8k', grade: 'lp8k', defaultPackage: 'ct256' },
  hx8k: { die: '8k', grade: 'hx8k', defaultPackage: 'ct256' },
  up3k: { die: '5k', grade: 'up5k', defaultPackage: 'sg48' },
  up5k: { die: '5k', grade: 'up5k', defaultPackage: 'sg48' },
  u1k: { die: 'u4k', grade: 'u4k', defaultPackage: 'sg48' },
  u2k: { die: 'u4k', grade: 'u4k', defaultPackage: 'sg48' },
  u4k: { die: 'u4k', grade: 'u4k', defaultPackage: 'sg48' },
};
