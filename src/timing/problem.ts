// What placers and routers are given: a design, its fabric and its timing.
import type { Monitor } from '../base/monitor.js';
import type { Random } from '../base/random.js';
import type { ThreadPool } from '../base/team.js';
import type { Design } from '../design/design.js';
import type { Fabric } from '../fabric/fabric.js';
import type { Timing } from './timing.js';

export interface Problem {
  readonly fabric: Fabric;
  readonly design: Design;
  readonly timing: Timing;
  readonly seed: number;
  readonly random: Random;
  readonly monitor: Monitor;
  /** Threads that may help with a large design. They change the time taken, and nothing else. */
  readonly pool?: ThreadPool;
  /** Scales the time spent on quality; 1 is the default. */
  readonly effort: number;
  /** The `--set` values for the algorithms that an extension brings. Only those algorithms know their type. */
  readonly knobs: object;
}
