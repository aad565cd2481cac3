// The process that holds the LMDB database open. A damaged file can crash whatever maps it, so it is mapped
// here and nowhere else.
import {
  accessSync,
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { type Database, open, type RootDatabase } from 'lmdb';
import { DATA_FILE, type StoreReply, type StoreRequest } from './store.js';

interface Usage {
  bytes: number;
  usedAt: number;
}

/** Eviction stops this far under the limit, so that it does not run on every write. */
const EVICT_DOWN_TO = 0.8;

/** The process is replaced after this many bytes, since touched pages stay mapped and freed memory is not returned. */
const BYTES_FOR_EACH_PROCESS = 32 << 20;

let lastUse = 0;

/** The time in milliseconds, but never the same twice, so that quick writes keep their order. */
const nextUse = (): number => (lastUse = Math.max(Date.now(), lastUse + 1));

function isWritable(folder: string): boolean {
  try {
    for (const file of [folder, path.join(folder, DATA_FILE)])
      if (existsSync(file)) accessSync(file, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Copies a read-only cache to a temporary folder, since even a reader has to write LMDB's lock file. */
function temporaryCopyOf(folder: string): string {
  const copy = mkdtempSync(path.join(tmpdir(), 'refit-cache-'));
  process.on('exit', () => rmSync(copy, { recursive: true, force: true }));
  if (existsSync(path.join(folder, DATA_FILE)))
    copyFileSync(path.join(folder, DATA_FILE), path.join(copy, DATA_FILE));
  if (existsSync(path.join(copy, DATA_FILE))) chmodSync(path.join(copy, DATA_FILE), 0o600);
  return copy;
}

class OpenStore {
  readonly isReadOnlyCopy: boolean;
  private readonly file: string;
  private readonly inode: number;
  private readonly root: RootDatabase;
  private readonly entries: Database<Uint8Array, string>;
  private readonly usage: Database<Usage, string>;
  /** The total bytes of all entries. It is stored, since adding them up would map pages from all over the file. */
  private readonly total: Database<number, 'bytes'>;
  private handled = 0;

  constructor(wanted: string) {
    mkdirSync(wanted, { recursive: true });
    this.isReadOnlyCopy = !isWritable(wanted);
    const folder = this.isReadOnlyCopy ? temporaryCopyOf(wanted) : wanted;
    // A lost write only costs a rebuild, and every entry is checked, so nothing waits for the disk.
    this.root = open({ path: folder, noSubdir: false, noSync: true });
    this.entries = this.root.openDB({ name: 'entries', encoding: 'binary' });
    this.usage = this.root.openDB({ name: 'usage', encoding: 'json' });
    this.total = this.root.openDB({ name: 'total', encoding: 'json' });
    this.file = path.join(folder, DATA_FILE);
    this.inode = statSync(this.file).ino;
  }

  /** Whether someone has deleted the cache since it was opened. */
  get isStale(): boolean {
    return statSync(this.file, { throwIfNoEntry: false })?.ino !== this.inode;
  }

  get needsRestart(): boolean {
    return this.handled > BYTES_FOR_EACH_PROCESS && !this.isReadOnlyCopy;
  }

  close(): Promise<void> {
    return this.root.close();
  }

  handle(request: StoreRequest): unknown[] {
    const { root, entries, usage, total } = this;
    root.resetReadTxn();
    if (request.type === 'get') return request.keys.map((key) => entries.get(key));
    if (request.type === 'sizes') return [...usage.getRange()].map(({ key, value }) => [key, value.bytes]);
    root.transactionSync(() => {
      if (request.type === 'trim') return this.evict(request.bytes, request.bytes);
      const usedAt = nextUse();
      let held = total.get('bytes') ?? Infinity;
      for (const [key, value] of request.entries) {
        held += value.length - (usage.get(key)?.bytes ?? 0);
        entries.putSync(key, value);
        usage.putSync(key, { bytes: value.length, usedAt });
        this.handled += value.length;
      }
      for (const key of request.used) {
        const bytes = usage.get(key)?.bytes;
        if (bytes !== undefined) usage.putSync(key, { bytes, usedAt });
      }
      if (held > request.mostBytes) this.evict(request.mostBytes, request.mostBytes * EVICT_DOWN_TO);
      else total.putSync('bytes', held);
    });
    return [];
  }

  private evict(above: number, downTo: number): void {
    const all = [...this.usage.getRange()];
    let held = all.reduce((sum, { value }) => sum + value.bytes, 0);
    for (const { key, value } of held > above ? all.sort((a, b) => a.value.usedAt - b.value.usedAt) : []) {
      if (held <= downTo) break;
      this.entries.removeSync(key);
      this.usage.removeSync(key);
      held -= value.bytes;
      this.handled += value.bytes;
    }
    this.total.putSync('bytes', held);
  }
}

let store: OpenStore | undefined;

process.on('message', async (request: StoreRequest & { folder: string }) => {
  let reply: StoreReply;
  try {
    if (store?.isStale) store = (await store.close()) ?? undefined;
    store ??= new OpenStore(request.folder);
    reply = {
      values: store.handle(request),
      isReadOnlyCopy: store.isReadOnlyCopy,
      needsRestart: store.needsRestart,
    };
  } catch (thrown) {
    reply = { fault: (thrown as Error).message };
  }
  // Entries are buffers outside the heap, which is too small to ever ask for their collection.
  process.send!(reply, () => request.type === 'write' && gc?.());
});
// The parent decides when to stop, so that Ctrl-C does not cut a write short.
process.on('SIGINT', () => undefined);
process.on('disconnect', () => process.exit());
