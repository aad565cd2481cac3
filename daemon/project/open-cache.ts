// Opens the cache that a project's settings name, and turns its faults into warnings.
import type { ChildProcess } from 'node:child_process';
import path from 'node:path';
import { Cache } from '../../cache/cache.js';
import { type Diagnostic, warning } from '../../src/base/diagnostic.js';
import type { Settings } from './settings-schema.js';

export const openCache = (folder: string, { cache, set }: Settings, storeProcess?: ChildProcess): Cache =>
  new Cache(path.resolve(folder, cache), set.cacheMegabytes * 2 ** 20, storeProcess);

/** Warnings for the cache's faults since the last call. */
export function cacheFaults({ store }: Cache, settings: Settings): Diagnostic[] {
  return [...new Set(store.faults.splice(0))].map((fault) =>
    warning('cache', `The cache in ${settings.cache} ${fault}.`),
  );
}
