// The flow on a fabric that is made to measure, from BLIF text to a layout, in this process.
import { identityOf, jobOf, writeOut } from '../../dist/daemon/compile/job.js';
import { readNetlist } from '../../dist/daemon/compile/synth/netlist-files.js';
import { Memos } from '../../dist/daemon/compile/synth/session.js';
import { loadTarget } from '../../dist/daemon/project/devices.js';
import { resolveSettings } from '../../dist/daemon/project/settings.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { designKey } from '../../dist/src/design/macros.js';
import { layOut } from '../../dist/src/flow/incremental/eco.js';
import { macrosOrParts } from '../../dist/src/flow/incremental/partition.js';
import { recordLayout } from '../../dist/src/flow/record.js';
import { NO_CONSTRAINTS } from './flow.js';

/** `blif` may be a netlist already. `flags` are those of `build`; `architecture` is the text of an .xml device, `earlier` a result to go on
 * from, and `alter` may change the job. */
export function prepare(blif, { architecture, earlier, trace, alter = (job) => job, ...flags } = {}) {
  const settings = resolveSettings({
    files: ['design.blif'],
    device: architecture === undefined ? 'island' : architecture.startsWith('{') ? 'array.json' : 'arch.xml',
    ...flags,
  });
  const target = loadTarget(settings, architecture);
  const monitor = { ...unmonitored, trace };
  const session = {
    files: { read: () => blif },
    technology: target.technology({}),
    monitor,
    memos: new Memos(),
  };
  const { netlist: read, synth } =
    typeof blif === 'string' ? readNetlist(session, settings) : { netlist: blif, synth: 'none' };
  const netlist = read.specialize?.(settings.live) ?? read;
  const packing = target.pack(netlist, NO_CONSTRAINTS, earlier?.job.problem.fabric.size, monitor);
  const base = earlier?.job.problem.fabric.name === packing.fabric.name ? earlier.record() : undefined;
  const macros = macrosOrParts(packing.fabric, packing.design, netlist.instances, { base });
  const job = jobOf(settings, { target, packing, monitor, macros, designKey: designKey(packing.design) });
  return { netlist, packing, job: alter(job), base, identity: identityOf(target, netlist.top, synth) };
}

/** The layout has passed the checker. */
export function layOutBlif(blif, options) {
  const prepared = prepare(blif, options);
  const start = performance.now();
  const outcome = layOut(prepared.job, { base: prepared.base, library: new Map() });
  const seconds = (performance.now() - start) / 1000;
  const { summary, artifacts: files } = writeOut(outcome.job, outcome, { ...prepared, elaborated: [] });
  const artifacts = Object.fromEntries(
    Object.entries(files).map(([suffix, bytes]) => [suffix, Buffer.from(bytes).toString()]),
  );
  const ns = Math.max(...outcome.job.problem.timing.period);
  return {
    ...prepared,
    ...summary,
    ...outcome,
    artifacts,
    seconds,
    ns,
    record: () => recordLayout(outcome.job, outcome),
  };
}

/** For `alter`: the job with these in place of the placer and the router that it names. */
export const using =
  ({ placer, router }) =>
  (job) => ({
    ...job,
    placer: placer ?? job.placer,
    router: router ?? job.router,
    sizing: { ...job.sizing, tightPlacer: placer ?? job.sizing.tightPlacer },
  });
