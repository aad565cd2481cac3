// The algorithms that a helper thread can take part in.
import type { ReplicaKind } from '../base/team.js';
import { ANALYTIC_TASKS } from '../place/analytic-tasks.js';
import { STRIP_ANNEALER } from '../place/strips.js';
import { BATCH_ROUTER } from '../route/batches.js';

export const REPLICA_KINDS: readonly ReplicaKind<never, never, unknown>[] = [
  ANALYTIC_TASKS,
  STRIP_ANNEALER,
  BATCH_ROUTER,
];
