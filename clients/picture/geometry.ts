// Where each tile and site is in the picture. A tile is one unit wide, and y runs downwards.
import type { Layout } from '../../protocol/layout.js';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Site extends Box {
  id: number;
  tile: number;
  type: number;
}

export type Point = [x: number, y: number];

const TILE_GAP = 0.025;
const TILE_PADDING = 0.06;
const SITE_GAP = 0.022;
/** A cluster with more sites than this has them in two columns. */
const MOST_IN_A_COLUMN = 4;

export const centreOf = ({ x, y, width, height }: Box): Point => [x + width / 2, y + height / 2];

export const inset = ({ x, y, width, height }: Box, by: number): Box => ({
  x: x + by,
  y: y + by,
  width: width - 2 * by,
  height: height - 2 * by,
});

export class Geometry {
  readonly sites: Site[] = [];
  /** The sites of each tile that has any. */
  private readonly tiles = new Map<number, Site[]>();

  constructor(readonly chip: Layout['chip']) {
    const clusters = new Map<number, Layout['chip']['clusters']>();
    for (const cluster of chip.clusters)
      clusters.set(cluster[0], [...(clusters.get(cluster[0]) ?? []), cluster]);
    for (const [tile, own] of clusters) {
      const room = inset(this.tileBox(tile), TILE_PADDING - SITE_GAP);
      const sites = own.flatMap(([, type, first, size], strip) => {
        const columns = size > MOST_IN_A_COLUMN ? 2 : 1;
        const rows = Math.ceil(size / columns);
        const [width, height] = [room.width / own.length / columns, room.height / rows];
        return Array.from({ length: size }, (_, slot): Site => {
          const x = room.x + (strip * columns + (slot % columns)) * width;
          const y = room.y + (rows - 1 - Math.floor(slot / columns)) * height;
          return { ...inset({ x, y, width, height }, SITE_GAP), id: first + slot, tile, type };
        });
      });
      this.tiles.set(tile, sites);
      for (const site of sites) this.sites[site.id] = site;
    }
  }

  /** A tile's position in the chip's own coordinates, with y upwards. */
  positionOf(tile: number): Point {
    return [tile % this.chip.width, Math.floor(tile / this.chip.width)];
  }

  tileBox(tile: number): Box {
    const [x, y] = this.positionOf(tile);
    return inset({ x, y: this.chip.height - 1 - y, width: 1, height: 1 }, TILE_GAP);
  }

  siteAt([x, y]: Point): Site | undefined {
    const tile = (this.chip.height - 1 - Math.floor(y)) * this.chip.width + Math.floor(x);
    return this.tiles.get(tile)?.find((site) => {
      const box = inset(site, -SITE_GAP);
      return x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;
    });
  }

  /** The box around some sites. */
  around(ids: number[]): Box {
    const sites = ids.map((id) => this.sites[id]);
    const [x, y] = [Math.min(...sites.map((site) => site.x)), Math.min(...sites.map((site) => site.y))];
    const width = Math.max(...sites.map((site) => site.x + site.width)) - x;
    return { x, y, width, height: Math.max(...sites.map((site) => site.y + site.height)) - y };
  }
}
