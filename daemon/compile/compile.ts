// From a mapped netlist to checked artifacts: pack, recall what the cache has, lay out, write.
import type { Summary } from '../../protocol/messages.js';
import { DesignError, type Diagnostic } from '../../src/base/diagnostic.js';
import { type Monitor, quiet } from '../../src/base/monitor.js';
import { checkFit } from '../../src/design/fit.js';
import { designKey, type Macros } from '../../src/design/macros.js';
import type { Fabric, DeviceSize } from '../../src/fabric/fabric.js';
import type { Artifacts, Constraints, Packing, Target } from '../../src/families/target.js';
import { improvements } from '../../src/flow/improve.js';
import { layOut } from '../../src/flow/incremental/eco.js';
import { macrosOrParts } from '../../src/flow/incremental/partition.js';
import type { LayoutJob, PriorLayouts, LayoutResult } from '../../src/flow/job.js';
import { type LayoutRecord, recordLayout } from '../../src/flow/record.js';
import type { TimingBaseline } from '../../src/flow/timing-repair.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import type { Tunable } from '../../src/synth/synthesize.js';
import type { Settings } from '../project/settings.js';
import { identityOf, jobOf, type CacheScopes, cacheScopesOf, writeOut } from './job.js';
import { isRetuned, retune, RETUNED, type Tuned } from './live-values.js';
import { draw, type Drawing } from './reports/draw.js';
import { missedConstraints } from './reports/report.js';
import type { Session } from './synth/session.js';

/** A layout that a later compile can go on from. */
export interface Checkpoint {
  anySize: string;
  project: string;
  fabric: Fabric;
  record: LayoutRecord;
  /** The clocks that it leaves too slow. */
  missed: string[];
  live?: Summary['live'];
  tuned?: Tuned;
}

export interface Compiled {
  artifacts: Artifacts;
  summary: Summary;
  /** One for each clock that is too slow, where the settings allow that. */
  misses: Diagnostic[];
  /** Stores the layout in the cache. Called only once the artifacts have been published. */
  keep(): Checkpoint;
  draw(): Drawing;
}

/** Filled by a compile that misses a constraint: ever better results, each worked out when it is asked for. */
export interface Prospect {
  better?: Iterator<Compiled>;
}

export interface Context {
  settings: Settings;
  target: Target;
  constraints: Constraints;
  session: Session;
  live?: Summary['live'];
  tunable?: Tunable;
  /** Read nothing from the cache. */
  isClean: boolean;
  base?: Checkpoint;
  /** Given by a caller that will go on improving a result, which need not then try everything at once. */
  prospect?: Prospect;
  /** Go the way of an edit even if nothing has changed. */
  isRehearsal?: boolean;
  /** Only live values have changed, so nothing was synthesised. */
  isTunedOnly?: boolean;
  monitor: Monitor;
  warnings: Diagnostic[];
}

async function recallLayouts(
  { session: { cache }, base: given, isClean, isRehearsal }: Context,
  project: string,
  key: string,
): Promise<Omit<PriorLayouts, 'library'>> {
  if (isClean) return {};
  const base = given?.project === project ? given.record : await cache.latestLayout(project);
  if (isRehearsal) return { base };
  return { base, cachedLayout: base?.designKey === key ? base : await cache.layout(project, key) };
}

/** The cache's layouts of the macros that the last good layout does not have. */
async function recallMacros(
  { session: { cache } }: Context,
  project: string,
  { list }: Macros,
  base?: LayoutRecord,
): Promise<PriorLayouts['library']> {
  const known = new Set(base?.macros.map(({ key }) => key));
  return cache.macros(project, base ? list.map(({ key }) => key).filter((key) => !known.has(key)) : []);
}

async function prepareJob(
  context: Context,
  { instances }: Netlist,
  packing: Packing,
  { shapes: shapeScope, project }: CacheScopes,
): Promise<{ job: LayoutJob; memory: PriorLayouts }> {
  const { settings, target, monitor, session, base, prospect } = context;
  const { fabric, design } = packing;
  const key = designKey(design);
  const layouts = await recallLayouts(context, project, key);
  const macros = macrosOrParts(fabric, design, instances, layouts);
  const shapeKeys = context.isClean ? [] : [...new Set(macros.list.map(({ shapeKey }) => shapeKey))];
  const [shapes, library] = await Promise.all([
    session.cache.shapes(shapeScope, shapeKeys),
    recallMacros(context, project, macros, context.isRehearsal ? undefined : layouts.base),
  ]);
  // A constraint that was missed before the edit is left to the search in the background.
  const waived = prospect && settings.set.allowTimingFailure && base?.project === project ? base.missed : [];
  const job = jobOf(settings, { target, packing, monitor, macros, designKey: key, shapes, waived });
  return { job, memory: { ...layouts, library } };
}

