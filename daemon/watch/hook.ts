// One hook: a command, the files whose saves start it, and how its last run ended.
import path from 'node:path';
import { BehaviorSubject, debounceTime, type Observable } from 'rxjs';
import { type Hook as HookMessage, PROTOCOL_VERSION as protocol } from '../../protocol/messages.js';
import { type Diagnostic, error, unlessFault, warning } from '../../src/base/diagnostic.js';
import { Files, type FileTexts } from '../project/files.js';
import { isPatternKey } from '../project/patterns.js';
import { type CommandRun, runCommand } from './hook-command.js';
import { blamedIn } from './hook-output.js';
import { watchFiles } from './watcher.js';

/** After this many stops in a row a run is left to finish, so that a command which changes its own inputs is found out. */
const MOST_STOPS = 5;
/** After this many whole runs in a row during which its inputs changed, a command is taken to change them itself. */
const MOST_STALE_RUNS = 10;

export interface HookSetup extends Pick<CommandRun, 'command' | 'folder' | 'isInBackground'> {
  name: 'before' | 'test';
  /** Files and patterns. */
  inputs: readonly string[];
  /** Whether a run that is out of date is stopped. Otherwise it finishes first. */
  isStoppable: boolean;
  onMessage(message: HookMessage): void;
}

export class Hook {
  latest?: HookMessage;
  /** Settles once no run is left to make. Undefined while that is so. */
  running?: Promise<void>;
  private seen: FileTexts = {};
  private readonly watched$ = new BehaviorSubject<string[]>([]);
  private next?: { variables?: NodeJS.ProcessEnv };
  private stopRun = new AbortController();
  private stops = 0;
  /** The input that changed last. */
  private lastChanged?: string;

  constructor(private readonly setup: HookSetup) {}

  /** Signals that an input may have been saved, once the files have been quiet for some time. */
  saves$(quietMs: number): Observable<unknown> {
    return watchFiles(this.watched$).pipe(debounceTime(quietMs));
  }

  /** A warning for each input that names no file. */
  missingInputs(inputs: readonly string[] = []): Diagnostic[] {
    const { folder, name } = this.setup;
    const files = new Files(folder, {});
    const isMissing = (input: string): boolean =>
      input[0] !== '!' && files.expand([input]).every((file) => files.find(file) === undefined);
    return inputs
      .filter(isMissing)
      .map((input) => warning('hook', `No file matches --${name}-input ${input}.`));
  }

  /** Reads the inputs, and says whether the command must run again for them. */
  takeChanges(): boolean {
    const files = new Files(this.setup.folder, {});
    for (const file of unlessFault(['limit'], () => files.expand(this.setup.inputs)) ?? []) files.find(file);
    const changed = Object.keys(files.seen).filter((file) => files.seen[file] !== this.seen[file]);
    this.seen = files.seen;
    this.watched$.next(Object.keys(files.seen));
    this.lastChanged = changed.findLast((file) => !isPatternKey(file)) ?? this.lastChanged;
    return changed.length > 0;
  }

  start(variables?: NodeJS.ProcessEnv): void {
    if (this.running && this.setup.isStoppable && this.stops++ < MOST_STOPS) this.stopRun.abort();
    this.next = { variables };
    this.publish({ state: 'running', diagnostics: [] });
    this.running ??= this.drain();
  }

  /** Ends the run, whose outcome no longer matters. */
  stop(): void {
    this.next = undefined;
    this.stopRun.abort();
  }

  private publish(state: Pick<HookMessage, 'state' | 'diagnostics' | 'output' | 'elapsedMs'>): void {
    if (state.state === 'running' && this.latest?.state === 'running') return;
    this.setup.onMessage((this.latest = { type: 'hook', protocol, hook: this.setup.name, ...state }));
  }

  private async drain(): Promise<void> {
    const { name, folder } = this.setup;
    for (let run, staleRuns = 0; (run = this.next);) {
      this.next = undefined;
      const [startedAt, { signal }] = [performance.now(), (this.stopRun = new AbortController())];
      const { fault, output } = await runCommand({ ...this.setup, ...run, signal });
      if (signal.aborted) continue;
      if (this.takeChanges()) this.next ??= run;
      if (this.next && ++staleRuns < MOST_STALE_RUNS) continue;
      const diagnostics = [
        ...(fault ? [...blamedIn(output, folder), error('hook', `The --${name} command ${fault}.`)] : []),
        ...(this.next ? [this.faultOfInputs()] : []),
      ];
      [this.next, this.stops] = [undefined, 0];
      const elapsedMs = Math.round(performance.now() - startedAt);
      this.publish({ state: diagnostics.length > 0 ? 'failed' : 'passed', diagnostics, output, elapsedMs });
    }
    this.running = undefined;
  }

  private faultOfInputs(): Diagnostic {
    const { folder, name } = this.setup;
    const file = this.lastChanged ? path.relative(folder, this.lastChanged) : 'The list of its inputs';
    return error('hook', `${file} keeps changing while the --${name} command runs.`, {
      hint: `If the command writes it, leave it out with --${name}-input '!FILE'.`,
    });
  }
}
