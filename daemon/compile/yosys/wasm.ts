// Runs the WebAssembly Yosys that ships with Refit, in a thread that stays warm between jobs.
import { on } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { Cancelled } from '../../../src/base/monitor.js';
import { semaphore } from '../../../src/base/semaphore.js';
import type { FromThread } from './wasm-thread.js';
import type { Yosys, YosysJob, YosysOutcome } from './yosys.js';

/** A cancelled job gets this long to end by itself, since a new thread must compile Yosys again. */
const GRACE_MS = 1500;
const STACK_MB = 64;
/** A job that does nothing. Running it makes the thread compile Yosys. */
const EMPTY_JOB: YosysJob = {
  script: '',
  files: {},
  data: {},
  outputs: [],
  bounds: { megabytes: 256, seconds: 60 },
};

function packageVersion(): string {
  const bundle = createRequire(import.meta.url).resolve('@yowasp/yosys');
  return JSON.parse(readFileSync(path.join(bundle, '../../package.json'), 'utf8')).version;
}

export function wasmYosys(): Yosys {
  const limit = semaphore(1);
  let thread: Worker | undefined;

  async function close(): Promise<void> {
    const closing = thread;
    thread = undefined;
    await closing?.terminate();
  }

  async function runOnce(job: YosysJob, signal: AbortSignal): Promise<YosysOutcome> {
    if (signal.aborted) throw new Cancelled();
    thread ??= new Worker(new URL('./wasm-thread.js', import.meta.url), {
      execArgv: [],
      resourceLimits: { stackSizeMb: STACK_MB },
    });
    const givenUp = new AbortController();
    const timers: NodeJS.Timeout[] = [];
    const giveUpIn = (ms: number): void => void timers.push(setTimeout(() => givenUp.abort(), ms));
    const startGrace = (): void => giveUpIn(GRACE_MS);
    signal.addEventListener('abort', startGrace);
    try {
      thread.postMessage(job);
      const messages = on(thread, 'message', { signal: givenUp.signal }) as AsyncIterable<[FromThread]>;
      for await (const [message] of messages) {
        if (message === 'started') {
          giveUpIn(job.bounds.seconds * 1000);
          continue;
        }
        // Ending the thread gives its memory back at once.
        if (message.exceeded) await close();
        return message;
      }
      throw new Error('The thread has ended.');
    } catch (thrown) {
      await close();
      if (signal.aborted) throw new Cancelled();
      if (givenUp.signal.aborted) return { succeeded: false, exceeded: 'seconds', log: '', outputs: {} };
      return { succeeded: false, hasCrashed: true, log: (thrown as Error).message, outputs: {} };
    } finally {
      timers.forEach(clearTimeout);
      signal.removeEventListener('abort', startGrace);
    }
  }

  const run: Yosys['run'] = (job, signal) => limit(() => runOnce(job, signal));
  return {
    version: `Yosys ${packageVersion()} (WebAssembly)`,
    run,
    prepare() {
      if (!thread) run(EMPTY_JOB, new AbortController().signal).catch(() => undefined);
    },
    close,
  };
}