/** Of a chip that is made to measure. */
async function recallSize(
  { target, base, isClean, session }: Context,
  anySize: string,
): Promise<DeviceSize | undefined> {
  if (isClean || !target.placers) return undefined;
  return base?.anySize === anySize ? base.fabric.size : session.cache.size(anySize);
}

export function packToFit(
  { target, constraints, monitor }: Context,
  netlist: Netlist,
  earlier?: DeviceSize,
): Packing {
  monitor.progress('pack', 0);
  const packing = target.pack(netlist, constraints, earlier, monitor);
  const { size } = packing.fabric;
  const part = size ? `array of ${size.columns} by ${size.rows}` : `${target.device} in ${target.package}`;
  checkFit(packing.fabric, packing.design, netlist.instances, part);
  return packing;
}

export async function implement(context: Context, netlist: Netlist, synth: string): Promise<Compiled> {
  const { settings, target, monitor, session, warnings, prospect, live, tunable } = context;
  const retuned = retune(context, netlist);
  if (retuned) return retuned;
  const { allowTimingFailure, isolation } = settings.set;
  // Only now, so that a run of syntax errors forgets nothing.
  if (!context.isRehearsal && !context.isTunedOnly) session.memos.age();
  const identity = { ...identityOf(target, netlist.top, synth), live };
  const { size: anySize } = cacheScopesOf(settings, target, identity);
  const packing = packToFit(context, netlist, await recallSize(context, anySize));
  const { job: offered, memory } = await prepareJob(
    context,
    netlist,
    packing,
    cacheScopesOf(settings, target, identity, packing.fabric),
  );
  monitor.progress('place', 0);
  const { job, ...first } = layOut(offered, memory);
  // The tables that live inputs set are no part of a design's key.
  if (first.scope === 'none' && isRetuned(context, netlist)) Object.assign(first, RETUNED);
  const { fabric, design } = job.problem;
  const names = cacheScopesOf(settings, target, identity, fabric);
  for (const key of job.shapes.built) session.cache.putShapes(names.shapes, key, job.shapes.shapes.get(key)!);
  warnings.push(...packing.warnings);

  // Under isolation nothing may move unasked.
  const goesOn = prospect !== undefined && isolation === 'none';

  function write(outcome: LayoutResult & { baseline: TimingBaseline }): Compiled {
    const { summary, artifacts } = writeOut(job, outcome, {
      packing,
      identity,
      elaborated: session.elaborated,
    });
    const misses = missedConstraints(job, outcome, goesOn).map((miss): Diagnostic => ({
      ...miss,
      severity: 'warning',
    }));
    const missed = job.problem.timing.missed().map((clock) => design.clocks[clock].name);
    const keep = (): Checkpoint => {
      const record = recordLayout(job, outcome);
      session.cache.putLayout(names.project, record);
      if (fabric.size) session.cache.putSize(anySize, fabric.size);
      const tuned = tunable && { tunable, netlist, job, packing, outcome, identity };
      return { anySize, project: names.project, fabric, record, missed, live, tuned };
    };
    return {
      artifacts,
      summary,
      misses,
      keep,
      draw: () => draw(job, outcome, netlist.instances, memory.base),
    };
  }

  function* better(): Generator<Compiled> {
    const problem = { ...job.problem, monitor: quiet(monitor) };
    for (const outcome of improvements({ ...job, problem }, first.layout))
      if (allowTimingFailure || problem.timing.missed().length === 0) yield write(outcome);
  }

  const errors = missedConstraints(job, first, goesOn);
  if (goesOn && errors.length > 0) prospect.better = better();
  if (errors.length > 0 && !allowTimingFailure) throw new DesignError(errors);
  monitor.progress('check', 0);
  return write(first);
}
