// An edit under isolation: only the changed macros' partitions may change, and an edit that does not fit is refused.
import { members } from '../../base/columns.js';
import { fail, isFault, listSome } from '../../base/diagnostic.js';
import { NONE } from '../../base/ids.js';
import { driversOf, type Layout, pinned } from '../../design/design.js';
import { trackDomainMasksOf, INNER_DOMAIN } from '../../fabric/domains.js';
import { LOGIC, positionX, positionY } from '../../fabric/fabric.js';
import { contains, type Region } from '../../fabric/region.js';
import { infoOf, targetOf } from '../../fabric/switches.js';
import { rigidMacros } from '../../floorplan/frontier.js';
import { fenceOf, innerMacros, partitionOf, zoned } from '../../floorplan/isolation.js';
import { patchPlacement } from '../../place/incremental.js';
import { Placement } from '../../place/placement.js';
import type { Edit, LayoutJob, LayoutResult } from '../job.js';
import { compare, keptRectangles } from './compare.js';
import { keepMatched } from './keep.js';

/** The sites of the cells that must not move: all of the unchanged macros, and the changed ones' ports and RAMs. */
function heldSites(job: LayoutJob, { matches }: Edit, changed: Set<number>): Int32Array {
  const { cells, nets, connections } = job.design;
  const inner = innerMacros(job);
  const isHeld = cells.type.map((type, cell) =>
    Number(type !== LOGIC || !changed.has(job.macros.macroOf[cell])),
  );
  connections.net.forEach((net, connection) => {
    if (inner[net] !== NONE || nets.isGlobal[net]) return;
    for (const cell of [nets.driver[net], connections.cell[connection]]) {
      if (job.macros.list[job.macros.macroOf[cell]].isOutOfContext) isHeld[cell] = 1;
    }
  });
  return matches.map((site, cell) => (isHeld[cell] ? site : NONE));
}

/** Checks the isolation guarantee on the result: names a cell or wire that changed outside the given partitions. */
function findLeak(
  job: LayoutJob,
  { reference, matches }: Edit,
  { sites, routes }: Layout,
  partitions: Region[],
): string | undefined {
  const { fabric } = job;
  const domains = job.isolation === 'domain' ? trackDomainMasksOf(fabric) : undefined;
  const isOutside = (x: number, y: number): boolean =>
    !partitions.some((partition) => contains(partition, x, y));
  const strays = (id: number): boolean =>
    id !== NONE &&
    domains?.[targetOf(fabric.switches, id)] !== INNER_DOMAIN &&
    isOutside(positionX(infoOf(fabric.switches, id)), positionY(infoOf(fabric.switches, id)));
  const [now, before] = [driversOf(fabric, routes), reference.routes.driverOf];
  const hasStrayed = (wire: number): boolean =>
    now.get(wire) !== before.get(wire) && (strays(now.get(wire)) || strays(before.get(wire)));
  const wire = now.wires().find(hasStrayed) ?? before.wires().find(hasStrayed) ?? NONE;
  const cell = sites.findIndex(
    (site, at) => site !== matches[at] && isOutside(fabric.sites.x[site], fabric.sites.y[site]),
  );
  if (cell !== NONE) return job.design.cells.name[cell];
  return wire === NONE
    ? undefined
    : `a wire near tile (${positionX(fabric.wires.box[wire])}, ${positionY(fabric.wires.box[wire])})`;
}

/** The result of an edit under isolation, or why it needs a full layout. */
export function editIsolated(job: LayoutJob, edit: Edit): LayoutResult | string {
  const { macros, router } = job;
  const { reference, matches, goal } = edit;
  const rectangles = keptRectangles(reference);
  const newMacro = rigidMacros(job).find((macro) => !rectangles.has(macro));
  if (newMacro !== undefined) return `${macros.list[newMacro].name} is new and needs a partition`;
  const isChanged = (macro: number): boolean =>
    reference.counterparts[macro]?.key !== macros.list[macro].key ||
    members(macros.cells, macro).some((cell) => matches[cell] === NONE);
  const changed = new Set([...macros.list.keys()].filter(isChanged));
  const design = pinned(zoned(job, rectangles), heldSites(job, edit, changed));
  const placement = new Placement(job.fabric, design);
  keepMatched(placement, matches);
  const names = listSome([...changed].map((macro) => macros.list[macro].name));
  const hint =
    'Isolation lets nothing else move. Take the edit back, or partition the chip again with --clean.';
  try {
    patchPlacement({ ...job, design }, placement, {
      regionOf: (cell) => rectangles.get(macros.macroOf[cell]),
    });
    const sites = placement.siteOf;
    const { routes } = router(job, sites, {
      existing: reference.routes,
      timingGoal: goal,
      fence: fenceOf(job, rectangles, sites, changed),
    });
    const partitions = [...changed].flatMap((macro) =>
      rectangles.has(macro) ? partitionOf(job, macro, rectangles.get(macro)!, sites) : [],
    );
    // An edit to logic that is not isolated comes with no guarantee.
    const leak =
      partitions.length === changed.size && changed.size > 0
        ? findLeak(job, edit, { sites, routes }, partitions)
        : undefined;
    if (leak)
      fail('isolation', `This edit to ${names} would change ${leak}, outside its partition.`, { hint });
    return compare(job, { sites, routes }, edit);
  } catch (thrown) {
    if (!isFault(thrown, 'unplaceable', 'unroutable')) throw thrown;
    const { file, line } = thrown.diagnostics[0];
    return fail(
      'isolation',
      `The ${thrown.code === 'unplaceable' ? 'cells' : 'wires'} of ${names} no longer fit its partition.`,
      { file, line, hint },
    );
  }
}
