// Writes the viewer's picture as an SVG file.
import type { Layout } from '../../protocol/layout.js';
import type { Summary } from '../../protocol/messages.js';
import { slackText, speedOf, visible } from '../words.js';
import { Geometry, type Point } from './geometry.js';
import { LABEL_FONT, LABEL_PIXELS, macroLabels, spaced } from './labels.js';
import { LIGHT } from './palette.js';
import { sceneOf, type Outline, USUAL_LAYERS } from './scene.js';

const CHIP_PIXELS = 1020;
const MARGIN = 16;
const CAPTION_PIXELS = 28;

const escaped = (text: string): string =>
  visible(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

export function writeSvg(layout: Layout, summary: Summary): string {
  const { chip } = layout;
  const geometry = new Geometry(chip);
  const scale = Math.max(1, Math.floor(CHIP_PIXELS / Math.max(chip.width, chip.height)));
  const [width, height] = [
    chip.width * scale + 2 * MARGIN,
    chip.height * scale + 2 * MARGIN + CAPTION_PIXELS,
  ];
  const pathOf = ({
    data,
    fill = 'none',
    stroke = 'none',
    width: pixels = 0,
    opacity = 1,
  }: Outline): string =>
    `<path fill="${fill}" stroke="${stroke}" stroke-width="${(pixels / scale).toFixed(4)}" opacity="${opacity}" d="${data}"/>`;
  const textAt = (text: string, [x, y]: Point): string =>
    `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}">${escaped(text)}</text>`;
  const worst = summary.isTimingMet === false ? layout.worstPaths?.at(0) : undefined;
  const shapes = sceneOf(
    geometry,
    layout,
    {
      palette: LIGHT,
      layers: new Set(USUAL_LAYERS),
      path: worst ?? layout.paths[0],
    },
    { box: geometry.whole, scale },
  );
  const labels = spaced(macroLabels(geometry, layout), scale).map(({ text, at: [x, y] }) =>
    textAt(text, [MARGIN + x * scale, MARGIN + y * scale + LABEL_PIXELS / 3]),
  );
  const caption = `${summary.top} · ${summary.device} · ${speedOf(summary)}${worst ? ` · misses timing, slack ${slackText(worst.slackNs)}` : ''}`;
  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" stroke-linejoin="round">`,
    `<title>${escaped(caption)}</title>`,
    `<rect width="${width}" height="${height}" fill="${LIGHT.paper}"/>`,
    `<g transform="translate(${MARGIN} ${MARGIN}) scale(${scale})">`,
    ...shapes.map(pathOf),
    '</g>',
    `<g font-family="${LABEL_FONT}" font-size="${LABEL_PIXELS}" font-weight="600" text-anchor="middle" fill="${LIGHT.ink}" stroke="${LIGHT.paper}" stroke-width="3" paint-order="stroke">`,
    ...labels,
    textAt(caption, [width / 2, height - MARGIN]),
    '</g>',
    '</svg>',
  ].join('\n')}\n`;
}
