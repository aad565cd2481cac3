// Lists the files of a folder that say what its design is.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { DesignError, fail } from '../../../src/base/diagnostic.js';
import type { Family } from '../../../src/families/family.js';
import { PIN_FILE_SETTINGS } from '../../../src/families/infos.js';
import { isRtlilFile } from '../../../src/netlist/file-kinds.js';
import type { Values } from '../../../src/synth/verilog/overrides.js';
import { tokenize } from '../../../src/synth/verilog/tokens.js';
import { outlineRtlil } from '../../../src/netlist/rtlil-outline.js';
import { Files } from '../files.js';

const MOST_DEPTH = 6;
const MOST_ENTRIES = 50_000;
const SKIPPED = /^(\..*|node_modules|build|obj_dir)$/;
/** Some projects name a pin file as another family would, so each family tries them all. */
const PIN_FILE = new RegExp(`\\.(${PIN_FILE_SETTINGS.join('|')})$`, 'i');

/** What the chosen build lists. Its files all exist. */
export interface Listed {
  files: string[];
  include: string[];
  /** Folders in which to look for modules. */
  libraries: string[];
  define: Values;
}

export interface ProjectSurvey {
  listed: Listed;
  family: Family;
  folder: string;
  files: Files;
  /** The folder's files, and those of the folders outside it that its scripts name. */
  all: string[];
  /** The files in which to look for a top: the Verilog, or the RTLIL if there is none. */
  sources: string[];
  pinFiles: string[];
  /** The text of the build scripts. */
  scripts: string;
  /** The files that define each module or package, as far as can be told without preprocessing. */
  definers: Map<string, string[]>;
}

/** The files under a folder, shallowest first. */
function listFiles(folder: string, depth: number): string[] {
  const found: string[] = [];
  const folders = [''];
  for (const inner of folders) {
    let entries;
    try {
      entries = readdirSync(path.join(folder, inner), { withFileTypes: true });
    } catch {
      continue;
    }
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const name = path.posix.join(inner, entry.name);
      if (!entry.isDirectory()) found.push(name);
      else if (!SKIPPED.test(entry.name) && name.split('/').length <= depth) folders.push(name);
    }
    if (found.length + folders.length > MOST_ENTRIES)
      fail('limit', `There are over ${MOST_ENTRIES} files here.`, {
        hint: "Run refit init in the design's own folder.",
      });
  }
  return found;
}

function definedIn(files: Files, file: string): string[] {
  try {
    const tokens = tokenize(files.find(file) ?? '', file);
    return tokens.flatMap(({ text }, at) =>
      /^(module|package|interface)$/.test(tokens[at - 1]?.text) ? text : [],
    );
  } catch (thrown) {
    if (thrown instanceof DesignError) return [];
    throw thrown;
  }
}

/** The files outside the folder that its build scripts name, such as by ../rtl/*.v or -I../common. */
function namedOutside(folder: string, scripts: string): string[] {
  const named = [...scripts.matchAll(/(?<![\w/.]|[)}]\/?)(?:-I)?((?:\.\.\/)+[\w*%./-]*)/g)].map(
    ([, name]) => name,
  );
  return [...new Set(named)].flatMap((name) => {
    const isFile = /\.s?vh?$/.test(name) || PIN_FILE.test(name);
    const outer = isFile ? path.posix.dirname(name) : name.replace(/\/$/, '');
    if (!isFile && outer.endsWith('..')) return [];
    return listFiles(path.join(folder, outer), isFile ? 0 : MOST_DEPTH).map((file) => `${outer}/${file}`);
  });
}

export function survey(folder: string, family: Family, listed: Listed): ProjectSurvey {
  const files = new Files(folder, {});
  const own = listFiles(folder, MOST_DEPTH);
  const scripts = own
    .filter((name) => /^(GNUmakefile|[Mm]akefile.*|[^/]*\.(mk|sh|ys)|apio\.ini)$/.test(name))
    .map((name) => files.find(name) ?? '')
    .join('\n')
    .replace(/\\\n/g, ' ')
    .replace(/^\s*#.*/gm, '');
  const isOutside = (name: string): boolean =>
    path.relative(folder, path.join(folder, name)).startsWith('..');
  const nearListed = [
    ...new Set([...listed.libraries, ...listed.files.map(path.posix.dirname), ...listed.include]),
  ].flatMap((outer) => listFiles(path.join(folder, outer), 0).map((file) => path.posix.join(outer, file)));
  const names = [...new Set([...own, ...nearListed, ...namedOutside(folder, scripts).filter(isOutside)])];
  const matching = (pattern: RegExp): string[] => names.filter((name) => pattern.test(name));
  const verilog = matching(/\.s?v$/i);
  const definers = new Map<string, string[]>();
  for (const file of verilog) {
    for (const name of new Set(definedIn(files, file)))
      definers.set(name, [...(definers.get(name) ?? []), file]);
  }
  // RTLIL that Yosys has written may repeat the Verilog's modules.
  const rtlil = names.filter(isRtlilFile);
  const inVerilog = new Set(definers.keys());
  for (const file of rtlil)
    for (const { name } of outlineRtlil(files.find(file) ?? ''))
      if (!inVerilog.has(name)) definers.set(name, [...(definers.get(name) ?? []), file]);
  return {
    listed,
    family,
    folder,
    files,
    all: names,
    sources: verilog.length > 0 ? verilog : rtlil,
    pinFiles: matching(PIN_FILE),
    scripts,
    definers,
  };
}
