// What Refit keeps between compiles, and under which keys. docs/architecture.md lists them.
import { digest } from '../src/base/hash.js';
import type { DeviceSize } from '../src/fabric/fabric.js';
import type { Shape } from '../src/floorplan/shapes.js';
import type { LayoutRecord, MacroRecord } from '../src/flow/record.js';
import { checksumOf, decode, encode } from './codec.js';
import { Store } from './store.js';
import { fromStoredLayout, type StoredLayout, toStoredLayout } from './stored-forms.js';

/** Part of every key, so that releases with different formats can share a folder. */
export const CACHE_FORMAT = 1;

export interface YosysResult {
  log: string;
  outputs: Record<string, string | undefined>;
  /** The data files that Yosys was offered, and a hash of what they held. */
  dataNames: string[];
  dataFingerprint: string;
}

/** The layout of a project's last build, and the process and revision that made it. */
export interface LastBuild {
  pid: number;
  revision: number;
  /** The hash of its netlist, constraints and settings. */
  specKey: string;
  sites: Int32Array;
  switches: Int32Array;
}

/** What a project's finished outputs were made from. */
export interface Origin {
  /** A hash of the settings, and one of each input file, by its path. */
  settings: string;
  inputs: Record<string, string>;
  refit: string;
  yosys?: string;
}

interface StoredOrigin extends Origin {
  /** The checksum that each of these entries must have, the outputs first. */
  entries: [key: string, checksum: string][];
}

const keyOf = (kind: string, ...parts: string[]): string => `${CACHE_FORMAT}/${kind}/${digest(...parts)}`;

/** Typed access to the store. In the methods, `scope` is a cache scope: the settings that an entry depends on. */
export class Cache {
  readonly store: Store;
  /** The key and checksum of the entries that say which layout is the current one, as this process last wrote them. */
  private readonly current = new Map<'layout' | 'latest' | 'build', [string, string]>();

  constructor(...given: ConstructorParameters<typeof Store>) {
    this.store = new Store(...given);
  }

  async yosysResult(input: string): Promise<YosysResult | undefined> {
    return (await this.read<YosysResult>([keyOf('yosys', input)]))[0];
  }

  putYosysResult(input: string, result: YosysResult): void {
    this.store.put(keyOf('yosys', input), encode(result));
  }

  async latestLayout(scope: string): Promise<LayoutRecord | undefined> {
    const [designKey] = await this.read<string>([keyOf('latest', scope)]);
    return designKey === undefined ? undefined : this.layout(scope, designKey);
  }

  async layout(scope: string, designKey: string): Promise<LayoutRecord | undefined> {
    const [stored] = await this.read<StoredLayout>([keyOf('layout', scope, designKey)]);
    const macros = await this.records(stored?.macros ?? []);
    return stored && macros.length === stored.macros.length ? fromStoredLayout(stored, macros) : undefined;
  }

  /** The latest layout of each macro key that has one. */
  async macros(scope: string, keys: string[]): Promise<Map<string, MacroRecord>> {
    const checksums = await this.read<string>(keys.map((key) => keyOf('macro', scope, key)));
    const records = await this.records(checksums.filter((checksum) => checksum !== undefined));
    return new Map(records.map((record) => [record.key, record]));
  }

  putLayout(scope: string, layout: LayoutRecord): void {
    const macros = layout.macros.map((record) => {
      const entry = encode(record);
      const checksum = checksumOf(entry);
      this.store.put(keyOf('record', checksum), entry);
      this.store.put(keyOf('macro', scope, record.key), encode(checksum));
      return checksum;
    });
    this.putCurrent('layout', [scope, layout.designKey], toStoredLayout(layout, macros));
    this.putCurrent('latest', [scope], layout.designKey);
  }

  /** The size that an auto-sized device had in the last good layout. */
  async size(scope: string): Promise<DeviceSize | undefined> {
    return (await this.read<DeviceSize>([keyOf('size', scope)]))[0];
  }

