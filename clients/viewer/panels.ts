// The lists and figures beside the chip.
import type { Layout, LayoutPath } from '../../protocol/layout.js';
import type { Diagnostic, MessageOf } from '../../protocol/messages.js';
import { macroColour, type Palette } from '../picture/palette.js';
import { sitesByMacro } from '../picture/scene.js';
import { describeClock, megahertz, percent, placeOf, resourceName, seconds } from '../words.js';
import { cellSelector, type Selector } from './chip.js';
import { element, fillSection, row, span } from './dom.js';
import { macroSelector } from './search.js';

type Select = (selector: Selector) => void;

export function showResult(result: MessageOf<'result'>): void {
  const {
    revision,
    fmaxMHz,
    elapsedMs,
    reuse,
    scope,
    reason,
    clocks,
    utilization,
    initiationIntervalBound: bound,
  } = result;
  const figure = (value: string, meaning: string, tone = ''): HTMLElement =>
    element('div', '', element('b', tone, value), span('faint', meaning));
  const isMissed = result.isTimingMet === false;
  const [tightest] = clocks
    .filter(({ slackNs }) => typeof slackNs === 'number')
    .sort((a, b) => a.slackNs! - b.slackNs!);
  const speed = tightest ? tightest.fmaxMHz : fmaxMHz;
  fillSection(
    'figures',
    `Last finished build, #${revision}`,
    element(
      'div',
      'figures',
      figure(
        speed !== null ? megahertz(speed) : `${result.initiationInterval ?? 'untimed'}`,
        tightest
          ? `${tightest.sdcName ?? tightest.name}: timing ${isMissed ? 'missed' : 'met'}`
          : fmaxMHz === null && bound
            ? `interval, at least ${bound}`
            : 'Fmax',
        isMissed ? 'error' : '',
      ),
      figure(seconds(elapsedMs), 'to the bitstream'),
      figure(percent(reuse.cells), 'of cells kept'),
    ),
    ...(tightest ? clocks.map((clock) => element('p', '', describeClock(clock))) : []),
    element('p', 'faint', `${scope}: ${reason}`),
  );
  const rows = Object.entries(utilization).flatMap(([key, { used, available }]) => {
    const bar = element('div', '');
    bar.style.width = percent(used / available);
    return used === 0
      ? []
      : [span('', resourceName(key)), element('span', 'bar', bar), span('faint', `${used} / ${available}`)];
  });
  fillSection('utilization', 'Utilisation', element('div', 'usage', ...rows));
}

/** Lists the errors, with the warnings collapsed. */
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
  const summary = element(
    'summary',
    'warning',
    `${warnings.length} warning${warnings.length === 1 ? '' : 's'}`,
  );
  const folded = element('details', '', summary, list(warnings));
  folded.open = document.querySelector('details')?.open ?? false;
  fillSection(
    'diagnostics',
    'Diagnostics',
    errors.length > 0 ? list(errors) : undefined,
    warnings.length > 0 ? folded : undefined,
  );
}

export function showPath(
  { paths, cells, macros }: Layout,
  path: LayoutPath | undefined,
  select: Select,
  chooseClock: (clock: string) => void,
): void {
  if (!path) return fillSection('path', '');
  const describe = ({ clock, periodNs }: LayoutPath): string => `${clock}: ${periodNs.toFixed(2)} ns`;
  const menu = element('select', '', ...paths.map((other) => element('option', '', describe(other))));
  menu.ariaLabel = 'Clock';
  menu.selectedIndex = paths.indexOf(path);
  menu.addEventListener('change', () => chooseClock(paths[menu.selectedIndex].clock));
  // The unnamed cells of one line, such as a carry chain's, are one entry.
  const stops = path.stops.filter(
    (stop, at, all) =>
      stop.name || at === 0 || at === all.length - 1 || placeOf(stop) !== placeOf(all[at + 1]),
  );
  const rows = stops.map((stop) => {
    const name = stop.name || `logic in ${macros[cells[stop.site].macro].name}`;
    const title = `${name} ${placeOf(stop)}`.trim();
    const line = placeOf({ ...stop, file: stop.file?.split(/[/\\]/).at(-1) });
    return row(
      title,
      () => select(cellSelector(stop.site, title)),
      span('time', stop.ns.toFixed(2)),
      span(stop.name ? 'name' : 'name faint', name),
      span('faint', line),
    );
  });
  fillSection(
    'path',
    'Critical path',
    paths.length > 1 ? menu : element('p', '', describe(path)),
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
        span('faint', `${length} cells`),
      );
    });
  fillSection('macros', 'Macros', element('ul', 'rows', ...rows));
}
