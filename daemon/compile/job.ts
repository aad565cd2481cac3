// Makes the layout job that a build's settings describe, and fetches the reference layouts that it may start from.
import { Random } from '../../src/base/random.js';
import { designKey, type Macros } from '../../src/design/macros.js';
import type { DeviceSize } from '../../src/fabric/fabric.js';
import type { Packing, Target } from '../../src/families/target.js';
import { type Shape, ShapeLibrary } from '../../src/floorplan/shapes.js';
import { layOut } from '../../src/flow/incremental/eco.js';
import { macrosOrParts } from '../../src/flow/incremental/partition.js';
import type { LayoutJob, PriorLayouts } from '../../src/flow/job.js';
import type { LayoutRecord } from '../../src/flow/record.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import { Timing } from '../../src/timing/timing.js';
import { catalogOf } from '../project/devices.js';
import type { Settings } from '../project/settings-schema.js';
import { cacheScopesOf } from './checkpoint.js';
import type { Compilation } from './compilation.js';
import type { Identity } from './reports/report.js';
import { WorkerPool } from './thread-pool.js';

export interface JobParts extends Pick<LayoutJob, 'macros' | 'designKey' | 'monitor'> {
  target: Target;
  packing: Packing;
  shapes?: Map<string, Shape[]>;
  /** See `Timing`. */
  waived?: string[];
}

export function jobOf(settings: Settings, parts: JobParts): LayoutJob {
  const { seed, set } = settings;
  const { target, packing, monitor, macros } = parts;
  const { fabric, design } = packing;
  return {
    ...catalogOf(settings).algorithms(settings, target, packing),
    fabric,
    design,
    timing: new Timing(design, { setup: packing.timing, waived: parts.waived }),
    seed,
    random: new Random(seed),
    monitor,
    effort: set.effort,
    macros,
    designKey: parts.designKey,
    shapes: new ShapeLibrary(parts.shapes),
    isolation: set.isolation,
    slicing: set.slicing,
  };
}

/** The size that an auto-sized device had in the last good layout. */
export async function recallSize(
  compilation: Compilation,
  identity: Identity,
): Promise<DeviceSize | undefined> {
  const { settings, target, base, isClean, cache } = compilation;
  if (isClean || !target.isAutoSized) return undefined;
  const scope = cacheScopesOf(settings, target, identity).size;
  return base?.scopes.size === scope ? base.fabric.size : cache.size(scope);
}

async function recallLayouts(
  { cache, base: checkpoint, isClean, purpose }: Compilation,
  project: string,
  key: string,
): Promise<Omit<PriorLayouts, 'library'>> {
  if (isClean) return {};
  const { record, resident } =
    checkpoint?.scopes.project === project ? checkpoint : { record: undefined, resident: undefined };
  const base = record ?? (await cache.latestLayout(project));
  if (purpose === 'warm-up') return { base, resident };
  return { base, resident, cachedLayout: base?.designKey === key ? base : await cache.layout(project, key) };
}

/** The cache's layouts of the macros that the last good layout does not have. */
function recallMacros(
  { cache }: Compilation,
  project: string,
  { list }: Macros,
  base?: LayoutRecord,
): Promise<PriorLayouts['library']> {
  const known = new Set(base?.macros.map(({ key }) => key));
  return cache.macros(project, base ? list.map(({ key }) => key).filter((key) => !known.has(key)) : []);
}

export async function prepareLayout(
  compilation: Compilation,
  { instances }: Netlist,
  packing: Packing,
  identity: Identity,
): Promise<{ job: LayoutJob; prior: PriorLayouts }> {
  const { settings, target, monitor, cache, base, purpose, isClean } = compilation;
  const { fabric, design } = packing;
  const scopes = cacheScopesOf(settings, target, identity, fabric);
  const key = designKey(design);
  const layouts = await recallLayouts(compilation, scopes.project, key);
  const macros = macrosOrParts(fabric, design, instances, layouts);
  const shapeKeys = isClean ? [] : [...new Set(macros.list.map(({ shapeKey }) => shapeKey))];
  const [shapes, library] = await Promise.all([
    cache.shapes(scopes.shapes, shapeKeys),
    recallMacros(compilation, scopes.project, macros, purpose === 'warm-up' ? undefined : layouts.base),
  ]);
  // A constraint that was already missed before the edit is left to the background optimiser.
  const mayWaive =
    purpose === 'watch' && settings.set.allowTimingFailure && base?.scopes.project === scopes.project;
  const waived = mayWaive ? base.missed : [];
  const job = jobOf(settings, { target, packing, monitor, macros, designKey: key, shapes, waived });
  return { job, prior: { ...layouts, library } };
}

/** The result's job has no threads, so the background optimiser leaves the other cores to the user. */
export function layOutOnThreads(
  { settings }: Compilation,
  job: LayoutJob,
  prior: PriorLayouts,
): ReturnType<typeof layOut> {
  const pool = WorkerPool.of(settings.set.threads);
  try {
    const outcome = layOut({ ...job, pool }, prior);
    return { ...outcome, job: { ...outcome.job, pool: undefined } };
  } finally {
    pool?.close();
  }
}

/** Stores the macro library's new shapes. They are valid whether or not this layout meets its constraints. */
export function storeShapes(
  { settings, target, cache }: Compilation,
  { shapes, fabric }: LayoutJob,
  identity: Identity,
): void {
  const scopes = cacheScopesOf(settings, target, identity, fabric);
  for (const key of shapes.built) cache.putShapes(scopes.shapes, key, shapes.shapes.get(key)!);
}
