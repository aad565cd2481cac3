// Looks into a cache and trims it. A daemon may be using it meanwhile.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { DATA_FILE, Store } from '../../cache/store.js';
import { fail } from '../../src/base/diagnostic.js';
import { readTextOrNull } from './files.js';
import { type Flags, parseSettings, SETTINGS_FILE } from './settings.js';

export interface CacheReport {
  folder: string;
  bytes: number;
  limitBytes: number;
  removedBytes: number;
  kinds: Record<string, { entries: number; bytes: number }>;
}

export async function manageCache(
  project: string,
  flags: Flags,
  action: 'stats' | 'prune' | 'clear',
  megabytes: unknown,
): Promise<CacheReport> {
  const { cache, set } = parseSettings(flags, readTextOrNull(path.join(project, SETTINGS_FILE)) ?? undefined);
  if (megabytes !== undefined && !(typeof megabytes === 'number' && megabytes >= 0))
    fail('usage', '--megabytes must be a number from 0.');
  const folder = path.resolve(project, cache);
  const report: CacheReport = {
    folder,
    bytes: 0,
    limitBytes: set.cacheMegabytes * 2 ** 20,
    removedBytes: 0,
    kinds: {},
  };
  if (!existsSync(path.join(folder, DATA_FILE))) return report;

  const store = new Store(folder, report.limitBytes);
  const before = await store.sizes();
  if (action !== 'stats')
    await store.trim(action === 'clear' ? 0 : (megabytes ?? set.cacheMegabytes / 2) * 2 ** 20);
  const after = await store.sizes();
  // Removing entries frees room in the file but does not shrink it.
  if (action === 'clear') store.erase();
  await store.close();
  if (action !== 'stats' && store.faults.some((fault) => fault.startsWith('cannot')))
    fail('unwritable-file', `The cache in ${cache} ${store.faults[0]}.`);
  for (const [key, bytes] of after) {
    const kind = (report.kinds[key.split('/')[1]] ??= { entries: 0, bytes: 0 });
    kind.entries++;
    kind.bytes += bytes;
    report.bytes += bytes;
  }
  return { ...report, removedBytes: before.reduce((sum, [, bytes]) => sum + bytes, 0) - report.bytes };
}
