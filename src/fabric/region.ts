// A rectangle of tiles.
import type { Fabric } from './fabric.js';

/** In tiles, all four inclusive. */
export interface Region {
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
  readonly top: number;
}

export function contains({ left, bottom, right, top }: Region, x: number, y: number): boolean {
  return x >= left && x <= right && y >= bottom && y <= top;
}

export function grown({ left, bottom, right, top }: Region, margin: number): Region {
  return { left: left - margin, bottom: bottom - margin, right: right + margin, top: top + margin };
}

/** The box around some sites, and around `start` if given. */
export function regionAround({ sites }: Fabric, placed: Int32Array, start?: Region): Region {
  const [x = 0, y = 0] = [sites.x[placed[0]], sites.y[placed[0]]];
  let { left, bottom, right, top } = start ?? { left: x, bottom: y, right: x, top: y };
  for (let index = 0; index < placed.length; index++) {
    const site = placed[index];
    left = Math.min(left, sites.x[site]);
    bottom = Math.min(bottom, sites.y[site]);
    right = Math.max(right, sites.x[site]);
    top = Math.max(top, sites.y[site]);
  }
  return { left, bottom, right, top };
}

export const wholeChip = ({ width, height }: Pick<Fabric, 'width' | 'height'>): Region => ({
  left: 0,
  bottom: 0,
  right: width - 1,
  top: height - 1,
});

/** The tiles that are in both. It may be empty. */
export const intersection = (a: Region, b: Region): Region => ({
  left: Math.max(a.left, b.left),
  bottom: Math.max(a.bottom, b.bottom),
  right: Math.min(a.right, b.right),
  top: Math.min(a.top, b.top),
});

export const tilesIn = ({ left, bottom, right, top }: Region): number =>
  Math.max(0, right - left + 1) * Math.max(0, top - bottom + 1);

/** A region as a placement constraint writes it. */
export const regionText = ({ left, bottom, right, top }: Region): string =>
  `[${left}, ${bottom}, ${right}, ${top}]`;
