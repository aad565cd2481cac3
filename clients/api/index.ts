// The package's main entry: build, watch and attach from a program.
import path from 'node:path';
import * as daemon from '../../daemon/daemon.js';
import type { RunOptions } from '../../daemon/watch/run-options.js';
import type { SettingsInput } from '../../daemon/project/settings-schema.js';
import type { Access } from '../../daemon/server/access.js';
import type { BuildMessage, Diagnostic, Outcome, Verification } from '../../protocol/messages.js';

export * from '../../protocol/index.js';
export { DesignError } from '../../src/base/diagnostic.js';
export { attach, connect } from './attach.js';

export interface BuildOptions {
  /** Where refit.json is, and what relative paths start from. The working folder by default. */
  folder?: string;
  /** Settings as in refit.json, which they override. */
  settings?: SettingsInput;
  clean?: boolean;
  signal?: AbortSignal;
  onMessage?(message: BuildMessage): void;
  /** Called with each verdict on a result's netlist. A single build is verified only if this is given. */
  onVerification?(verification: Verification): void;
  /** For a fault that belongs to no revision. */
  onWarning?(warning: Diagnostic): void;
}

export interface WatchOptions extends BuildOptions, Access {}

export interface Daemon {
  readonly url: string;
  readonly viewerUrl: string;
  /** Settles once the daemon has stopped, and left no process behind. */
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

const ignore = (): void => undefined;

function runOf(options: BuildOptions): RunOptions {
  const { folder = '.', settings = {}, clean = false, onMessage = ignore, onWarning = ignore } = options;
  const flags = Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
  const signal = options.signal ?? new AbortController().signal;
  return {
    folder: path.resolve(folder),
    flags,
    isClean: clean,
    signal,
    onMessage,
    onWarning,
    onVerification: options.onVerification,
  };
}

/** Builds once. A fault in the design or the settings is a `failure`; it rejects only if the signal stops it. */
export async function build(options: BuildOptions = {}): Promise<Outcome> {
  const outcome = await daemon.build(runOf(options));
  if (!outcome) throw options.signal!.reason;
  return outcome;
}

/** Starts a daemon in this process. Rejects with a DesignError for wrong settings, or a port or folder in use. */
export function watch(options: WatchOptions = {}): Promise<Daemon> {
  const { host, token, allowOrigin } = options;
  const run = runOf(options);
  const stop = new AbortController();
  return new Promise((resolve, reject) => {
    const close = (): Promise<void> => {
      stop.abort();
      return closed;
    };
    const closed: Promise<void> = daemon.watch({
      ...run,
      host,
      token,
      allowOrigin,
      signal: AbortSignal.any([run.signal, stop.signal]),
      onListening: ({ url, viewerUrl }) => resolve({ url, viewerUrl, closed, close }),
    });
    closed.catch(reject);
  });
}
