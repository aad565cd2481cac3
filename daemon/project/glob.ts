// Expands a path with wildcards into the paths that match it.
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { hasWildcard, wildcardMatcher } from '../../src/base/wildcards.js';

export function isFolder(file: string): boolean {
  try {
    return statSync(file).isDirectory();
  } catch {
    return false;
  }
}

/** The names in a folder. Empty if it cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The folders in a folder that `**` enters. It follows no links, since they may lead in a circle. */
export function subfoldersOf(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && entry.name[0] !== '.' && entry.name !== 'node_modules')
      .map(({ name }) => name);
  } catch {
    return [];
  }
}

export interface FolderReader {
  names: typeof namesIn;
  /** If it is given, `**` stands for any number of folders, and `{a,b}` for either text. A plain shell has neither. */
  subfolders?: typeof subfoldersOf;
}

function matcherOf(part: string, hasBraces: boolean): (name: string) => boolean {
  const [, before, choices, after] = (hasBraces && /^([^{]*)\{([^{}]*)\}(.*)$/s.exec(part)) || [];
  const matchers = (choices?.split(',').map((each) => before + each + after) ?? [part]).map(wildcardMatcher);
  return (name) => (name[0] !== '.' || part[0] === '.') && matchers.some((matches) => matches(name));
}

/**
 * The sorted paths that match, spelt as the pattern is. `*` and `?` stay within one name, and as in a shell they pass
 * over a name that starts with a dot.
 */
export function expandGlob(pattern: string, folder: string, { names, subfolders }: FolderReader): string[] {
  const parts = pattern.split('/');
  let found = [''];
  parts.forEach((part, at) => {
    const separator = at < parts.length - 1 ? '/' : '';
    if (subfolders && part === '**') {
      const all = new Set(found);
      for (const start of all)
        for (const name of subfolders(path.resolve(folder, start))) all.add(`${start}${name}/`);
      found = [...all];
      if (separator) return;
    }
    const isPlain = /^\.{0,2}$/.test(part) || (separator !== '' && !hasWildcard(part));
    const isWanted = matcherOf(part, subfolders !== undefined);
    found = found.flatMap((start) =>
      (isPlain ? [part] : names(path.resolve(folder, start)).filter(isWanted)).map(
        (name) => start + name + separator,
      ),
    );
  });
  return found.sort();
}
