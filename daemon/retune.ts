// The shortest compile: when only live values have changed, the last packing and layout take the new tables.
import type { Job, MacroFate, Outcome } from '../src/incremental/job.js';
import type { Netlist } from '../src/netlist/netlist.js';
import type { Tunable } from '../src/synth/synthesize.js';
import type { Packing } from '../src/targets/target.js';
import { draw } from './draw.js';
import type { Compiled, Context } from './implement.js';
import { writeOut } from './job.js';
import type { Identity } from './report.js';

/** What a layout of a design with live inputs was made from. */
export interface Tuned {
  tunable: Tunable;
  job: Job;
  packing: Packing;
  outcome: Outcome;
  identity: Identity;
}

export const RETUNED = {
  scope: 'contents',
  reason: 'only the tables for the live inputs were filled in',
} as const;
const KEPT: MacroFate = { status: 'kept', reason: 'its logic is the same' };

export const hasNewValues = ({ live, base }: Context): boolean =>
  JSON.stringify(live) !== JSON.stringify(base?.live);

/** Undefined where the compile must go the usual way. A missed constraint does, so that the search goes on. */
export function retune(context: Context, netlist: Netlist): Compiled | undefined {
  const { base, live, monitor, warnings } = context;
  if (!context.isTunedOnly || !base?.tuned || base.tuned.tunable !== context.tunable) return undefined;
  const { job, outcome: before, identity } = base.tuned;
  if (base.missed.length > 0 || !hasNewValues(context)) return undefined;
  monitor.progress('pack', 0);
  const packing = base.tuned.packing.retuned?.(netlist);
  if (!packing) return undefined;
  warnings.push(...packing.warnings);
  const fates = new Map(job.macros.list.map((_, macro) => [macro, KEPT]));
  const outcome = { ...before, ...RETUNED, movedCells: 0, reroutedConnections: 0, fates };
  job.shapes.built.clear();
  job.problem.timing.update(outcome.layout.routes.delay);
  monitor.progress('check', 0);
  return {
    ...writeOut(job, outcome, { packing, identity: { ...identity, live }, elaborated: [] }),
    misses: [],
    keep: () => ({ ...base, live }),
    draw: () => draw(job, outcome, netlist.instances),
  };
}
