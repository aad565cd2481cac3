// Keeps an editor attached to one project's daemon, and runs one whenever nobody else does.
import { setTimeout as pause } from 'node:timers/promises';
import { watch } from '../../daemon/daemon.js';
import type { Client } from '../../protocol/client.js';
import {
  type Diagnostic,
  isOutcome,
  type Message,
  type MessageOf,
  type Outcome,
  type Verification,
} from '../../protocol/messages.js';
import { DesignError } from '../../src/base/diagnostic.js';
import { attach } from '../api/attach.js';
import { describeHook, explainVerdict } from '../words.js';
import type { ShownFigures } from './modules.js';

/** The wait before attaching again, which gives a restarting daemon time to come back. */
const RETRY_MS = 1000;

export interface ProjectOwner {
  onDiagnostics(): void;
  onModules(): void;
  log(text: string): void;
  /** Shows a message that the user must not miss. */
  alert(text: string): void;
}

export class EditorProject {
  /** The diagnostics to show. Their file names are relative to the folder. */
  diagnostics: Diagnostic[] = [];
  /** Settles once the signal has fired, and any daemon of ours has gone. */
  readonly stopped: Promise<void>;
  private figures?: MessageOf<'modules' | 'failedModules'>;
  private outcome?: Outcome;
  private verdict?: Verification;
  /** The diagnostics of the latest build, and those of each hook's last run. */
  private readonly shown = new Map<string, Diagnostic[]>();
  private own?: Promise<void>;

  constructor(
    readonly folder: string,
    private readonly owner: ProjectOwner,
    private readonly signal: AbortSignal,
  ) {
    this.stopped = this.stayAttached();
  }

  /** The module figures of the latest layout, whether or not it meets timing. */
  get modules(): Map<string, ShownFigures> {
    const { figures, outcome } = this;
    const build =
      figures?.type === 'failedModules'
        ? `build #${figures.revision}, which misses timing`
        : figures && outcome?.type === 'failure'
          ? `last good build, #${figures.revision}`
          : undefined;
    return new Map(figures?.modules.map((each) => [each.name, { ...each, build }]));
  }

  /** The verdict on the latest outcome, if this module is its top. */
  verdictOn(module: string): string | undefined {
    return this.verdict?.top === module ? this.verdict.verdict : undefined;
  }

  private async stayAttached(): Promise<void> {
    const { signal } = this;
    while (!signal.aborted) {
      try {
        const client = (await this.attach()) ?? (await this.start());
        if (client) await this.follow(client);
      } catch (thrown) {
        if (thrown instanceof DesignError) this.show(thrown.diagnostics);
        else this.owner.log((thrown as Error).message);
      }
      await pause(RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
    await this.own;
  }

  private attach(): Promise<Client | undefined> {
    return attach(this.folder, {
      topics: ['outcomes', 'modules', 'verification', 'hooks'],
      onMessage: (message) => this.receive(message),
    });
  }

  /** Starts a daemon of our own. It gives way to a `refit watch`, which may have flags that we do not know of. */
  private async start(): Promise<Client | undefined> {
    const leave = new AbortController();
    await new Promise<unknown>((onListening, reject) => {
      this.own = watch({
        folder: this.folder,
        flags: {},
        isClean: false,
        signal: AbortSignal.any([this.signal, leave.signal]),
        giveWay: () => leave.abort(),
        onListening,
        onMessage: () => undefined,
        onWarning: ({ message }) => this.owner.log(message),
      }).catch(reject);
    });
    return this.attach();
  }

  private async follow(client: Client): Promise<void> {
    const close = (): void => client.close();
    this.signal.addEventListener('abort', close);
    if (this.signal.aborted) close();
    else this.owner.log(`The chip of ${this.folder} is at ${(await client.status()).viewerUrl}`);
    await client.closed;
    this.signal.removeEventListener('abort', close);
  }

  private receive(message: Message): void {
    if (isOutcome(message)) {
      this.outcome = message;
      if (message.type !== 'result' || !message.isImprovement) this.verdict = undefined;
      this.show(message.diagnostics);
      if (message.type === 'failure') this.owner.onModules();
    }
    if (message.type === 'verification' && message.revision === this.outcome?.revision)
      this.showVerdict(message);
    if (message.type === 'hello') this.shown.clear();
    if (message.type === 'hook' && message.state !== 'running') {
      if (message.state === 'failed') this.owner.log(`${describeHook(message)}\n${message.output}`);
      this.show(message.diagnostics, message.hook);
    }
    if (message.type !== 'modules' && message.type !== 'failedModules') return;
    this.figures = message;
    this.owner.onModules();
  }

  /** A difference is an error on its line. A failure to compare says nothing against the design, so it is a warning. */
  private showVerdict(verification: Verification): void {
    const { revision, verdict, diagnostics } = verification;
    const text = `Refit #${revision}: ${verdict}. ${explainVerdict(verification)}`;
    const severity = verdict === 'differs' ? 'error' : 'warning';
    this.show([
      ...this.outcome!.diagnostics,
      ...diagnostics.map((each): Diagnostic => ({ ...each, severity })),
    ]);
    if (verdict === 'differs') this.owner.alert(text);
    else this.owner.log(text);
    this.verdict = verification;
    this.owner.onModules();
  }

  private show(own: Diagnostic[], origin = 'build'): void {
    const diagnostics = [...this.shown.set(origin, own).values()].flat();
    if (JSON.stringify(diagnostics) === JSON.stringify(this.diagnostics)) return;
    this.diagnostics = diagnostics;
    this.owner.onDiagnostics();
  }
}
