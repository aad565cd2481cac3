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
      const room = inset(this.roomIn(tile), -SITE_GAP);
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

  /** A tile's position in the chip's own coordinates. */
  positionOf(tile: number): Point {
    return [tile % this.chip.width, Math.floor(tile / this.chip.width)];
  }

  tileBox(tile: number): Box {
    const [x, y] = this.positionOf(tile);
    return inset({ x, y: this.flipped(y), width: 1, height: 1 }, TILE_GAP);
  }

  /** The part of a tile that its sites fill. */
  roomIn(tile: number): Box {
    return inset(this.tileBox(tile), TILE_PADDING);
  }

  sitesIn(tile: number): readonly Site[] {
    return this.tiles.get(tile) ?? [];
  }

  /** The tiles that a box touches. */
  tilesIn({ x, y, width, height }: Box): number[] {
    const tiles: number[] = [];
    for (let row = Math.max(0, Math.floor(y)); row < Math.min(this.chip.height, y + height); row++)
      for (let column = Math.max(0, Math.floor(x)); column < Math.min(this.chip.width, x + width); column++)
        tiles.push(this.flipped(row) * this.chip.width + column);
    return tiles;
  }

  get whole(): Box {
    return { x: 0, y: 0, width: this.chip.width, height: this.chip.height };
  }

  siteAt([x, y]: Point): Site | undefined {
    const tile = this.flipped(Math.floor(y)) * this.chip.width + Math.floor(x);
    return this.tiles.get(tile)?.find((site) => {
      const box = inset(site, -SITE_GAP);
      return x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;
    });
  }

  /** The box around some sites. */
  around(ids: number[]): Box {
    const sites = ids.map((id) => this.sites[id]);
    const least = (of: (site: Site) => number): number =>
      sites.reduce((low, site) => Math.min(low, of(site)), Infinity);
    const [x, y] = [least((site) => site.x), least((site) => site.y)];
    return {
      x,
      y,
      width: -least((site) => x - site.x - site.width),
      height: -least((site) => y - site.y - site.height),
    };
  }

  /** The picture's row for one of the chip's, and the other way round. */
  private flipped(row: number): number {
    return this.chip.isTopDown ? row : this.chip.height - 1 - row;
  }
}
