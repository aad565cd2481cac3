// Chooses the way from the user's files to a mapped netlist, and when Yosys takes over from quick synthesis.
import { DesignError, DoesNotFit, fail, isFault, warning } from '../../../src/base/diagnostic.js';
import type { Netlist } from '../../../src/netlist/netlist.js';
import { hasLive } from '../../../src/research/compatibility.js';
import { mapperFor } from '../../../src/research/map/mappers.js';
import { NotLowerable } from '../../../src/synth/circuit.js';
import type { OutOfContextPolicy } from '../../../src/synth/out-of-context.js';
import type { Tunable } from '../../../src/synth/synthesize.js';
import { isGraphFile, isNetlistFile } from '../../project/files.js';
import type { Context } from '../compile.js';
import { recallTunable, rememberTunable, specialize } from './live.js';
import { readGraph, readNetlist } from './netlist-files.js';
import { VerilogSources } from './sources.js';

/** What is done with the mapped netlist. If that finds it too large, it is called again with Yosys's. */
export type Use<Value> = (context: Context, netlist: Netlist, synth: string) => Promise<Value>;

/** Yosys's netlist is rarely less than half of ours, so a design that needs the chip more times over is refused at once. */
const HOPELESS_EXCESS = 2;
/** A netlist that could not be routed gets a second layout only if Yosys's has at most this share of its cells. */
const WORTH_ROUTING = 0.99;

function outOfContextPolicyOf({ settings: { placer, set }, target }: Context): OutOfContextPolicy {
  if (set.isolation !== 'none') return { isolate: set.isolate?.split(',') };
  return placer === 'frontier' ? 'repeated' : placer === 'auto' && !target.placers ? 'dominant' : 'none';
}

/** Why Yosys should take over. Throws if it should not. */
function reasonToFallBack({ settings, session }: Context, thrown: unknown): string {
  if (hasLive(settings) && thrown instanceof NotLowerable)
    fail('unsupported', `Live inputs need quick synthesis, and ${thrown.message}.`);
  if (hasLive(settings)) throw thrown;
  // A chip that is made to measure would only fail the same way again.
  const isTooLarge =
    !session.technology.isGeneric && isFault(thrown, 'does-not-fit', 'unplaceable', 'unroutable');
  const isLoop = settings.set.ignoreLoops && isFault(thrown, 'combinational-loop');
  if (!isTooLarge && !isLoop && !(thrown instanceof NotLowerable)) throw thrown;
  if (settings.set.isolation !== 'none') {
    const why = isTooLarge
      ? `With its port buffers: ${thrown.message}`
      : `It needs quick synthesis, and ${thrown.message}.`;
    fail('isolation', `There can be no isolation here. ${why}`);
  }
  if (thrown instanceof DoesNotFit && thrown.excess > HOPELESS_EXCESS) throw thrown;
  return isTooLarge ? `its netlist does not fit. ${thrown.message}` : thrown.message.replace(/\.?$/, '.');
}

/** `quickCells` counts the cells of the netlist that failed, if it got so far. */
async function fallBack<Value>(
  context: Context,
  use: Use<Value>,
  { sources, thrown, quickCells }: { sources: VerilogSources; thrown: unknown; quickCells: number },
): Promise<Value> {
  const notice = warning(
    'synthesis-fallback',
    `Yosys takes over from quick synthesis: ${reasonToFallBack(context, thrown)}`,
  );
  context.warnings.push(notice);
  context.monitor.progress('elaborate', 0);
  const netlist = await sources.flat();
  if (isFault(thrown, 'unroutable') && netlist.cells.length > WORTH_ROUTING * quickCells) {
    context.warnings.splice(context.warnings.indexOf(notice), 1);
    throw thrown;
  }
  return use(context, netlist, 'yosys').catch((again: unknown) => {
    // Quick synthesis knows which modules are to blame; the flat netlist does not.
    if (!isFault(again, 'does-not-fit') || !isFault(thrown, 'does-not-fit')) throw again;
    throw new DesignError([{ ...thrown.diagnostics[0], message: again.message }]);
  });
}

export async function withMapped<Value>(context: Context, use: Use<Value>): Promise<Value> {
  const { settings, session } = context;
  const [first] = settings.files;
  const tunable = context.isRehearsal ? undefined : recallTunable(session, settings);
  const useQuick = (made: Netlist | Tunable, synth: string): Promise<Value> => {
    if (!('specialize' in made)) return use(context, made, synth);
    if (!context.isRehearsal) rememberTunable(session, settings, made);
    const { netlist, live } = specialize(made, settings);
    return use({ ...context, live, tunable: made, isTunedOnly: made === tunable }, netlist, synth);
  };
  if (tunable) return useQuick(tunable, 'quick');
  if (isGraphFile(first)) return use(context, await readGraph(session, settings), 'none');
  if (isNetlistFile(first)) {
    const { netlist, synth } = readNetlist(session, settings);
    return useQuick(netlist, synth);
  }
  const sources = new VerilogSources(session, settings);
  if (settings.synth !== 'quick') return use(context, await sources.flat(), 'yosys');
  let quickCells = 0;
  try {
    const mapper = mapperFor(settings.mapper, session.technology);
    const made = await sources.quick(mapper, outOfContextPolicyOf(context), Object.keys(settings.live));
    if ('cells' in made) quickCells = made.cells.length;
    return await useQuick(made, 'quick');
  } catch (thrown) {
    return fallBack(context, use, { sources, thrown, quickCells });
  }
}
