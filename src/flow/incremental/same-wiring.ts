// The `contents` scope's fast path: if only cell contents changed, the last layout is reused as it is.
import { columnsOf } from '../../design/areas.js';
import type { Design, Layout } from '../../design/design.js';
import type { PriorLayouts } from '../job.js';

/** All that the legality of a placement and of its routes depends on. */
function wiringOf(design: Design): ArrayLike<number>[] {
  const { cells, nets, connections, reservedSites } = design;
  return [
    ...design.rules.columns,
    ...[cells.type, cells.fixedSite, cells.controlSet, cells.rigidGroup, cells.dataLoad, cells.controlLoad],
    ...[
      nets.driver,
      nets.driverPort,
      nets.firstConnection,
      connections.cell,
      connections.pins,
      reservedSites,
    ],
    ...columnsOf(design.areas),
  ];
}

function areEqual(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** The layout of `origin`, if its design differs from this one in contents alone. */
export function layoutOfSameWiring(
  design: Design,
  origin: NonNullable<PriorLayouts['resident']>,
): Layout | undefined {
  const [now, before] = [wiringOf(design), wiringOf(origin.design)];
  const isSame =
    now.length === before.length &&
    now.every((column, index) => areEqual(column, before[index])) &&
    JSON.stringify(design.pinChoices) === JSON.stringify(origin.design.pinChoices);
  return isSame ? origin.layout : undefined;
}
