// The user's commands around a build under `watch`: one before it, when that command's own inputs change, and a test
// on each save. They come only from flags, so a project that is checked out runs nothing.
import { Subject, Subscription } from 'rxjs';
import { type BuildMessage, type Hook as HookMessage } from '../../protocol/messages.js';
import { type Diagnostic, error, fail, warning } from '../../src/base/diagnostic.js';
import { variablesOf } from '../project/shell-command.js';
import { Hook } from './hook.js';
import type { Pipeline } from './pipeline.js';
import type { HookOptions } from './run-options.js';

const USUAL_TEST_INPUTS = ['**/*.{v,sv,vh,svh}'];
/** The test waits longer than the pipeline does for a half-saved file, so that a save which needs a build gets that first. */
const QUIET_MS = { before: 20, test: 250 };

export function checkHookOptions({
  before,
  beforeInput = [],
  test,
  testInput,
  testFirst,
}: HookOptions): void {
  if ((before === undefined) !== (beforeInput.length === 0))
    fail('usage', '--before and --before-input go together.', {
      hint: "Name the command and the files that it reads: --before 'make firmware.hex' --before-input '*.c'",
    });
  if (test === undefined && (testInput || testFirst))
    fail('usage', '--test-input and --test-first need --test.');
}

export class Hooks {
  readonly messages$ = new Subject<HookMessage>();
  private readonly before?: Hook;
  private readonly test?: Hook;
  private readonly watching = new Subscription();
  private pipeline!: Pipeline;
  private isBuilding = true;
  /** Whether the test has been started for the latest revision. */
  private isTested = false;
  private hasBeforeFailed = false;
  /** The run of the command before the build, and the reading of the files that follows it. */
  private generating?: Promise<void>;
  private variables?: NodeJS.ProcessEnv;

  constructor(
    folder: string,
    private readonly options: HookOptions,
  ) {
    const { before, beforeInput = [], test, testInput = [], testFirst = false } = options;
    const common = { folder, onMessage: (message: HookMessage) => this.messages$.next(message) };
    if (before !== undefined)
      this.before = new Hook({
        ...common,
        ...{ name: 'before', command: before, inputs: beforeInput },
        // Stopped midway, it might leave a half-written file that looks up to date.
        ...{ isStoppable: false, isInBackground: false },
      });
    if (test !== undefined)
      this.test = new Hook({
        ...common,
        ...{
          name: 'test',
          command: test,
          inputs: [...USUAL_TEST_INPUTS, ...testInput],
        },
        ...{ isStoppable: true, isInBackground: !testFirst },
      });
  }

  /** Each hook's last message. Undefined if there are no hooks. */
  get latest(): HookMessage[] | undefined {
    return (this.before ?? this.test) && [this.before, this.test].flatMap((hook) => hook?.latest ?? []);
  }

  /** Starts to watch the hooks' inputs. It gives the warnings about them. */
  attach(pipeline: Pipeline): Diagnostic[] {
    const { before, test } = this;
    this.pipeline = pipeline;
    const warnings = [
      ...(before?.missingInputs(this.options.beforeInput) ?? []),
      ...(test?.missingInputs(this.options.testInput) ?? []),
    ];
    this.watching.add(before?.saves$(QUIET_MS.before).subscribe(() => void this.updateBefore()));
    this.watching.add(test?.saves$(QUIET_MS.test).subscribe(() => this.updateTest()));
    return warnings;
  }

  /** What a compile must wait for, if anything. It gives warnings for the compile's outcome. */
  hold(): Promise<Diagnostic[]> | undefined {
    const generating = this.updateBefore();
    if (!generating && !this.hasBeforeFailed) return undefined;
    const stale = 'The --before command has failed, so the files that it makes may be out of date.';
    return (generating ?? Promise.resolve()).then(() =>
      this.hasBeforeFailed ? [warning('hook', stale)] : [],
    );
  }

  /** What a finished compile's files must wait for, if anything. It gives the errors that keep them from being written. */
  approve(): Promise<Diagnostic[]> | undefined {
    if (!this.options.testFirst) return undefined;
    this.startTest();
    return Promise.resolve(this.test!.running).then(() =>
      this.test!.latest?.state === 'passed'
        ? []
        : [error('hook', 'The test has failed, so nothing was written.')],
    );
  }

  follow(message: BuildMessage): void {
    if (message.type === 'started') {
      [this.isBuilding, this.isTested, this.variables] = [true, false, undefined];
      this.test?.stop();
    } else if (message.type !== 'progress' && this.isBuilding) {
      this.isBuilding = false;
      if (message.type === 'result' && !this.options.testFirst) this.variables = variablesOf(message);
      if (!this.isTested) this.startTest();
    }
  }

  /** Reads the inputs of the command before the build, and starts it if they have changed. It gives that run, if any. */
  updateBefore(): Promise<void> | undefined {
    const { before } = this;
    if (before?.takeChanges()) {
      before.start();
      this.generating ??= before.running!.then(() => this.afterBefore());
    }
    return this.generating;
  }

  /** Reads the test's inputs, and starts it if they have changed. It gives that run, if any. */
  updateTest(): Promise<void> | undefined {
    if (!this.test) return undefined;
    this.pipeline.rescan();
    // A build that is under way is followed by the test in any case.
    if (!this.isBuilding && this.test.takeChanges()) {
      if (this.options.testFirst) this.pipeline.rebuild({});
      else this.test.start(this.variables);
    }
    return this.test.running;
  }

  async close(): Promise<void> {
    this.watching.unsubscribe();
    for (const hook of [this.before, this.test]) hook?.stop();
    await Promise.all([this.before?.running, this.test?.running]);
  }

  private afterBefore(): void {
    const hadFailed = this.hasBeforeFailed;
    this.hasBeforeFailed = this.before!.latest?.state === 'failed';
    this.generating = undefined;
    if (this.watching.closed) return;
    // The last result has a warning that no longer holds.
    if (hadFailed && !this.hasBeforeFailed) this.pipeline.rebuild({});
    else this.pipeline.rescan();
  }

  private startTest(): void {
    if (this.watching.closed) return;
    this.isTested = true;
    this.test?.takeChanges();
    this.test?.start(this.variables);
  }
}
