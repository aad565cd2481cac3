// Finds macros, buses, cells, nets, files and source lines by any part of their name.
import type { Layout } from '../../protocol/layout.js';
import { placeOf } from '../words.js';
import { byId, element, fill, isShortcut, row, span } from './dom.js';
import {
  cellSelector,
  fileSelector,
  lineSelector,
  macroSelector,
  type Selector,
  signalSelector,
} from './selectors.js';

const MOST_SHOWN = 60;

interface Hit {
  kind: string;
  name: string;
  selector(): Selector;
}

function find(layout: Layout, query: string): Hit[] {
  const matches = (name: string): boolean => name.toLowerCase().includes(query);
  const named = (kind: string, names: string[], select: (name: string) => Selector): Hit[] =>
    [...new Set(names)].filter(matches).map((name) => ({ kind, name, selector: () => select(name) }));
  const signals = Object.entries(layout.signals ?? {});
  const [buses, wires] = [true, false].map((isBus) =>
    signals.flatMap(([name, { width }]) => (width > 1 === isBus ? name : [])),
  );
  const macros = layout.macros.map(({ name }) => name);
  const nets = Object.values(layout.nets).map(({ name }) => name);
  const sources = [...Object.values(layout.cells), ...signals.map(([, signal]) => signal)];
  const files = sources.flatMap(({ file }) => file ?? []);
  const hits = [
    ...named('macro', macros, macroSelector),
    ...named('bus', buses, signalSelector),
    ...Object.entries(layout.cells).flatMap(([site, { name }]) =>
      matches(name) ? { kind: 'cell', name, selector: () => cellSelector(layout, Number(site)) } : [],
    ),
    ...named('net', [...nets, ...wires], signalSelector),
    ...named('file', files, fileSelector),
    ...named('line', query.includes(':') ? sources.map(placeOf) : [], lineSelector),
  ];
  // The sort is stable, so hits of one name keep the order of the kinds above.
  return hits.sort(
    (a, b) => a.name.length - b.name.length || Number(a.name > b.name) - Number(a.name < b.name),
  );
}

export function offerSearch(layout: () => Layout | undefined, select: (selector: Selector) => void): void {
  const [input, list] = [byId<HTMLInputElement>('search'), byId('found')];
  const choose = (selector: Selector): void => {
    list.hidden = true;
    byId('chip').focus();
    select(selector);
  };
  const update = (): void => {
    const [query, current] = [input.value.trim().toLowerCase(), layout()];
    const hits = query && current ? find(current, query) : [];
    const rows = hits
      .slice(0, MOST_SHOWN)
      .map(({ kind, name, selector }) =>
        row(name, () => choose(selector()), span('name', name), span('faint', kind)),
      );
    const rest =
      hits.length === 0
        ? `Nothing ${/:\d+$/.test(query) ? 'is declared or built on that line' : 'has that name'}.`
        : hits.length > MOST_SHOWN
          ? `and ${hits.length - MOST_SHOWN} more`
          : '';
    fill(list, ...rows, rest ? element('li', 'faint', rest) : undefined);
    list.hidden = !query;
  };
  for (const type of ['input', 'focus']) input.addEventListener(type, update);
  byId('finder').addEventListener('keydown', (event) => {
    const stops: HTMLElement[] = [input, ...list.querySelectorAll('button')];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === 'Escape') list.hidden = true;
    if (event.key === 'Enter' && event.target === input) stops[1]?.click();
    if (!step) return;
    event.preventDefault();
    stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
  });
  addEventListener('pointerdown', ({ target }) => (list.hidden ||= !byId('finder').contains(target as Node)));
  addEventListener('keydown', (event) => {
    if (event.key !== '/' || !isShortcut(event)) return;
    event.preventDefault();
    input.select();
  });
}
