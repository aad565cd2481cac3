// The stages of one compile, in order: synthesise, pack, place and route, time, check, write.
// It returns the files' bytes and the pipeline writes them, so a failed or cancelled compile changes nothing.
import path from 'node:path';
import { type Diagnostic, fail } from '../../src/base/diagnostic.js';
import { quiet } from '../../src/base/monitor.js';
import { pathKey } from '../../src/base/systems.js';
import { checkFit } from '../../src/design/fit.js';
import type { DeviceSize } from '../../src/fabric/fabric.js';
import type { Packing } from '../../src/families/target.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import { inFolder } from '../project/output-files.js';
import type { Compilation } from './compilation.js';
import {
  type Compiled,
  type FailedLayout,
  type Implemented,
  drawerOf,
  keeperOf,
  TimingNotMet,
} from './compiled.js';
import { layOutOnThreads, prepareLayout, recallSize, storeShapes } from './job.js';
import { isReportable, noteLastBuild } from './last-build.js';
import { withLiveScope, withNewLiveValues } from './live-values.js';
import { CheckedLayout, type Written } from './outputs.js';
import { missedConstraints } from './reports/misses.js';
import { identityOf, provenanceOf, writeReport } from './reports/report.js';
import { type SearchProgress, searchWithProgress } from './search.js';
import { type MappedNetlist, synthesize, withFlatFallback } from './synth/synthesize.js';

/** The outputs of a smaller design are not stored: compiling it again takes little longer than reading them. */
const LEAST_FINISHED_CELLS = 2000;

export async function compile(compilation: Compilation): Promise<Compiled> {
  const mapped = await synthesize(compilation);
  // If that netlist does not fit, the design is tried again: mapped for the least area, then by Yosys.
  return withFlatFallback(compilation, mapped, (each) => implement(compilation, each));
}

async function implement(compilation: Compilation, mapped: MappedNetlist): Promise<Compiled> {
  const { settings, target, monitor, warnings, purpose } = compilation;
  const { netlist } = mapped;
  const identity = {
    ...identityOf(target, netlist.top, mapped.synth),
    ...provenanceOf(settings, compilation.readers),
    live: mapped.live?.values,
  };

  refuseOwnOutputAsDelta(compilation, netlist.top);
  // New values for live inputs need no packing and no layout, only new tables.
  const refilled = withNewLiveValues(compilation, mapped);
  if (refilled) return checkAndWrite(compilation, { mapped, identity, ...refilled });
  // The memos age only after synthesis has succeeded, so that a run of syntax errors evicts nothing.
  if (purpose !== 'warm-up' && !mapped.live?.isRemembered) compilation.memos.age();

  const packing = pack(compilation, netlist, await recallSize(compilation, identity));

  const { job, prior } = await prepareLayout(compilation, netlist, packing, identity);
  monitor.progress('place', 0);
  const result = withLiveScope(compilation, mapped, layOutOnThreads(compilation, job, prior));
  storeShapes(compilation, result.job, identity);
  warnings.push(...packing.warnings);

  const implemented = { mapped, identity, packing, result, base: prior.base };
  const errors = missedConstraints(result.job.timing, improvesLater(compilation));
  const better: Compiled['better'] =
    errors.length > 0 && improvesLater(compilation)
      ? (onProgress) => betterResults(compilation, implemented, onProgress)
      : undefined;
  if (errors.length > 0 && !settings.set.allowTimingFailure)
    throw new TimingNotMet(errors, describeFailed(compilation, implemented), better);

  return { ...checkAndWrite(compilation, implemented, errors), better };
}

/** An input is never overwritten, so that file would go stale beside the new bitstream. */
function refuseOwnOutputAsDelta({ folder, settings: { out, set } }: Compilation, top: string): void {
  const [own] = inFolder(path.resolve(folder, out), top, { config: '' }, {});
  if (set.delta && pathKey(path.resolve(folder, set.delta)) === pathKey(own.file))
    fail('usage', `delta names ${set.delta}, which this build must replace.`, {
      hint: 'Copy that file when you load the chip, and name the copy.',
    });
}

export function pack(
  { target, constraints, monitor }: Compilation,
  netlist: Netlist,
  lastSize?: DeviceSize,
): Packing {
  monitor.progress('pack', 0);
  const packing = target.pack(netlist, constraints, lastSize, monitor);
  checkFit(packing.fabric, packing.design, netlist.instances, packing.part);
  return packing;
}

function checkAndWrite(
  compilation: Compilation,
  implemented: Implemented,
  misses = missedConstraints(implemented.result.job.timing, improvesLater(compilation)),
): Compiled {
  const { identity, packing, result } = implemented;
  noteLastBuild(compilation, implemented);
  compilation.monitor.progress('check', 0);
  const checked = CheckedLayout.of(packing, result, compilation.base?.checked);
  const { settings, files } = compilation;
  function write(layout: CheckedLayout, elaborated: string[], warnings: Diagnostic[]): Written {
    const { summary, artifacts } = layout.write(identity, elaborated, settings.sdf);
    const { delta: file } = settings.set;
    const partial = file && layout.writePartial({ file, text: files.read(file) }, warnings);
    return { summary, artifacts: { ...artifacts, ...partial } };
  }
  const isWorthStoring =
    result.job.design.cells.count >= LEAST_FINISHED_CELLS &&
    isReportable(result) &&
    misses.length === 0 &&
    !identity.live;
  return {
    ...write(checked, compilation.elaborated, compilation.warnings),
    writeUnchanged: isWorthStoring ? ({ record }) => write(checked.unchanged(record), [], []) : undefined,
    misses: misses.map((miss) => ({ ...miss, severity: 'warning' })),
    keep: keeperOf(compilation, implemented, checked.forNextCheck()),
    draw: drawerOf(implemented),
  };
}

function describeFailed(compilation: Compilation, implemented: Implemented): FailedLayout {
  const { identity, packing, result } = implemented;
  noteLastBuild(compilation, implemented);
  compilation.monitor.progress('check', 0);
  const summary = CheckedLayout.of(packing, result).summarize(identity, compilation.elaborated);
  return {
    summary,
    report: writeReport(result.job, result, summary),
    draw: drawerOf(implemented),
  };
}

/** Whether the background optimiser may improve the result. Under isolation, only an edit may move cells. */
const improvesLater = ({ purpose, settings }: Compilation): boolean =>
  purpose === 'watch' && settings.set.isolation === 'none';

/** The background optimiser's results. Each goes through the same check as the first. */
function* betterResults(
  compilation: Compilation,
  first: Implemented,
  onProgress: (progress: SearchProgress) => void,
): Generator<Compiled> {
  const background = { ...compilation, monitor: quiet(compilation.monitor) };
  const { job, layout } = first.result;
  for (const better of searchWithProgress({ ...job, monitor: background.monitor }, layout, onProgress)) {
    if (compilation.settings.set.allowTimingFailure || job.timing.missed().length === 0)
      yield checkAndWrite(background, { ...first, result: { ...better, job } });
  }
}
