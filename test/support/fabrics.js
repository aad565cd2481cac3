// The flow on an auto-sized fabric, from BLIF text to a layout, in this process.
import { jobOf } from '../../dist/daemon/compile/job.js';
import { CheckedLayout } from '../../dist/daemon/compile/outputs.js';
import { identityOf } from '../../dist/daemon/compile/reports/report.js';
import { Memos } from '../../dist/daemon/compile/synth/memos.js';
import { readNetlist } from '../../dist/daemon/compile/synth/netlist-files.js';
import { catalogOf, Devices } from '../../dist/daemon/project/devices.js';
import { resolveSettings } from '../../dist/daemon/project/settings.js';
import { unmonitored } from '../../dist/src/base/monitor.js';
import { designKey } from '../../dist/src/design/macros.js';
import { layOut } from '../../dist/src/flow/incremental/eco.js';
import { macrosOrParts } from '../../dist/src/flow/incremental/partition.js';
import { recordLayout } from '../../dist/src/flow/record-layout.js';
import { autoSized } from '../../dist/src/research/flow/auto-size.js';
import { NO_CONSTRAINTS } from './flow.js';

const devices = new Devices();

/** `blif` may be a netlist already. `flags` are those of `build`; `architecture` is the text of an .xml device, `earlier` a result to go on
 * from, and `alter` may change the job. */
export function prepare(blif, { architecture, earlier, trace, alter = (job) => job, ...flags } = {}) {
  const settings = resolveSettings({
    files: ['design.blif'],
    device: architecture === undefined ? 'island' : architecture.startsWith('{') ? 'array.json' : 'arch.xml',
    ...flags,
  });
  const target = devices.open(settings, architecture);
  const monitor = { ...unmonitored, trace };
  const technology = target.technology({});
  const mapper = catalogOf(settings).mapper(settings, technology);
  const compilation = {
    settings,
    files: { read: () => blif },
    technology,
    mapper,
    monitor,
    memos: new Memos(),
  };
  const { netlist: read, synth } =
    typeof blif === 'string' ? readNetlist(compilation) : { netlist: blif, synth: 'none' };
  const netlist = read.specialize?.(settings.live) ?? read;
  const packing = target.pack(netlist, NO_CONSTRAINTS, earlier?.job.fabric.size, monitor);
  const base = earlier?.job.fabric.name === packing.fabric.name ? earlier.record() : undefined;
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
  const { summary, artifacts: files } = CheckedLayout.of(prepared.packing, outcome).write(
    prepared.identity,
    [],
  );
  const artifacts = Object.fromEntries(
    Object.entries(files).map(([suffix, bytes]) => [suffix, Buffer.from(bytes).toString()]),
  );
  const ns = Math.max(...outcome.job.timing.period);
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
    flow: placer ? autoSized(job.flow, { ...job.flow.sizing, tightPlacer: placer }) : job.flow,
  });
