// Paints a scene on the canvas. While the view moves it only stretches bitmaps, which costs the same for any design;
// the shapes in view are painted sharp again once it rests.
import type { Box } from '../picture/geometry.js';
import { type Label, LABEL_FONT, LABEL_PIXELS } from '../picture/labels.js';
import type { Palette } from '../picture/palette.js';
import type { Outline, Viewport } from '../picture/scene.js';
import type { Camera } from './camera.js';

const REST_MS = 120;
const OVERVIEW_PIXELS = 1400;

export interface Scene {
  shapes(viewport: Viewport): Outline[];
  whole: Box;
  palette: Palette;
  /** The labels for the box that is in view, at `scale` pixels a tile. */
  labels(inView: Box, scale: number): { large: Label[]; small: Label[] };
}

interface Bitmap {
  image: HTMLCanvasElement;
  /** The part of the chip that it shows. */
  box: Box;
}

export class Painter {
  private scene?: Scene;
  private overview?: Bitmap;
  private sharp?: Bitmap;
  private frame?: number;
  private rest?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly camera: () => Camera,
  ) {}

  show(scene: Scene): void {
    this.scene = scene;
    this.overview = this.sharp = undefined;
    this.repaint();
  }

  moved(): void {
    clearTimeout(this.rest);
    this.rest = setTimeout(() => {
      this.sharp = undefined;
      this.repaint();
    }, REST_MS);
    this.repaint();
  }

  private repaint(): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      if (this.scene && this.canvas.clientWidth > 0) this.paint(this.scene);
    });
  }

  private render({ shapes, palette }: Scene, box: Box, scale: number, density: number): Bitmap {
    const image = document.createElement('canvas');
    const pixels = scale * density;
    [image.width, image.height] = [Math.round(box.width * pixels), Math.round(box.height * pixels)];
    const context = image.getContext('2d', { alpha: false })!;
    context.fillStyle = palette.paper;
    context.fillRect(0, 0, image.width, image.height);
    context.setTransform(pixels, 0, 0, pixels, -box.x * pixels, -box.y * pixels);
    context.lineJoin = 'round';
    for (const { data, fill, stroke, width = 1, opacity = 1 } of shapes({ box, scale: pixels })) {
      context.globalAlpha = opacity;
      context.lineWidth = width / scale;
      context.fillStyle = context.strokeStyle = fill ?? stroke!;
      if (fill) context.fill(new Path2D(data));
      else context.stroke(new Path2D(data));
    }
    return { image, box };
  }

  private paint(scene: Scene): void {
    const { canvas } = this;
    const camera = this.camera();
    const { scale } = camera.view;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((pixels) =>
      Math.round(pixels * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) [canvas.width, canvas.height] = [width, height];
    const [x, y] = camera.toChip([0, 0]);
    const inView = { x, y, width: canvas.clientWidth / scale, height: canvas.clientHeight / scale };
    this.sharp ??= this.render(scene, inView, scale, devicePixelRatio);

    const context = canvas.getContext('2d', { alpha: false })!;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.fillStyle = scene.palette.paper;
    context.fillRect(0, 0, width, height);
    const stretch = ({ image, box }: Bitmap): void =>
      context.drawImage(image, ...camera.toCanvas([box.x, box.y]), box.width * scale, box.height * scale);
    if (!covers(this.sharp.box, inView, scene.whole)) {
      const { whole } = scene;
      stretch(
        (this.overview ??= this.render(
          scene,
          whole,
          OVERVIEW_PIXELS / Math.max(whole.width, whole.height),
          1,
        )),
      );
    }
    stretch(this.sharp);
    this.write(context, scene, inView);
  }

  private write(context: CanvasRenderingContext2D, { labels, palette }: Scene, inView: Box): void {
    const camera = this.camera();
    const { large, small } = labels(inView, camera.view.scale);
    Object.assign(context, { textAlign: 'center', textBaseline: 'middle', lineJoin: 'round', lineWidth: 3 });
    [context.fillStyle, context.strokeStyle] = [palette.ink, palette.paper];
    for (const [font, texts] of [
      [`${LABEL_PIXELS - 1}px`, small],
      [`600 ${LABEL_PIXELS}px`, large],
    ] as const) {
      context.font = `${font} ${LABEL_FONT}`;
      for (const { text, at } of texts) {
        context.strokeText(text, ...camera.toCanvas(at));
        context.fillText(text, ...camera.toCanvas(at));
      }
    }
  }
}

/** Whether `box` holds all of the chip that is in view. */
function covers(box: Box, inView: Box, whole: Box): boolean {
  const holds = (start: 'x' | 'y', size: 'width' | 'height'): boolean =>
    box[start] <= Math.max(inView[start], 0) &&
    box[start] + box[size] >= Math.min(inView[start] + inView[size], whole[size]);
  return holds('x', 'width') && holds('y', 'height');
}
