// Runs a sweep's steps on several threads.
import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { Cancelled } from '../../src/base/monitor.js';
import { semaphore } from '../../src/base/semaphore.js';
import { startThread } from '../worker/thread.js';
import type { STEPS } from './steps.js';

type Steps = typeof STEPS;

export interface Call {
  step: keyof Steps;
  argument: unknown;
  /** The cancellation flag, shared with the hot loops, which cannot wait for a message. */
  cancelled: Int32Array;
}

export type Return = { value: unknown } | { fault: string };

const newFlag = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

export class Pool {
  private readonly limit: ReturnType<typeof semaphore>;
  private readonly threads = new Set<Worker>();
  private readonly idle: Worker[] = [];
  private cancelled = newFlag();
  private isClosed = false;

  constructor(width: number) {
    this.limit = semaphore(width);
  }

  /** Runs a step. Rejects if the step throws or its thread dies; the next step then gets a new thread. */
  run<Step extends keyof Steps>(
    step: Step,
    argument: Parameters<Steps[Step]>[0],
  ): Promise<Awaited<ReturnType<Steps[Step]>>> {
    const { cancelled } = this;
    return this.limit(async () => {
      if (cancelled[0] || this.isClosed) throw new Cancelled();
      const thread = this.idle.pop() ?? this.start();
      thread.postMessage({ step, argument, cancelled } satisfies Call);
      const [returned] = (await once(thread, 'message')) as [Return];
      if (this.threads.has(thread)) this.idle.push(thread);
      if (cancelled[0]) throw new Cancelled();
      if ('fault' in returned) throw new Error(returned.fault);
      return returned.value;
    }) as Promise<Awaited<ReturnType<Steps[Step]>>>;
  }

  /** Cancels the steps that have been asked for so far. */
  cancel(): void {
    Atomics.store(this.cancelled, 0, 1);
    this.cancelled = newFlag();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.cancel();
    for (const thread of this.threads) thread.postMessage('close');
    await Promise.allSettled([...this.threads].map((thread) => once(thread, 'exit')));
  }

  private start(): Worker {
    const thread = startThread(new URL('./pool-thread.js', import.meta.url), false);
    const forget = (): void => {
      this.threads.delete(thread);
      if (this.idle.includes(thread)) this.idle.splice(this.idle.indexOf(thread), 1);
    };
    this.threads.add(thread);
    return thread.on('error', forget).on('exit', forget);
  }
}
