// Turns the sources that the settings list into a list of files: it expands patterns, and searches library folders.
import path from 'node:path';
import { DesignError, type Diagnostic, fail, warning } from '../../../src/base/diagnostic.js';
import { isNetlistFile, isRtlilFile, stemOf } from '../../../src/netlist/file-kinds.js';
import { instantiations, modulesUnder } from '../../../src/synth/verilog/instances.js';
import type { VerilogDesign } from '../../../src/synth/verilog/modules.js';
import type { Tokenizer } from '../../../src/synth/verilog/preprocess.js';
import { plainName, type Token } from '../../../src/synth/verilog/tokens.js';
import { wordsIn } from '../../../src/synth/verilog/words.js';
import type { Files } from '../../project/files.js';
import { looksLikePattern } from '../../project/patterns.js';
import type { Settings } from '../../project/settings-schema.js';
import { checkSourceKinds } from '../../project/settings.js';
import { readDesign } from './read-design.js';
import { outlineRtlil } from '../../../src/netlist/rtlil-outline.js';

export interface SourceSearch {
  files: Files;
  /** The chip's own cells, for which no folder is searched. */
  cells: { has(name: string): boolean };
  tokensOf?: Tokenizer;
  warnings?: Diagnostic[];
}

/** Each library file by its module's name. An earlier folder wins. */
function libraryFiles(folders: string[], { files, warnings }: SourceSearch): Map<string, string> {
  const found = folders.flatMap((folder) => {
    const own = files.match(path.join(folder, '*.{v,sv}'));
    if (own.length === 0)
      warnings?.push(warning('missing-file', `The library folder ${folder} has no .v or .sv file.`));
    return own;
  });
  return new Map(found.reverse().map((file) => [stemOf(file), file]));
}

const packagesIn = (tokens: readonly Token[]): string[] =>
  tokens.flatMap(({ text }, at) =>
    tokens[at + 1]?.text === ':' && tokens[at + 2]?.text === ':' ? plainName(text) : [],
  );

/** The packages, and the modules or interfaces, that a design uses and does not define. */
function undefinedIn(
  design: VerilogDesign,
  top: string | undefined,
): { packages: string[]; modules: string[] } {
  const { modules, shared } = design;
  const used = top !== undefined && modules.has(top) ? modulesUnder(design, top) : [...modules.values()];
  const declared = new Set(
    shared.flatMap(({ text }, at) =>
      /^(package|interface)$/.test(shared[at - 1]?.text) ? plainName(text) : [],
    ),
  );
  const isUndefined = (name: string): boolean => !modules.has(name) && !declared.has(name);
  const texts = [shared, ...used.map(({ tokens }) => tokens)].filter((tokens) => wordsIn(tokens).has(':'));
  return {
    packages: texts.flatMap(packagesIn).filter(isUndefined),
    modules: used.flatMap((module) => instantiations(module, isUndefined).map(({ type }) => type)),
  };
}

/** Adds the file NAME.v or NAME.sv for each module that is lacking. A package's goes in front, and a module's behind. */
function withLibraries(settings: Settings, search: SourceSearch): string[] {
  const { files, cells, tokensOf } = search;
  const library = libraryFiles(settings.libraries, search);
  const isListed = new Set(settings.files.map((file) => files.keyOf(file)));
  const take = (name: string): string | [] => {
    const file = cells.has(name) ? undefined : library.get(name);
    library.delete(name);
    return file === undefined || isListed.has(files.keyOf(file)) ? [] : file;
  };
  const rtlil = settings.files.filter(isRtlilFile).flatMap((file) => outlineRtlil(files.read(file)));
  for (const { name } of rtlil) library.delete(name);
  const named = [settings.top ?? [], ...rtlil.map(({ cellTypes }) => [...cellTypes.keys()])].flat();
  for (let names = settings.files; ;) {
    let design: VerilogDesign;
    try {
      design = readDesign(files, { ...settings, files: names }, { tokensOf });
    } catch (thrown) {
      // Synthesis meets the same fault, and may have another front end to try.
      if (thrown instanceof DesignError) return names;
      throw thrown;
    }
    const { packages, modules } = undefinedIn(design, settings.top);
    const wanted = [...named.filter((name) => !design.modules.has(name)), ...modules];
    const more = [...packages.flatMap(take), ...names, ...wanted.flatMap(take)];
    if (more.length === names.length) return names;
    names = more;
  }
}

/** A shell's patterns have classes such as `[a-z]`, and these do not. */
const hintFor = (patterns: string[]): { hint?: string } =>
  patterns.some((pattern) => /\[.*\]/.test(pattern))
    ? { hint: 'Brackets are plain characters in a pattern. Use ?, * or {a,b}.' }
    : {};

/** The settings with every source file named. They are the same object if that was so already. */
export function withSourcesListed(settings: Settings, search: SourceSearch): Settings {
  const { files, warnings } = search;
  if (!settings.files.some(looksLikePattern) && settings.libraries.length === 0) return settings;
  const unmatched: string[] = [];
  const listed = { ...settings, files: files.expand(settings.files, (pattern) => unmatched.push(pattern)) };
  if (listed.files.length === 0)
    fail('unreadable-file', `No file matches ${settings.files.join(', ')}.`, hintFor(settings.files));
  for (const pattern of unmatched)
    warnings?.push(warning('missing-file', `No file matches ${pattern}.`, hintFor([pattern])));
  checkSourceKinds(listed.files);
  if (settings.libraries.length === 0 || isNetlistFile(listed.files[0])) return listed;
  return { ...listed, files: withLibraries(listed, search) };
}