  putSize(scope: string, size: DeviceSize): void {
    this.store.put(keyOf('size', scope), encode(size));
  }

  /** The shapes that have been built for each of some keys. */
  async shapes(scope: string, keys: string[]): Promise<Map<string, Shape[]>> {
    const found = await this.read<Shape[]>(keys.map((key) => keyOf('shapes', scope, key)));
    return new Map(found.flatMap((shapes, index) => (shapes ? [[keys[index], shapes]] : [])));
  }

  putShapes(scope: string, key: string, shapes: Shape[]): void {
    this.store.put(keyOf('shapes', scope, key), encode(shapes));
  }

  /** One layout of a sweep, already encoded. It has a checksum of its own, and is checked before it is used. */
  async attempt(job: string): Promise<Uint8Array | undefined> {
    return (await this.store.get([keyOf('attempt', job)]))[0];
  }

  putAttempt(job: string, attempt: Uint8Array): void {
    this.store.put(keyOf('attempt', job), attempt);
  }

  /** `spec` is already encoded, and is checked against `specKey` when it is read. */
  async lastBuild(project: string): Promise<{ build: LastBuild; spec: Uint8Array } | undefined> {
    const [entry, spec] = await this.store.get([keyOf('build', project), keyOf('spec', project)]);
    const build = decode<LastBuild>(entry);
    return build && spec && { build, spec };
  }

  /** The last build that the project's daemon stored. Another process may have stored a later one since. */
  async lastWatched(project: string): Promise<Pick<LastBuild, 'pid' | 'revision'> | undefined> {
    return (await this.read<LastBuild>([keyOf('watched', project)]))[0];
  }

  putLastBuild(project: string, build: LastBuild, spec: Uint8Array, isWatched = false): void {
    this.store.put(keyOf('spec', project), spec);
    this.putCurrent('build', [project], build);
    if (isWatched) this.putLastWatched(project, build);
  }

  putLastWatched(project: string, { pid, revision }: Pick<LastBuild, 'pid' | 'revision'>): void {
    this.store.put(keyOf('watched', project), encode({ pid, revision }));
  }

  /** A project's finished outputs, if their origin is accepted, and no other layout has been stored since. */
  async outputs<Outputs>(
    project: string,
    accepts: (origin: Origin) => Promise<boolean>,
  ): Promise<Outputs | undefined> {
    const [origin] = await this.read<StoredOrigin>([keyOf('origin', project)]);
    if (!origin || !(await accepts(origin))) return undefined;
    const entries = await this.store.get(origin.entries.map(([key]) => key));
    const isCurrent = origin.entries.every(
      ([, checksum], at) => entries[at] && checksumOf(entries[at]) === checksum,
    );
    return isCurrent ? this.decoded<Outputs>(entries[0]) : undefined;
  }

  /** They must be those of the layout and the last build that were put last. */
  putOutputs(project: string, origin: Origin, outputs: unknown): void {
    const [key, entry] = [keyOf('outputs', project), encode(outputs)];
    const stored: StoredOrigin = { ...origin, entries: [[key, checksumOf(entry)], ...this.current.values()] };
    this.store.put(key, entry);
    this.store.put(keyOf('origin', project), encode(stored));
  }

  private putCurrent(kind: 'layout' | 'latest' | 'build', parts: string[], value: unknown): void {
    const [key, entry] = [keyOf(kind, ...parts), encode(value)];
    this.store.put(key, entry);
    this.current.set(kind, [key, checksumOf(entry)]);
  }

  private async records(checksums: string[]): Promise<MacroRecord[]> {
    const records = await this.read<MacroRecord>(checksums.map((checksum) => keyOf('record', checksum)));
    return records.filter((record) => record !== undefined);
  }

  private async read<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    return (await this.store.get(keys)).map((entry) => this.decoded<Value>(entry));
  }

  private decoded<Value>(entry: Uint8Array | undefined): Value | undefined {
    const value = decode<Value>(entry);
    if (entry && value === undefined) this.store.faults.push('had a damaged entry, which is built again');
    return value;
  }
}
