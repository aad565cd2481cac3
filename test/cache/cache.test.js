import { once } from 'node:events';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { Cache } from '../../dist/cache/cache.js';
import { decode, encode } from '../../dist/cache/codec.js';
import { Store } from '../../dist/cache/store.js';
import { sum } from '../../dist/src/base/arrays.js';
import { implement } from '../support/flow.js';
import { randomNetlist } from '../support/netlists.js';
import { removeScratch, scratch } from '../support/project.js';

afterAll(removeScratch);

const PLENTY = 2 ** 30;
const { record } = implement(randomNetlist([1, 2, 3]));

async function withCache(folder, action) {
  const cache = new Cache(folder, PLENTY);
  try {
    return await action(cache);
  } finally {
    await cache.store.close();
  }
}

describe('an entry', () => {
  it('decodes to what was encoded', () => {
    expect(decode(encode(record))).toEqual(record);
  });

  it('reads as missing with any byte changed or cut off', () => {
    const entry = encode({ name: 'a', cells: Int32Array.of(1, -2, 3) });
    for (let at = 0; at < entry.length; at++) {
      expect(decode(Buffer.from(entry).fill(entry[at] ^ 1, at, at + 1))).toBeUndefined();
      expect(decode(entry.subarray(0, at))).toBeUndefined();
    }
  });
});

describe('the cache', () => {
  it('gives a later process the layout, and each macro by its key, for that project only', async () => {
    const folder = scratch();
    await withCache(folder, (cache) => cache.putLayout('project', record));
    await withCache(folder, async (cache) => {
      const { key } = record.macros[1];
      expect(await cache.latestLayout('project')).toEqual(record);
      expect(await cache.macros('project', [key, 'unknown'])).toEqual(new Map([[key, record.macros[1]]]));
      expect(await cache.latestLayout('other')).toBeUndefined();
    });
  });

  it('evicts what was used longest ago once it is over its limit', async () => {
    const store = new Store(scratch(), 10_000);
    for (const key of ['a', 'b', 'c', 'd']) {
      await store.get(['a']);
      store.put(key, new Uint8Array(3000));
      await store.flush();
    }
    expect((await store.get(['a', 'b', 'c', 'd'])).map(Boolean)).toEqual([true, false, false, true]);
    await store.close();
  });

  it('keeps to its limit when two processes fill it in turn', async () => {
    const folder = scratch();
    const stores = [new Store(folder, 10_000), new Store(folder, 10_000)];
    for (let turn = 0; turn < 8; turn++) {
      const store = stores[turn % 2];
      store.put(`entry ${turn}`, new Uint8Array(3000));
      await store.flush();
      expect(sum((await store.sizes()).map(([, bytes]) => bytes))).toBeLessThanOrEqual(10_000);
    }
    await Promise.all(stores.map((store) => store.close()));
  });

  it('hands over to a new process after much writing, and loses nothing', async () => {
    const store = new Store(scratch(), PLENTY);
    const keys = ['a', 'b', 'c', 'd', 'e'];
    const first = store.child;
    const exit = once(first, 'exit');
    for (const [index, key] of keys.entries()) {
      store.put(key, new Uint8Array(10 << 20).fill(index));
      await store.flush();
    }
    expect(store.child).not.toBe(first);
    expect(await exit).toEqual([0, null]);
    expect((await store.get(keys)).map((value) => value.at(-1))).toEqual([0, 1, 2, 3, 4]);
    expect(store.faults).toEqual([]);
    await store.close();
  });

  it.each([
    ['cut short', (file) => truncateSync(file, 9000)],
    ['overwritten', (file) => writeFileSync(file, Buffer.alloc(readFileSync(file).length, 0xa5))],
    ['scrambled past its first pages', (file) => writeFileSync(file, readFileSync(file).fill(0x5a, 8192))],
  ])('whose file is %s reads as empty, says so, and works again', async (_, damage) => {
    const folder = scratch();
    await withCache(folder, (cache) => cache.putLayout('project', record));
    damage(path.join(folder, 'data.mdb'));
    await withCache(folder, async (cache) => {
      expect(await cache.latestLayout('project')).toBeUndefined();
      expect(cache.store.faults).toEqual(['was damaged and has been emptied']);
      cache.putLayout('project', record);
    });
    expect(await withCache(folder, (cache) => cache.latestLayout('project'))).toEqual(record);
  });
});
