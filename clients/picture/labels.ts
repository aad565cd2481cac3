// Puts each macro's name where its cells are densest, and leaves out those that would collide.
import type { Layout } from '../../protocol/layout.js';
import { visible } from '../words.js';
import { centreOf, type Geometry, type Point } from './geometry.js';
import { sitesByMacro } from './scene.js';

export interface Label {
  text: string;
  at: Point;
}

export const LABEL_PIXELS = 12;
export const LABEL_FONT = 'system-ui, sans-serif';
const CHARACTER_PIXELS = 7.4;
const MOST_CHARACTERS = 28;
/** Tiles within which cells count as near each other. */
const REACH = 2;
const MOST_CANDIDATES = 40;

/** Shortens a name to its end, which is the most specific part. */
export const shortened = (name: string, most = MOST_CHARACTERS): string =>
  visible(name.length > most ? `…${name.slice(1 - most)}` : name);

/** A label for each macro, the largest macro first. */
export function macroLabels(geometry: Geometry, layout: Layout): Label[] {
  const groups = [...sitesByMacro(layout)].sort((a, b) => b[1].length - a[1].length);
  return groups.map(([macro, sites]) => {
    const points = sites.map((site) => centreOf(geometry.sites[site]));
    const crowdAt = ([x, y]: Point): number =>
      points.reduce(
        (sum, other) => sum + Math.exp(-((other[0] - x) ** 2 + (other[1] - y) ** 2) / REACH ** 2),
        0,
      );
    const stride = Math.ceil(points.length / MOST_CANDIDATES);
    const candidates = points
      .filter((_, index) => index % stride === 0)
      .map((at) => ({ at, crowd: crowdAt(at) }));
    const { at } = candidates.reduce((best, other) => (other.crowd > best.crowd ? other : best));
    return { text: shortened(layout.macros[macro].name), at };
  });
}

/** The labels that have room at `scale` pixels a tile. */
export function spaced(labels: Label[], scale: number): Label[] {
  const kept: Label[] = [];
  const collide = (a: Label, b: Label): boolean =>
    Math.abs(a.at[0] - b.at[0]) * scale < ((a.text.length + b.text.length) * CHARACTER_PIXELS) / 2 &&
    Math.abs(a.at[1] - b.at[1]) * scale < LABEL_PIXELS * 1.4;
  for (const label of labels) if (!kept.some((other) => collide(label, other))) kept.push(label);
  return kept;
}
