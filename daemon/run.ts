// Runs the pipeline on a worker of its own.
import {
  filter,
  fromEvent,
  lastValueFrom,
  mergeAll,
  mergeMap,
  type Observable,
  take,
  takeUntil,
  takeWhile,
  tap,
} from 'rxjs';
import { type BuildMessage, isOutcome, type Outcome } from '../protocol/messages.js';
import { decodeLayout } from './compile/reports/encode-layout.js';
import type { RunOptions } from './watch/run-options.js';
import { Pipeline } from './watch/pipeline.js';
import { CompileWorker } from './worker/worker.js';

export async function withWorker<Value>(
  { onDrawing, onWarning, thread }: RunOptions,
  isResident: boolean,
  use: (worker: CompileWorker) => Promise<Value>,
): Promise<Value> {
  const worker = new CompileWorker(isResident, thread);
  worker.wantDrawings(onDrawing ? ['layout'] : []);
  worker.drawings$.subscribe(
    ({ layout, isFailed }) => layout && onDrawing?.({ layout: decodeLayout(layout.whole) }, isFailed),
  );
  try {
    return await use(worker);
  } finally {
    (await worker.close()).forEach(onWarning);
  }
}

/** Passes on each message, and gives the last one once there are no more or the signal has fired. */
export async function follow(
  messages$: Observable<BuildMessage>,
  signal: AbortSignal,
  onMessage: (message: BuildMessage) => void,
): Promise<BuildMessage | undefined> {
  if (signal.aborted) return undefined;
  return lastValueFrom(messages$.pipe(tap(onMessage), takeUntil(fromEvent(signal, 'abort'))), {
    defaultValue: undefined,
  });
}

/** The outcome once it has been verified. A difference may first lead to another build. */
async function verifiedOutcome(run: RunOptions, pipeline: Pipeline): Promise<BuildMessage | undefined> {
  const { Verifications } = await import('./verify/verifications.js');
  const verifications = new Verifications(run.folder, pipeline, false);
  verifications.messages$.subscribe(run.onVerification);
  async function isFinal({ type }: Outcome): Promise<boolean> {
    if (type === 'failure') return true;
    const verification = await verifications.verdict();
    return verification !== undefined && verification.rebuild === undefined;
  }
  const final$ = pipeline.messages$.pipe(
    tap((message) => verifications.follow(message)),
    tap(run.onMessage),
    filter(isOutcome),
    mergeMap(async (outcome) => ((await isFinal(outcome)) ? [outcome] : [])),
    mergeAll(),
    take(1),
  );
  return follow(final$, run.signal, () => undefined).finally(() => verifications.close());
}

/** Runs one build. Undefined if it was stopped first. */
export function runOnce(run: RunOptions): Promise<Outcome | undefined> {
  return withWorker(run, false, async (worker) => {
    const pipeline = new Pipeline(run, { worker });
    const untilOutcome$ = pipeline.messages$.pipe(takeWhile((message) => !isOutcome(message), true));
    const last = await (run.onVerification
      ? verifiedOutcome(run, pipeline)
      : follow(untilOutcome$, run.signal, run.onMessage));
    return last && isOutcome(last) ? last : undefined;
  });
}
