// The chip on its canvas: its layers, what is pointed at, and what is selected.
import type { Layout } from '../../protocol/layout.js';
import { type Box, centreOf, Geometry, type Point } from '../picture/geometry.js';
import { type Label, macroLabels, shortened, spaced } from '../picture/labels.js';
import type { Palette } from '../picture/palette.js';
import { type Layer, LAYERS, type SceneOptions, sceneOf, USUAL_LAYERS } from '../picture/scene.js';
import { placeOf } from '../words.js';
import { Camera } from './camera.js';
import { bringIntoView, byId, element, fill } from './dom.js';
import { Painter, type Scene } from './painter.js';
import { showSelection } from './selection-panel.js';
import { cellSelector, type Selector } from './selectors.js';

const LAYER_NAMES: Record<Layer, string> = {
  names: 'Names',
  changes: 'Last change',
  path: 'Critical path',
  wires: 'Wires',
  congestion: 'Congestion',
};
/** From this zoom on, cells show their own names instead of their macro's. */
const PIXELS_FOR_CELL_NAMES = 190;
const CHARACTER_PIXELS = 6.6;
const HINT = 'Drag to pan, scroll to zoom, click a cell for its connections.';

export class ChipView {
  private readonly canvas = byId<HTMLCanvasElement>('chip');
  private readonly painter: Painter = new Painter(this.canvas, () => this.camera);
  private readonly camera = new Camera(this.canvas, {
    onMove: () => this.painter.moved(),
    onPoint: (at) => this.showPointed(at),
    onClick: (at) => this.selectAt(at),
  });
  private readonly layers = new Set(USUAL_LAYERS);
  private shown?: { layout: Layout; geometry: Geometry; labels: Label[]; path?: SceneOptions['path'] };
  private selector?: Selector;

  constructor(private readonly palette: () => Palette) {
    this.showSwitches();
    byId('fit').addEventListener('click', () => this.camera.flyTo());
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.select(undefined));
  }

  show(layout: Layout, path: SceneOptions['path']): void {
    const { chip } = layout;
    const isSameChip = this.shown?.geometry.chip.name === chip.name;
    const geometry = isSameChip ? this.shown!.geometry : new Geometry(chip);
    const labels = this.shown?.layout === layout ? this.shown.labels : macroLabels(geometry, layout);
    this.shown = { layout, geometry, path, labels };
    if (!isSameChip) this.camera.setChip(geometry.whole);
    byId('waiting').hidden = true;
    this.redraw();
  }

  /** Brings the path into view, with its layer on and nothing else selected. */
  reveal(): void {
    if (!this.shown?.path?.stops.length) return;
    this.selector = undefined;
    this.layers.add('path');
    this.showSwitches();
    this.camera.flyTo(this.shown.geometry.around(this.shown.path.stops.map(({ site }) => site)));
    this.redraw();
  }

  select(selector: Selector | undefined, goesThere = true): void {
    if (!this.shown || selector === this.selector) return;
    this.selector = selector;
    const sites = selector?.pick(this.shown.layout).sites ?? [];
    if (goesThere && sites.length > 0) this.camera.flyTo(this.shown.geometry.around(sites));
    this.redraw();
  }

  /** Selects, and brings the list of drivers and readers into view. */
  inspect(selector: Selector | undefined, goesThere = true): void {
    this.select(selector, goesThere);
    if (!selector) return;
    for (const list of byId('selection').querySelectorAll('ul')) list.scrollTo(0, 0);
    bringIntoView('selection');
  }

  private redraw(): void {
    if (!this.shown) return;
    const { layout, geometry, path } = this.shown;
    const { layers } = this;
    // A selection with no cells stays, since the next save may bring them back.
    const selected = this.selector && { title: this.selector.title, ...this.selector.pick(layout) };
    const selection = selected?.sites.length ? selected : undefined;
    showSelection(layout, selected, (selector) => this.inspect(selector));
    const palette = this.palette();
    this.painter.show({
      shapes: (viewport) => sceneOf(geometry, layout, { palette, layers, path, selection }, viewport),
      whole: geometry.whole,
      palette,
      labels: (inView, scale) => this.labelsFor(inView, scale),
    });
    const notes = [
      layers.has('changes') && layout.changed.length > 0
        ? `Changed cells, outlined: ${layout.changed.length}`
        : [],
      layers.has('congestion')
        ? `the deepest violet has ${Math.max(...layout.congestion)}% of its wires in use`
        : [],
    ];
    fill(byId('legend'), notes.flat().join(' · '));
    this.showPointed(undefined);
  }

  private labelsFor(inView: Box, scale: number): ReturnType<Scene['labels']> {
    const { layout, geometry, labels } = this.shown!;
    if (!this.layers.has('names')) return { large: [], small: [] };
    if (scale < PIXELS_FOR_CELL_NAMES) return { large: spaced(labels, scale), small: [] };
    const sites = geometry.tilesIn(inView).flatMap((tile) => geometry.sitesIn(tile));
    const small = sites.flatMap((site) => {
      const name = layout.cells[site.id]?.name;
      if (!name) return [];
      return {
        text: shortened(name, Math.max(2, Math.floor((site.width * scale) / CHARACTER_PIXELS))),
        at: centreOf(site),
      };
    });
    return { large: [], small };
  }

  private describe(at: Point): string | undefined {
    const site = this.shown?.geometry.siteAt(at);
    if (!site) return undefined;
    const { layout, geometry } = this.shown!;
    const cell = layout.cells[site.id];
    const where = `${layout.chip.siteTypes[site.type].name} at (${geometry.positionOf(site.tile).join(', ')})`;
    const facts = cell ? [cell.name, `in ${layout.macros[cell.macro].name}`, placeOf(cell)] : ['free'];
    return [...facts, where, `${layout.congestion[site.tile]}% of wires in use`].filter(Boolean).join(' · ');
  }

  private showPointed(at: Point | undefined): void {
    const selected = this.selector && `Selected: ${this.selector.title}. Esc clears it.`;
    fill(byId('pointed'), (at && this.describe(at)) ?? selected ?? HINT);
  }

  private selectAt(at: Point): void {
    const site = this.shown?.geometry.siteAt(at);
    const layout = this.shown?.layout;
    this.inspect(site && layout?.cells[site.id] && cellSelector(layout, site.id), false);
  }

  private showSwitches(): void {
    fill(byId('layers'), ...LAYERS.map((layer) => this.switchFor(layer)));
  }

  private switchFor(layer: Layer): HTMLElement {
    const input = Object.assign(element('input', ''), { type: 'checkbox', checked: this.layers.has(layer) });
    input.addEventListener('change', () => {
      if (!this.layers.delete(layer)) this.layers.add(layer);
      this.redraw();
    });
    return element('label', '', input, LAYER_NAMES[layer]);
  }
}
