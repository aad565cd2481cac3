// Starts the thread in which compiles run.
import { Worker } from 'node:worker_threads';
import type { Settings } from '../project/settings.js';
import { tuneForThread } from './v8-flags.js';
import type { ToWorker } from './worker.js';

let early: Worker | undefined;

/** A program that imports Refit may have flags of its own, such as --eval, which a thread would inherit. */
export const startThread = (script: URL, isResident: boolean): Worker =>
  new Worker(script, { execArgv: [], resourceLimits: tuneForThread(isResident) });

const start = (isResident: boolean): Worker =>
  startThread(new URL('./worker-thread.js', import.meta.url), isResident);

/** The thread keeps nothing from exiting until it is taken. */
export function startThreadEarly(isResident: boolean): void {
  early = start(isResident).on('error', () => (early = undefined));
  early.unref();
}

/** Has the early thread load a chip before the first compile. */
export function preloadDevice(settings: Settings): void {
  early?.postMessage({ type: 'foretell', settings } satisfies ToWorker);
}

export function takeThread(isResident: boolean): Worker {
  const thread = early ?? start(isResident);
  early = undefined;
  thread.ref();
  return thread;
}
