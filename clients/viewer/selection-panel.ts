// The panel that says what is selected, and lists the cells that drive it and read it.
import type { Layout } from '../../protocol/layout.js';
import { counted, placeOf } from '../words.js';
import { type Child, element, fillSection, row, shortPlaceOf, span } from './dom.js';
import { cellSelector, cellTitle, type Neighbour, type Selection, type Selector } from './selectors.js';

/** A clock has thousands of readers. */
const MOST_LISTED = 200;

const byName = new Intl.Collator('en', { numeric: true }).compare;

function listOf(
  layout: Layout,
  noun: string,
  neighbours: Neighbour[],
  select: (selector: Selector) => void,
): Child {
  const netsAt = new Map<number, Set<string>>();
  for (const { site, net } of neighbours) netsAt.set(site, (netsAt.get(site) ?? new Set<string>()).add(net));
  const isUnnamed = (site: number): number => Number(!layout.cells[site].name);
  const sites = [...netsAt.keys()].sort(
    (a, b) => isUnnamed(a) - isUnnamed(b) || byName(cellTitle(layout, a), cellTitle(layout, b)),
  );
  const rows = sites.slice(0, MOST_LISTED).map((site) => {
    const [cell, title] = [layout.cells[site], cellTitle(layout, site)];
    const nets = [...netsAt.get(site)!].filter(Boolean).join(', ');
    return row(
      [title, placeOf(cell), nets && `through ${nets}`].filter(Boolean).join(' · '),
      () => select(cellSelector(layout, site)),
      span(cell.name ? 'name' : 'name faint', title),
      // A global buffer or a RAM has no line, and its net says more.
      span('note faint', shortPlaceOf(cell) || (nets === title ? '' : nets)),
    );
  });
  const rest =
    sites.length > MOST_LISTED ? element('li', 'faint', `and ${sites.length - MOST_LISTED} more`) : undefined;
  return element(
    'div',
    `${noun}s`,
    element('h3', '', counted(sites.length, noun)),
    element('ul', 'rows', ...rows, rest),
  );
}

export function showSelection(
  layout: Layout,
  selected: (Selection & { title: string }) | undefined,
  select: (selector: Selector) => void,
): void {
  if (!selected) return fillSection('selection', '');
  const { title, sites, drivers, readers } = selected;
  const where = sites.length === 1 ? placeOf(layout.cells[sites[0]]) : counted(sites.length, 'cell');
  fillSection(
    'selection',
    'Selected',
    element('p', '', element('b', '', title), ' ', sites.length > 0 ? span('faint', where) : undefined),
    ...(sites.length > 0
      ? [listOf(layout, 'driver', drivers, select), listOf(layout, 'reader', readers, select)]
      : [
          element('p', 'faint', 'It has no cell in this layout: it was removed, or merged into other logic.'),
        ]),
  );
}
