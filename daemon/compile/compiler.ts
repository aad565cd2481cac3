// One compile, from files to artifacts, and what stays warm between compiles. It writes no output itself.
import path from 'node:path';
import type { Cache } from '../../cache/cache.js';
import { getOrMake } from '../../src/base/columns.js';
import { type Diagnostic, isFault } from '../../src/base/diagnostic.js';
import type { Target } from '../../src/families/target.js';
import { precomputeForEdit } from '../../src/flow/incremental/eco.js';
import type { Files } from '../project/files.js';
import { cacheFaults, openCache } from '../project/open-cache.js';
import { loadPart } from '../project/parts.js';
import type { Settings } from '../project/settings.js';
import { type Compiled, type Context, implement, type Checkpoint } from './compile.js';
import { readConstraints } from './constraints.js';
import { type Use, withMapped } from './synth/choose.js';
import { Memos } from './synth/session.js';
import { moduleBounds } from './yosys/bounds.js';
import { findYosys, type YosysChoice } from './yosys/find.js';
import type { Yosys } from './yosys/yosys.js';

/** `warnings` is filled as the compile goes, so that a failure has them too. */
export interface Request extends Omit<Context, 'target' | 'constraints' | 'session'> {
  folder: string;
  files: Files;
  signal: AbortSignal;
}

/** Their code is loaded only now, which saves a small iCE40 build a tenth of its time. */
async function loadFabric({ settings, files }: Request): Promise<Target> {
  const { architectureText, loadTarget } = await import('../project/devices.js');
  return loadTarget(settings, architectureText(settings, files));
}

export class Compiler {
  private readonly caches = new Map<string, Cache>();
  private readonly yosyses = new Map<YosysChoice, Yosys>();
  private readonly memos = new Memos();
  private latest?: { cache: Cache; settings: Settings };
  private hasWarnedOfCache = false;

  compile(request: Request): Promise<Compiled> {
    return this.withNetlist(request, implement);
  }

  async withNetlist<Value>(request: Request, use: Use<Value>): Promise<Value> {
    const { settings, folder, warnings } = request;
    const { yosys: choice } = settings.set;
    const cacheFolder = path.resolve(folder, settings.cache);
    const cache = getOrMake(this.caches, cacheFolder, () => openCache(folder, settings));
    const overrun = new AbortController();
    try {
      request.monitor.progress('elaborate', 0);
      const target = loadPart(settings) ?? (await loadFabric(request));
      const yosys = (): Yosys => getOrMake(this.yosyses, choice, () => findYosys(choice));
      const session = {
        ...request,
        yosys,
        bounds: moduleBounds(settings.set),
        signal: AbortSignal.any([request.signal, overrun.signal]),
        cache,
        memos: this.memos,
        technology: target.technology(settings.set),
        elaborated: [],
        dataNames: new Set<string>(),
      };
      return await withMapped(
        {
          ...request,
          target,
          session,
          constraints: readConstraints(settings, request.files, warnings),
        },
        use,
      );
    } catch (thrown) {
      // Other modules may be on their way to the same bound.
      if (isFault(thrown, 'limit')) overrun.abort();
      throw thrown;
    } finally {
      this.latest = { cache, settings };
      // Nobody sees a rehearsal's warnings.
      if (!request.isRehearsal) {
        const faults = this.takeCacheFaults();
        this.hasWarnedOfCache = faults.length > 0;
        warnings.push(...faults);
      }
    }
  }

  /** Does now what the next compile would otherwise start with. */
  prepare(base: Checkpoint | undefined): void {
    for (const yosys of this.yosyses.values()) yosys.prepare();
    if (base) precomputeForEdit(base.fabric, base.record);
  }

  /** Writes what the last compile added to the cache. */
  async flush(): Promise<void> {
    await Promise.all([...this.caches.values()].map(({ store }) => store.flush()));
  }

  /** The cache is written after a result, so a fault in that comes with the next one, or else from here. */
  async close(): Promise<Diagnostic[]> {
    const stores = [...this.caches.values()].map(({ store }) => store);
    await Promise.all([...stores, ...this.yosyses.values()].map((resource) => resource.close()));
    return this.hasWarnedOfCache ? [] : this.takeCacheFaults();
  }

  private takeCacheFaults(): Diagnostic[] {
    return this.latest ? cacheFaults(this.latest.cache, this.latest.settings) : [];
  }
}
