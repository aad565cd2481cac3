// Expands a path with wildcards into the paths that match it.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { hasWildcard, wildcardMatcher } from '../../src/base/wildcards.js';

/** The names in a folder. Empty if it cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/**
 * The sorted paths that match, spelt as the pattern is. `*` and `?` stay within one name, and as in a shell they pass
 * over a name that starts with a dot.
 */
export function expandGlob(pattern: string, folder: string, list: typeof namesIn = namesIn): string[] {
  const parts = pattern.split('/');
  let found = [''];
  parts.forEach((part, at) => {
    const separator = at < parts.length - 1 ? '/' : '';
    const isPlain = /^\.{0,2}$/.test(part) || (separator !== '' && !hasWildcard(part));
    const matches = wildcardMatcher(part);
    const isWanted = (name: string): boolean => matches(name) && (name[0] !== '.' || part[0] === '.');
    found = found.flatMap((start) =>
      (isPlain ? [part] : list(path.resolve(folder, start)).filter(isWanted)).map(
        (name) => start + name + separator,
      ),
    );
  });
  return found.sort();
}
