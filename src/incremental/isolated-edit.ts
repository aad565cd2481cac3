// An edit under isolation: only the changed macros' shares are open, and what does not fit them is refused.
import { members } from '../base/columns.js';
import { fail, isFault, listSome } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import { rigidMacros } from '../floorplan/frontier.js';
import { pinned } from '../pack/design.js';
import { Placement } from '../place/placement.js';
import { compare, keptRectangles } from './compare.js';
import type { Job, Outcome } from './job.js';
import { patchPlacement } from './patch.js';
import type { Edit } from './region.js';
import { fenceOf, innerMacros, zoned } from './shares.js';

/** The sites of the cells that must not move: all of the unchanged macros, and the changed ones' ports and RAMs. */
function heldSites(job: Job, { kept }: Edit, changed: Set<number>): Int32Array {
  const { cells, nets, connections } = job.problem.design;
  const inner = innerMacros(job);
  const isHeld = cells.type.map((type, cell) => Number(type !== 0 || !changed.has(job.macros.macroOf[cell])));
  connections.net.forEach((net, connection) => {
    if (inner[net] !== NONE || nets.isGlobal[net]) return;
    for (const cell of [nets.driver[net], connections.cell[connection]]) {
      if (job.macros.list[job.macros.macroOf[cell]].isSealed) isHeld[cell] = 1;
    }
  });
  return kept.map((site, cell) => (isHeld[cell] ? site : NONE));
}

/** The outcome, or why this is no edit inside macros. */
export function editIsolated(job: Job, edit: Edit): Outcome | string {
  const { problem, macros, router } = job;
  const { earlier, kept, goal } = edit;
  const rectangles = keptRectangles(earlier);
  const stranger = rigidMacros(job).find((macro) => !rectangles.has(macro));
  if (stranger !== undefined) return `${macros.list[stranger].name} is new and needs a share`;
  const isChanged = (macro: number): boolean =>
    earlier.ancestors[macro]?.key !== macros.list[macro].key ||
    members(macros.cells, macro).some((cell) => kept[cell] === NONE);
  const changed = new Set([...macros.list.keys()].filter(isChanged));
  const design = pinned(zoned(job, rectangles), heldSites(job, edit, changed));
  const placement = new Placement(problem.fabric, design);
  kept.forEach(
    (site, cell) => site !== NONE && design.cells.chain[cell] !== NONE && placement.put(cell, site),
  );
  kept.forEach(
    (site, cell) => site !== NONE && design.cells.chain[cell] === NONE && placement.tryPut(cell, site),
  );
  try {
    patchPlacement({ ...problem, design }, placement, {
      regionOf: (cell) => rectangles.get(macros.macroOf[cell]),
    });
    const sites = placement.siteOf;
    const { routes } = router(problem, sites, {
      earlier: earlier.driverOf,
      goodEnough: goal,
      fence: fenceOf(job, rectangles, sites, changed),
    });
    return compare(job, { sites, routes }, edit);
  } catch (thrown) {
    if (!isFault(thrown, 'unplaceable', 'unroutable')) throw thrown;
    const names = listSome([...changed].map((macro) => macros.list[macro].name));
    const { file, line } = thrown.diagnostics[0];
    const hint =
      'Isolation lets nothing else move. Take the edit back, or share the chip out again with --clean.';
    return fail(
      'isolation',
      `The ${thrown.code === 'unplaceable' ? 'cells' : 'wires'} of ${names} no longer fit its share.`,
      { file, line, hint },
    );
  }
}
