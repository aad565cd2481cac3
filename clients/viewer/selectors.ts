// What can be selected on the chip. A selector is evaluated again for each layout, so it follows what it names.
import type { Layout, LayoutCell, LayoutNet } from '../../protocol/layout.js';
import { sitesByMacro } from '../picture/scene.js';
import { placeOf } from '../words.js';

/** A cell at the far end of a net. */
export interface Neighbour {
  site: number;
  net: string;
}

export interface Selection {
  sites: number[];
  /** The connections to draw. */
  nets: LayoutNet[];
  drivers: Neighbour[];
  readers: Neighbour[];
}

export interface Selector {
  title: string;
  pick(layout: Layout): Selection;
}

/** A cell's name, or where it has none, its macro's. */
export const cellTitle = ({ cells, macros }: Layout, site: number): string =>
  cells[site].name || `logic in ${macros[cells[site].macro].name}`;

const driversOf = (nets: LayoutNet[]): Neighbour[] =>
  nets.map(({ from, name }) => ({ site: from, net: name }));
const readersOf = (nets: LayoutNet[]): Neighbour[] =>
  nets.flatMap(({ to, name }) => to.map((site) => ({ site, net: name })));

const sitesWhere = ({ cells }: Layout, holds: (cell: LayoutCell) => boolean): number[] =>
  Object.keys(cells)
    .map(Number)
    .filter((site) => holds(cells[site]));

function ofCell(layout: Layout, site: number): Selection {
  const nets = Object.values(layout.nets);
  const inputs = nets.flatMap((net) => (net.to.includes(site) ? { ...net, to: [site] } : []));
  const outputs = nets.filter(({ from }) => from === site);
  return {
    sites: [site],
    nets: [...inputs, ...outputs],
    drivers: driversOf(inputs),
    readers: readersOf(outputs),
  };
}

/** Some cells, with their drivers and readers outside the group. Their many connections are not drawn. */
function ofGroup(layout: Layout, sites: number[]): Selection {
  const own = new Set(sites);
  const nets = Object.values(layout.nets);
  return {
    sites: [...own],
    nets: [],
    drivers: driversOf(nets.filter(({ from, to }) => !own.has(from) && to.some((site) => own.has(site)))),
    readers: readersOf(nets.filter(({ from }) => own.has(from))).filter(({ site }) => !own.has(site)),
  };
}

/**
 * Follows the cell that is on `site` in `first`. A cell with no name is taken to be the same while its site has such a
 * cell of the same macro, with a neighbour in common.
 */
export function cellSelector(first: Layout, site: number): Selector {
  const { name } = first.cells[site];
  const macroOf = ({ macros, cells }: Layout, at: number): string => macros[cells[at].macro].name;
  const neighboursOf = ({ drivers, readers }: Selection): number[] =>
    [...drivers, ...readers].map((each) => each.site);
  const macro = macroOf(first, site);
  const neighbours = new Set(neighboursOf(ofCell(first, site)));
  let last = site;
  function find(layout: Layout): number | undefined {
    const alike = sitesWhere(layout, (cell) => cell.name === name);
    // Several cells can be named after one signal.
    const near = alike.filter((at) => macroOf(layout, at) === macro);
    if (name) return alike.includes(last) ? last : (near.at(0) ?? alike.at(0));
    const isSame = near.includes(site) && neighboursOf(ofCell(layout, site)).some((at) => neighbours.has(at));
    return isSame || layout === first ? site : undefined;
  }
  return {
    title: cellTitle(first, site),
    pick(layout) {
      const found = find(layout);
      return found === undefined ? ofGroup(layout, []) : ofCell(layout, (last = found));
    },
  };
}

export const macroSelector = (name: string): Selector => ({
  title: name,
  pick: (layout) =>
    ofGroup(layout, sitesByMacro(layout).get(layout.macros.findIndex((macro) => macro.name === name)) ?? []),
});

/** A net, or all the nets of a declared signal. */
export const signalSelector = (name: string): Selector => ({
  title: name,
  pick(layout) {
    const keys = new Set(layout.signals?.[name]?.nets);
    const nets = Object.entries(layout.nets).flatMap(([key, net]) =>
      keys.has(key) || net.name === name ? net : [],
    );
    // A word-level fabric gives a signal's name to a cell, and not to nets.
    if (nets.length === 0)
      return ofGroup(
        layout,
        sitesWhere(layout, (cell) => cell.name === name),
      );
    const sites = [...new Set(nets.flatMap(({ from, to }) => [from, ...to]))];
    return { sites, nets, drivers: driversOf(nets), readers: readersOf(nets) };
  },
});

export const fileSelector = (file: string): Selector => ({
  title: file,
  pick: (layout) =>
    ofGroup(
      layout,
      sitesWhere(layout, (cell) => cell.file === file),
    ),
});

/** The cells of one `FILE:LINE`, and those that drive the signals which are declared there. */
export const lineSelector = (place: string): Selector => ({
  title: place,
  pick(layout) {
    const declared = Object.values(layout.signals ?? {}).filter((signal) => placeOf(signal) === place);
    const drivers = declared.flatMap(({ nets }) => nets.map((key) => layout.nets[key].from));
    return ofGroup(layout, [...sitesWhere(layout, (cell) => placeOf(cell) === place), ...drivers]);
  },
});
