// One layout of a sweep: making it, and reading it back. A worker returns only sites and switches, and is never
// trusted: legality, timing and bits are all worked out again, wherever the layout was made.
import { z } from 'zod';
import { decode, encode } from '../../cache/codec.js';
import { diagnosticSchema } from '../../protocol/messages.js';
import { isFault } from '../../src/base/diagnostic.js';
import { keepRecent } from '../../src/base/maps.js';
import type { Monitor } from '../../src/base/monitor.js';
import { designKey } from '../../src/design/macros.js';
import type { DeviceSize } from '../../src/fabric/fabric.js';
import type { Region } from '../../src/fabric/region.js';
import { WireMap } from '../../src/fabric/wire-map.js';
import type { Packing, Target } from '../../src/families/target.js';
import { fullResultOf } from '../../src/flow/full.js';
import { adoptLayout } from '../../src/flow/incremental/eco.js';
import { macrosOrParts } from '../../src/flow/incremental/partition.js';
import type { LayoutJob, SizedResult } from '../../src/flow/job.js';
import { ExistingRoutes } from '../../src/route/existing-routes.js';
import { jobOf, type JobParts } from '../compile/job.js';
import { bareLayoutOf } from '../compile/last-build.js';
import { type Identity, identityOf } from '../compile/reports/report.js';
import { Devices } from '../project/devices.js';
import { decodeSpec, type EncodedSpec, type JobSpec } from '../compile/job-spec.js';

export interface SeedTask {
  spec: EncodedSpec;
  seed: number;
}

export interface PreparedJob {
  spec: JobSpec;
  target: Target;
  packing: Packing;
  identity: Identity;
  job: LayoutJob;
}

const index = z.number().int().min(0).max(0xffff);
const attemptSchema = z.union([
  z.object({
    seconds: z.number(),
    size: z.looseObject({ columns: index, rows: index }),
    sites: z.instanceof(Int32Array),
    switches: z.instanceof(Int32Array),
    rectangles: z.array(z.tuple([index, z.object({ left: index, bottom: index, right: index, top: index })])),
  }),
  z.object({ seconds: z.number(), faults: z.array(diagnosticSchema).min(1) }),
]);

export type Attempt = z.infer<typeof attemptSchema>;

/** How many prepared jobs are kept. A sweep takes its variants in turn, so one would not do. */
const MOST_KEPT = 8;

/** The devices and packed designs of one thread, which serve every seed. */
export class PreparedJobs {
  private readonly devices = new Devices();
  private readonly specs = new Map<string, JobSpec>();
  private readonly packed = new Map<
    string,
    Omit<PreparedJob, 'job'> & Pick<JobParts, 'macros' | 'designKey'>
  >();

  specOf(encoded: EncodedSpec): JobSpec {
    return keepRecent(this.specs, encoded.key, MOST_KEPT, () => decodeSpec(encoded));
  }

  prepare({ spec: encoded, seed }: SeedTask, monitor: Monitor): PreparedJob {
    const parts = keepRecent(this.packed, encoded.key, MOST_KEPT, () => {
      const spec = this.specOf(encoded);
      const { settings, netlist, constraints, synth } = spec;
      const target = this.devices.open(settings, spec.architecture);
      const packing = target.pack(netlist, constraints, undefined, monitor);
      const macros = macrosOrParts(packing.fabric, packing.design, netlist.instances, {});
      const identity = identityOf(target, netlist.top, synth);
      return { spec, target, packing, identity, macros, designKey: designKey(packing.design) };
    });
    return { ...parts, job: jobOf({ ...parts.spec.settings, seed }, { ...parts, monitor }) };
  }
}

/** The layout that `build --clean` makes with this seed, or the reason why there is none. */
export function attempt({ job }: PreparedJob): Uint8Array {
  const start = performance.now();
  const seconds = (): number => Math.round((performance.now() - start) / 10) / 100;
  try {
    const result = job.flow.full(job, '');
    return encode({
      seconds: seconds(),
      size: result.job.fabric.size,
      ...bareLayoutOf(result),
      rectangles: [...result.rectangles],
    });
  } catch (thrown) {
    if (!isFault(thrown, 'unplaceable', 'unroutable', 'isolation')) throw thrown;
    return encode({ seconds: seconds(), faults: thrown.diagnostics });
  }
}

export function readAttempt(bytes: Uint8Array): Attempt {
  const read = attemptSchema.safeParse(decode(bytes)).data;
  if (!read) throw new Error('it is damaged');
  return read;
}

/**
 * Rebuilds a layout from an attempt, and updates the timing for it. Throws unless it is legal. The checker has still to
 * check its bits.
 */
export function adoptAttempt(
  prepared: PreparedJob,
  made: { size: DeviceSize; sites: Int32Array; switches: Int32Array; rectangles: [number, Region][] },
  reason: string,
): SizedResult {
  const job = prepared.job.flow.withSize(prepared.job, made.size);
  const { fabric } = job;
  const { sites, switches, rectangles } = made;
  const areWithin = (ids: Int32Array, count: number): boolean => ids.every((id) => id >= 0 && id < count);
  const isOnChip =
    areWithin(sites, fabric.sites.count) &&
    areWithin(switches, fabric.switches.count) &&
    rectangles.every(
      ([macro, { right, top }]) =>
        macro < job.macros.list.length && right < fabric.width && top < fabric.height,
    );
  if (!isOnChip) throw new Error('it is not of this chip');
  const layout = adoptLayout(job, sites, new ExistingRoutes(fabric, WireMap.ofSwitches(fabric, switches)));
  if (!layout) throw new Error('it is no legal layout of this design');
  return { ...fullResultOf(job, { sites, rectangles: new Map(rectangles) }, layout.routes, reason), job };
}
