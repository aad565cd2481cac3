// The process that holds the LMDB database open. A damaged file can crash whatever maps it, so it is mapped
// here and nowhere else.
import { mkdirSync } from 'node:fs';
import { open } from 'lmdb';
import type { StoreReply, StoreRequest } from './store.js';

interface Usage {
  bytes: number;
  usedAt: number;
}

/** Eviction stops this far under the limit, so that it does not run on every write. */
const EVICT_DOWN_TO = 0.8;

function serve(folder: string): (request: StoreRequest) => (Uint8Array | undefined)[] {
  mkdirSync(folder, { recursive: true });
  // A lost write only costs a rebuild, and every entry is checked, so nothing waits for the disk.
  const root = open({ path: folder, noSubdir: false, noSync: true });
  const entries = root.openDB<Uint8Array, string>({ name: 'entries', encoding: 'binary' });
  const usage = root.openDB<Usage, string>({ name: 'usage', encoding: 'json' });

  function evict(mostBytes: number): void {
    const all = [...usage.getRange()];
    let total = all.reduce((sum, { value }) => sum + value.bytes, 0);
    if (total <= mostBytes) return;
    for (const { key, value } of all.sort((a, b) => a.value.usedAt - b.value.usedAt)) {
      if (total <= mostBytes * EVICT_DOWN_TO) return;
      entries.removeSync(key);
      usage.removeSync(key);
      total -= value.bytes;
    }
  }

  return (request) => {
    if (request.type === 'get') {
      root.resetReadTxn();
      return request.keys.map((key) => entries.get(key));
    }
    root.transactionSync(() => {
      const usedAt = Date.now();
      for (const [key, value] of request.entries) {
        entries.putSync(key, value);
        usage.putSync(key, { bytes: value.length, usedAt });
      }
      for (const key of request.used) {
        const bytes = usage.get(key)?.bytes;
        if (bytes !== undefined) usage.putSync(key, { bytes, usedAt });
      }
      evict(request.mostBytes);
    });
    return [];
  };
}

let handle: ReturnType<typeof serve> | undefined;

process.on('message', (request: StoreRequest) => {
  let reply: StoreReply;
  try {
    handle ??= serve(process.argv[2]);
    reply = { values: handle(request) };
  } catch (thrown) {
    reply = { fault: (thrown as Error).message };
  }
  process.send!(reply);
});
// The parent decides when to stop, so that Ctrl-C does not cut a write short.
process.on('SIGINT', () => undefined);
process.on('disconnect', () => process.exit());
