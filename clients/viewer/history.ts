// Charts of the clock and the compile time over the last saves.
import type { Outcome } from '../../protocol/messages.js';
import { megahertz, seconds } from '../words.js';
import { element, fillSection, mark, span } from './dom.js';

const [WIDTH, HEIGHT] = [170, 46];
const MOST_SAVES = 60;
/** The fewest columns in a chart, so that the first few saves do not fill the width. */
const LEAST_COLUMNS = 12;
/** The Fmax chart spans at least this fraction of the frequency, so that noise looks like noise. */
const LEAST_SPAN = 0.1;

interface Save {
  revision: number;
  /** The compile time. Undefined for a failure. */
  ms?: number;
  fmaxMHz?: number;
}

function chart(name: string, range: string, marks: Element[]): HTMLElement {
  const floor = mark('path', { d: `M0 ${HEIGHT}H${WIDTH}`, stroke: 'currentColor', opacity: 0.25 });
  const drawing = mark(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, fill: 'currentColor', role: 'img', 'aria-label': name },
    floor,
    ...marks,
  );
  return element('div', '', element('div', '', name), drawing, span('faint', range));
}

export class History {
  private saves: Save[] = [];

  add(outcome: Outcome): void {
    const figures =
      outcome.type === 'result' ? { ms: outcome.elapsedMs, fmaxMHz: outcome.fmaxMHz ?? undefined } : {};
    // An improvement keeps the time of the result that it replaces, since nobody waited for the improvement.
    const replaced = outcome.type === 'result' && outcome.isImprovement ? this.saves.pop() : undefined;
    const save = {
      revision: outcome.revision,
      ...figures,
      ...(replaced?.ms === undefined ? {} : { ms: replaced.ms }),
    };
    this.saves = [...this.saves, save].slice(-MOST_SAVES);
    const column = WIDTH / Math.max(LEAST_COLUMNS, this.saves.length);
    fillSection(
      'history',
      'History',
      element('div', 'charts', this.clockChart(column), this.timeChart(column)),
    );
  }

  private clockChart(column: number): HTMLElement {
    const timed = this.saves.flatMap(({ revision, fmaxMHz }, index) =>
      fmaxMHz ? { revision, fmaxMHz, index } : [],
    );
    const [low, high] = [Math.min, Math.max].map((extreme) =>
      extreme(...timed.map(({ fmaxMHz }) => fmaxMHz)),
    );
    const range = Math.max(high - low, high * LEAST_SPAN) * 1.25;
    const points = timed.map(({ fmaxMHz, index }) => [
      (index + 0.5) * column,
      HEIGHT * (0.5 - (fmaxMHz - (low + high) / 2) / range),
    ]);
    const dots = timed.map(({ revision, fmaxMHz }, at) =>
      mark(
        'circle',
        { cx: points[at][0], cy: points[at][1], r: Math.min(2.4, column / 2) },
        mark('title', {}, `#${revision}: ${megahertz(fmaxMHz)}`),
      ),
    );
    const line = mark('polyline', {
      points: points.join(' '),
      fill: 'none',
      stroke: 'currentColor',
      'stroke-width': 1.4,
    });
    return chart('Fmax', timed.length > 0 ? `${low.toFixed(1)} to ${high.toFixed(1)} MHz` : '', [
      line,
      ...dots,
    ]);
  }

  /** The chart of compile times. Heights go by the square root, or a first build would flatten every edit. */
  private timeChart(column: number): HTMLElement {
    const times = this.saves.flatMap(({ ms }) => ms ?? []);
    const bars = this.saves.map(({ revision, ms }, index) => {
      const height = ms === undefined ? 4 : HEIGHT * Math.sqrt(ms / Math.max(1, ...times));
      const box = { x: (index + 0.15) * column, y: HEIGHT - height, width: 0.7 * column, height };
      const title = mark('title', {}, `#${revision}: ${ms === undefined ? 'failed' : seconds(ms)}`);
      return mark('rect', { ...box, class: ms === undefined ? 'error' : '' }, title);
    });
    return chart(
      'Compile time',
      times.length > 0 ? `${seconds(Math.min(...times))} to ${seconds(Math.max(...times))}` : '',
      bars,
    );
  }
}
