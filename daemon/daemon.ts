// The two ways to run the pipeline: once, or for every save. Loading code is much of a small build, so each is
// loaded only when it is needed, and the worker is told first which chip to load meanwhile.
import path from 'node:path';
import type { Outcome } from '../protocol/messages.js';
import { DesignError } from '../src/base/diagnostic.js';
import { readTextOrNull } from './project/files.js';
import type { Settings } from './project/settings-schema.js';
import { resolveSettings, SETTINGS_FILE } from './project/settings.js';
import type { Service } from './serve.js';
import type { RunOptions } from './watch/run-options.js';

function settingsOf({ flags, folder, deliver, thread, isClean }: RunOptions): Settings {
  const json = deliver ? null : readTextOrNull(path.join(folder, SETTINGS_FILE));
  const settings = resolveSettings(flags, json ?? undefined);
  thread?.preload(folder, settings, isClean === true);
  return settings;
}

/** Builds once. Undefined if it was stopped first. */
export async function build(run: RunOptions): Promise<Outcome | undefined> {
  try {
    settingsOf(run);
  } catch (thrown) {
    // The pipeline finds the same fault, and reports it as any other.
    if (!(thrown instanceof DesignError)) throw thrown;
  }
  const { runOnce } = await import('./run.js');
  return runOnce(run);
}

/** Runs the daemon. Throws if the settings are wrong at the start; after that, every fault is a message. */
export async function watch(service: Service): Promise<void> {
  const { port } = settingsOf(service);
  const { serve } = await import('./serve.js');
  await serve(service, port);
}
