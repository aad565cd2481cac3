// Opens what a compile needs, and keeps it warm for the next: devices, caches, Yosys and the memos of synthesis.
import type { ChildProcess } from 'node:child_process';
import path from 'node:path';
import type { Cache } from '../../cache/cache.js';
import type { Diagnostic } from '../../src/base/diagnostic.js';
import { getOrMake } from '../../src/base/maps.js';
import { Cancelled } from '../../src/base/monitor.js';
import { precomputeForEdit } from '../../src/flow/incremental/eco.js';
import { familyFlagsOf, readConstraints } from '../project/constraints.js';
import { catalogOf, Devices, deviceTextOf } from '../project/devices.js';
import { Files, type FileTexts } from '../project/files.js';
import { cacheFaults, openCache } from '../project/open-cache.js';
import type { Settings } from '../project/settings-schema.js';
import type { Checkpoint } from './checkpoint.js';
import type { Compilation, CompileRequest } from './compilation.js';
import { type Finished, recallFinished, storeFinished } from './finished.js';
import { Memos, type Readers } from './synth/memos.js';
import { rememberingTokenizer } from './synth/read-design.js';
import { withSourcesListed } from './synth/source-list.js';
import { moduleBounds } from './yosys/bounds.js';
import { yosysFor } from './yosys/find.js';
import { shortVersionOf, type Yosys } from './yosys/yosys.js';

/** The `value` of some work, or else the `fault` that it threw. */
export interface Attempted<Value> {
  value?: Value;
  fault?: unknown;
  warnings: Diagnostic[];
  /** Every file that the work asked for, found or not. */
  inputs: FileTexts;
}

export class Compiler {
  readonly devices = new Devices();
  private readonly caches = new Map<string, Cache>();
  private readonly yosyses = new Map<string, Yosys>();
  private readonly memos = new Memos();
  private latest?: { cache: Cache; settings: Settings };
  private readonly deferred = new Map<string, () => void>();
  private hasWarnedOfCache = false;

  /** The first cache to be opened takes `storeProcess`. */
  constructor(private readonly storeProcess?: ChildProcess) {}

  /** Runs `work`, which is `compile` or some of its stages. It rejects only if it is cancelled. */
  async run<Value>(
    request: CompileRequest,
    control: Pick<Compilation, 'monitor' | 'signal' | 'base'>,
    work: (compilation: Compilation) => Promise<Value>,
  ): Promise<Attempted<Value>> {
    const { settings, folder } = request;
    const files = new Files(folder, request.files, settings.include);
    const cache = this.cacheFor(request);
    const warnings: Diagnostic[] = [];
    const readers: Readers = {};
    const failed = new AbortController();
    try {
      control.monitor.progress('elaborate', 0);
      const target = this.devices.open(settings, deviceTextOf(settings, files));
      const technology = target.technology(familyFlagsOf(settings));
      const constraints = readConstraints(settings, files, warnings);
      const search = {
        files,
        cells: technology.library,
        tokensOf: rememberingTokenizer(this.memos),
        warnings,
      };
      const value = await work({
        ...request,
        ...control,
        settings: withSourcesListed(settings, search),
        signal: AbortSignal.any([control.signal, failed.signal]),
        files,
        target,
        technology,
        mapper: catalogOf(settings).mapper(settings, technology),
        constraints,
        cache,
        memos: this.memos,
        yosys: () => {
          const yosys = yosysFor(settings.set, this.yosyses);
          readers.yosys = shortVersionOf(yosys);
          return yosys;
        },
        bounds: moduleBounds(settings.set),
        defer: (kind, deferred) => void this.deferred.set(kind, deferred),
        warnings,
        readers,
        elaborated: [],
        dataNames: new Set(),
      });
      return { value, warnings, inputs: files.seen };
    } catch (fault) {
      // Other modules may still be in Yosys.
      failed.abort();
      if (fault instanceof Cancelled) throw fault;
      return { fault, warnings, inputs: files.seen };
    } finally {
      this.latest = { cache, settings };
      if (request.purpose !== 'warm-up') {
        const faults = this.takeCacheFaults();
        this.hasWarnedOfCache = faults.length > 0;
        warnings.push(...faults);
      }
    }
  }

  private cacheFor({ folder, settings }: Pick<CompileRequest, 'folder' | 'settings'>): Cache {
    return getOrMake(this.caches, path.resolve(folder, settings.cache), () =>
      openCache(folder, settings, this.caches.size === 0 ? this.storeProcess : undefined),
    );
  }

  /** What the cache holds for a request, if nothing has changed since that was stored. */
  async recallFinished(request: CompileRequest): Promise<Finished | undefined> {
    const { folder, settings, revision = 0, purpose } = request;
    const cache = this.cacheFor(request);
    const finished = await recallFinished(cache, request, () => yosysFor(settings.set, this.yosyses).version);
    if (finished && purpose === 'watch') cache.putLastWatched(folder, { pid: process.pid, revision });
    return finished && { ...finished, warnings: [...finished.warnings, ...cacheFaults(cache, settings)] };
  }

  /** They must be the outputs of the last compile, whose layout has been kept. */
  storeFinished(request: CompileRequest, finished: Finished): Promise<void> {
    this.runDeferred();
    const yosysVersion = (): string => yosysFor(request.settings.set, this.yosyses).version;
    return storeFinished(this.cacheFor(request), request, finished, yosysVersion);
  }

  /** Starts Yosys and precomputes data on the last layout, so that the next compile need not. */
  prepare(base: Checkpoint | undefined): void {
    for (const yosys of this.yosyses.values()) yosys.prepare();
    if (base) precomputeForEdit(base.fabric, base.record, base.resident);
  }

  /** Does one piece of the work that was left for the cache. False if there was none. */
  runOneDeferred(): boolean {
    const [[kind, work] = []] = this.deferred;
    this.deferred.delete(kind!);
    work?.();
    return work !== undefined;
  }

  /** Writes what the last compile added to the cache. */
  async flush(): Promise<void> {
    this.runDeferred();
    await Promise.all([...this.caches.values()].map(({ store }) => store.flush()));
  }

  /**
   * Closes the caches and Yosys. The cache is written after a result, so a fault in writing it is reported with the
   * next result, or else returned here.
   */
  async close(): Promise<Diagnostic[]> {
    this.runDeferred();
    const stores = [...this.caches.values()].map(({ store }) => store);
    await Promise.all([...stores, ...this.yosyses.values()].map((resource) => resource.close()));
    if (this.storeProcess?.connected) this.storeProcess.disconnect();
    return this.hasWarnedOfCache ? [] : this.takeCacheFaults();
  }

  private runDeferred(): void {
    while (this.runOneDeferred());
  }

  private takeCacheFaults(): Diagnostic[] {
    return this.latest ? cacheFaults(this.latest.cache, this.latest.settings) : [];
  }
}
