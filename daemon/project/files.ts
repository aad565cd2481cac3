// The user's files as one compile sees them: those of its snapshot, and any other as first read.
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DesignError, fail } from '../../src/base/diagnostic.js';
import { checkLimit, LIMITS } from '../../src/base/limits.js';
import { pathKey } from '../../src/base/systems.js';
import { decodeText, readable } from '../../src/base/text.js';
import { isPatternKey, looksLikePattern, matchesIn, patternKey, searchPattern } from './patterns.js';

/** Text by absolute path, or by the key of a pattern; null for a file that is missing or cannot be read. */
export type FileTexts = Readonly<Record<string, string | null>>;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'part of its path is not a folder',
  EEXIST: 'part of its path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

export function reasonOf(thrown: unknown): string {
  const { code = '', message } = thrown as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

/** Reads a file, keeping any bytes that are not Unicode as they are. `name` is what the user calls the file. */
function readExactly(file: string, name: string): string {
  try {
    const status = statSync(file);
    // Reading a pipe or a device might never end.
    if (!status.isFile())
      throw new Error(status.isDirectory() ? REASONS.EISDIR : 'it is not an ordinary file');
    checkLimit('bytes in a file', status.size, { file: name });
    const bytes = readFileSync(file);
    return decodeText(
      file.endsWith('.gz') ? gunzipSync(bytes, { maxOutputLength: LIMITS['bytes in a file'] }) : bytes,
    );
  } catch (thrown) {
    if (thrown instanceof DesignError) throw thrown;
    const hint = looksLikePattern(name)
      ? 'Only a list of sources can have patterns. Name each file.'
      : undefined;
    return fail('unreadable-file', `Cannot read ${name}: ${reasonOf(thrown)}.`, { file: name, hint });
  }
}

export const readText = (file: string, name: string): string => readable(readExactly(file, name));

/** A file as a snapshot holds it. */
export function readForSnapshot(file: string): string | null {
  try {
    return isPatternKey(file) ? searchPattern(file).text : readExactly(file, file);
  } catch {
    return null;
  }
}

export function readTextOrNull(file: string): string | null {
  const text = readForSnapshot(file);
  return text && readable(text);
}

export class Files {
  /** Every file that was asked for, found or not: a change to any of them can change the result. */
  readonly seen: Record<string, string | null> = {};

  constructor(
    readonly folder: string,
    private readonly snapshot: FileTexts,
    /** More folders in which to look for a file that another names. */
    readonly include: string[] = [],
  ) {}

  find(name: string): string | undefined {
    const file = isPatternKey(name) ? name : path.resolve(this.folder, name);
    if (!(file in this.seen))
      this.seen[file] = file in this.snapshot ? this.snapshot[file] : readForSnapshot(file);
    return this.seen[file] ?? undefined;
  }

  /** The files that a pattern matches, in the order of their names. */
  match(pattern: string): string[] {
    const key = patternKey(this.folder, pattern);
    // Searching again gives the reason for a failure.
    return matchesIn(this.find(key) ?? searchPattern(key).text);
  }

  /** The same for all the spellings of one file's name. */
  keyOf(name: string): string {
    return pathKey(path.resolve(this.folder, name));
  }

  /**
   * The files of a list that may have patterns, each where it is first named. `!` in front of one leaves its files out,
   * or all those below it if it names folders.
   */
  expand(names: readonly string[], onUnmatched?: (pattern: string) => void): string[] {
    const isPlain = (name: string): boolean => !looksLikePattern(name) || this.find(name) !== undefined;
    const keyOf = (name: string): string => this.keyOf(name);
    const isExclusion = (name: string): boolean => name[0] === '!' && !isPlain(name);
    const matchesOf = (name: string): string[] => {
      const own = this.match(name.replace(/^!/, ''));
      const mayBeFolder = own.length === 0 && isExclusion(name) && name !== '!';
      return mayBeFolder ? this.match(`${name.slice(1).replace(/\/$/, '')}/**`) : own;
    };
    const excluded = new Set(names.filter(isExclusion).flatMap(matchesOf).map(keyOf));
    const taken = new Set([...excluded, ...names.filter(isPlain).map(keyOf)]);
    return names.flatMap((name) => {
      if (isPlain(name)) return excluded.has(keyOf(name)) ? [] : name;
      const matches = matchesOf(name);
      if (matches.length === 0) onUnmatched?.(name);
      return matches.filter((file) => taken.size < taken.add(keyOf(file)).size);
    });
  }

  read(name: string): string {
    return readable(this.readExactly(name));
  }

  /** Reads a file and keeps bytes that are not Unicode, since in Verilog a string's bytes are its value. */
  readExactly(name: string): string {
    const text = this.find(name);
    if (text !== undefined) return text;
    // Reading it again gives the reason.
    readExactly(path.resolve(this.folder, name), name);
    return fail('unreadable-file', `${name} was missing when this build began.`, { file: name });
  }

  /** Finds a file that the file `from` names: in the working folder, beside `from`, or in an include folder. */
  findNear(name: string, from: string): { file: string; text: string } | undefined {
    for (const file of [
      name,
      ...[path.dirname(from), ...this.include].map((folder) => path.join(folder, name)),
    ]) {
      const text = this.find(file);
      if (text !== undefined) return { file, text };
    }
    return undefined;
  }
}
