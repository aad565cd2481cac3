// Runs verifications in a process of their own, so that neither their work nor their garbage holds up a save.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { constants, setPriority } from 'node:os';
import { error } from '../../src/base/diagnostic.js';
import { Cancelled } from '../../src/base/monitor.js';
import type { Finding, VerifyTask } from './verify.js';

export type ToVerifier = { id: number; task: VerifyTask } | 'cancel';
export interface FromVerifier {
  id: number;
  finding: Finding;
}

/** The child process gets this long to remove its files, before it is killed. */
const CLOSING_MS = 2000;

export class Verifier {
  /** The child process. It stays between tasks, since a fork slows this process's memory writes for a while. */
  private child?: ChildProcess;
  private lastId = 0;

  /** With `isInBackground`, the child process runs at the lowest priority. */
  constructor(private readonly isInBackground: boolean) {}

  /** Rejects with Cancelled once the signal fires. */
  verify(task: VerifyTask, signal: AbortSignal): Promise<Finding> {
    if (signal.aborted) return Promise.reject(new Cancelled());
    const child = (this.child ??= this.start());
    const id = ++this.lastId;
    const send = (message: ToVerifier): unknown => child.connected && child.send(message, () => undefined);
    const ended = new AbortController();
    return new Promise<Finding>((resolve, reject) => {
      const onMessage = (message: FromVerifier): unknown => message.id === id && resolve(message.finding);
      const onCrash = (): void =>
        resolve({
          verdict: 'unverified',
          diagnostics: [error('unverified', 'The verifying process stopped, perhaps for want of memory.')],
        });
      const onAbort = (): void => {
        send('cancel');
        reject(new Cancelled());
      };
      child.on('message', onMessage).on('exit', onCrash).on('error', onCrash);
      signal.addEventListener('abort', onAbort, { signal: ended.signal });
      ended.signal.onabort = () => child.off('message', onMessage).off('exit', onCrash).off('error', onCrash);
      send({ id, task });
    }).finally(() => ended.abort());
  }

  async close(): Promise<void> {
    const { child } = this;
    if (!child) return;
    const timer = setTimeout(() => child.kill('SIGKILL'), CLOSING_MS);
    const exited = once(child, 'exit').catch(() => undefined);
    if (child.connected) child.disconnect();
    await exited;
    clearTimeout(timer);
  }

  private start(): ChildProcess {
    const child = fork(new URL('./child.js', import.meta.url), {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', process.env.REFIT_DEBUG ? 'inherit' : 'ignore', 'ipc'],
    });
    const forget = (): void => void (this.child === child && (this.child = undefined));
    try {
      if (this.isInBackground && child.pid) setPriority(child.pid, constants.priority.PRIORITY_LOW);
    } catch {
      // At normal priority, each save still cancels the verification.
    }
    return child.on('exit', forget).on('error', forget);
  }
}
