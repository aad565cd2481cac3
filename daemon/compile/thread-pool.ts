// The threads that help with a layout. They start when they are first needed, and `close` gives their memory back.
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { sharedColumn } from '../../src/base/arrays.js';
import type { FromHelper, ThreadPool, ToHelper } from '../../src/base/team.js';
import type { HelperData } from './helper-thread.js';

/** The longest sleep, after which the caller looks for a newer save. */
const WAIT_MS = 20;

export class WorkerPool implements ThreadPool {
  private readonly helpers: { thread: Worker; port: MessagePort }[] = [];
  private readonly replies = sharedColumn(Int32Array, 1);
  private rounds = 0;

  /** `threads` counts the calling one. */
  private constructor(private readonly threads: number) {}

  /** Undefined for one thread. By default there is one for each core. */
  static of(threads = availableParallelism()): WorkerPool | undefined {
    return threads > 1 ? new WorkerPool(threads) : undefined;
  }

  send(message: ToHelper, count: number): void {
    const { helpers } = this;
    while (message.type === 'setup' && helpers.length < Math.min(count, this.threads - 1)) this.start();
    for (const { port } of helpers.slice(0, count)) port.postMessage(message);
  }

  receive(): FromHelper | undefined {
    const seen = Atomics.load(this.replies, 0);
    const reply = this.take();
    if (!reply) Atomics.wait(this.replies, 0, seen, WAIT_MS);
    return reply ?? this.take();
  }

  nextRound(): number {
    return ++this.rounds;
  }

  /** The pool can be used again afterwards. */
  close(): void {
    for (const { thread, port } of this.helpers.splice(0)) {
      port.close();
      void thread.terminate();
    }
  }

  private take(): FromHelper | undefined {
    for (const { port } of this.helpers) {
      const received = receiveMessageOnPort(port);
      if (received) return received.message;
    }
    return undefined;
  }

  private start(): void {
    const { port1: port, port2 } = new MessageChannel();
    const thread = new Worker(new URL('./helper-thread.js', import.meta.url), {
      execArgv: [],
      workerData: { port: port2, replies: this.replies } satisfies HelperData,
      transferList: [port2],
    });
    // A helper that fails takes no more tasks, and the calling thread runs them.
    thread.on('error', () => undefined).unref();
    this.helpers.push({ thread, port });
  }
}
