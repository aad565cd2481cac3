// A layout as a list of shapes, which the viewer paints on its canvas and `--svg` writes out.
import type { Layout, LayoutNet, PathStop } from '../../protocol/layout.js';
import { type Box, centreOf, type Geometry, inset, type Point } from './geometry.js';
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

/** Each macro's sites. */
export const sitesByMacro = ({ cells }: Layout): Map<number, number[]> =>
  grouped(Object.keys(cells).map(Number), (site) => cells[site].macro);

function wiresOf(geometry: Geometry, { from, wires }: LayoutNet): string {
  const lane = (stride: number): number => (((from * stride) % LANES) / LANES - 0.48) * 0.86;
  const at = (tile: number): Point => {
    const [x, y] = centreOf(geometry.tileBox(tile));
    return [x + lane(7), y + lane(10)];
  };
  let data = '';
  for (let index = 0; index < wires.length; index += 2)
    data += line([at(wires[index]), at(wires[index + 1])]);
  return data;
}

/** The congestion heat map. Its scale ends at the busiest tile. */
function heatOf(geometry: Geometry, { congestion }: Layout): Outline[] {
  const most = Math.max(1, ...congestion);
  const tiles = [...congestion.keys()].filter((tile) => congestion[tile] > 0);
  return [...grouped(tiles, (tile) => Math.ceil((congestion[tile] / most) * HEAT_STEPS))].map(
    ([step, own]) => ({
      data: own.map((tile) => box(geometry.tileBox(tile))).join(''),
      fill: heatColour(step / HEAT_STEPS),
      opacity: (0.85 * step) / HEAT_STEPS,
    }),
  );
}

export function sceneOf(
  geometry: Geometry,
  layout: Layout,
  { palette, layers, path, selection }: SceneOptions,
): Outline[] {
  const { sites } = geometry;
  const boxes = (ids: number[], margin = 0): string =>
    ids.map((id) => box(inset(sites[id], -margin))).join('');
  const isFaded = selection !== undefined || layers.has('congestion');
  const opacity = isFaded ? 0.3 : layers.has('wires') ? 0.6 : 1;
  const shapes: Outline[] = [
    { data: layout.congestion.map((_, tile) => box(geometry.tileBox(tile))).join(''), fill: palette.tile },
    { data: boxes([...sites.keys()].filter((site) => !(site in layout.cells))), fill: palette.site },
    ...[...sitesByMacro(layout)].map(([macro, own]) => ({
      data: boxes(own),
      fill: macroColour(palette, layout.macros[macro].name),
      opacity,
    })),
  ];
  /** Adds a line with a rim of the background colour, which keeps it clear over any colour. */
  const addRimmed = (data: string, stroke: string, width: number): number =>
    shapes.push({ data, stroke: palette.paper, width: width + 2.5, opacity: 0.85 }, { data, stroke, width });

  if (layers.has('congestion')) shapes.push(...heatOf(geometry, layout));
  if (layers.has('wires')) {
    for (const nets of grouped(Object.values(layout.nets), ({ from }) => from % WIRE_BATCHES).values())
      shapes.push({
        data: nets.map((net) => wiresOf(geometry, net)).join(''),
        stroke: palette.wire,
        width: 0.6,
        opacity: 0.3,
      });
  }
  if (layers.has('changes')) addRimmed(boxes(layout.changed, 0.01), palette.change, 1.5);
  if (layers.has('path') && path) {
    const stops = path.stops.map(({ site }) => site);
    addRimmed(line(stops.map((site) => centreOf(sites[site]))), palette.path, 2);
    shapes.push({ data: boxes(stops), fill: palette.path });
  }
  if (selection) {
    const rays = selection.nets.flatMap(({ from, to }) =>
      to.map((site) => line([from, site].map((end) => centreOf(sites[end])))),
    );
    shapes.push({ data: rays.join(''), stroke: palette.selection, width: 1, opacity: 0.7 });
    shapes.push({ data: boxes(selection.sites), fill: palette.selection });
  }
  return shapes.filter(({ data }) => data !== '');
}
