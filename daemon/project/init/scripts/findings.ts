// The settings that a build script gives, each with the line that gives it.
import path from 'node:path';
import { type Diagnostic, type SourceLocation, warning } from '../../../../src/base/diagnostic.js';
import type { ProjectReader } from '../../../../src/families/family.js';
import { type ScriptDisk, UNKNOWN } from './disk.js';

/** Where a word stands, and the folder that a path in it starts from. */
export interface Place {
  readonly cwd: string;
  readonly source: SourceLocation;
}

export class Findings {
  /** By the key of refit.json. Those under `set` are called `set.KEY`. */
  readonly settings = new Map<string, { value: unknown; source: SourceLocation }>();
  readonly warnings: Diagnostic[] = [];

  constructor(readonly disk: ScriptDisk) {}

  get<Value>(key: string): Value | undefined {
    return this.settings.get(key)?.value as Value | undefined;
  }

  set(key: string, value: unknown, place: Place): void {
    if (this.isKnown(key, String(value), place)) this.settings.set(key, { value, source: place.source });
  }

  setPath(key: string, name: string, place: Place): void {
    this.set(key, this.disk.nameOf(path.resolve(place.cwd, name)), place);
  }

  /** Adds a file or a folder to a list, unless that has it already. */
  addPath(key: string, name: string, place: Place): void {
    if (!this.isKnown(key, name, place)) return;
    const own = this.disk.nameOf(path.resolve(place.cwd, name));
    const entry = this.entryOf<string[]>(key, [], place);
    this.disk.spend(entry.length);
    if (!entry.includes(own)) entry.push(own);
  }

  /** Adds a macro or a parameter. */
  addValue(key: 'define' | 'parameters', name: string, value: string | true, place: Place): void {
    if (!this.isKnown(key, `${name}=${value}`, place)) return;
    if (!/^[a-zA-Z_][\w$]*$/.test(name) || name === '__proto__')
      return this.warn(`${name} is no Verilog name, so it is left out.`, place);
    const isWhole = value !== true && /^(0|[1-9]\d{0,8})$/.test(value);
    this.entryOf<Record<string, unknown>>(key, {}, place)[name] = isWhole ? Number(value) : value;
  }

  /** Sets what the flags of the family's synthesis command stand for. */
  setSynthesisFlags(words: readonly string[], { synthesisFlags }: ProjectReader, place: Place): void {
    for (const [flag, [key, value]] of Object.entries(synthesisFlags))
      if (words.includes(flag)) this.set(`set.${key}`, value, place);
  }

  warn(message: string, { source }: Place, hint?: string): void {
    this.warnings.push(warning('usage', message, { ...source, hint }));
  }

  /** Takes over another's settings and warnings. */
  add(other: Findings | undefined): this {
    for (const [key, entry] of other?.settings ?? []) this.settings.set(key, entry);
    this.warnings.push(...(other?.warnings ?? []));
    return this;
  }

  private entryOf<Value>(key: string, empty: Value, { source }: Place): Value {
    if (!this.settings.has(key)) this.settings.set(key, { value: empty, source });
    return this.get<Value>(key)!;
  }

  private isKnown(key: string, text: string, place: Place): boolean {
    if (!text.includes(UNKNOWN)) return true;
    const shown = text.replaceAll(UNKNOWN, '…');
    this.warn(`"${key}" lacks ${shown}, which only running a program could give.`, place, 'Add it by hand.');
    return false;
  }
}
