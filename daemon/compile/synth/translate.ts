// RTLIL, and SystemVerilog that only the slang front end reads. Yosys writes such sources out as plain Verilog, so that
// they are then elaborated module by module, and cached, like any other.
import path from 'node:path';
import { DesignError, type Diagnostic, error, fail, isFault } from '../../../src/base/diagnostic.js';
import { digest } from '../../../src/base/hash.js';
import { lineAt } from '../../../src/base/json.js';
import { isRtlilFile, isSystemVerilogFile } from '../../../src/netlist/file-kinds.js';
import { generatedTokens, type Origins } from '../../../src/synth/verilog/generated.js';
import { placeOf, type Token } from '../../../src/synth/verilog/tokens.js';
import type { Compilation } from '../compilation.js';
import { boundError, wholeDesignBounds } from '../yosys/bounds.js';
import { shortVersionOf, type Yosys, type YosysJob, type YosysOutcome } from '../yosys/yosys.js';
import { outlineRtlil } from '../../../src/netlist/rtlil-outline.js';
import { NOT_HARDWARE } from './scripts.js';
import { lacksSlang, mayTrySlang, SLANG_DIAGNOSTICS, slangFindings, slangReading } from './slang.js';
import { type StagedSources, stageSources } from './staged-sources.js';
import { errorIn } from './yosys-log.js';

/** The Verilog that stands for some of the sources. */
export interface Translated {
  tokens: readonly Token[];
  /** The sources that are still to be read as they are. */
  others: string[];
}

const TRANSLATED_FILE = 'translated.v';
/** Printed before each RTLIL file is read, since the errors of some versions name no file. */
const READING = 'refit-reading';
const WRITE_VERILOG = [
  'proc',
  `delete ${NOT_HARDWARE}`,
  // Without this a memory is written out with an enable for each bit.
  'opt_reduce t:$mem* %m',
  `write_verilog ${TRANSLATED_FILE}`,
];
const NO_SLANG_HINT =
  'If this is valid SystemVerilog, a Yosys that has read_slang, such as 0.69, can read it. Put one on PATH.';

const withoutSlang = new WeakSet<Yosys>();

function originsOf({ folder }: Compilation, { sources, originals }: StagedSources): Origins {
  const rtlil = new Map(
    sources.filter(isRtlilFile).flatMap((source) => {
      const { file, text } = originals.get(source)!;
      return outlineRtlil(text).map((module) => [module.name, { ...module, file }] as const);
    }),
  );
  return {
    isSignedOutput: (module, port) =>
      rtlil
        .get(module)
        ?.ports.some(({ name, isOutput, isSigned }) => isSigned && isOutput && name === port) ?? false,
    locate({ file, line }) {
      if (originals.has(file)) return { file: originals.get(file)!.file, line };
      const own = path.relative(folder, path.resolve(folder, file));
      return /^\.\.|site-packages|^slang-/.test(own) || path.isAbsolute(own)
        ? undefined
        : { file: own, line };
    },
    ofModule(name) {
      if (rtlil.has(name)) return placeOf(rtlil.get(name)!);
      for (const { file, text } of originals.values()) {
        const at = text.indexOf(`module ${name}\n`);
        if (at >= 0) return { file, line: lineAt(text, at) };
      }
      return { file: originals.get(sources[0])!.file, line: 1 };
    },
  };
}

function errorOfReading(log: string, { originals }: StagedSources): Diagnostic {
  const fault = errorIn({}, log);
  const file = originals.get([...log.matchAll(new RegExp(`${READING} (\\S+)`, 'g'))].at(-1)?.[1] ?? '')?.file;
  const [, line = '1', reason] = /^Parser error in line (\d+): (.*)/s.exec(fault.message) ?? [];
  if (file === undefined) return fault;
  return error('syntax', `Yosys cannot read this RTLIL: ${reason ?? fault.message}`, {
    file,
    line: Number(line),
  });
}

function jobFor(
  { settings, technology, bounds }: Compilation,
  staged: StagedSources,
  ignoresDelays: boolean,
): YosysJob {
  const rtlil = staged.sources.filter(isRtlilFile);
  const slang = slangReading(staged, { settings, technology, ignoresDelays });
  const script = [
    ...rtlil.flatMap((file) => [`log -stderr ${READING} ${file}`, `read_rtlil ${file}`]),
    `log -stderr ${READING} nothing`,
    ...(slang?.commands ?? []),
    ...WRITE_VERILOG,
  ].join('\n');
  const outputs = [TRANSLATED_FILE, SLANG_DIAGNOSTICS];
  return { script, files: slang?.files ?? {}, data: staged.data, outputs, bounds: wholeDesignBounds(bounds) };
}

