// The resident thread in which compiles run, one after another. It holds the layouts that snapshots point to,
// and uses the time between saves: to get ready for the next, and to improve a result that is too slow.
import type { ChildProcess } from 'node:child_process';
import { type Diagnostic, warning } from '../../src/base/diagnostic.js';
import { setImmediate as yieldToMessages, setTimeout as pause } from 'node:timers/promises';
import type { MessagePort } from 'node:worker_threads';
import { Cancelled, type Monitor, quiet, unmonitored } from '../../src/base/monitor.js';
import { familyInfoOf } from '../../src/families/infos.js';
import type { Checkpoint } from '../compile/checkpoint.js';
import type { CompileRequest } from '../compile/compilation.js';
import { compile } from '../compile/compile.js';
import { type Compiled, type FailedLayout, TimingNotMet } from '../compile/compiled.js';
import { type Attempted, Compiler } from '../compile/compiler.js';
import { distinct, explain } from '../compile/explain.js';
import { expectFinished } from '../compile/finished.js';
import { checkWhole, type Written } from '../compile/outputs.js';
import { StageClock } from '../compile/stage-clock.js';
import type { FileTexts } from '../project/files.js';
import { ChunkSender } from './chunks.js';
import { Drawings } from './drawings.js';
import type { FromWorker, Reply, Searched, StartCompile, ToWorker } from './messages.js';
import { emptyYoungGeneration } from './v8-flags.js';
import { MOST_WARM_UP_MS, WARM_UP_RUNS, warmUpBase } from './warm-up.js';

/** How long no save must come before the work on a large design that is not needed for the next. */
const SETTLE_MS = 1500;

/** The latest compile, from its start until the next one's. */
interface Current {
  id: number;
  request: CompileRequest;
  monitor: Monitor;
  controller: AbortController;
  inputs: FileTexts;
  warnings: Diagnostic[];
  better?: Iterator<Compiled>;
  /** A result that has been sent, and may yet be published. */
  offered?: Compiled;
  /** Likewise, a layout that misses timing. */
  offeredFailure?: FailedLayout;
  /** Set if the result that has been sent came whole from the cache, so that there is no layout of it here yet. */
  isRecalled?: boolean;
  /** Set once its result has been kept, if that is worth storing whole. */
  writeUnchanged?(): Written;
}

export class CompileThread {
  private readonly compiler: Compiler;
  private readonly drawings = new Drawings((drawn) => this.port.postMessage(drawn));
  private readonly sender = new ChunkSender();
  private current?: Current;
  /** The last good layout. */
  private kept?: { id: number; checkpoint: Checkpoint; isWhollyChecked?: boolean };
  /** Set from when a result fails its whole check until an outcome has said so. */
  private refutation?: Diagnostic;
  private warmUpRunsLeft = WARM_UP_RUNS;
  private queue = Promise.resolve();

  constructor(
    private readonly port: MessagePort,
    storeProcess: ChildProcess,
  ) {
    this.compiler = new Compiler(storeProcess);
  }

  /** Takes a message. `cancel` and `draw` are handled at once, and the rest wait for the running compile. */
  receive(message: ToWorker): void {
    if (message.type === 'cancel') {
      if (this.current?.id === message.id) this.current.controller.abort();
    } else if (message.type === 'draw') {
      this.drawings.want(message.parts);
    } else {
      this.queue = this.queue.then(() => this.handle(message));
    }
  }

  private async handle(message: ToWorker): Promise<void> {
    if (message.type === 'compile') await this.compile(message);
    if (message.type === 'preload') this.preload(message);
    if (message.type === 'keep') await this.keep(message.id);
    if (message.type !== 'close') return;
    this.checkKept(unmonitored);
    await this.storeFinished();
    const warnings = [this.refutation ?? [], await this.compiler.close()].flat();
    this.port.postMessage({ type: 'closed', warnings });
    this.port.close();
  }

