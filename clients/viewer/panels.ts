// The lists and figures beside the chip.
import type { Layout, LayoutPath, WorstPath } from '../../protocol/layout.js';
import type { Diagnostic, Outcome, Summary } from '../../protocol/messages.js';
import { macroColour, type Palette } from '../picture/palette.js';
import { sitesByMacro } from '../picture/scene.js';
import {
  counted,
  describeClock,
  describeWork,
  megahertz,
  percent,
  placeOf,
  resourceName,
  seconds,
  slackText,
} from '../words.js';
import { bringIntoView, element, fillSection, row, shortPlaceOf, span } from './dom.js';
import { cellSelector, cellTitle, macroSelector, type Selector } from './selectors.js';
import { pathTitle } from './slacks.js';

type Select = (selector: Selector) => void;

interface Tightest {
  name: string;
  fmaxMHz: number | null;
  slackNs: number;
  /** What the headline calls that slack. */
  kind: string;
}

/** The clock with the least slack, or the paths from pad to pad. Hold counts only where it is missed. */
function tightestOf({ clocks, crossings = [] }: Summary): Tightest | undefined {
  const groups = [
    ...clocks.map((clock) => ({ ...clock, name: clock.sdcName ?? clock.name })),
    ...crossings.map((crossing) => ({
      ...crossing,
      name: crossing.to ?? crossing.from ?? 'pads',
      fmaxMHz: null,
    })),
  ];
  // The sort is stable, so a clock comes before a crossing that counts for it.
  return groups
    .flatMap(({ name, fmaxMHz, slackNs, holdSlackNs }) => [
      ...(typeof slackNs === 'number' ? [{ name, fmaxMHz, slackNs, kind: 'slack' }] : []),
      ...((holdSlackNs ?? 0) < 0 ? [{ name, fmaxMHz, slackNs: holdSlackNs!, kind: 'hold slack' }] : []),
    ])
    .sort((a, b) => a.slackNs - b.slackNs)
    .at(0);
}

/** The figures of a result, or of a failure whose layout misses timing. */
export function showFigures(outcome: Outcome, summary: Summary): void {
  const { fmaxMHz, reuse, clocks, utilization, initiationIntervalBound: bound } = summary;
  const figure = (value: string, meaning: string): HTMLElement =>
    element('div', '', element('b', '', value), span('faint', meaning));
  const isMissed = summary.isTimingMet === false;
  const tightest = tightestOf(summary);
  const speed = tightest?.fmaxMHz ?? fmaxMHz;
  fillSection(
    'figures',
    `${outcome.type === 'result' ? 'Last good build' : 'Last layout'}, #${outcome.revision}`,
    tightest &&
      element(
        'p',
        isMissed ? 'headline error' : 'headline good',
        `Timing ${isMissed ? 'missed' : 'met'}: ${tightest.name}, ${tightest.kind} ${slackText(tightest.slackNs)}`,
      ),
    element(
      'div',
      'figures',
      figure(
        speed !== null ? megahertz(speed) : `${summary.initiationInterval ?? 'none'}`,
        tightest?.fmaxMHz
          ? `Fmax of ${tightest.name}`
          : fmaxMHz === null && bound
            ? `interval, at least ${bound}`
            : 'Fmax',
      ),
      outcome.type === 'result'
        ? figure(seconds(outcome.elapsedMs), 'to the bitstream')
        : figure('no', 'bitstream'),
      figure(percent(reuse.cells), 'of cells kept'),
    ),
    ...(tightest ? clocks.map((clock) => element('p', '', describeClock(clock))) : []),
    element('p', 'faint', describeWork(summary)),
  );
  const rows = Object.entries(utilization).flatMap(([key, { used, available }]) => {
    const bar = element('div', '');
    bar.style.width = percent(used / available);
    return used === 0
      ? []
      : [
          span('', resourceName(key, available)),
          element('span', 'bar', bar),
          span('count faint', `${used} / ${available}`),
          span('count', percent(used / available)),
        ];
  });
  fillSection('utilization', 'Utilisation', element('div', 'usage', ...rows));
}

/** Lists the errors and brings them into view. The warnings are collapsed. */
export function showDiagnostics(diagnostics: Diagnostic[]): void {
  const list = (items: Diagnostic[]): HTMLElement =>
    element(
      'ul',
      '',
      ...items.map((item) =>
        element(
          'li',
          item.severity,
          element('b', '', placeOf(item) || item.code),
          element('div', '', item.message),
          item.hint && element('pre', '', item.hint),
        ),
      ),
    );
  const [errors, warnings] = ['error', 'warning'].map((kind) =>
    diagnostics.filter(({ severity }) => severity === kind),
  );
  const summary = element('summary', 'warning', counted(warnings.length, 'warning'));
  const folded = element('details', '', summary, list(warnings));
  folded.open = document.querySelector('details')?.open ?? false;
  fillSection(
    'diagnostics',
    'Diagnostics',
    errors.length > 0 ? list(errors) : undefined,
    warnings.length > 0 ? folded : undefined,
  );
  if (errors.length > 0) bringIntoView('diagnostics');
}

export function showPath(
  layout: Layout,
  path: LayoutPath | WorstPath | undefined,
  select: Select,
  chooseClock: (clock: string) => void,
): void {
  if (!path) return fillSection('path', '');
  const describe = (each: LayoutPath | WorstPath): string =>
    'clock' in each
      ? `${each.sdcName ?? each.clock}, ${each.periodNs.toFixed(2)} ns: ${pathTitle(each)}`
      : `${pathTitle(each)}: ${each.check} slack ${slackText(each.slackNs)}`;
  const choices = 'clock' in path ? layout.paths : [path, ...layout.paths];
  const menu = element('select', '', ...choices.map((other) => element('option', '', describe(other))));
  menu.ariaLabel = 'Path';
  menu.selectedIndex = choices.indexOf(path);
  menu.addEventListener('change', () => {
    const choice = choices[menu.selectedIndex];
    if ('clock' in choice) chooseClock(choice.clock);
  });
  // The unnamed cells of one line, such as a carry chain's, are one entry.
  const stops = path.stops.filter(
    (stop, at, all) =>
      stop.name || at === 0 || at === all.length - 1 || placeOf(stop) !== placeOf(all[at + 1]),
  );
  const rows = stops.map((stop) => {
    const name = stop.name || cellTitle(layout, stop.site);
    return row(
      `${name} ${placeOf(stop)}`.trim(),
      () => select(cellSelector(layout, stop.site)),
      span('time', stop.ns.toFixed(2)),
      span(stop.name ? 'name' : 'name faint', name),
      span('faint', shortPlaceOf(stop)),
    );
  });
  fillSection(
    'path',
    'clock' in path ? 'Critical path' : 'Chosen path',
    choices.length > 1 ? menu : element('p', '', describe(path)),
    element('ul', 'rows', ...rows),
  );
}

export function showMacros(layout: Layout, palette: Palette, select: Select): void {
  const changed = new Set(layout.changed.map((site) => layout.cells[site].macro));
  const rows = [...sitesByMacro(layout)]
    .sort((a, b) => b[1].length - a[1].length)
    .map(([macro, { length }]) => {
      const { name, module } = layout.macros[macro];
      const swatch = span('swatch', '');
      swatch.style.background = macroColour(palette, name);
      const note = changed.has(macro) ? span('warning', 'changed') : undefined;
      return row(
        `${name}, a ${module}`,
        () => select(macroSelector(name)),
        swatch,
        span('name', name),
        note,
        span('faint', counted(length, 'cell')),
      );
    });
  fillSection('macros', 'Macros', element('ul', 'rows', ...rows));
}
