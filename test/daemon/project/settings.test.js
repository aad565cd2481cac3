import { describe, expect, it } from 'vitest';
import { idleSettings, resolveSettings } from '../../../dist/daemon/project/settings.js';
import { faultOf } from '../../support/flow.js';

describe('settings', () => {
  const json = JSON.stringify({ files: ['a.v'], device: 'HX8K', seed: 3, set: { effort: 2 } }, null, 2);

  it('come from refit.json, and flags override them one by one', () => {
    const settings = resolveSettings({ seed: 4, set: { yosys: 'wasm' } }, json);
    expect(settings).toMatchObject({
      device: 'hx8k',
      seed: 4,
      synth: 'quick',
      out: 'build',
      set: { effort: 2, yosys: 'wasm' },
    });
  });

  it('may have comments and trailing commas, and a fault keeps its line', () => {
    const text =
      '{ // "seed": 1,\n  /* "top"\n */ "files": ["a//b,].v", "c/*.v",],\n  "top": "\\",}", // x\n}';
    expect(resolveSettings({}, text)).toMatchObject({ files: ['a//b,].v', 'c/*.v'], top: '",}', seed: 1 });
    expect(faultOf(() => resolveSettings({}, text.replace('"\\",}"', '3')))).toMatchObject({ line: 4 });
  });

  it.each([
    [{ sead: 1 }, 'Did you mean seed?'],
    [{ set: { efort: 1 } }, 'Did you mean effort?'],
    [{ set: { chanelWidth: 1 } }, 'Did you mean channelWidth?'],
    [{ effort: 1 }, 'Did you mean effort? It goes under "set", not beside it.'],
    [{ set: { seed: 1 } }, 'Did you mean seed? It goes beside "set", not under it.'],
  ])('answer the typo in %j with the nearest key', (typo, hint) => {
    expect(faultOf(() => resolveSettings({}, JSON.stringify({ files: ['a.v'], ...typo }))).hint).toBe(hint);
  });

  it("list only a chip's keys for one that is like none", () => {
    const { hint } = faultOf(() => resolveSettings({ set: { zzzzzz: 1 } }, json));
    expect(hint).toContain('allowTimingFailure');
    expect(hint).not.toContain('channelWidth');
  });

  it('name the flag for a setting that is given with --set', () => {
    expect(faultOf(() => resolveSettings({ set: { seed: 2 } }, json)).hint).toContain('--seed');
  });

  it.each([
    [{ package: 'ct256', set: { isolation: 'planar', isolate: 'a' } }, []],
    [{ set: { isolate: 'a' } }, ['isolate has no effect without isolation.']],
    [{ device: 'island', package: 'ct256' }, ['package has no effect on island.']],
  ])('say which of %j have no effect', (flags, messages) => {
    expect(idleSettings(resolveSettings(flags, json)).map(({ message }) => message)).toEqual(messages);
  });

  it('warn of a key that is given twice, but not of one in two objects', () => {
    const text = '{ "files": ["a.v"], "define": { "files": 1 }, // "files":\n"fil\\u0065s": ["b.v"] }';
    expect(idleSettings(resolveSettings({}, text), text)).toMatchObject([
      { line: 2, message: expect.stringContaining('"files" is given twice') },
    ]);
  });

  it('blame the flag or the line that is wrong', () => {
    expect(faultOf(() => resolveSettings({ placer: 'magic' }, json)).message).toMatch(
      /^--placer must be one of/,
    );
    expect(faultOf(() => resolveSettings({}, json.replace('"seed"', '"sead"')))).toMatchObject({
      file: 'refit.json',
      line: 6,
    });
  });
});
