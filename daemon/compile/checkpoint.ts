// A finished layout that a later compile can go on from, and the keys under which the cache keeps it.
import type { Cache } from '../../cache/cache.js';
import type { DeviceSize, Fabric } from '../../src/fabric/fabric.js';
import type { Packing, Target } from '../../src/families/target.js';
import type { PriorLayouts, SizedResult } from '../../src/flow/job.js';
import type { LayoutRecord } from '../../src/flow/record.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import type { Tunable } from '../../src/synth/synthesize.js';
import { catalogOf } from '../project/devices.js';
import type { Settings } from '../project/settings-schema.js';
import type { Identity } from './reports/report.js';

/** What tells a layout's project from any other in the cache. Each is the JSON of all that it depends on. */
export interface CacheScopes {
  /** For the macro library, which serves any design on the same fabric with the same algorithms. */
  shapes: string;
  /** For an auto-sized device's size: the project, on any fabric. */
  size: string;
  /** For layouts: everything but the netlist. */
  project: string;
}

/** The order of the lists is part of the cache's format. */
export function cacheScopesOf(
  settings: Settings,
  target: Target,
  { top, synth }: Identity,
  fabric?: Fabric,
): CacheScopes {
  const { seed, packer, placer, router, set } = settings;
  const how = [seed, router, set.effort, catalogOf(settings).knobs(settings)];
  const size = JSON.stringify([
    target.name,
    how,
    target.package,
    top,
    synth,
    packer,
    placer,
    set.isolation,
    set.slicing,
  ]);
  return { shapes: JSON.stringify([fabric?.name, how]), size, project: JSON.stringify([size, fabric?.name]) };
}

export interface Checkpoint {
  scopes: CacheScopes;
  fabric: Fabric;
  record: LayoutRecord;
  resident: PriorLayouts['resident'];
  /** The clocks that it leaves too slow. */
  missed: string[];
  /** Only for a design with live inputs: all that it takes to fill in other values. */
  live?: { tunable: Tunable; netlist: Netlist; packing: Packing; result: SizedResult; identity: Identity };
}

export function storeLayout(
  cache: Cache,
  scopes: CacheScopes,
  record: LayoutRecord,
  autoSize?: DeviceSize,
): void {
  cache.putLayout(scopes.project, record);
  if (autoSize) cache.putSize(scopes.size, autoSize);
}
