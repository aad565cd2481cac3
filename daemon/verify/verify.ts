// One verification, from the user's files and a netlist's text to a verdict.
import { setImmediate as yieldToMessages } from 'node:timers/promises';
import type { Verdict } from '../../protocol/messages.js';
import { error, fail } from '../../src/base/diagnostic.js';
import { Cancelled } from '../../src/base/monitor.js';
import { compare } from '../../src/check/verify/compare.js';
import type { FamilyModels } from '../../src/check/verify/family.js';
import { isFromYosys } from '../../src/check/verify/pairing.js';
import { familyOf } from '../../src/families/families.js';
import { flattenFile } from '../../src/netlist/flatten.js';
import type { Netlist } from '../../src/netlist/netlist.js';
import { readBlif } from '../../src/netlist/read-blif.js';
import { readModules } from '../../src/netlist/read-json.js';
import { explain } from '../compile/explain.js';
import { withSourcesListed } from '../compile/synth/source-list.js';
import { moduleBounds, wholeDesignBounds } from '../compile/yosys/bounds.js';
import type { Yosys } from '../compile/yosys/yosys.js';
import { Files, type FileTexts } from '../project/files.js';
import type { Settings } from '../project/settings-schema.js';
import { abcProver } from './abc.js';
import { type LibraryReading, readReference } from './reference.js';

export interface VerifyTask {
  folder: string;
  settings: Settings;
  /** The sources as they were built. Others are read from the disk. */
  files: FileTexts;
  /** The netlist, in Yosys JSON or BLIF according to the file's name. */
  netlist: { file: string; text: string };
}

export interface Finding extends Verdict {
  /** A waveform that shows the difference, if there is one. */
  vcd?: string;
}

/** A device of no family has no cells of its own. */
const NO_LIBRARY: LibraryReading = { library: new Map(), primitiveName: /(?!)/, readLibrary: '' };
const NO_MODELS: FamilyModels = {
  library: new Map(),
  models: new Map(),
  attributes: [],
  blockForm: () => undefined,
  isMemory: () => false,
  isHighWhenOpen: () => false,
};

function netlistOf(
  { netlist: { file, text }, settings }: VerifyTask,
  { library, autoName }: FamilyModels,
): Netlist {
  const modules = /\.e?blif(\.gz)?$/i.test(file) ? readBlif(text, file) : readModules(text, file);
  const top = settings.top !== undefined && modules.has(settings.top) ? settings.top : undefined;
  return flattenFile(modules, { file, top, autoName, isPrimitive: (type) => library.has(type) });
}

async function find(task: VerifyTask, yosys: Yosys, signal: AbortSignal): Promise<Finding> {
  const chips = familyOf(task.settings.device);
  const family = (await chips?.loadModels()) ?? NO_MODELS;
  const files = new Files(task.folder, task.files, task.settings.include);
  const settings = withSourcesListed(task.settings, { files, cells: family.library });
  const netlist = netlistOf(task, family);
  const bounds = moduleBounds(settings.set);
  const design = await readReference({
    ...{ settings, yosys, signal, technology: chips?.technology ?? NO_LIBRARY },
    top: settings.top ?? netlist.top,
    files,
    mayRecode: isFromYosys(netlist, family),
    bounds: wholeDesignBounds(bounds),
  });
  async function pause(): Promise<void> {
    await yieldToMessages();
    if (signal.aborted) throw new Cancelled();
  }
  const comparison = await compare(design, netlist, {
    family,
    pause,
    prover: abcProver(yosys, bounds, signal),
  });
  if ('coverage' in comparison) {
    const { coverage } = comparison;
    const isProved = coverage.proved === coverage.points && coverage.loops === 0;
    return { top: netlist.top, verdict: isProved ? 'proved' : 'simulated', coverage, diagnostics: [] };
  }
  const { signal: name, message, waveform, ...place } = comparison.difference;
  if (design.possibleMisreading) {
    const { subject, ...details } = design.possibleMisreading;
    fail('unverified', `${message} But Yosys may misread ${subject}.`, details);
  }
  return {
    top: netlist.top,
    verdict: 'differs',
    signal: name,
    vcd: waveform,
    diagnostics: [error('differs', message, place)],
  };
}

/** Runs a verification. Any fault gives the verdict `unverified`. It rejects only if it is cancelled. */
export async function verify(task: VerifyTask, yosys: () => Yosys, signal: AbortSignal): Promise<Finding> {
  try {
    return await find(task, yosys(), signal);
  } catch (thrown) {
    if (thrown instanceof Cancelled) throw thrown;
    return { verdict: 'unverified', diagnostics: explain(thrown) };
  }
}
