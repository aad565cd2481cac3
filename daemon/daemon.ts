// The two ways to run the pipeline: once, or for every save. Loading code is much of a small build, so each is
// loaded only when it is needed, and the worker is told first which chip to load meanwhile.
import path from 'node:path';
import type { BuildMessage, Diagnostic, MessageOf, Outcome, Verification } from '../protocol/messages.js';
import { DesignError } from '../src/base/diagnostic.js';
import type { Drawing } from './compile/reports/draw.js';
import { readTextOrNull } from './project/files.js';
import { resolveSettings, type Settings, SETTINGS_FILE } from './project/settings.js';
import type { Access } from './server/access.js';
import type { Project } from './watch/pipeline.js';
import { preloadDevice } from './worker/thread.js';

export interface Run extends Project {
  onMessage(message: BuildMessage): void;
  /** A single build is verified only if this is given. */
  onVerification?(verification: Verification): void;
  /** If given, it follows each result. */
  onDrawing?(drawing: Drawing): void;
  /** For a fault that belongs to no revision, such as one in writing the cache after the last. */
  onWarning(warning: Diagnostic): void;
  /** Stops the run, cancelling any compile. */
  signal: AbortSignal;
}

export interface Service extends Run, Access {
  onListening(message: MessageOf<'listening'>): void;
  /** If given, it is called when another daemon wants the folder, and should stop the run. */
  giveWay?(): void;
}

function settingsOf({ flags, folder, deliver }: Run): Settings {
  const json = deliver ? null : readTextOrNull(path.join(folder, SETTINGS_FILE));
  const settings = resolveSettings(flags, json ?? undefined);
  preloadDevice(settings);
  return settings;
}

/** Undefined if it was stopped first. */
export async function build(run: Run): Promise<Outcome | undefined> {
  try {
    settingsOf(run);
  } catch (thrown) {
    // The pipeline finds the same fault, and reports it as any other.
    if (!(thrown instanceof DesignError)) throw thrown;
  }
  const { runOnce } = await import('./run.js');
  return runOnce(run);
}

/** Throws if the settings are wrong at the start; after that, every fault is a message. */
export async function watch(service: Service): Promise<void> {
  const { port } = settingsOf(service);
  const { serve } = await import('./serve.js');
  await serve(service, port);
}
