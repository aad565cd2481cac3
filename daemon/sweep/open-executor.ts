// Opens the executor that makes a sweep's layouts: on this machine, or behind a queue.
import { availableParallelism } from 'node:os';
import type { Diagnostic } from '../../protocol/messages.js';
import type { Executor } from './executor.js';
import type { Pool } from './pool.js';

export interface ExecutorOptions {
  /** Layouts at a time on this machine. */
  jobs?: number;
  redis?: { url: string; patienceSeconds: number };
  onWarning(warning: Diagnostic): void;
}

export const widthOf = ({ jobs }: ExecutorOptions): number => jobs ?? availableParallelism();

export async function openExecutor(pool: Pool, options: ExecutorOptions): Promise<Executor> {
  const { redis, onWarning } = options;
  if (redis) return (await import('./queue.js')).openQueue({ ...redis, onWarning });
  return {
    width: widthOf(options),
    layOut: (task) => pool.run('layOut', task),
    close: async () => pool.cancel(),
  };
}
