// The two ways to run the pipeline: once, or for every save.
import path from 'node:path';
import { fromEvent, lastValueFrom, takeUntil, takeWhile, tap } from 'rxjs';
import {
  type Diagnostic,
  isOutcome,
  type Message,
  type Outcome,
  PROTOCOL_VERSION,
} from '../protocol/messages.js';
import { readTextOrNull } from './files.js';
import { compileStream, type Project } from './pipeline.js';
import { resolveSettings, SETTINGS_FILE } from './settings.js';
import { CompileWorker } from './worker.js';

export interface Run extends Project {
  onMessage(message: Message): void;
  /** For a fault in writing the cache after the last result. */
  onLateWarning(warning: Diagnostic): void;
  /** Stops the run, cancelling any compile. */
  signal: AbortSignal;
}

/** Undefined if it was stopped first. */
export async function build(run: Run): Promise<Outcome | undefined> {
  const worker = new CompileWorker();
  try {
    const messages$ = compileStream(run, { worker }).pipe(
      tap(run.onMessage),
      takeWhile((message) => !isOutcome(message), true),
      takeUntil(fromEvent(run.signal, 'abort')),
    );
    const last = await lastValueFrom(messages$);
    return isOutcome(last) ? last : undefined;
  } finally {
    (await worker.close()).forEach(run.onLateWarning);
  }
}

/** Throws if the settings are wrong at the start; after that, every fault is a message. */
export async function watch(run: Run): Promise<void> {
  const { port } = resolveSettings(
    run.flags,
    readTextOrNull(path.join(run.folder, SETTINGS_FILE)) ?? undefined,
  );
  // A one-off build starts sooner without these.
  const [{ listen }, { watchFiles }] = await Promise.all([import('./server.js'), import('./watcher.js')]);
  const server = await listen(port);
  const worker = new CompileWorker();
  try {
    run.onMessage({ type: 'listening', protocol: PROTOCOL_VERSION, url: server.url });
    const messages$ = compileStream(run, { worker, watch: watchFiles }).pipe(
      tap(server.send),
      tap(run.onMessage),
      takeUntil(fromEvent(run.signal, 'abort')),
    );
    if (!run.signal.aborted) await lastValueFrom(messages$);
  } finally {
    server.close();
    (await worker.close()).forEach(run.onLateWarning);
  }
}
