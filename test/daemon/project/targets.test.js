// Several targets in one refit.json, and a pinned Yosys.
import { afterAll, expect, it } from 'vitest';
import { findYosys } from '../../../dist/daemon/compile/yosys/find.js';
import { releaseOf } from '../../../dist/daemon/compile/yosys/yosys.js';
import { parseSettings } from '../../../dist/daemon/project/settings.js';
import { version } from '../../../dist/daemon/project/version.js';
import { faultOf } from '../../support/flow.js';
import { Project, removeScratch } from '../../support/project.js';

afterAll(removeScratch);

const TEXT = `{
  "files": ["top.v"],
  "device": "hx8k",
  "define": { "A": 1, "B": 1 },
  "targets": {
    "stick": { "device": "hx1k", "define": { "B": 2 } },
    "breaker": { "device": "up5k", "out": "elsewhere", "set": { "dsp": true } }
  }
}`;

it("lays a target over the file's own settings, and flags over both", () => {
  expect(parseSettings({}, TEXT)).toMatchObject({
    target: 'stick',
    device: 'hx1k',
    out: 'build/stick',
    define: { A: 1, B: 2 },
  });
  expect(parseSettings({ target: 'breaker', set: { spram: true } }, TEXT)).toMatchObject({
    device: 'up5k',
    out: 'elsewhere',
    define: { A: 1, B: 1 },
    set: { dsp: true, spram: true },
  });
  expect(parseSettings({}, TEXT.replace('"files"', '"target": "breaker", "files"')).target).toBe('breaker');
});

it.each([
  [{ target: 'stik' }, TEXT, { message: 'There is no target stik.', hint: 'Did you mean stick?' }],
  [{ target: 'stick' }, '{}', { message: 'There is no target stick.' }],
  [{}, TEXT.replace('up5k', 'up6k'), { line: 7, message: expect.stringMatching(/^"device"/) }],
  [{}, TEXT.replace('"out"', '"outt"'), { line: 7, hint: 'Did you mean out?' }],
  [{}, TEXT.replace('"breaker"', '"../up"'), { line: 7, message: expect.stringMatching(/name must/) }],
  [
    {},
    TEXT.replace('"out"', '"targets"'),
    { line: 7, message: expect.stringMatching(/no targets of its own/) },
  ],
  [{}, '{"targets": ["a"]}', { line: 1, message: '"targets" must map names to settings.' }],
  [
    {},
    '{"set": {"yosysVersion": "./evil"}}',
    { line: 1, message: expect.stringMatching(/must be a version/) },
  ],
])('refuses %j with a fault in any target (%#)', (flags, text, fault) => {
  expect(faultOf(() => parseSettings(flags, text))).toMatchObject({ code: 'usage', ...fault });
});

it('builds a target into a folder of its own, with the Yosys that is pinned, and records both', async () => {
  const project = Project.of({
    'top.v': 'module top (input a, output y);\n  assign y = ~a;\nendmodule\n',
    'refit.json': TEXT,
  });
  const release = releaseOf(findYosys('auto').version).join('.');
  await project.built('--set', `yosysVersion=${release}`);
  expect(JSON.parse(project.read('build/stick/top.report.json'))).toMatchObject({
    target: 'stick',
    device: 'hx1k',
    versions: { refit: version, yosys: expect.stringContaining(release) },
  });
  expect(await project.build('--set', 'yosysVersion=0.10')).toMatchObject({
    status: 2,
    diagnostics: [{ message: expect.stringMatching(`asks for Yosys 0.10, but there is only ${release}`) }],
  });
});

it("a device with a pin file replaces the other family's pin file, and a pin file alone does not", () => {
  const text = '{ "device": "hx8k", "pcf": "a.pcf" }';
  expect(parseSettings({ device: '25k', lpf: 'b.lpf' }, text).pcf).toBeUndefined();
  expect(parseSettings({ lpf: 'b.lpf' }, text).pcf).toBe('a.pcf');
});
