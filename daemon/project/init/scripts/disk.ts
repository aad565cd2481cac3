// The files as build scripts see them while they are followed: the real ones, and those that the scripts would write.
// Nothing is written to the real disk.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { type Diagnostic, type SourceLocation, warning } from '../../../../src/base/diagnostic.js';
import { checkLimit } from '../../../../src/base/limits.js';
import { readTextOrNull } from '../../files.js';
import { expandGlob, namesIn } from '../../glob.js';

/** Stands in a text for the part that only running a program could give. */
export const UNKNOWN = '\ufffd';

/** What one look at the disk counts for, in characters of work. */
const COST_OF_LOOKUP = 200;

/** All paths are absolute, unless a method says otherwise. */
export class ScriptDisk {
  readonly warnings: Diagnostic[] = [];
  private readonly written = new Map<string, string>();
  /** For a file that a script makes with `cat`, the files that it joins. */
  readonly parts = new Map<string, string[]>();
  private work = 0;

  constructor(readonly folder: string) {}

  /** Counts some work against the limit, so that no script can keep `refit init` busy for long. */
  spend(characters: number, source?: SourceLocation): void {
    checkLimit('characters of work in build scripts', (this.work += characters + 1), source);
  }

  /** A path as refit.json would have it. */
  nameOf(file: string): string {
    return path.relative(this.folder, file).replaceAll(path.sep, '/') || '.';
  }

  read(file: string): string | undefined {
    const text = this.written.get(file) ?? readTextOrNull(file)?.replace(/\r\n?/g, '\n');
    this.spend(COST_OF_LOOKUP + (text?.length ?? 0));
    return text;
  }

  write(file: string, text: string, appends: boolean, parts?: string[]): void {
    const earlier = appends && this.written.has(file) ? this.parts.get(file) : [];
    if (parts && earlier) this.parts.set(file, [...earlier, ...parts]);
    else this.parts.delete(file);
    this.written.set(file, (appends ? (this.written.get(file) ?? '') : '') + text);
  }

  isWritten(file: string): boolean {
    return this.written.has(file);
  }

  exists(file: string): boolean {
    this.spend(COST_OF_LOOKUP);
    return this.written.has(file) || existsSync(file);
  }

  /** The paths that match, relative to `cwd` if the pattern is. */
  glob(pattern: string, cwd: string): string[] {
    const names = (folder: string): string[] => {
      const own = [...this.written.keys()].filter((file) => path.dirname(file) === folder);
      const all = [...new Set([...namesIn(folder), ...own.map((file) => path.basename(file))])];
      this.spend(COST_OF_LOOKUP + all.join().length);
      return all;
    };
    return expandGlob(pattern, cwd, { names });
  }

  warn(message: string, source?: SourceLocation, hint?: string): void {
    if (!this.warnings.some((other) => other.message === message))
      this.warnings.push(warning('usage', message, { ...source, hint }));
  }
}
