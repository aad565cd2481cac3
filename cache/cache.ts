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

const keyOf = (kind: string, ...parts: string[]): string => `${CACHE_FORMAT}/${kind}/${digest(...parts)}`;

/** In the methods on layouts, `project` stands for everything but the netlist that a layout depends on. */
export class Cache {
  readonly store: Store;

  constructor(folder: string, mostBytes: number) {
    this.store = new Store(folder, mostBytes);
  }

  async yosysResult(input: string): Promise<YosysResult | undefined> {
    return (await this.read<YosysResult>([keyOf('yosys', input)]))[0];
  }

  putYosysResult(input: string, result: YosysResult): void {
    this.store.put(keyOf('yosys', input), encode(result));
  }

  async latestLayout(project: string): Promise<LayoutRecord | undefined> {
    const [designKey] = await this.read<string>([keyOf('latest', project)]);
    return designKey === undefined ? undefined : this.layout(project, designKey);
  }

  async layout(project: string, designKey: string): Promise<LayoutRecord | undefined> {
    const [stored] = await this.read<StoredLayout>([keyOf('layout', project, designKey)]);
    const macros = await this.records(stored?.macros ?? []);
    return stored && macros.length === stored.macros.length ? fromStoredLayout(stored, macros) : undefined;
  }

  /** The latest layout of each macro key that has one. */
  async macros(project: string, keys: string[]): Promise<Map<string, MacroRecord>> {
    const checksums = await this.read<string>(keys.map((key) => keyOf('macro', project, key)));
    const records = await this.records(checksums.filter((checksum) => checksum !== undefined));
    return new Map(records.map((record) => [record.key, record]));
  }

  putLayout(project: string, layout: LayoutRecord): void {
    const macros = layout.macros.map((record) => {
      const entry = encode(record);
      const checksum = checksumOf(entry);
      this.store.put(keyOf('record', checksum), entry);
      this.store.put(keyOf('macro', project, record.key), encode(checksum));
      return checksum;
    });
    this.store.put(keyOf('layout', project, layout.designKey), encode(toStoredLayout(layout, macros)));
    this.store.put(keyOf('latest', project), encode(layout.designKey));
  }

  /** The size of the last good layout's chip, where that is made to measure. */
  async size(family: string): Promise<DeviceSize | undefined> {
    return (await this.read<DeviceSize>([keyOf('size', family)]))[0];
  }

  putSize(family: string, size: DeviceSize): void {
    this.store.put(keyOf('size', family), encode(size));
  }

  /** The shapes that have been built for each of some keys. */
  async shapes(project: string, keys: string[]): Promise<Map<string, Shape[]>> {
    const found = await this.read<Shape[]>(keys.map((key) => keyOf('shapes', project, key)));
    return new Map(found.flatMap((shapes, index) => (shapes ? [[keys[index], shapes]] : [])));
  }

  putShapes(project: string, key: string, shapes: Shape[]): void {
    this.store.put(keyOf('shapes', project, key), encode(shapes));
  }

  /** One layout of a sweep, already encoded. It has a checksum of its own, and is checked before it is used. */
  async attempt(job: string): Promise<Uint8Array | undefined> {
    return (await this.store.get([keyOf('attempt', job)]))[0];
  }

  putAttempt(job: string, attempt: Uint8Array): void {
    this.store.put(keyOf('attempt', job), attempt);
  }

  private async records(checksums: string[]): Promise<MacroRecord[]> {
    const records = await this.read<MacroRecord>(checksums.map((checksum) => keyOf('record', checksum)));
    return records.filter((record) => record !== undefined);
  }

  private async read<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    return (await this.store.get(keys)).map((entry) => {
      const value = decode<Value>(entry);
      if (entry && value === undefined) this.store.faults.push('had a damaged entry, which is built again');
      return value;
    });
  }
}
