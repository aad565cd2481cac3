// The last layout that was timed, met or missed. The cache keeps it with its netlist and constraints, so that
// `refit report` can ask about it whatever has happened to the sources since.
import type { LastBuild } from '../../cache/cache.js';
import { NONE } from '../../src/base/ids.js';
import { driversOf } from '../../src/design/design.js';
import type { Compilation } from './compilation.js';
import type { Implemented } from './compiled.js';
import { encodeSpec } from './job-spec.js';

/** Encoding it takes a while, so that is left until the cache is written, after the outcome has gone out. */
export function noteLastBuild(compilation: Compilation, { mapped, result }: Implemented): void {
  const { settings, constraints, cache, folder, revision = 0, purpose } = compilation;
  const { job, layout } = result;
  if (purpose === 'warm-up' || !job.timing.setup.graph.model) return;
  compilation.defer(() => {
    const spec = encodeSpec({ settings, netlist: mapped.netlist, constraints, synth: mapped.synth });
    const switches = driversOf(job.fabric, layout.routes).filter((id) => id !== NONE);
    const build: LastBuild = { pid: process.pid, revision, specKey: spec.key, sites: layout.sites, switches };
    cache.putLastBuild(folder, build, spec.bytes);
  });
}
