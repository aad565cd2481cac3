// The panel of slacks: the worst paths, and a histogram of every endpoint's slack.
import type { Layout, LayoutPath, SlackHistogram, WorstPath } from '../../protocol/layout.js';
import { endpoints, placeOf, slackText } from '../words.js';
import { element, fillSection, mark, row, span } from './dom.js';

const [WIDTH, HEIGHT] = [358, 46];
/** The fewest columns in the histogram, so that a single bin does not fill the width. */
const LEAST_COLUMNS = 8;

/** A path's ends. One without a name goes by its source line. */
const endsOf = ({ from, to, stops }: LayoutPath | WorstPath): string[] => [
  from || placeOf(stops.at(0) ?? {}) || 'logic',
  to || placeOf(stops.at(-1) ?? {}) || 'logic',
];

export const pathTitle = (path: LayoutPath | WorstPath): string => endsOf(path).join(' → ');

const clocksOf = ({ fromClock, toClock }: WorstPath): string =>
  [...new Set([fromClock ?? 'no clock', toClock ?? 'no clock'])].join(' → ');

/** Heights go by the square root, or the few worst endpoints would not show beside the many others. */
function histogram({ binNs, firstBin, counts }: SlackHistogram): HTMLElement {
  const columns = Math.max(LEAST_COLUMNS, counts.length);
  const column = WIDTH / columns;
  const edge = (bin: number): string => `${Number(((firstBin + bin) * binNs).toFixed(2))} ns`;
  const bars = counts.flatMap((count, bin) => {
    if (count === 0) return [];
    const height = Math.max(2, HEIGHT * Math.sqrt(count / Math.max(...counts)));
    const box = { x: (bin + 0.08) * column, y: HEIGHT - height, width: 0.84 * column, height };
    const title = mark('title', {}, `${edge(bin)} to ${edge(bin + 1)}: ${endpoints(count)}`);
    return mark('rect', { ...box, class: firstBin + bin < 0 ? 'error' : '' }, title);
  });
  const floor = mark('path', { d: `M0 ${HEIGHT}H${WIDTH}`, stroke: 'currentColor', opacity: 0.25 });
  const sum = (some: number[]): number => some.reduce((total, count) => total + count, 0);
  const missed = sum(counts.slice(0, Math.max(0, -firstBin)));
  const all = endpoints(sum(counts));
  return element(
    'div',
    'histogram',
    mark(
      'svg',
      {
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        fill: 'currentColor',
        role: 'img',
        'aria-label': 'Endpoints by slack',
      },
      floor,
      ...bars,
    ),
    element(
      'div',
      'faint',
      span('', edge(0)),
      missed > 0 ? span('error', `missed at ${missed.toLocaleString('en')} of ${all}`) : span('', all),
      span('', edge(columns)),
    ),
  );
}

export function showSlacks(
  { worstPaths = [], slackHistogram }: Layout,
  chosen: WorstPath | undefined,
  choose: (path: WorstPath) => void,
): void {
  const rows = worstPaths.map((path) => {
    const [from, to] = endsOf(path);
    const item = row(
      `${pathTitle(path)}: ${path.check}, ${clocksOf(path)}`,
      () => choose(path),
      span(path.slackNs < 0 ? 'slack error' : 'slack', slackText(path.slackNs)),
      element('span', 'name ends', span('', from), span('', ` → ${to}`)),
      path.check === 'setup' ? undefined : span('warning', path.check),
      span('clock faint', clocksOf(path)),
    );
    item.firstElementChild!.ariaPressed = String(path === chosen);
    return item;
  });
  const hadFocus = document.activeElement?.closest('#slacks');
  fillSection(
    'slacks',
    'Worst paths by slack',
    slackHistogram && histogram(slackHistogram),
    rows.length > 0 ? element('ul', 'rows', ...rows) : undefined,
  );
  if (hadFocus) document.querySelector<HTMLElement>('#slacks [aria-pressed=true]')?.focus();
}
