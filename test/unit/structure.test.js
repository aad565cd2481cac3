import { ESLint } from 'eslint';
import { describe, expect, it } from 'vitest';
import { asText } from '../../dist/clients/cli/terminal.js';
import { afterCompile, afterSave, firstSnapshot } from '../../dist/daemon/watch/snapshot.js';
import { parseMessage } from '../../dist/protocol/index.js';
import { ROOT } from '../support/project.js';

describe('the import check', () => {
  const eslint = new ESLint({ cwd: ROOT });
  it.each([
    ['src/place/a.ts', '../../cache/cache.js', 1],
    ['src/place/a.ts', 'node:fs', 1],
    ['src/place/a.ts', 'rxjs', 1],
    ['cache/a.ts', '../daemon/files.js', 1],
    ['daemon/a.ts', '../clients/cli/main.js', 1],
    ['protocol/a.ts', '../src/base/ids.js', 1],
    ['src/targets/ice40/check/a.ts', '../../../route/search.js', 1],
    ['src/targets/ice40/check/a.ts', 'node:fs', 1],
    ['clients/cli/a.ts', '../../daemon/daemon.js', 0],
  ])('finds in %s importing %s %i faults', async (filePath, target, faults) => {
    const [{ errorCount }] = await eslint.lintText(`import '${target}';\n`, { filePath });
    expect(errorCount).toBe(faults);
  });
});

describe('snapshots', () => {
  const first = firstSnapshot({ a: 'one', b: null });

  it('are the same object after a save that changed nothing', () => {
    expect(afterSave(first, (file) => first.files[file])).toBe(first);
  });

  it('get a new revision for a change, and leave the old one as it was', () => {
    expect(afterSave(first, () => 'one')).toEqual({
      revision: 2,
      files: { a: 'one', b: 'one' },
      changed: ['b'],
    });
    expect(first.files.b).toBeNull();
  });

  it('keep the last good layout and all watched files through a failure', () => {
    const good = afterCompile(first, { a: 'one' }, 1);
    expect(afterCompile(good, { c: null }, undefined)).toMatchObject({
      layout: 1,
      files: { a: 'one', c: null },
    });
  });
});

describe('the protocol', () => {
  it('skips message types from a later release, and refuses another version', () => {
    expect(parseMessage('{"type":"novel","protocol":1}')).toBeUndefined();
    expect(() => parseMessage('{"type":"listening","protocol":2,"url":""}')).toThrow(/protocol 2/);
    expect(() => parseMessage('{"type":"listening","protocol":1}')).toThrow();
  });
});

describe('the terminal', () => {
  it('shows control characters in a name instead of obeying them', () => {
    expect(asText('a\x1b[2Jb\r')).toBe('a\\u001b[2Jb\\u000d');
  });
});
