// Where a sweep's layouts are made: on this machine, or behind a queue.
import { availableParallelism } from 'node:os';
import type { Diagnostic } from '../../protocol/messages.js';
import { digest } from '../../src/base/hash.js';
import { fingerprint } from '../project/version.js';
import type { Pool } from './pool.js';
import type { SeedTask } from './trial.js';

export interface Runner {
  /** How many layouts to ask for at a time. */
  readonly width: number;
  /** Rejects with a DesignError if the sweep cannot go on, and with Cancelled once it is closed. */
  layOut(task: SeedTask): Promise<Uint8Array>;
  /** Gives up the layouts that are still being made. */
  close(): Promise<void>;
}

/** Equal for tasks that give the same layout. */
export const keyOf = ({ spec, seed }: SeedTask): string => digest(fingerprint(), spec.key, String(seed));

export interface ExecutorOptions {
  /** Layouts at a time on this machine. */
  jobs?: number;
  redis?: { url: string; patienceSeconds: number };
  onWarning(warning: Diagnostic): void;
}

export const widthOf = ({ jobs }: ExecutorOptions): number => jobs ?? availableParallelism();

export async function openRunner(pool: Pool, venue: ExecutorOptions): Promise<Runner> {
  const { redis, onWarning } = venue;
  if (redis) return (await import('./queue.js')).openQueue({ ...redis, onWarning });
  return {
    width: widthOf(venue),
    layOut: (task) => pool.run('layOut', task),
    close: async () => pool.cancel(),
  };
}
