// The shortest compile: when only live values have changed, the last packing and layout take the new tables.
import type { Packing } from '../../src/families/target.js';
import { KEPT } from '../../src/flow/incremental/compare.js';
import type { LayoutJob, LayoutResult } from '../../src/flow/job.js';
import { isTuned, type Netlist, ROLE } from '../../src/netlist/netlist.js';
import type { Tunable } from '../../src/synth/synthesize.js';
import type { Compiled, Context } from './compile.js';
import { writeOut } from './job.js';
import { draw } from './reports/draw.js';
import type { Identity } from './reports/report.js';

/** What a layout of a design with live inputs was made from. */
export interface Tuned {
  tunable: Tunable;
  netlist: Netlist;
  job: LayoutJob;
  packing: Packing;
  outcome: LayoutResult;
  identity: Identity;
}

export const RETUNED = {
  scope: 'contents',
  reason: 'only the tables for the live inputs were filled in',
} as const;

const hasNewValues = ({ live, base }: Context): boolean =>
  JSON.stringify(live) !== JSON.stringify(base?.live);

const tablesOf = (netlist?: Netlist): string =>
  JSON.stringify(
    netlist?.cells.flatMap(({ attributes, parameters }) => (isTuned(attributes[ROLE]) ? [parameters] : [])),
  );

/** An edit of the source can change those tables and nothing else, too. */
export const isRetuned = (context: Context, netlist: Netlist): boolean =>
  context.live !== undefined &&
  (hasNewValues(context) || tablesOf(netlist) !== tablesOf(context.base?.tuned?.netlist));

/** Undefined where the compile must go the usual way. A missed constraint does, so that the search goes on. */
export function retune(context: Context, netlist: Netlist): Compiled | undefined {
  const { base, live, monitor, warnings } = context;
  if (!context.isTunedOnly || !base?.tuned || base.tuned.tunable !== context.tunable) return undefined;
  const { tuned } = base;
  const { job, outcome: before, identity } = tuned;
  if (base.missed.length > 0 || !hasNewValues(context)) return undefined;
  monitor.progress('pack', 0);
  const packing = tuned.packing.retuned?.(netlist);
  if (!packing) return undefined;
  warnings.push(...packing.warnings);
  const macroReuse = new Map(job.macros.list.map((_, macro) => [macro, KEPT]));
  const outcome = { ...before, ...RETUNED, movedCells: 0, reroutedConnections: 0, macroReuse };
  job.shapes.built.clear();
  job.problem.timing.update(outcome.layout.routes.delay);
  monitor.progress('check', 0);
  return {
    ...writeOut(job, outcome, { packing, identity: { ...identity, live }, elaborated: [] }),
    misses: [],
    keep: () => ({ ...base, live, tuned: { ...tuned, netlist } }),
    draw: () => draw(job, outcome, netlist.instances),
  };
}
