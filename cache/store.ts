// A store of bytes by key, in LMDB. Any fault in it gives a warning and a cache miss.
import { type ChildProcess, fork } from 'node:child_process';
import { rmSync, statfsSync } from 'node:fs';
import path from 'node:path';
import { hasCrashed } from '../src/base/systems.js';

export type StoreRequest =
  | { type: 'get'; keys: string[] }
  | { type: 'sizes' }
  | { type: 'trim'; bytes: number }
  | { type: 'write'; entries: [string, Uint8Array][]; used: string[]; mostBytes: number };

export type StoreReply =
  | { values: unknown[]; isReadOnlyCopy: boolean; needsRestart: boolean }
  | { fault: string; isDamage?: boolean };

export const DATA_FILE = 'data.mdb';
/** The timeout for a reply. One takes milliseconds, so this long means a lock that nobody will release. */
const TIMEOUT_MS = 20_000;
const DAMAGE =
  /MDB_(CORRUPTED|PAGE_NOTFOUND|INVALID|VERSION_MISMATCH|PANIC|BAD_\w+|INCOMPATIBLE|CURSOR_FULL|PAGE_FULL)|JSON/;

/** It serves one store, whose folder comes with each request. */
export const startStoreProcess = (): ChildProcess =>
  fork(new URL('./store-process.js', import.meta.url), {
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    execArgv: ['--expose-gc'],
  }).on('error', () => undefined);

export class Store {
  /** What went wrong since the owner last emptied this list. */
  readonly faults: string[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private pending = new Map<string, Uint8Array>();
  private used = new Set<string>();

  /** `child` is a process that was started ahead. */
  constructor(
    private readonly folder: string,
    private readonly mostBytes: number,
    private child?: ChildProcess,
  ) {
    this.start();
  }

  async get(keys: string[]): Promise<(Uint8Array | undefined)[]> {
    keys.forEach((key) => this.touch(key));
    const values = keys.length > 0 ? await this.ask<Uint8Array | undefined>({ type: 'get', keys }) : [];
    return keys.map((key, index) => this.pending.get(key) ?? values[index]);
  }

  /** Keeps an entry from being evicted soon. */
  touch(key: string): void {
    this.used.add(key);
  }

  /** Queues a write for the next flush, which is one transaction. */
  put(key: string, value: Uint8Array): void {
    this.pending.set(key, value);
  }

  async flush(): Promise<void> {
    const request = {
      type: 'write' as const,
      entries: [...this.pending],
      used: [...this.used],
      mostBytes: this.mostBytes,
    };
    [this.pending, this.used] = [new Map(), new Set()];
    if (request.entries.length > 0) await this.ask(request);
  }

  /** Each entry's key and size in bytes. */
  sizes(): Promise<[string, number][]> {
    return this.ask({ type: 'sizes' });
  }

  /** Evicts the least recently used entries until the rest fit in `bytes`. */
  async trim(bytes: number): Promise<void> {
    await this.ask({ type: 'trim', bytes });
  }

  async close(): Promise<void> {
    await this.flush();
    await this.queue;
    if (this.child?.connected) this.child.disconnect();
  }

  private start(): ChildProcess {
    if (!this.child?.connected) this.child = startStoreProcess();
    return this.child;
  }

  /** Replaces the store's process. The new one starts now, between saves. */
  private renew(): void {
    if (this.child?.connected) this.child.disconnect();
    this.start();
  }

  private exchange(request: StoreRequest): Promise<StoreReply> {
    const child = this.start();
    return new Promise((resolve) => {
      const finish = (reply: StoreReply): void => {
        clearTimeout(timer);
        child.off('message', finish).off('exit', onExit);
        resolve(reply);
      };
      const onExit = (status: number | null, signal: string | null): void =>
        finish({
          fault: 'its reader stopped',
          isDamage: hasCrashed(status, signal),
        });
      const timer = setTimeout(() => finish({ fault: 'it does not answer' }), TIMEOUT_MS);
      child
        .on('message', finish)
        .on('exit', onExit)
        .send({ ...request, folder: this.folder });
    });
  }

  private ask<Value>(request: StoreRequest): Promise<Value[]> {
    const answer = this.queue.then(async () => {
      const reply = await this.exchange(request);
      if ('values' in reply) {
        if (reply.isReadOnlyCopy) this.faults.push('cannot be written: it is read-only');
        if (reply.needsRestart) this.renew();
        return reply.values as Value[];
      }
      this.child?.kill('SIGKILL');
      this.child = undefined;
      // A full disk crashes whatever maps a new file on it, just as damage does.
      const fault = this.isDiskFull() ? 'the disk is full' : reply.fault;
      const isReset = fault === reply.fault && (reply.isDamage || DAMAGE.test(fault)) && this.erase();
      this.faults.push(
        isReset
          ? 'was damaged and has been emptied'
          : `cannot be ${request.type === 'get' ? 'read' : 'written'}: ${fault}`,
      );
      return [];
    });
    this.queue = answer;
    return answer;
  }

  private isDiskFull(): boolean {
    try {
      return statfsSync(this.folder).bavail === 0;
    } catch {
      return false;
    }
  }

  /** Deletes the database files. A process that has them open notices, and creates new ones. */
  erase(): boolean {
    try {
      // Windows keeps a file until the process that mapped it has gone. Node tries again only if `recursive` is set.
      for (const file of [DATA_FILE, 'lock.mdb'])
        rmSync(path.join(this.folder, file), { force: true, recursive: true, maxRetries: 5 });
      return true;
    } catch {
      return false;
    }
  }
}
