// A layout as a list of shapes, which the viewer paints on its canvas and `--svg` writes out.
import type { Layout, LayoutNet, PathStop } from '../../protocol/layout.js';
import { type Box, centreOf, type Geometry, inset, type Point, type Site } from './geometry.js';
import { heatColour, macroColour, type Palette } from './palette.js';

export interface Outline {
  /** SVG path data, in tiles. */
  data: string;
  fill?: string;
  stroke?: string;
  /** The stroke width in pixels, at any zoom. */
  width?: number;
  opacity?: number;
}

export const LAYERS = ['names', 'changes', 'path', 'wires', 'congestion'] as const;
export type Layer = (typeof LAYERS)[number];
export const USUAL_LAYERS: readonly Layer[] = ['names', 'changes', 'path'];

export interface SceneOptions {
  palette: Palette;
  layers: ReadonlySet<Layer>;
  path?: { stops: PathStop[] };
  /** The sites and nets to highlight, while the rest fades. */
  selection?: { sites: number[]; nets: LayoutNet[] };
}

/** The part of the chip to draw, and the pixels of a tile. */
export interface Viewport {
  box: Box;
  scale: number;
}

/** With smaller tiles or more sites in view, each tile is drawn as bars that show how full it is, and of which macros. */
const LEAST_PIXELS_FOR_SITES = 12;
const MOST_SITES = 30_000;
/** Of more lines than these in view, an even sample is drawn. They would only fill the picture with one colour. */
const MOST_STRETCHES = 30_000;
const MOST_RAYS = 4000;
const HEAT_STEPS = 10;
/** The lanes across a tile, over which nets are spread so that they can be told apart. */
const LANES = 23;
/** Wires are painted in batches, so that those which overlap add up. */
const WIRE_BATCHES = 6;

const short = (value: number): number => Math.round(value * 1000) / 1000;
const point = ([x, y]: Point): string => `${short(x)} ${short(y)}`;
const box = ({ x, y, width, height }: Box): string =>
  `M${point([x, y])}h${short(width)}v${short(height)}h${short(-width)}z`;
const line = (points: Point[]): string => `M${points.map(point).join('L')}`;

function grouped<Item>(items: Iterable<Item>, keyOf: (item: Item) => number): Map<number, Item[]> {
  const groups = new Map<number, Item[]>();
  for (const item of items)
    (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))!).push(item);
  return groups;
}

const macroSites = new WeakMap<Layout, Map<number, number[]>>();

/** Each macro's sites. */
export function sitesByMacro(layout: Layout): Map<number, number[]> {
  const { cells } = layout;
  if (!macroSites.has(layout))
    macroSites.set(
      layout,
      grouped(Object.keys(cells).map(Number), (site) => cells[site].macro),
    );
  return macroSites.get(layout)!;
}

function sampled<Item>(items: Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, at) => at % stride === 0);
}

/** Whether the rectangle between two points comes within a tile of a box. */
const touches = ({ x, y, width, height }: Box, a: Point, b: Point): boolean =>
  Math.max(a[0], b[0]) > x - 1 &&
  Math.min(a[0], b[0]) < x + width + 1 &&
  Math.max(a[1], b[1]) > y - 1 &&
  Math.min(a[1], b[1]) < y + height + 1;

/** The path data of the wires in view, in batches. */
function wiresOf(geometry: Geometry, { nets, congestion }: Layout, inView: Box): string[] {
  const centres = congestion.map((_, tile) => centreOf(geometry.tileBox(tile)));
  const stretches: { from: number; start: Point; end: Point }[] = [];
  for (const { from, wires } of Object.values(nets))
    for (let index = 0; index < wires.length; index += 2) {
      const [start, end] = [centres[wires[index]], centres[wires[index + 1]]];
      if (touches(inView, start, end)) stretches.push({ from, start, end });
    }
  const inLane = ({ from, start, end }: (typeof stretches)[number]): string => {
    const lane = (stride: number): number => (((from * stride) % LANES) / LANES - 0.48) * 0.86;
    return line([start, end].map(([x, y]) => [x + lane(7), y + lane(10)]));
  };
  const batches = grouped(sampled(stretches, MOST_STRETCHES), ({ from }) => from % WIRE_BATCHES);
  return [...batches.values()].map((batch) => batch.map(inLane).join(''));
}

/** A box and the macro that fills it, or FREE. */
type Patch = [macro: number, box: Box];
const FREE = -1;

