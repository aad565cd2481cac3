// The commands that `watch` runs before a build and after a save.
import { existsSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { afterAll, afterEach, expect, it } from 'vitest';
import { blamedIn } from '../../../dist/daemon/watch/hook-output.js';
import { Project, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const TOP = 'module top (input a, output y);\n  assign y = ~a;\nendmodule\n';
const SETTINGS = { files: ['top.v'], set: { autoVerify: false } };
let watch;
afterEach(() => watch?.stop());

const runsOf = (project) => project.read('runs').length;
const states = async () => (await watch.client.hooks()).hooks.map(({ hook, state }) => `${hook} ${state}`);
const results = () => watch.messages.filter(({ type }) => type === 'result');
/** The next message after a change that `matches` accepts. Unlike a request, it does not make the daemon look. */
function after(change, matches) {
  const { length } = watch.messages;
  change();
  return watch.until((message) => watch.messages.indexOf(message) >= length && matches(message));
}

it('runs a generator before the first build and when its own inputs change, and builds no half-written file', async () => {
  const project = Project.of({
    'top.in': TOP,
    'pins.pcf': 'set_io a 1\nset_io y 2\n',
    'refit.json': SETTINGS,
  });
  const command = `printf x >> runs; ! grep -q bad top.in || { echo 'top.in:2: error: it is bad'; exit 3; }
    echo module > top.v; sleep 0.3; cat top.in > top.v`;
  watch = await Watch.start(project, '--pcf', 'pins.pcf', '--before', command, '--before-input', '*.in');
  await watch.until(({ type }) => type === 'result');
  await after(
    () => project.replace('top.in', '~a', 'a'),
    ({ type }) => type === 'result',
  );
  await after(
    () => project.replace('pins.pcf', '2', '3'),
    ({ type }) => type === 'result',
  );
  expect([runsOf(project), results().length]).toEqual([2, 3]);
  expect(watch.messages.filter(({ type }) => type === 'failure')).toEqual([]);

  project.replace('top.in', 'assign', '/* bad */ assign');
  const { status, stderr } = await project.refit(['wait']);
  expect([status, stderr]).toEqual([1, expect.stringContaining('The --before command ended with status 3.')]);
  expect((await watch.client.status()).hooks[0].diagnostics[0]).toMatchObject({
    file: 'top.in',
    line: 2,
    message: 'it is bad',
  });
  const { revision } = await watch.client.wait();
  await watch.until((message) => message.revision === revision && message.type === 'result');
  const stale = await after(
    () => project.replace('pins.pcf', '3', '2'),
    ({ type }) => type === 'result',
  );
  expect(stale.diagnostics).toMatchObject([{ code: 'hook', severity: 'warning' }]);

  project.replace('top.in', 'bad', 'good');
  expect((await watch.client.wait()).diagnostics).toEqual([]);
  expect((await project.refit(['wait'])).status).toBe(0);
});

it('runs the test after each save, of a testbench too, and never holds a build for it', async () => {
  const project = Project.of({ 'top.v': TOP, 'sim/top_tb.v': '// hang', 'refit.json': SETTINGS });
  const command = `printf x >> runs; test -f "$REFIT_BIN" || exit 9
    if grep -q hang sim/top_tb.v; then sleep 600; touch survived; fi; ! grep -q fail sim/top_tb.v`;
  watch = await Watch.start(project, '--test', command);
  await watch.until(({ type }) => type === 'hook');
  expect((await watch.after(() => project.replace('top.v', '~a', 'a'))).type).toBe('result');
  const failed = await after(
    () => project.write('sim/top_tb.v', '// fail'),
    ({ state }) => state === 'failed',
  );
  expect(failed.diagnostics).toMatchObject([
    { code: 'hook', message: 'The --test command ended with status 1.' },
  ]);
  expect((await project.refit(['wait'])).status).toBe(1);
  project.write('sim/top_tb.v', '// pass');
  expect(await states()).toEqual(['test passed']);
  const runs = runsOf(project);
  project.replace('top.v', '= a', '= ~a');
  expect((await project.refit(['wait'])).status).toBe(0);
  expect([runsOf(project) - runs, results().length, existsSync(project.path('survived'))]).toEqual([
    1,
    3,
    false,
  ]);
});

it('builds nothing until the test passes, with --test-first', async () => {
  const project = Project.of({ 'top.v': TOP, 'verdict.txt': 'fail', 'refit.json': SETTINGS });
  watch = await Watch.start(
    project,
    '--test',
    'grep pass verdict.txt',
    '--test-input',
    '*.txt',
    '--test-first',
  );
  expect((await watch.first()).diagnostics[0]).toMatchObject({ code: 'hook', severity: 'error' });
  expect(existsSync(project.path('build/top.bin'))).toBe(false);
  await after(
    () => project.write('verdict.txt', 'pass'),
    ({ type }) => type === 'result',
  );
  expect(await states()).toEqual(['test passed']);
});

it('with --test-first, writes no source that changed while the test ran, and follows a library', async () => {
  const top = 'module top (input a, output y);\n  sub u (a, y);\nendmodule\n';
  const settings = { ...SETTINGS, libraries: ['../common'] };
  const outer = Project.of({
    'own/top.v': top,
    'own/refit.json': settings,
    'common/sub.v': TOP.replace('top', 'sub'),
  });
  const project = new Project(outer.path('own'));
  const command = `grep -q '~a' ../common/sub.v || exit 1; test -e once || { touch once; sed 's/~a/a/' ../common/sub.v > next; mv next ../common/sub.v; }`;
  watch = await Watch.start(project, '--test', command, '--test-first');
  expect((await watch.client.wait()).type).toBe('failure');
  expect(existsSync(project.path('build/top.bin'))).toBe(false);
  await after(
    () => outer.replace('common/sub.v', '= a', '= ~a'),
    ({ type }) => type === 'result',
  );
});

it('tests the last of many saves in a row', async () => {
  const project = Project.of({ 'top.v': TOP, 'tb.v': '', 'refit.json': SETTINGS });
  watch = await Watch.start(
    project,
    '--test',
    'printf x >> runs; grep -q last tb.v || while [ ! -e go ]; do sleep 0.1; done; grep -q last tb.v',
  );
  await watch.until(({ type }) => type === 'hook');
  for (let save = 0; save < 12; save++) {
    project.write('tb.v', `// ${save === 11 ? 'last' : save}`);
    await pause(300);
  }
  project.write('go', '');
  expect(await states()).toEqual(['test passed']);
});

it('gives up on a command that keeps changing its own input', async () => {
  const project = Project.of({ 'top.v': TOP, runs: '', 'refit.json': SETTINGS });
  watch = await Watch.start(project, '--before', 'printf x >> runs', '--before-input', 'runs');
  const { hooks } = await watch.client.hooks();
  expect(hooks[0].diagnostics[0].message).toBe('runs keeps changing while the --before command runs.');
});

it('takes hooks from flags alone, and only in full', async () => {
  const project = Project.of({ 'top.v': TOP, 'refit.json': { ...SETTINGS, before: 'touch ran' } });
  expect((await project.refit(['watch'])).status).toBe(2);
  project.write('refit.json', SETTINGS);
  for (const flags of [['--before', 'touch ran'], ['--test-first']])
    expect((await project.refit(['watch', ...flags])).status).toBe(2);
  expect(existsSync(project.path('ran'))).toBe(false);
});

it.each([
  ['main.c:3:9: error: expected ;\nmain.c:4:1: warning: unused', 'main.c', 3, 'expected ;'],
  ['FATAL: sim/tb.v:12: wrong sum\nsim/tb.v:20: $finish called at 5', 'sim/tb.v', 12, 'wrong sum'],
  ['%Error-WIDTH: ./sim/tb.v:7:3: too wide\nabsent.v:1: no such file', 'sim/tb.v', 7, 'too wide'],
  [
    'Traceback:\n  File "gen.py", line 5, in f\n    g()\n  File "/lib/x.py", line 9\nKeyError: 3',
    'gen.py',
    5,
    'KeyError: 3',
  ],
])('finds the line that %j blames', (output, file, line, message) => {
  const { folder } = Project.of({ 'main.c': '', 'sim/tb.v': '', 'gen.py': '' });
  expect(blamedIn(output, folder)).toMatchObject([{ file, line, message }]);
});
