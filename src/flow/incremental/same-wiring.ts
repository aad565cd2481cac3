// The shortest way through an edit: if only contents changed, the last layout serves just as it is.
import { type Design, type Layout, pipelineColumns } from '../../design/design.js';
import type { LayoutRecord } from '../record.js';

/** What a record was made from. One that came from the cache has no entry. */
export const origins = new WeakMap<LayoutRecord, { design: Design; layout: Layout }>();

/** All that the legality of a placement and of its routes depends on. */
function wiringOf(design: Design): ArrayLike<number>[] {
  const { cells, nets, connections, reservedSites } = design;
  return [
    ...pipelineColumns(design),
    ...[cells.type, cells.fixedSite, cells.controlSet, cells.chain, cells.dataLoad, cells.controlLoad],
    ...[
      nets.driver,
      nets.driverPort,
      nets.firstConnection,
      connections.cell,
      connections.pins,
      reservedSites,
    ],
  ];
}

function areEqual(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** The layout of `base`, if its design differs from this one in contents alone. */
export function layoutOfSameWiring(design: Design, base: LayoutRecord): Layout | undefined {
  const origin = origins.get(base);
  if (!origin) return undefined;
  const before = wiringOf(origin.design);
  const isSame =
    wiringOf(design).every((column, index) => areEqual(column, before[index])) &&
    JSON.stringify(design.pinChoices) === JSON.stringify(origin.design.pinChoices);
  return isSame ? origin.layout : undefined;
}
