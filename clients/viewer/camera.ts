// Which part of the chip is on the canvas, and the gestures and keys that move it.
import type { Box, Point } from '../picture/geometry.js';
import { isShortcut } from './dom.js';

const MOST_PIXELS_A_TILE = 700;
/** The least width of a view that is zoomed to a selection, so that a single cell still shows its surroundings. */
const LEAST_TILES_SHOWN = 7;
const MARGIN_PIXELS = 10;
const FLIGHT_MS = 260;
const ZOOM_FOR_WHEEL_PIXEL = 0.002;
const WHEEL_LINE_PIXELS = 30;
const KEY_PIXELS = 80;
const KEY_ZOOM = 1.4;
/** A press that moves no further than this is a click. */
const CLICK_PIXELS = 4;

/** The point of the chip at the middle of the canvas, and the pixels of a tile. */
export interface View {
  x: number;
  y: number;
  scale: number;
}

export interface CameraOwner {
  onMove(): void;
  onPoint(at: Point | undefined): void;
  onClick(at: Point): void;
}

export class Camera {
  view: View = { x: 0, y: 0, scale: 1 };
  private whole: Box = { x: 0, y: 0, width: 1, height: 1 };
  private showsWhole = true;
  private flight = 0;
  private readonly pointers = new Map<number, Point>();
  private travelled = 0;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly owner: CameraOwner,
  ) {
    new ResizeObserver(() => this.set(this.showsWhole ? this.framing(this.whole) : this.view)).observe(
      canvas,
    );
    canvas.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
    addEventListener('keydown', (event) => this.onKey(event));
    canvas.addEventListener('pointermove', (event) => this.onPointerMove(event));
    canvas.addEventListener('pointerleave', () => owner.onPoint(undefined));
    canvas.addEventListener('pointercancel', ({ pointerId }) => this.pointers.delete(pointerId));
    canvas.addEventListener('pointerdown', ({ pointerId, offsetX, offsetY }) => {
      canvas.setPointerCapture(pointerId);
      if (this.pointers.set(pointerId, [offsetX, offsetY]).size === 1) this.travelled = 0;
    });
    canvas.addEventListener('pointerup', ({ pointerId, offsetX, offsetY }) => {
      if (this.pointers.delete(pointerId) && this.travelled <= CLICK_PIXELS)
        owner.onClick(this.toChip([offsetX, offsetY]));
    });
  }

  toChip([x, y]: Point): Point {
    const { view, canvas } = this;
    return [
      view.x + (x - canvas.clientWidth / 2) / view.scale,
      view.y + (y - canvas.clientHeight / 2) / view.scale,
    ];
  }

  toCanvas([x, y]: Point): Point {
    const { view, canvas } = this;
    return [
      canvas.clientWidth / 2 + (x - view.x) * view.scale,
      canvas.clientHeight / 2 + (y - view.y) * view.scale,
    ];
  }

  setChip(whole: Box): void {
    [this.whole, this.showsWhole] = [whole, true];
    this.set(this.framing(whole));
  }

  /** Animates the view to a box, or else to the whole chip. */
  flyTo(box?: Box): void {
    const [from, to] = [this.view, box ? this.framing(box, 1) : this.framing(this.whole)];
    const [start, flight] = [performance.now(), ++this.flight];
    const duration = matchMedia('(prefers-reduced-motion)').matches ? 1 : FLIGHT_MS;
    this.showsWhole = !box;
    const step = (): void => {
      if (flight !== this.flight) return;
      const done = 1 - (1 - Math.min(1, (performance.now() - start) / duration)) ** 3;
      const [x, y] = [from.x + (to.x - from.x) * done, from.y + (to.y - from.y) * done];
      this.set({ x, y, scale: from.scale * (to.scale / from.scale) ** done });
      if (done < 1) requestAnimationFrame(step);
    };
    step();
  }

  private framing({ x, y, width, height }: Box, tilesAround = 0): View {
    const fits = (pixels: number, tiles: number): number =>
      Math.max(1, pixels - 2 * MARGIN_PIXELS) / Math.max(LEAST_TILES_SHOWN, tiles + 2 * tilesAround);
    const scale = Math.min(fits(this.canvas.clientWidth, width), fits(this.canvas.clientHeight, height));
    return { x: x + width / 2, y: y + height / 2, scale };
  }

  private set(view: View): void {
    this.view = view;
    this.owner.onMove();
  }

  /** Pans and zooms so that what was at `from` on the canvas goes to `to`. The chip cannot be moved out of sight. */
  private steer(from: Point, to: Point, zoom: number): void {
    const { canvas, whole } = this;
    const within = (least: number, value: number, most: number): number =>
      Math.min(most, Math.max(least, value));
    const scale = within(this.framing(whole).scale / 2, this.view.scale * zoom, MOST_PIXELS_A_TILE);
    const [x, y] = this.toChip(from);
    [this.flight, this.showsWhole] = [this.flight + 1, false];
    this.set({
      x: within(0, x - (to[0] - canvas.clientWidth / 2) / scale, whole.width),
      y: within(0, y - (to[1] - canvas.clientHeight / 2) / scale, whole.height),
      scale,
    });
  }

  private onWheel(event: WheelEvent): void {
    event.preventDefault();
    // A pinch on a touchpad comes as small steps with the control key.
    const pixels = event.deltaY * (event.deltaMode > 0 ? WHEEL_LINE_PIXELS : event.ctrlKey ? 4 : 1);
    const at: Point = [event.offsetX, event.offsetY];
    this.steer(at, at, Math.exp(-pixels * ZOOM_FOR_WHEEL_PIXEL));
  }

  private onPointerMove({ pointerId, offsetX, offsetY }: PointerEvent): void {
    const now: Point = [offsetX, offsetY];
    const before = this.pointers.get(pointerId);
    if (!before) return this.owner.onPoint(this.toChip(now));
    const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const other = [...this.pointers].find(([id]) => id !== pointerId)?.[1];
    this.pointers.set(pointerId, now);
    this.travelled += distance(before, now);
    this.steer(before, now, other ? (distance(now, other) || 1) / (distance(before, other) || 1) : 1);
  }

  private onKey(event: KeyboardEvent): void {
    const moves: Record<string, [number, number, number]> = {
      ArrowLeft: [1, 0, 1],
      ArrowRight: [-1, 0, 1],
      ArrowUp: [0, 1, 1],
      ArrowDown: [0, -1, 1],
      '+': [0, 0, KEY_ZOOM],
      '=': [0, 0, KEY_ZOOM],
      '-': [0, 0, 1 / KEY_ZOOM],
    };
    if (!isShortcut(event)) return;
    if (event.key === '0') this.flyTo();
    if (!(event.key in moves)) return;
    event.preventDefault();
    const [right, down, zoom] = moves[event.key];
    const [x, y] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    this.steer([x, y], [x + right * KEY_PIXELS, y + down * KEY_PIXELS], zoom);
  }
}