  private async compile({ id, request, base: handle, cancelled }: StartCompile): Promise<void> {
    const monitor = new StageClock(cancelled, (stage, fraction) =>
      this.port.postMessage({ type: 'progress', id, stage, fraction } satisfies Reply),
    );
    const controller = new AbortController();
    const current: Current = { id, request, monitor, controller, inputs: {}, warnings: [] };
    this.current = current;
    const base = this.kept?.id === handle ? this.kept?.checkpoint : undefined;
    if (handle === undefined && (await this.offerFinished(current, monitor))) return;
    const attempted = await this.attempt(request, { monitor, signal: controller.signal, base });
    if (!attempted?.value && !this.isLarge) void this.compiler.flush();
    if (!attempted) return;
    const { value, fault, inputs, warnings } = attempted;
    if (this.refutation) warnings.push(this.refutation);
    const miss = fault instanceof TimingNotMet ? fault : undefined;
    Object.assign(current, {
      inputs,
      warnings,
      better: (miss ?? value)?.better?.((progress) =>
        this.port.postMessage({ type: 'searched', id, progress } satisfies Searched),
      ),
      offeredFailure: miss?.layout,
    });
    if (value) return this.offer(current, value, monitor.stop(), false);
    const diagnostics = distinct([...explain(fault), ...warnings]);
    const failed = miss && { summary: miss.layout.summary, report: miss.layout.report };
    this.port.postMessage({ type: 'done', id, inputs, diagnostics, failed } satisfies Reply);
    // After a layout, the idle time begins with `keep`.
    if (!failed) await this.useIdleTime(current);
  }

  /** Undefined if it is cancelled. */
  private attempt(
    request: CompileRequest,
    control: Parameters<Compiler['run']>[1],
  ): Promise<Attempted<Compiled> | undefined> {
    return this.compiler
      .run(request, control, compile)
      .catch((thrown: unknown) => (thrown instanceof Cancelled ? undefined : Promise.reject(thrown)));
  }

  /** Sends the cache's finished outputs, if it has those of the same inputs. A build that is to be drawn needs a layout. */
  private async offerFinished(current: Current, clock: StageClock): Promise<boolean> {
    const { request } = current;
    if (request.isClean || (request.purpose === 'build' && this.drawings.areWanted)) return false;
    const finished = await this.compiler.recallFinished(request);
    if (!finished) return false;
    Object.assign(current, { inputs: finished.inputs, warnings: finished.warnings, isRecalled: true });
    this.send(current, { ...finished, misses: [] }, clock.stop(), false);
    return true;
  }

  /** Compiles what a recalled result was made from, for the next save to go on from. */
  private async catchUp(current: Current): Promise<void> {
    const { id, request, monitor, controller, inputs } = current;
    current.isRecalled = false;
    void this.compiler.flush();
    const control = { monitor: quiet(monitor), signal: controller.signal };
    const { value } = (await this.attempt({ ...request, files: inputs }, control)) ?? {};
    if (!value) return;
    // If the cache has lost a part of that layout, this is another, whose files must replace those.
    if (value.summary.scope !== 'none') return this.offer(current, value, {}, true);
    current.offered = value;
    await this.keep(id);
  }

  /** Only the last result is stored whole, since that takes as long as a small save. */
  private async storeFinished(): Promise<void> {
    const { current, kept } = this;
    if (!current?.writeUnchanged || !kept) return;
    const { request, inputs, warnings } = current;
    if (warnings.some(({ code }) => code === 'cache' || code === 'check-failed')) return;
    await this.compiler.storeFinished(request, {
      ...current.writeUnchanged(),
      inputs,
      warnings: distinct(warnings),
    });
  }

  private offer(
    current: Current,
    compiled: Compiled,
    stageMs: Record<string, number>,
    isImprovement: boolean,
  ): void {
    current.offered = compiled;
    this.send(current, compiled, stageMs, isImprovement);
  }

  private send(
    current: Current,
    compiled: Written & Pick<Compiled, 'misses'>,
    stageMs: Record<string, number>,
    isImprovement: boolean,
  ): void {
    const { id, inputs, warnings } = current;
    const { artifacts, summary, misses } = compiled;
    const diagnostics = distinct([...warnings, ...misses]);
    const { sent, buffers } = this.sender.pack(artifacts);
    const built = { artifacts: sent, summary, stageMs, isImprovement };
    this.port.postMessage({ type: 'done', id, inputs, diagnostics, built } satisfies FromWorker, buffers);
  }

