import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ByteWriter } from '../../../dist/src/base/bytes.js';
import { groupBy, members } from '../../../dist/src/base/columns.js';
import { digest } from '../../../dist/src/base/hash.js';
import { Heap } from '../../../dist/src/base/heap.js';
import { Memo } from '../../../dist/src/base/memo.js';
import { Random } from '../../../dist/src/base/random.js';
import { Tuples } from '../../../dist/src/base/tuples.js';

fc.configureGlobal({ seed: 1 });

describe('containers', () => {
  it('tuples are numbered by their first appearance', () => {
    const property = (list) => {
      const tuples = new Tuples(list.length);
      const keys = [...new Set(list.map(String))];
      expect(list.map((tuple) => tuples.numberOf(...tuple))).toEqual(
        list.map((tuple) => keys.indexOf(String(tuple))),
      );
    };
    const tuple = fc.array(fc.integer({ min: -1, max: 1 }), { minLength: 5, maxLength: 5 });
    fc.assert(fc.property(fc.array(tuple, { maxLength: 300, size: 'max' }), property));
  });

  it('bytes are those of the text and numbers written', () => {
    const property = (parts) => {
      const writer = new ByteWriter(1);
      for (const part of parts) writer[typeof part === 'string' ? 'text' : 'number'](part);
      expect(Buffer.from(writer.finish()).toString()).toBe(parts.join(''));
    };
    fc.assert(
      fc.property(fc.array(fc.oneof(fc.string({ unit: 'grapheme' }), fc.nat(), fc.nat(11))), property),
    );
  });

  it('a memo keeps what is asked for, and forgets the rest after a few compiles', () => {
    const memo = new Memo();
    for (const key of ['asked', 'left']) memo.set(key, key);
    for (let compile = 0; compile < 5; compile++) {
      memo.get('asked');
      memo.age();
    }
    expect([memo.get('asked'), memo.get('left')]).toEqual(['asked', undefined]);
  });

  it('the heap gives its keys in rising order', () => {
    const property = (keys) => {
      const heap = new Heap();
      keys.forEach((key, index) => heap.push(key, index));
      expect(keys.map(() => keys[heap.pop()])).toEqual(keys.toSorted((a, b) => a - b));
    };
    fc.assert(fc.property(fc.array(fc.nat(1000), { maxLength: 3000, size: 'max' }), property), {
      numRuns: 30,
    });
  });

  it('groups hold each index under its key, in order', () => {
    const property = (keys) => {
      const groups = groupBy(keys, 5);
      for (let group = 0; group < 5; group++) {
        expect([...members(groups, group)]).toEqual(
          [...keys.keys()].filter((index) => keys[index] === group),
        );
      }
    };
    fc.assert(fc.property(fc.array(fc.integer({ min: -1, max: 4 })), property));
  });

  it('random numbers repeat for a seed, differ between seeds and are evenly spread', () => {
    const draw = (random) => Array.from({ length: 10_000 }, () => random.below(10));
    const drawn = draw(new Random(0));
    expect(draw(new Random(0))).toEqual(drawn);
    expect(draw(new Random(1))).not.toEqual(drawn);
    for (let value = 0; value < 10; value++)
      expect(drawn.filter((other) => other === value).length).toBeGreaterThan(880);
  });

  it('a digest tells apart where its parts are cut', () => {
    expect(digest('ab', 'c')).not.toBe(digest('a', 'bc'));
  });
});
