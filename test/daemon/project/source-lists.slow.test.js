// Sources as projects list them: patterns, library folders and several pin files.
import { rmSync, symlinkSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { Files } from '../../../dist/daemon/project/files.js';
import { readPcf } from '../../../dist/src/families/ice40/pcf.js';
import { faultOf } from '../../support/flow.js';
import { Project, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const top = (child) => `module top (input a, output y);\n  ${child} u (.a(a), .y(y));\nendmodule\n`;
const gate = (name, value = '~a') =>
  `module ${name} (input a, output y);\n  assign y = ${value};\nendmodule\n`;
const wrapper = (name, child) => top(child).replace('top', name);

describe('a list with patterns', () => {
  const names = ['b.v', 'a.v', 'a_tb.v', 'p.sv', '.#a.v', 'top.sdf.v', 'rtl/c.v', 'rtl/x/d.v', '.git/e.v'];
  const project = Project.of(
    Object.fromEntries([...names, 'folder.v/f.txt', 'odd/*.v'].map((name) => [name, ''])),
  );
  symlinkSync(project.folder, project.path('rtl/loop'));
  const expand = (...list) => new Files(project.folder, {}).expand(list);

  it.each([
    [['*.v'], ['a.v', 'a_tb.v', 'b.v']],
    [
      ['*.v', '!*_tb.v'],
      ['a.v', 'b.v'],
    ],
    [['?.{v,sv}'], ['a.v', 'b.v', 'p.sv']],
    [['rtl/**/*.v'], ['rtl/c.v', 'rtl/x/d.v']],
    [['rtl/x/**'], ['rtl/x/d.v']],
    [['**/e.v'], []],
    [
      ['b.v', '?.v'],
      ['b.v', 'a.v'],
    ],
    [
      ['?.v', './a.v'],
      ['b.v', './a.v'],
    ],
    [['a.v', 'b.v', '!a.v'], ['b.v']],
    ...['!rtl/x', '!rtl/x/', '!**/x'].map((folder) => [['rtl/**/*.v', folder], ['rtl/c.v']]),
    [
      ['odd/*.v', 'missing.v'],
      ['odd/*.v', 'missing.v'],
    ],
  ])('%j gives %j', (list, expected) => expect(expand(...list)).toEqual(expected));
});

it('warns of a pattern that matches nothing, and refuses a list that does', async () => {
  const project = Project.of({ 'top.v': gate('top') });
  expect((await project.built('*.v', 'rtl/*.v')).diagnostics.map(({ message }) => message)).toContain(
    'No file matches rtl/*.v.',
  );
  expect(await project.build('rtl/*.v')).toMatchObject({
    status: 2,
    diagnostics: [{ message: 'No file matches rtl/*.v.' }],
  });
});

it('says so where a pattern cannot stand, or has brackets', async () => {
  const project = Project.of({ 'top.v': gate('top'), 'top.pcf': '' });
  expect((await project.build('top.v', '--pcf', '*.pcf')).diagnostics[0].hint).toMatch(/Name each file/);
  expect((await project.build('[a-z]*.v')).diagnostics[0].hint).toMatch(/^Brackets are plain/);
});

it('takes from library folders only the modules and packages that the top needs, and verifies them', async () => {
  const project = Project.of({
    'top.v': top('outer') + wrapper('unused', 'broken'),
    'one/outer.v': wrapper('outer', 'inner'),
    'one/broken.v': 'this is no Verilog `',
    'two/outer.v': 'nor is this `',
    'two/inner.sv': gate('inner', 'a ^ sizes::FLIP'),
    'two/sizes.sv': "package sizes;\n  localparam FLIP = 1'b1;\nendpackage\n",
  });
  const { status, stdout } = await project.refit(
    'build top.v --top top -y one -y two --verify --json'.split(' '),
  );
  const messages = stdout.trim().split('\n').map(JSON.parse);
  expect(messages.at(-1)).toMatchObject({ verdict: 'proved' });
  expect(messages.at(-2).work.elaboratedModules).toEqual(['inner', 'outer', 'top']);
  expect(status).toBe(0);
});

it('follows files that come and go under watch, also in new folders and libraries', async () => {
  const settings = {
    files: ['top.v', 'rtl/**/*.v'],
    libraries: ['lib'],
    top: 'top',
    set: { autoVerify: false },
  };
  const project = Project.of({ 'top.v': top('child'), 'refit.json': settings });
  const watch = await Watch.start(project);
  const next = async (type, change) => {
    const { revision } = await watch.first();
    change();
    return watch.until((message) => message.revision > revision && message.type === type);
  };
  try {
    expect((await watch.first()).diagnostics[0].code).toBe('missing-module');
    const { revision } = await next('result', () => project.write('rtl/deep/child.v', gate('child')));
    expect(
      watch.messages.find((each) => each.type === 'started' && each.revision === revision).changed,
    ).toEqual(['rtl/deep/child.v']);
    project.write('rtl/deep/notes.txt', 'no source');
    expect((await watch.client.wait()).revision).toBe(revision);
    await next('failure', () => rmSync(project.path('rtl'), { recursive: true }));
    await watch.client.wait();
    await next('result', () => project.write('lib/child.v', gate('child', 'a')));
  } finally {
    await watch.stop();
  }
});

it('adds several pin files together, and names both where they disagree', async () => {
  const project = Project.of({
    'top.v': gate('top'),
    'board.pcf': 'set_io a 1\n',
    'pmod.pcf': 'set_io y 2\n',
    'refit.json': { files: ['top.v'], pcf: ['board.pcf', 'pmod.pcf'] },
  });
  await project.built();
  expect(project.read('build/top.pcf')).toBe('set_io a 1\nset_io y 2\n');
  project.write('pmod.pcf', 'set_io y 2\nset_io a 3\n');
  expect((await project.build()).diagnostics).toMatchObject([
    { file: 'pmod.pcf', line: 2, message: 'Port a already has pin 1, from line 1 of board.pcf.' },
  ]);
});

it('keeps a pull-up that only one pin file gives, and refuses two frequencies or pull-ups', () => {
  const first = readPcf('set_io -pullup yes a 1\nset_frequency clk 90\n', 'a.pcf').constraints;
  expect(readPcf('set_io a 1', 'b.pcf', first).constraints.pins.get('a').pullUp).toBe(true);
  for (const line of ['set_io -pullup no a 1', 'set_frequency clk 12'])
    expect(faultOf(() => readPcf(line, 'b.pcf', first))).toMatchObject({
      file: 'b.pcf',
      message: expect.stringMatching(/of a.pcf/),
    });
  expect(readPcf('set_frequency clk 90\nset_frequency clk 12', 'a.pcf').warnings).toMatchObject([
    { line: 2 },
  ]);
});