/** Runs Yosys, unless the job is the same as a recent one. */
async function remembered({ yosys, memos, signal }: Compilation, job: YosysJob): Promise<YosysOutcome> {
  const inputs = Object.entries({ ...job.files, ...job.data });
  const texts = inputs.flatMap(([name, bytes]) => [name, Buffer.from(bytes).toString('latin1')]);
  const key = digest(yosys().version, job.script, ...texts);
  const outcome = memos.translations.get(key) ?? (await yosys().run(job, signal));
  if (outcome.exceeded)
    throw new DesignError([boundError(outcome.exceeded, job.bounds, 'reading the design whole')]);
  if (!outcome.hasCrashed) memos.translations.set(key, outcome);
  return outcome;
}

/** Undefined if it takes slang, and this Yosys has none. */
async function runTranslation(
  compilation: Compilation,
  names: string[],
): Promise<readonly Token[] | undefined> {
  const yosys = compilation.yosys();
  if (withoutSlang.has(yosys) && !names.every(isRtlilFile)) return undefined;
  const asked = { includes: [], data: [] as string[] };
  for (let ignoresDelays = false; ;) {
    const staged = stageSources(compilation, names, asked, new Map());
    const { succeeded, log, outputs } = await remembered(
      compilation,
      jobFor(compilation, staged, ignoresDelays),
    );
    if (lacksSlang(log)) return void withoutSlang.add(yosys);
    const { errors, warnings, missingData, hasOnlyDelays } = slangFindings(
      outputs[SLANG_DIAGNOSTICS],
      staged,
    );
    const more = missingData.filter((name) => !asked.data.includes(name));
    if (succeeded) {
      compilation.warnings.push(...warnings);
      return generatedTokens(outputs[TRANSLATED_FILE] ?? '', originsOf(compilation, staged));
    }
    if (more.length > 0) asked.data.push(...more);
    else if (hasOnlyDelays && !ignoresDelays) ignoresDelays = true;
    else throw new DesignError(errors.length > 0 ? errors : [errorOfReading(log, staged)]);
  }
}

/** Translates the RTLIL files, or all the sources. Undefined if there is nothing to translate, or no slang for it. */
async function translate(compilation: Compilation, isAll: boolean): Promise<Translated | undefined> {
  const { files } = compilation.settings;
  const names = isAll ? files : files.filter(isRtlilFile);
  // Asking for all the files first makes the daemon watch every one, even if one is missing.
  for (const name of files) compilation.files.find(name);
  const tokens = names.length > 0 ? await runTranslation(compilation, names) : undefined;
  if (!tokens) return undefined;
  if (isAll) compilation.readers.frontEnd = 'slang';
  return { tokens, others: files.filter((file) => !names.includes(file)) };
}

const areNear = (a: Diagnostic, b: Diagnostic): boolean =>
  a.file === undefined || (a.file === b.file && Math.abs((a.line ?? 0) - (b.line ?? 0)) <= 1);

/** The sources as slang reads them, after Yosys's own front end has refused them with `refusal`. */
async function translateAfter(compilation: Compilation, refusal: DesignError): Promise<Translated> {
  const [first, ...rest] = refusal.diagnostics;
  const translated = await translate(compilation, true).catch((thrown: unknown) => {
    // Where both stop at one place, or slang names none, the first error is the clearer one.
    const isSame = thrown instanceof DesignError && thrown.diagnostics.some((each) => areNear(each, first));
    throw isSame ? refusal : thrown;
  });
  if (translated) return translated;
  const mayHelp = isSystemVerilogFile(first.file ?? '') && first.hint === undefined;
  throw mayHelp ? new DesignError([{ ...first, hint: NO_SLANG_HINT }, ...rest]) : refusal;
}

/** Calls `use` with the translated sources, if there are any. SystemVerilog that it fails on is tried with slang. */
export async function withFrontEnd<Value>(
  compilation: Compilation,
  use: (translated?: Translated) => Promise<Value>,
): Promise<Value> {
  const { settings, warnings } = compilation;
  if (settings.set.frontEnd === 'slang') {
    const message = `frontEnd is slang, but Yosys ${shortVersionOf(compilation.yosys())} has no read_slang.`;
    return use(
      (await translate(compilation, true)) ?? fail('usage', message, { hint: 'Yosys 0.69 has it.' }),
    );
  }
  const earlier = warnings.length;
  const translated = await translate(compilation, false);
  try {
    return await use(translated);
  } catch (thrown) {
    if (!mayTrySlang(settings) || !isFault(thrown, 'syntax', 'yosys')) throw thrown;
    const stale = warnings.length;
    const bySlang = await translateAfter(compilation, thrown);
    warnings.splice(earlier, stale - earlier);
    return use(bySlang);
  }
}
