import { describe, expect, it } from 'vitest';
import { afterEvent, firstSnapshot } from '../../../dist/daemon/watch/snapshot.js';

describe('snapshots', () => {
  const first = firstSnapshot({ a: 'one', b: null });
  const after = (...events) => events.reduce((snapshot, event) => afterEvent(snapshot, event), first);
  const read = (files) => ({ type: 'read', files });

  it('are the same object after a save that changed nothing', () => {
    expect(after(read({ ...first.files }))).toBe(first);
  });

  it('get a new revision for a change, and leave the old one as it was', () => {
    expect(after(read({ a: 'one', b: 'one' }))).toEqual({
      revision: 2,
      files: { a: 'one', b: 'one' },
      changed: ['b'],
    });
    expect(first.files.b).toBeNull();
  });

  it('keep the last good result and all watched files through a failure', () => {
    const published = { inputs: { a: 'one' }, result: { revision: 1 } };
    const message = { type: 'failure', revision: 2 };
    const failed = after(
      { type: 'published', published },
      read({ a: 'two' }),
      { type: 'depends', files: { c: null } },
      { type: 'sent', message },
    );
    expect(failed).toMatchObject({ layout: 1, published, lastOutcome: message });
    expect(failed.files).toEqual({ a: 'two', c: null });
  });

  it('hold a cancellation or a clean build for one revision, and live values until the settings change', () => {
    const requested = { type: 'requested', files: {}, options: { clean: true, values: { gain: 3 } } };
    expect(after(requested, { type: 'cancelled' })).toMatchObject({
      revision: 2,
      isClean: true,
      isCancelled: true,
    });
    expect(after(requested, { type: 'cancelled' }, read({ a: 'two' }))).toEqual({
      ...{ revision: 3, files: { a: 'two', b: null }, changed: ['a'] },
      values: { gain: 3 },
    });
    expect(after(requested, read({ '/project/refit.json': '{}' })).values).toBeUndefined();
  });
});
