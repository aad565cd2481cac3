// RTLIL, and SystemVerilog that only the slang front end reads. Yosys writes such sources out as plain Verilog, so that
// they are then elaborated module by module, and cached, like any other.
import path from 'node:path';
import { DesignError, type Diagnostic, error, fail, isFault } from '../../../src/base/diagnostic.js';
import { digest } from '../../../src/base/hash.js';
import { lineAt } from '../../../src/base/json.js';
import { isRtlilFile, isSystemVerilogFile } from '../../../src/netlist/file-kinds.js';
import { generatedTokens, type Origins } from '../../../src/synth/verilog/generated.js';
import type { Token } from '../../../src/synth/verilog/tokens.js';
import type { Compilation } from '../compilation.js';
import { boundError, wholeDesignBounds } from '../yosys/bounds.js';
import { shortVersionOf, type Yosys } from '../yosys/yosys.js';
import type { Translation } from './memos.js';
import { NOT_HARDWARE } from './scripts.js';
import { lacksSlang, SLANG_DIAGNOSTICS, slangDiagnostics, slangReading } from './slang.js';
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
  return {
    locate({ file, line }) {
      if (originals.has(file)) return { file: originals.get(file)!.file, line };
      const own = path.relative(folder, path.resolve(folder, file));
      return /^\.\.|site-packages|^slang-/.test(own) || path.isAbsolute(own)
        ? undefined
        : { file: own, line };
    },
    ofModule(name) {
      for (const { file, text } of originals.values()) {
        const at = Math.max(text.indexOf(`module \\${name}\n`), text.indexOf(`module ${name}\n`));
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

/** Undefined if it takes slang, and this Yosys has none. */
async function runTranslation(compilation: Compilation, names: string[]): Promise<Translation | undefined> {
  const { settings, technology, memos, signal } = compilation;
  const staged = stageSources(compilation, names, { includes: [], data: [] }, new Map());
  const [rtlil, verilog] = [true, false].map((kind) =>
    staged.sources.filter((file) => isRtlilFile(file) === kind),
  );
  const slang =
    verilog.length > 0 ? slangReading(verilog, settings, technology) : { commands: [], files: {} };
  const script = [
    ...rtlil.flatMap((file) => [`log -stderr ${READING} ${file}`, `read_rtlil ${file}`]),
    `log -stderr ${READING} nothing`,
    ...slang.commands,
    ...WRITE_VERILOG,
  ].join('\n');
  const yosys = compilation.yosys();
  const data = Object.entries(staged.data).flatMap(([name, bytes]) => [
    name,
    Buffer.from(bytes).toString('latin1'),
  ]);
  const key = digest(yosys.version, script, ...names, ...Object.values(slang.files), ...data);
  const known = memos.translations.get(key);
  if (known || (verilog.length > 0 && withoutSlang.has(yosys))) return known;

  const bounds = wholeDesignBounds(compilation.bounds);
  const job = {
    script,
    files: slang.files,
    data: staged.data,
    outputs: [TRANSLATED_FILE, SLANG_DIAGNOSTICS],
    bounds,
  };
  const { succeeded, exceeded, log, outputs } = await yosys.run(job, signal);
  if (exceeded) throw new DesignError([boundError(exceeded, bounds, 'reading the design whole')]);
  if (lacksSlang(log)) return void withoutSlang.add(yosys);
  const diagnostics = slangDiagnostics(outputs[SLANG_DIAGNOSTICS], staged);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (!succeeded) throw new DesignError(errors.length > 0 ? errors : [errorOfReading(log, staged)]);
  const tokens = generatedTokens(outputs[TRANSLATED_FILE] ?? '', originsOf(compilation, staged));
  memos.translations.set(key, { tokens, warnings: diagnostics });
  return { tokens, warnings: diagnostics };
}

/** Translates the RTLIL files, or all the sources. Undefined if there is nothing to translate, or no slang for it. */
async function translate(compilation: Compilation, isAll: boolean): Promise<Translated | undefined> {
  const { files } = compilation.settings;
  const names = isAll ? files : files.filter(isRtlilFile);
  // Asking for all the files first makes the daemon watch every one, even if one is missing.
  for (const name of files) compilation.files.find(name);
  const translation = names.length > 0 ? await runTranslation(compilation, names) : undefined;
  if (!translation) return undefined;
  compilation.warnings.push(...translation.warnings);
  if (isAll) compilation.readers.frontEnd = 'slang';
  return { tokens: translation.tokens, others: files.filter((file) => !names.includes(file)) };
}

const areNear = (a: Diagnostic, b: Diagnostic): boolean =>
  a.file === b.file && Math.abs((a.line ?? 0) - (b.line ?? 0)) <= 1;

/** The sources as slang reads them, after Yosys's own front end has refused them with `refusal`. */
async function translateAfter(compilation: Compilation, refusal: DesignError): Promise<Translated> {
  const [first, ...rest] = refusal.diagnostics;
  const translated = await translate(compilation, true).catch((thrown: unknown) => {
    // Where both stop at one place, the fault is in the source, and the first error is in the user's own terms.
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
  const { frontEnd } = settings.set;
  if (frontEnd === 'slang') {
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
    const mayRetry = frontEnd === 'auto' && settings.files.some(isSystemVerilogFile);
    if (!mayRetry || !isFault(thrown, 'syntax', 'yosys', 'unsupported')) throw thrown;
    const stale = warnings.length;
    const bySlang = await translateAfter(compilation, thrown);
    warnings.splice(earlier, stale - earlier);
    return use(bySlang);
  }
}
