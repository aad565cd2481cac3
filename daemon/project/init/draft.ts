// The settings that `refit init` is about to write, each with where it came from.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { type Diagnostic, listSome, warning } from '../../../src/base/diagnostic.js';
import type { FoundDesign } from './design.js';
import type { Findings } from './scripts/findings.js';
import type { Listed } from './survey.js';

export class Draft {
  readonly warnings: Diagnostic[];
  /** By key, as in `Findings`. */
  private readonly entries = new Map<string, { value: unknown; origin: string }>();

  constructor(findings?: Findings) {
    this.warnings = [...(findings?.warnings ?? [])];
    for (const [key, { value, source }] of findings?.settings ?? [])
      this.set(key, value, `${source.file}:${source.line}`);
  }

  get<Value>(key: string): Value | undefined {
    return this.entries.get(key)?.value as Value | undefined;
  }

  set(key: string, value: unknown, origin: string): void {
    this.entries.set(key, { value, origin });
  }

  /** Sets a key that has no value yet. */
  fill(key: string, value: unknown, origin: string): void {
    if (value !== undefined && !this.entries.has(key)) this.set(key, value, origin);
  }

  /** Removes a key, and gives its value. */
  take<Value>(key: string): Value | undefined {
    const value = this.get<Value>(key);
    this.entries.delete(key);
    return value;
  }

  /** Takes the top that a list of sources names, unless that is a testbench, as it often is. */
  useListedTop(hasPorts: (module: string) => boolean): void {
    const { value, origin = '' } = this.entries.get('listedTop') ?? {};
    if (typeof value === 'string' && hasPorts(value)) this.fill('top', value, origin);
  }

  warn(message: string, hint?: string): void {
    this.warnings.push(warning('usage', message, { hint }));
  }

  /** What the build script lists, without the files that are not there. */
  listedIn(folder: string): Listed {
    const all = this.get<string[]>('files') ?? [];
    const absent = all.filter((file) => !existsSync(path.resolve(folder, file)));
    if (absent.length > 0)
      this.warn(
        `The build script lists ${listSome(absent)}, which ${absent.length > 1 ? 'are' : 'is'} not there.`,
        'Make a generated file first, and check out any submodule.',
      );
    return {
      files: all.filter((file) => !absent.includes(file)),
      include: this.get('include') ?? [],
      libraries: this.take('libraries') ?? [],
      define: this.get('define') ?? {},
    };
  }

  /** Adds what the design needs beyond what the script lists. Packages go in front. */
  addSources({ top, files, include }: FoundDesign): void {
    const merge = (key: string, found: string[], why: string): void => {
      const { value, origin } = this.entries.get(key) ?? {};
      const listed = (value ?? []) as string[];
      const first = found.findIndex((each) => listed.includes(each));
      const [before, after] = [
        found.slice(0, Math.max(0, first)),
        found.filter((each, at) => at > first && !listed.includes(each)),
      ];
      if (before.length + after.length === 0) return;
      this.set(
        key,
        [...before, ...listed, ...after],
        origin ? `${origin}, and ${listSome([...before, ...after])}: ${why}` : why,
      );
    };
    merge('files', files, `the modules under ${top}`);
    merge('include', include, 'the files that the sources name');
    const changed = this.take<string>('parametersOf') ?? top;
    if (changed !== top && this.take('parameters'))
      this.warn(
        `The script's parameters for ${changed} are left out, since Refit sets only the parameters of the top, ${top}.`,
      );
  }

  finish(pinKey: string): { settings: Record<string, unknown>; origins: [string, string][] } {
    const order = [
      'files',
      'include',
      'define',
      'parameters',
      'top',
      'device',
      'package',
      'speed',
      pinKey,
      'sdc',
      'prePack',
      'freq',
      'boardFreq',
    ];
    const inner = [...this.entries.keys()].filter((key) => key.startsWith('set.'));
    const keys = order.filter((key) => this.entries.has(key));
    const settings = Object.fromEntries(keys.map((key) => [key, this.get(key)]));
    if (inner.length > 0)
      settings.set = Object.fromEntries(inner.map((key) => [key.slice('set.'.length), this.get(key)]));
    return { settings, origins: [...keys, ...inner].map((key) => [key, this.entries.get(key)!.origin]) };
  }
}
