// What users stored with a release opens whole: its cache, and a fabric that it generated.
import { afterAll, describe, expect, it } from 'vitest';
import { Cache } from '../../dist/cache/cache.js';
import { decode } from '../../dist/cache/codec.js';
import {
  hashesOf,
  projectLeftBy,
  recorded,
  releases,
  STORED_BUILDS,
  STORED_ENTRIES,
} from '../support/contract/releases.js';
import { removeScratch } from '../support/project.js';

afterAll(removeScratch);

describe.each(releases())('the cache of release %s', (release) => {
  const { hashes, keys } = recorded(release, 'stored');

  it('has every entry, and each can be read', async () => {
    const cache = new Cache(projectLeftBy(release).path('.refit'), 2 ** 24);
    try {
      expect((await cache.store.sizes()).map(([key]) => key)).toEqual(keys);
      const encoded = keys.filter((key) => !key.includes('/attempt/'));
      const entries = await cache.store.get(encoded);
      expect(encoded.filter((_, at) => decode(entries[at]) === undefined)).toEqual([]);
      expect(await cache.yosysResult('sample')).toEqual(STORED_ENTRIES.yosys);
      expect([...(await cache.attempt('sample'))]).toEqual(STORED_ENTRIES.attempt);
      expect(cache.store.faults).toEqual([]);
    } finally {
      await cache.store.close();
    }
  });

  it.each(Object.entries(STORED_BUILDS))('gives back the layout of %s', async (title, args) => {
    const result = await projectLeftBy(release).built(...args);
    expect(result).toMatchObject({ scope: 'none', work: { placedCells: 0, routedConnections: 0 } });
    expect(result.diagnostics.filter(({ code }) => code === 'cache')).toEqual([]);
    expect(hashesOf(result)).toEqual(hashes[title]);
  });

  // Synthesis may rightly make another netlist by now, of which the stored layout still serves the most part.
  it('is where a build from Verilog goes on from', async () => {
    const { reuse } = await projectLeftBy(release).built('top.v', '--top', 'top', '--pcf', 'top.pcf');
    expect(reuse.cells).toBeGreaterThan(0.5);
  });
});
