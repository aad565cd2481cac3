// Starts the thread in which compiles run.
import { Worker } from 'node:worker_threads';
import type { Settings } from '../project/settings-schema.js';
import type { ToWorker } from './messages.js';
import { tuneForThread } from './v8-flags.js';

/** Starts a thread without the process's flags: a program that imports Refit may have some, such as --eval. */
export const startThread = (script: URL, isResident: boolean): Worker =>
  new Worker(script, { execArgv: [], resourceLimits: tuneForThread(isResident) });

export const startCompileThread = (isResident: boolean): Worker =>
  startThread(new URL('./worker-thread.js', import.meta.url), isResident);

/**
 * A compile thread that loads its code while the command line is still being read. Until it is taken, it does not keep
 * the process alive.
 */
export class EarlyThread {
  private thread?: Worker;

  constructor(isResident: boolean) {
    this.thread = startCompileThread(isResident).on('error', () => (this.thread = undefined));
    this.thread.unref();
  }

  /** Has the thread open the cache and the device before the first compile. */
  preload(folder: string, settings: Settings, isClean: boolean): void {
    this.thread?.postMessage({ type: 'preload', folder, settings, isClean } satisfies ToWorker);
  }

  /** Hands the thread over. Undefined if it has failed. */
  take(): Worker | undefined {
    this.thread?.ref();
    return this.thread;
  }
}
