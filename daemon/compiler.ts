// One compile, from files to artifacts, and what stays warm between compiles. It writes no output itself.
import path from 'node:path';
import type { Cache } from '../cache/cache.js';
import { getOrMake } from '../src/base/columns.js';
import { DesignError, type Diagnostic, fail, isFault, warning } from '../src/base/diagnostic.js';
import { anticipate } from '../src/incremental/ladder.js';
import type { Netlist } from '../src/netlist/netlist.js';
import { NotLowerable } from '../src/synth/circuit.js';
import { mapperFor } from '../src/synth/map/mappers.js';
import type { Sealing } from '../src/synth/sealing.js';
import type { Tunable } from '../src/synth/synthesize.js';
import type { Target } from '../src/targets/target.js';
import { readConstraints } from './constraints.js';
import { type Files, isGraphFile, isNetlistFile } from './files.js';
import { type Compiled, type Context, implement, type Kept } from './implement.js';
import { cacheFaults, openCache } from './open-cache.js';
import { loadPart } from './parts.js';
import type { Settings } from './settings.js';
import { hasLive } from './suits.js';
import { recallTunable, rememberTunable, specialize } from './synth/live.js';
import { Memos } from './synth/session.js';
import { readGraph, readNetlist, VerilogSources } from './synth/sources.js';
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
  const { architectureText, loadTarget } = await import('./targets.js');
  return loadTarget(settings, architectureText(settings, files));
}

function sealingFor({ settings: { placer, set }, target }: Context): Sealing {
  if (set.isolation !== 'none') return { isolate: set.isolate?.split(',') };
  return placer === 'frontier' ? 'repeated' : placer === 'auto' && !target.placers ? 'dominant' : 'none';
}

/** What is done with the mapped netlist. If that finds it too large, it is called again with Yosys's. */
type Use<Value> = (context: Context, netlist: Netlist, synth: string) => Promise<Value>;

async function run<Value>(context: Context, use: Use<Value>): Promise<Value> {
  const { settings, session, warnings } = context;
  const [first] = settings.files;
  const useQuick = (made: Netlist | Tunable, synth: string): Promise<Value> => {
    if (!('specialize' in made)) return use(context, made, synth);
    if (!context.isRehearsal) rememberTunable(session, settings, made);
    const { netlist, live } = specialize(made, settings);
    return use({ ...context, live, tunable: made, isTunedOnly: made === tunable }, netlist, synth);
  };
  const tunable = context.isRehearsal ? undefined : recallTunable(session, settings);
  if (tunable) return useQuick(tunable, 'quick');
  if (isGraphFile(first)) return use(context, await readGraph(session, settings), 'none');
  if (isNetlistFile(first)) {
    const { netlist, synth } = readNetlist(session, settings);
    return useQuick(netlist, synth);
  }
  const sources = new VerilogSources(session, settings);
  if (settings.synth === 'quick') {
    try {
      const mapper = mapperFor(settings.mapper, session.technology);
      return await useQuick(
        await sources.quick(mapper, sealingFor(context), Object.keys(settings.live)),
        'quick',
      );
    } catch (thrown) {
      if (hasLive(settings) && thrown instanceof NotLowerable)
        fail('unsupported', `Live inputs need quick synthesis, and ${thrown.message}.`);
      if (hasLive(settings)) throw thrown;
      // A chip that is made to measure would only fail the same way again.
      const isTooLarge =
        !session.technology.isGeneric && isFault(thrown, 'does-not-fit', 'unplaceable', 'unroutable');
      const isLoop = settings.set.ignoreLoops && isFault(thrown, 'combinational-loop');
      if (!isTooLarge && !isLoop && !(thrown instanceof NotLowerable)) throw thrown;
      if (settings.set.isolation !== 'none')
        fail(
          'isolation',
          `There can be no isolation here. ${isTooLarge ? `With its port buffers: ${thrown.message}` : `It needs quick synthesis, and ${thrown.message}.`}`,
        );
      const reason = isTooLarge
        ? `its netlist does not fit. ${thrown.message}`
        : thrown.message.replace(/\.?$/, '.');
      warnings.push(warning('synthesis-fallback', `Yosys takes over from quick synthesis: ${reason}`));
      context.monitor.progress('elaborate', 0);
      return use(context, await sources.flat(), 'yosys').catch((again: unknown) => {
        // Quick synthesis knows which modules are to blame; the flat netlist does not.
        if (!isFault(again, 'does-not-fit') || !isFault(thrown, 'does-not-fit')) throw again;
        throw new DesignError([{ ...thrown.diagnostics[0], message: again.message }]);
      });
    }
  }
  return use(context, await sources.flat(), 'yosys');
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
      };
      return await run(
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
  prepare(base: Kept | undefined): void {
    for (const yosys of this.yosyses.values()) yosys.prepare();
    if (base) anticipate(base.fabric, base.record);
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
