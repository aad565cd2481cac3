// A pattern of files, such as rtl/*.v, as an input of a build. A snapshot holds the list of its matches as it holds a
// file's text, so a file that comes or goes is a save like any other.
import path from 'node:path';
import { checkLimit } from '../../src/base/limits.js';
import { NETLIST_FOR_SDF } from '../../src/timing/export/names.js';
import { expandGlob, isFolder, namesIn, subfoldersOf } from './glob.js';

/** Parts the folder from the pattern in a key, and the matches in a text. No path can contain it. */
const SEPARATOR = '\0';

/** The name under which a snapshot holds a pattern's matches. */
export const patternKey = (folder: string, pattern: string): string =>
  folder + SEPARATOR + pattern.replaceAll(path.sep, '/');

export const looksLikePattern = (name: string): boolean => /^!|[*?]|\{.*,.*\}/s.test(name);

export const isPatternKey = (key: string): boolean => key.includes(SEPARATOR);

export const matchesIn = (text: string | null | undefined): string[] => (text ? text.split(SEPARATOR) : []);

/** The matching files, as one text, and the folders in which another could appear. */
export function searchPattern(key: string): { text: string; folders: Set<string> } {
  const [folder, pattern] = key.split(SEPARATOR);
  const folders = new Set<string>();
  let count = 0;
  const noting =
    (list: typeof namesIn) =>
    (inner: string): string[] => {
      const names = list(inner);
      folders.add(inner);
      checkLimit('names to search for a pattern', (count += names.length), { file: pattern });
      return names;
    };
  // Refit's own Verilog output is never a source, or each build would lead to another.
  const isSource = (file: string): boolean =>
    !file.endsWith(`.${NETLIST_FOR_SDF}`) && !isFolder(path.resolve(folder, file));
  const found = expandGlob(pattern, folder, { names: noting(namesIn), subfolders: noting(subfoldersOf) });
  return { text: found.filter(isSource).join(SEPARATOR), folders };
}

/** The files that have come or gone between two texts of a pattern. */
export function changedMatches(key: string, before: string | null, after: string | null): string[] {
  const [folder] = key.split(SEPARATOR);
  const [old, now] = [new Set(matchesIn(before)), new Set(matchesIn(after))];
  return [...old, ...now]
    .filter((file) => old.has(file) !== now.has(file))
    .map((file) => path.resolve(folder, file));
}
