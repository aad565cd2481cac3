// The resident thread in which compiles run, one after another. It holds the layouts that snapshots point to,
// and uses the time between saves: to get ready for the next, and to improve a result that is too slow.
import { setImmediate as yieldToMessages } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import { Cancelled, quiet } from '../../src/base/monitor.js';
import { withGaps } from '../../src/flow/record.js';
import type { Compiled, Checkpoint, Prospect } from '../compile/compile.js';
import { Compiler, type Request } from '../compile/compiler.js';
import { distinct, explain } from '../compile/explain.js';
import { StageClock } from '../compile/stage-clock.js';
import { Files } from '../project/files.js';
import { loadPart } from '../project/parts.js';
import type { Settings } from '../project/settings.js';
import { emptyYoungGeneration } from './v8-flags.js';
import type { Drawn, Order, Reply, ToWorker } from './worker.js';

/** Code is slow the first few times that it runs, so the way of an edit is gone through before the first. */
const REHEARSALS = 12;
/** A design that takes long is slow for other reasons. */
const MOST_REHEARSAL_MS = 4000;

/** A compile, from its order until the next one. */
interface Task {
  order: Order;
  request: Request;
  controller: AbortController;
  prospect: Prospect;
  /** A result that has been sent, and may yet be published. */
  offered?: Compiled;
}

const port = parentPort!;
const compiler = new Compiler();
let task: Task | undefined;
/** `draw` goes once it has been used. */
let kept: { id: number; layout: Checkpoint; draw?: Compiled['draw'] } | undefined;
let areDrawingsWanted = false;
let rehearsalsLeft = REHEARSALS;

function offer(
  current: Task,
  compiled: Compiled,
  stageMs: Record<string, number>,
  isImprovement: boolean,
): void {
  const { order, request } = current;
  const { artifacts, summary, misses } = compiled;
  const diagnostics = distinct([...request.warnings, ...misses]);
  const built = { artifacts, summary, stageMs, isImprovement };
  const buffers = Object.values(artifacts).flatMap((contents) =>
    typeof contents === 'string' ? [] : (contents.buffer as ArrayBuffer),
  );
  current.offered = compiled;
  port.postMessage(
    { type: 'done', id: order.id, seen: request.files.seen, diagnostics, built } satisfies Reply,
    buffers,
  );
}

function sendDrawing(): void {
  if (!kept?.draw) return;
  const { id, draw } = kept;
  kept.draw = undefined;
  port.postMessage({ type: 'drawn', id, drawing: draw() } satisfies Drawn);
}

async function rehearse({ order, request }: Task): Promise<void> {
  const { settings, folder } = order;
  // The layout of a netlist that misses its constraint would be made afresh.
  if (kept?.id !== order.id || kept.layout.missed.length > 0) return;
  const deadline = performance.now() + MOST_REHEARSAL_MS;
  while (rehearsalsLeft > 0) {
    rehearsalsLeft = performance.now() < deadline ? rehearsalsLeft - 1 : 0;
    const files = new Files(folder, request.files.seen, settings.include);
    const monitor = quiet(request.monitor);
    const { layout } = kept;
    // Most rehearsals have cells to place, which isolation might refuse.
    const hasGaps = rehearsalsLeft % 3 > 0 && settings.set.isolation === 'none';
    const base = hasGaps ? { ...layout, record: withGaps(layout.record, rehearsalsLeft) } : layout;
    await compiler.compile({
      ...request,
      files,
      monitor,
      base,
      isClean: false,
      isRehearsal: true,
      prospect: undefined,
      warnings: [],
    });
  }
}

/** Every step yields to a newer save. None is needed, so a fault in one is not reported. */
async function useIdleTime(current: Task): Promise<void> {
  const steps = [
    () => compiler.prepare(kept?.layout),
    () => rehearse(current),
    emptyYoungGeneration,
    // The search cannot be interrupted for a viewer that comes meanwhile.
    () => current.prospect.better && sendDrawing(),
    () => {
      const next = current.prospect.better?.next();
      if (next?.done === false) offer(current, next.value, {}, true);
    },
  ];
  try {
    for (const step of current.order.isResident ? steps : []) {
      await yieldToMessages();
      current.request.monitor.poll();
      await step();
    }
  } catch (thrown) {
    if (process.env.REFIT_DEBUG && !(thrown instanceof Cancelled)) console.error(thrown);
  }
}

async function compile(order: Order): Promise<void> {
  const { id, folder, settings, isClean, isResident, cancelled } = order;
  const files = new Files(folder, order.files, settings.include);
  const monitor = new StageClock(cancelled, (stage, fraction) =>
    port.postMessage({ type: 'progress', id, stage, fraction } satisfies Reply),
  );
  const controller = new AbortController();
  const prospect: Prospect = {};
  const request: Request = {
    folder,
    settings,
    files,
    isClean,
    base: kept?.id === order.base ? kept?.layout : undefined,
    prospect: isResident ? prospect : undefined,
    monitor,
    signal: controller.signal,
    warnings: [],
  };
  const current = (task = { order, request, controller, prospect });
  try {
    offer(current, await compiler.compile(request), monitor.stop(), false);
  } catch (thrown) {
    // Other modules may still be in Yosys.
    controller.abort();
    void compiler.flush();
    if (thrown instanceof Cancelled) return;
    const diagnostics = distinct([...explain(thrown), ...request.warnings]);
    port.postMessage({ type: 'done', id, seen: files.seen, diagnostics } satisfies Reply);
    await useIdleTime(current);
  }
}

function preload(settings: Settings): void {
  try {
    loadPart(settings);
  } catch {
    // The compile meets the same fault, and reports it.
  }
}

async function handle(message: ToWorker): Promise<void> {
  if (message.type === 'compile') return compile(message.order);
  if (message.type === 'foretell') return preload(message.settings);
  if (message.type === 'keep' && task?.offered && task.order.id === message.id) {
    kept = { id: message.id, layout: task.offered.keep(), draw: task.offered.draw };
    task.offered = undefined;
    if (areDrawingsWanted) sendDrawing();
    void compiler.flush();
    await useIdleTime(task);
  }
  if (message.type !== 'close') return;
  port.postMessage({ type: 'closed', warnings: await compiler.close() });
  port.close();
}

let queue = Promise.resolve();
port.on('message', (message: ToWorker) => {
  if (message.type === 'cancel') {
    if (task?.order.id === message.id) task.controller.abort();
  } else if (message.type === 'draw') {
    areDrawingsWanted = message.areWanted;
    if (areDrawingsWanted) sendDrawing();
  } else {
    queue = queue.then(() => handle(message));
  }
});