  /** Keeps the offered layout, now that its outcome has been published. Of a failed one, only the drawing is kept. */
  private async keep(id: number): Promise<void> {
    const { current } = this;
    if (current?.id === id && current.isRecalled && current.request.purpose === 'watch')
      return this.catchUp(current);
    if (current?.id !== id || !(current.offered ?? current.offeredFailure)) return;
    this.refutation = undefined;
    if (current.offered) {
      const { keep, writeUnchanged } = current.offered;
      const { checkpoint } = (this.kept = { id, checkpoint: keep() });
      // The background optimiser changes the timing that the files would be written from.
      if (writeUnchanged && !current.better) current.writeUnchanged = () => writeUnchanged(checkpoint);
    }
    this.drawings.add(id, (current.offered ?? current.offeredFailure)!.draw, !current.offered);
    current.offered = current.offeredFailure = undefined;
    if (!this.isLarge) void this.compiler.flush();
    await this.useIdleTime(current);
  }

  private preload(request: Pick<CompileRequest, 'folder' | 'settings' | 'isClean'>): void {
    try {
      if (!request.isClean && expectFinished(request)) return;
      if (familyInfoOf(request.settings.device)) this.compiler.devices.open(request.settings);
    } catch {
      // The compile meets the same fault, and reports it.
    }
  }

  /** Runs the idle-time steps. Each yields to a newer save. A fault in one is not reported, and the next still runs. */
  private async useIdleTime(current: Current): Promise<void> {
    const steps = [
      () => this.compiler.prepare(this.kept?.checkpoint),
      () => this.warmUp(current),
      emptyYoungGeneration,
      () => this.isLarge && this.settle(current),
      // The drawing is sent first, since the background optimiser cannot be interrupted for a viewer that connects.
      () => current.better && this.drawings.send(),
      () => {
        const next = current.better?.next();
        if (next?.done === false) this.offer(current, next.value, {}, true);
      },
    ];
    for (const step of current.request.purpose === 'watch' ? steps : []) {
      try {
        await yieldToMessages();
        current.monitor.poll();
        await step();
      } catch (thrown) {
        if (thrown instanceof Cancelled) return;
        if (process.env.REFIT_DEBUG) console.error(thrown);
      }
    }
  }

  /** Whether the last good layout is of a design in parts, whose storing and whole check take longer than a save. */
  private get isLarge(): boolean {
    return this.kept?.checkpoint.checked !== undefined;
  }

  /** Once the saves pause, stores a large design's layout and checks all of it. */
  private async settle({ monitor, controller, better }: Current): Promise<void> {
    if (!better) await pause(SETTLE_MS, undefined, { signal: controller.signal }).catch(() => undefined);
    do monitor.poll();
    while (this.compiler.runOneDeferred());
    void this.compiler.flush();
    this.checkKept(monitor);
    if (!this.kept) this.port.postMessage({ type: 'refuted' } satisfies FromWorker);
  }

  /** Checks all of the last good layout, if only its changes have been. One that fails is forgotten. */
  private checkKept(monitor: Monitor): void {
    const { kept } = this;
    if (!kept?.checkpoint.checked || kept.isWhollyChecked) return;
    try {
      checkWhole(kept.checkpoint.fabric, kept.checkpoint.checked, monitor);
      kept.isWhollyChecked = true;
    } catch (thrown) {
      if (thrown instanceof Cancelled) throw thrown;
      const [{ message, hint }] = explain(thrown);
      const notice = `Do not use the bitstream of #${kept.id}, which failed a later check. ${message}`;
      this.refutation = warning('check-failed', notice, { hint });
      this.kept = undefined;
    }
  }

  private async warmUp({ id, request, monitor, controller, inputs }: Current): Promise<void> {
    const { kept } = this;
    // A netlist that misses its constraint would get a full layout on every warm-up run.
    if (kept?.id !== id || kept.checkpoint.missed.length > 0) return;
    const deadline = performance.now() + MOST_WARM_UP_MS;
    while (this.warmUpRunsLeft > 0) {
      this.warmUpRunsLeft = performance.now() < deadline ? this.warmUpRunsLeft - 1 : 0;
      const base = warmUpBase(kept.checkpoint, request.settings, this.warmUpRunsLeft);
      const { fault } = await this.compiler.run(
        { ...request, files: inputs, isClean: false, purpose: 'warm-up' },
        { monitor: quiet(monitor), signal: controller.signal, base },
        compile,
      );
      if (fault) throw fault;
    }
  }
}
