// The flow as one stream: file events → settled saves → snapshots → compiles → messages.
import path from 'node:path';
import {
  BehaviorSubject,
  catchError,
  debounceTime,
  defer,
  distinctUntilKeyChanged,
  EMPTY,
  endWith,
  ignoreElements,
  map,
  merge,
  type Observable,
  of,
  startWith,
  Subject,
  switchMap,
  takeUntil,
  tap,
  timer,
} from 'rxjs';
import { type BuildMessage, PROTOCOL_VERSION as protocol, type Summary } from '../../protocol/messages.js';
import { DesignError, type Diagnostic, warning } from '../../src/base/diagnostic.js';
import { readable } from '../../src/base/text.js';
import type { Artifacts } from '../../src/families/target.js';
import { type FileTexts, readForSnapshot } from '../project/files.js';
import { inFolder, type OutputFile, replaceFiles } from '../project/output-files.js';
import { type Flags, resolveSettings, type Settings, SETTINGS_FILE } from '../project/settings.js';
import type { CompileWorker, Done } from '../worker/worker.js';
import { inMessageOrder } from './message-order.js';
import {
  afterCompile,
  afterRequest,
  afterSave,
  firstSnapshot,
  type Snapshot,
  type RebuildOptions,
} from './snapshot.js';

export interface Project {
  folder: string;
  flags: Flags;
  /** Build from nothing until the first result. */
  isClean: boolean;
  /** Stands in for a project's folder: there is then no refit.json, and this says which files to write. */
  deliver?(summary: Summary, artifacts: Artifacts): OutputFile[];
}

export interface PipelineDependencies {
  worker: CompileWorker;
  /** Turns the files to watch into a signal that one may have changed. Without it there is one revision. */
  watch?: (files$: Observable<string[]>) => Observable<unknown>;
}

/** A result's files, and what they were made from. */
export interface Published {
  settings: Settings;
  inputs: FileTexts;
  outputs: OutputFile[];
}

export interface Pipeline {
  /** Never completes by itself: a failure is a message like any other. */
  readonly messages$: Observable<BuildMessage>;
  /** Reads the files now, and starts a compile if one has changed. */
  look(): void;
  /** Starts a compile in any case, and gives its revision. */
  rebuild(options: RebuildOptions): number;
  cancel(): void;
  /** Of the last result. */
  published(): Published | undefined;
}

/** Events this close together are one save. It can be short, since a later one only starts the compile again. */
const SETTLE_MS = 3;
/** A file that has just become empty or gone missing is most likely halfway through a save. */
const HALF_SAVED_MS = 200;

function noticesOf({ difference }: Snapshot): Diagnostic[] {
  if (!difference) return [];
  const message = `Yosys takes over from quick synthesis: the netlist of #${difference.revision} differed from the sources at ${difference.signal}.`;
  return [
    warning('synthesis-fallback', message, {
      hint: `This lasts until ${SETTINGS_FILE} changes or Refit starts again.`,
    }),
  ];
}