/** A tile's sites as one bar for each macro, the free ones on top. */
function barsOf(room: Box, macros: number[]): Patch[] {
  const counts = new Map<number, number>();
  for (const macro of macros.sort((a, b) => a - b)) counts.set(macro, (counts.get(macro) ?? 0) + 1);
  let { y } = room;
  return [...counts].map(([macro, count]) => {
    const height = (room.height * count) / macros.length;
    y += height;
    return [macro, { x: room.x, y: y - height, width: room.width, height }];
  });
}

/** The congestion heat map. Its scale ends at the busiest tile. */
function heatOf(geometry: Geometry, { congestion }: Layout, inView: number[]): Outline[] {
  const most = Math.max(1, ...congestion);
  const tiles = inView.filter((tile) => congestion[tile] > 0);
  return [...grouped(tiles, (tile) => Math.ceil((congestion[tile] / most) * HEAT_STEPS))].map(
    ([step, own]) => ({
      data: own.map((tile) => box(geometry.tileBox(tile))).join(''),
      fill: heatColour(step / HEAT_STEPS),
      opacity: (0.85 * step) / HEAT_STEPS,
    }),
  );
}

/** The shapes in view. Their number is bounded, whatever the size of the design. */
export function sceneOf(
  geometry: Geometry,
  layout: Layout,
  { palette, layers, path, selection }: SceneOptions,
  viewport: Viewport,
): Outline[] {
  const { sites } = geometry;
  const tiles = geometry.tilesIn(viewport.box);
  const isInView = new Set(tiles);
  const showsSites =
    viewport.scale >= LEAST_PIXELS_FOR_SITES &&
    tiles.reduce((sum, tile) => sum + geometry.sitesIn(tile).length, 0) <= MOST_SITES;
  /** The sites that are in view, or their tiles where sites are not shown. */
  const boxes = (ids: number[], margin = 0): string => {
    const own = ids.map((id) => sites[id]).filter(({ tile }) => isInView.has(tile));
    const shown = showsSites
      ? own
      : [...new Set(own.map(({ tile }) => tile))].map((tile) => geometry.roomIn(tile));
    return shown.map((each) => box(inset(each, -margin))).join('');
  };
  const macroAt = ({ id }: Site): number => layout.cells[id]?.macro ?? FREE;
  const patches = tiles.flatMap((tile) =>
    showsSites
      ? geometry.sitesIn(tile).map((site): Patch => [macroAt(site), site])
      : barsOf(geometry.roomIn(tile), geometry.sitesIn(tile).map(macroAt)),
  );
  const isFaded = selection !== undefined || layers.has('congestion');
  const opacity = isFaded ? 0.3 : layers.has('wires') ? 0.6 : 1;
  const shapes: Outline[] = [
    { data: tiles.map((tile) => box(geometry.tileBox(tile))).join(''), fill: palette.tile },
    ...[...grouped(patches, ([macro]) => macro)].map(([macro, own]) => ({
      data: own.map(([, each]) => box(each)).join(''),
      ...(macro === FREE
        ? { fill: palette.site }
        : { fill: macroColour(palette, layout.macros[macro].name), opacity }),
    })),
  ];
  /** Adds a line with a rim of the background colour, which keeps it clear over any colour. */
  const addRimmed = (data: string, stroke: string, width: number): number =>
    shapes.push({ data, stroke: palette.paper, width: width + 2.5, opacity: 0.85 }, { data, stroke, width });

  if (layers.has('congestion')) shapes.push(...heatOf(geometry, layout, tiles));
  for (const data of layers.has('wires') ? wiresOf(geometry, layout, viewport.box) : [])
    shapes.push({ data, stroke: palette.wire, width: 0.6, opacity: 0.3 });
  if (layers.has('changes')) addRimmed(boxes(layout.changed, 0.01), palette.change, 1.5);
  if (layers.has('path') && path) {
    const stops = path.stops.map(({ site }) => site);
    addRimmed(line(stops.map((site) => centreOf(sites[site]))), palette.path, 2);
    shapes.push({ data: boxes(stops), fill: palette.path });
  }
  if (selection) {
    const rays = selection.nets
      .flatMap(({ from, to }) => to.map((site) => [from, site].map((end) => centreOf(sites[end]))))
      .filter(([start, end]) => touches(viewport.box, start, end));
    shapes.push({
      data: sampled(rays, MOST_RAYS).map(line).join(''),
      stroke: palette.selection,
      width: 1,
      opacity: 0.7,
    });
    shapes.push({ data: boxes(selection.sites), fill: palette.selection });
  }
  return shapes.filter(({ data }) => data !== '');
}
