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