export function createPipeline(
  { folder, flags, isClean, deliver }: Project,
  { worker, watch }: PipelineDependencies,
): Pipeline {
  const settingsFile = path.join(folder, SETTINGS_FILE);
  const state$ = new BehaviorSubject(
    firstSnapshot({ [settingsFile]: deliver ? null : readForSnapshot(settingsFile) }),
  );

  const cancels$ = new Subject<void>();
  let published: Published | undefined;

  const isHalfSaved = ({ revision, changed, files }: Snapshot): boolean =>
    revision !== state$.value.revision && changed.some((file) => !files[file]);

  const readSave = (): Snapshot => afterSave(state$.value, readForSnapshot);

  const saves$ = (watch?.(state$.pipe(map(({ files }) => Object.keys(files)))) ?? EMPTY).pipe(
    debounceTime(SETTLE_MS),
    map(readSave),
    switchMap((saved) => (isHalfSaved(saved) ? timer(HALF_SAVED_MS).pipe(map(readSave)) : of(saved))),
    tap((saved) => state$.next(saved)),
    ignoreElements(),
  );

  /** A compile that is cut short does not say which files it read, but a save to one of these must be noticed. */
  function watchNamed({ files, pcf, sdc, prePack }: Settings): void {
    const named = [...files, pcf ?? [], sdc ?? [], prePack ?? []]
      .flat()
      .map((file) => path.resolve(folder, file));
    const unknown = named.filter((file) => !(file in state$.value.files));
    state$.next(
      afterCompile(
        state$.value,
        Object.fromEntries(unknown.map((file) => [file, readForSnapshot(file)])),
        undefined,
      ),
    );
  }

  // It runs without a pause from the worker's reply to the message, so a newer save comes either before
  // it, and nothing changes, or after it.
  function finish(
    { id: revision, seen, diagnostics, built }: Done,
    settings: Settings,
    startedAt: number,
  ): BuildMessage {
    const inputs = { ...seen, [settingsFile]: state$.value.files[settingsFile] };
    state$.next(afterCompile(state$.value, inputs, undefined));
    if (Object.keys(seen).length === 0) watchNamed(settings);
    if (!built) return { type: 'failure', protocol, revision, diagnostics };
    const { summary, artifacts, stageMs, isImprovement } = built;
    const outputs =
      deliver?.(summary, artifacts) ??
      inFolder(path.resolve(folder, settings.out), summary.top, artifacts, inputs);
    const files = replaceFiles(outputs, inputs);
    published = { settings, inputs, outputs };
    worker.keep(revision);
    state$.next(afterCompile(state$.value, inputs, revision));
    const elapsedMs = Math.round(performance.now() - startedAt);
    return {
      type: 'result',
      protocol,
      revision,
      ...summary,
      files,
      elapsedMs,
      stageMs,
      isImprovement,
      diagnostics,
    };
  }

  function compile(snapshot: Snapshot): Observable<BuildMessage> {
    const { revision, files, changed, layout: base, difference } = snapshot;
    const startedAt = performance.now();
    return defer(() => {
      const json = files[settingsFile];
      const live = { ...(flags.live as object), ...snapshot.values };
      const settings = resolveSettings(
        { ...flags, ...(snapshot.values && { live }), ...(difference && { synth: 'yosys' }) },
        json === null ? undefined : readable(json),
      );
      return worker
        .compile({
          id: revision,
          folder,
          settings,
          files,
          base,
          isClean: snapshot.isClean ?? (isClean && base === undefined),
        })
        .pipe(
          map((reply): BuildMessage => {
            if (reply.type === 'done')
              return finish(
                { ...reply, diagnostics: [...reply.diagnostics, ...noticesOf(snapshot)] },
                settings,
                startedAt,
              );
            return { type: 'progress', protocol, revision, stage: reply.stage, fraction: reply.fraction };
          }),
          takeUntil(cancels$.pipe(tap(() => watchNamed(settings)))),
          endWith<BuildMessage>({ type: 'cancelled', protocol, revision }),
        );
    }).pipe(
      catchError((thrown) => {
        if (!(thrown instanceof DesignError)) throw thrown;
        return of<BuildMessage>({ type: 'failure', protocol, revision, diagnostics: thrown.diagnostics });
      }),
      startWith<BuildMessage>({
        type: 'started',
        protocol,
        revision,
        changed: changed.map((file) => path.relative(folder, file)),
      }),
      inMessageOrder(),
    );
  }

  return {
    messages$: merge(saves$, state$.pipe(distinctUntilKeyChanged('revision'), switchMap(compile))),
    look: () => state$.next(readSave()),
    rebuild(options) {
      state$.next(afterRequest(state$.value, readForSnapshot, options));
      return state$.value.revision;
    },
    cancel: () => cancels$.next(),
    published: () => published,
  };
}
