// Make's functions of text and of file names. Their arguments are already expanded.
import path from 'node:path';
import type { ScriptDisk } from './disk.js';

export const wordsOf = (text: string): string[] => text.match(/\S+/g) ?? [];

/** What the `%` of a pattern stands for in a word, or undefined if the word does not match. */
export function stemIn(pattern: string, word: string): string | undefined {
  const at = pattern.indexOf('%');
  if (at < 0) return pattern === word ? '' : undefined;
  const [before, after] = [pattern.slice(0, at), pattern.slice(at + 1)];
  const isMatch = word.length >= pattern.length - 1 && word.startsWith(before) && word.endsWith(after);
  return isMatch ? word.slice(before.length, word.length - after.length) : undefined;
}

export const withStem = (pattern: string, stem: string): string => pattern.replace('%', () => stem);

const eachWord = (text: string, change: (word: string) => string | string[]): string =>
  wordsOf(text).flatMap(change).join(' ');

export const substitute = (from: string, to: string, text: string): string =>
  eachWord(text, (word) => {
    const stem = stemIn(from, word);
    return stem === undefined ? word : from.includes('%') ? withStem(to, stem) : to;
  });

const SUFFIX = /\.[^./]*$/;

/** A function takes as many arguments as it declares. Further commas belong to the last. */
type MakeFunction = (...args: string[]) => string;

export function functionsIn(cwd: string, disk: ScriptDisk): Map<string, MakeFunction> {
  const absolute = (word: string): string => path.resolve(cwd, word).replaceAll(path.sep, '/');
  const filter =
    (keeps: boolean): MakeFunction =>
    (patterns, text) => {
      const all = wordsOf(patterns);
      disk.spend(all.length * wordsOf(text).length);
      return eachWord(text, (word) =>
        all.some((each) => stemIn(each, word) !== undefined) === keeps ? word : [],
      );
    };
  /** Counts a result before it is made, where each of `times` parts gains `text`. */
  const spendOn = (times: number, text: string): void => disk.spend(times * text.length);
  return new Map<string, MakeFunction>(
    Object.entries({
      subst(from, to, text) {
        const parts = from === '' ? [text, ''] : text.split(from);
        spendOn(parts.length, to);
        return parts.join(to);
      },
      patsubst(from, to, text) {
        spendOn(wordsOf(text).length, to);
        return substitute(from.trim(), to.trim(), text);
      },
      addprefix(prefix, text) {
        spendOn(wordsOf(text).length, prefix);
        return eachWord(text, (word) => prefix + word);
      },
      addsuffix(suffix, text) {
        spendOn(wordsOf(text).length, suffix);
        return eachWord(text, (word) => word + suffix);
      },
      filter: filter(true),
      'filter-out': filter(false),
      strip: (text) => wordsOf(text).join(' '),
      findstring: (wanted, text) => (text.includes(wanted) ? wanted : ''),
      sort: (text) => [...new Set(wordsOf(text))].sort().join(' '),
      word: (number, text) => wordsOf(text)[Number(number) - 1] ?? '',
      wordlist: (first, last, text) =>
        wordsOf(text)
          .slice(Number(first) - 1, Number(last))
          .join(' '),
      words: (text) => String(wordsOf(text).length),
      firstword: (text) => wordsOf(text)[0] ?? '',
      lastword: (text) => wordsOf(text).at(-1) ?? '',
      dir: (text) => eachWord(text, (word) => word.slice(0, word.lastIndexOf('/') + 1) || './'),
      notdir: (text) => eachWord(text, (word) => word.slice(word.lastIndexOf('/') + 1)),
      suffix: (text) => eachWord(text, (word) => SUFFIX.exec(word) ?? []),
      basename: (text) => eachWord(text, (word) => word.replace(SUFFIX, '')),
      join(first, second) {
        const [a, b] = [wordsOf(first), wordsOf(second)];
        return (a.length > b.length ? a : b).map((_, at) => (a[at] ?? '') + (b[at] ?? '')).join(' ');
      },
      wildcard: (text) => eachWord(text, (word) => disk.glob(word, cwd)),
      abspath: (text) => eachWord(text, absolute),
      realpath: (text) => eachWord(text, (word) => (disk.exists(absolute(word)) ? absolute(word) : [])),
    } satisfies Record<string, MakeFunction>),
  );
}
