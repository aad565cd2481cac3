// The shortest compile: when only live values have changed, the last packing and layout take the new tables.
import { KEPT } from '../../src/flow/incremental/compare.js';
import type { LayoutResult } from '../../src/flow/job.js';
import { isTuned, type Netlist, ROLE } from '../../src/netlist/netlist.js';
import type { Compilation } from './compilation.js';
import type { Implemented } from './compiled.js';
import type { MappedNetlist } from './synth/synthesize.js';

const ONLY_TABLES = {
  scope: 'contents',
  reason: 'only the tables for the live inputs were filled in',
} as const;

const hasNewValues = ({ base }: Compilation, { live }: MappedNetlist): boolean =>
  JSON.stringify(live?.values) !== JSON.stringify(base?.live?.identity.live);

const tablesOf = (netlist?: Netlist): string =>
  JSON.stringify(
    netlist?.cells.flatMap(({ attributes, parameters }) => (isTuned(attributes[ROLE]) ? [parameters] : [])),
  );

/**
 * Corrects a result's scope from `none` to `contents` if the LUT tables that live inputs set have changed, since those
 * tables are no part of a design's key. An edit of the source can also change them and nothing else.
 */
export function withLiveScope<Result extends LayoutResult>(
  compilation: Compilation,
  mapped: MappedNetlist,
  result: Result,
): Result {
  if (result.scope !== 'none' || !mapped.live) return result;
  const hasNewTables =
    hasNewValues(compilation, mapped) ||
    tablesOf(mapped.netlist) !== tablesOf(compilation.base?.live?.netlist);
  return hasNewTables ? { ...result, ...ONLY_TABLES } : result;
}

/**
 * The last layout with new live values filled in. Undefined if the usual compile is needed, as it is after a missed
 * constraint, so that the background optimiser continues.
 */
export function withNewLiveValues(
  compilation: Compilation,
  mapped: MappedNetlist,
): Pick<Implemented, 'packing' | 'result' | 'unchanged'> | undefined {
  const { base, monitor, warnings } = compilation;
  if (!mapped.live?.isRemembered || base?.live?.tunable !== mapped.live.tunable) return undefined;
  if (base.missed.length > 0 || !hasNewValues(compilation, mapped)) return undefined;
  monitor.progress('pack', 0);
  const packing = base.live.packing.withLiveTables?.(mapped.netlist);
  if (!packing) return undefined;
  warnings.push(...packing.warnings);
  const { job, layout } = base.live.result;
  job.shapes.built.clear();
  job.timing.update(layout.routes.delay);
  const result = {
    ...base.live.result,
    ...ONLY_TABLES,
    movedCells: 0,
    reroutedConnections: 0,
    macroReuse: new Map(job.macros.list.map((_, macro) => [macro, KEPT])),
    baseline: base.record.baseline,
  };
  return { packing, result, unchanged: base };
}
