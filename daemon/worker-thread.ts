// The resident thread in which compiles run, one after another. It holds the layouts that snapshots point to.
import { parentPort } from 'node:worker_threads';
import { DesignError, type Diagnostic, error } from '../src/base/diagnostic.js';
import { Cancelled, type Monitor, type Stage } from '../src/base/monitor.js';
import { type Compiled, Compiler, type Kept } from './compiler.js';
import { Files } from './files.js';
import type { Order, Reply, ToWorker } from './worker.js';

/** Progress within a stage is reported at most this often. */
const PROGRESS_INTERVAL_MS = 100;

const port = parentPort!;
const send = (reply: Reply): void => port.postMessage(reply);
const compiler = new Compiler();
let finished: { id: number; compiled: Compiled } | undefined;
let kept: { id: number; layout: Kept } | undefined;
let running: { id: number; controller: AbortController } | undefined;

function monitorOf({ id, cancelled }: Order, stageMs: Record<string, number>): Monitor & { stop(): void } {
  let current: Stage | undefined;
  let since = 0;
  let reportedAt = 0;
  const stop = (): void => {
    if (current) stageMs[current] = Math.round((stageMs[current] ?? 0) + performance.now() - since);
    since = performance.now();
  };
  const poll = (): void => {
    if (Atomics.load(cancelled, 0) !== 0) throw new Cancelled();
  };
  const progress = (stage: Stage, fraction: number): void => {
    poll();
    if (stage === current && performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
    if (stage !== current) stop();
    [current, reportedAt] = [stage, performance.now()];
    send({
      type: 'progress',
      id,
      stage,
      fraction: Math.round(Math.min(1, Math.max(0, fraction)) * 100) / 100,
    });
  };
  return { poll, progress, stop };
}

function explain(thrown: unknown): Diagnostic[] {
  if (thrown instanceof DesignError) return thrown.diagnostics;
  const hint = process.env.REFIT_DEBUG
    ? (thrown as Error).stack
    : 'Please report it. REFIT_DEBUG=1 shows where it happened.';
  return [error('internal', `Refit met a fault of its own: ${(thrown as Error).message}`, { hint })];
}

const distinct = (diagnostics: Diagnostic[]): Diagnostic[] => [
  ...new Map(diagnostics.map((item) => [JSON.stringify(item), item])).values(),
];

async function compile(order: Order): Promise<void> {
  const { id } = order;
  const files = new Files(order.folder, order.files, order.settings.include);
  const warnings: Diagnostic[] = [];
  const stageMs: Record<string, number> = {};
  const monitor = monitorOf(order, stageMs);
  const controller = new AbortController();
  running = { id, controller };
  finished = undefined;
  try {
    const base = kept?.id === order.base ? kept?.layout : undefined;
    const compiled = await compiler.compile({
      ...order,
      files,
      base,
      monitor,
      signal: controller.signal,
      warnings,
    });
    monitor.stop();
    finished = { id, compiled };
    const { artifacts, summary } = compiled;
    send({
      type: 'done',
      id,
      seen: files.seen,
      diagnostics: distinct(warnings),
      built: { artifacts, summary, stageMs },
    });
  } catch (thrown) {
    // Other modules may still be in Yosys.
    controller.abort();
    if (!(thrown instanceof Cancelled))
      send({ type: 'done', id, seen: files.seen, diagnostics: distinct([...explain(thrown), ...warnings]) });
    void compiler.flush();
  }
}

async function handle(message: ToWorker): Promise<void> {
  if (message.type === 'compile') return compile(message.order);
  if (message.type === 'keep' && finished?.id === message.id) {
    kept = { id: finished.id, layout: finished.compiled.keep() };
    finished = undefined;
    void compiler.flush();
  }
  if (message.type !== 'close') return;
  port.postMessage({ type: 'closed', warnings: await compiler.close() });
  port.close();
}

let queue = Promise.resolve();
port.on('message', (message: ToWorker) => {
  if (message.type !== 'cancel') queue = queue.then(() => handle(message));
  else if (running?.id === message.id) running.controller.abort();
});
