// Says how a layout differs from the last good one, in all and for each macro.
import { sum } from '../../base/columns.js';
import { listSome } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import { counted } from '../../base/plural.js';
import type { Layout } from '../../design/design.js';
import { pinWire } from '../../fabric/fabric.js';
import type { Job, MacroFate, MacroNotes, Outcome } from '../job.js';
import type { Region } from '../record.js';
import type { Earlier } from './reference.js';

/** `matches` is the site that each cell's earlier self had. */
export interface Before {
  earlier: Earlier;
  matches: Int32Array;
}

export const KEPT: MacroFate = { status: 'kept', reason: 'its logic is the same' };

function countChanges(
  { problem, macros }: Job,
  layout: Layout,
  { earlier, matches }: Before,
): { cells: Int32Array; routes: Int32Array } {
  const { connections, pinChoices } = problem.design;
  const { pathTo, switches, first: firstKept } = earlier.routes;
  const { first, items } = layout.routes.paths;
  const [cells, routes] = [0, 1].map(() => new Int32Array(macros.list.length));
  layout.sites.forEach((site, cell) => (cells[macros.macroOf[cell]] += Number(site !== matches[cell])));
  for (let connection = 0; connection < connections.count; connection++) {
    if (first[connection] === first[connection + 1]) continue;
    const { ports } = pinChoices[connections.pins[connection]];
    const cell = connections.cell[connection];
    const path = pathTo[pinWire(problem.fabric, layout.sites[cell], ports[layout.routes.choice[connection]])];
    let at = first[connection];
    if (path !== NONE && firstKept.items[path + 1] - firstKept.items[path] === first[connection + 1] - at) {
      for (
        let kept = firstKept.items[path];
        at < first[connection + 1] && switches.items[kept] === items[at];
        kept++
      )
        at++;
    }
    if (at < first[connection + 1]) routes[macros.macroOf[cell]]++;
  }
  return { cells, routes };
}

export function keptRectangles({ ancestors }: Earlier): Map<number, Region> {
  return new Map(ancestors.flatMap((record, macro) => (record?.isRectangle ? [[macro, record.region]] : [])));
}

/** `known` has what a rung knows better of some macros. */
export function compare(job: Job, layout: Layout, before: Before, known: MacroNotes = {}): Outcome {
  const { list } = job.macros;
  const { ancestors, restored } = before.earlier;
  const { cells, routes } = countChanges(job, layout, before);
  const fateOf = (macro: number): MacroFate => {
    const ancestor = ancestors[macro];
    const isTouched = cells[macro] + routes[macro] > 0;
    const redone = `${counted(cells[macro], 'cell')} placed, ${counted(routes[macro], 'connection')} routed`;
    if (!ancestor) return { status: 'rebuilt', reason: `it is new: ${redone}` };
    if (restored.has(ancestor)) return { status: 'restored', reason: 'the cache had this logic laid out' };
    if (ancestor.key !== list[macro].key)
      return { status: 'rebuilt', reason: `its logic changed: ${redone}` };
    return isTouched ? { ...KEPT, reason: `${KEPT.reason}; for its neighbours, ${redone}` } : KEPT;
  };
  const namesOf = (holds: (macro: number) => boolean): string =>
    listSome(
      list.flatMap(({ name }, macro) => (holds(macro) ? name : [])),
      3,
    );
  const [touched, fromCache] = [
    namesOf((macro) => cells[macro] + routes[macro] > 0),
    namesOf((macro) => restored.has(ancestors[macro]!)),
  ];
  const reason = touched ? `changes in ${touched}` : 'no cell or wire had to move';
  return {
    layout,
    scope: touched || fromCache ? 'macro' : 'contents',
    reason: fromCache ? `${fromCache} restored from the cache` : reason,
    movedCells: sum(cells),
    reroutedConnections: sum(routes),
    fates: new Map(list.map((_, macro) => [macro, known.fates?.get(macro) ?? fateOf(macro)])),
    rectangles: known.rectangles ?? keptRectangles(before.earlier),
  };
}
