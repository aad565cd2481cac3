import { readdirSync, rmSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { parseMessage } from '../../../dist/protocol/index.js';
import { Project, removeScratch } from '../../support/project.js';

afterAll(removeScratch);

const SUFFIXES = ['asc', 'bin', 'netlist.json', 'pcf', 'report.json'];
const outputsOf = (project, folder = 'build') =>
  SUFFIXES.map((suffix) => project.read(`${folder}/top.${suffix}`, 'base64'));

describe('refit build', () => {
  it('writes the five files, and prints valid messages that end in the result', async () => {
    const project = Project.copyOf('examples/blinker');
    const { status, stdout } = await project.refit(['build', '--json']);
    const messages = stdout.trim().split('\n').map(parseMessage);
    expect(status).toBe(0);
    expect([...new Set(messages.map(({ type }) => type))]).toEqual(['started', 'progress', 'result']);
    expect(readdirSync(project.path('build')).sort()).toEqual(SUFFIXES.map((suffix) => `top.${suffix}`));
    const report = JSON.parse(project.read('build/top.report.json'));
    expect(report).toMatchObject({ format: 1, fmaxMHz: messages.at(-1).fmaxMHz, scope: 'full' });
    expect(report.criticalPaths[0].steps.at(-1).file).toMatch(/\.v$/);
  });

  it('warns of a bitstream that is left from an earlier build', async () => {
    const project = Project.copyOf('examples/blinker');
    await project.built();
    const { stderr } = await project.refit(['build', '--set', 'pads=none']);
    expect(stderr).toContain('This build makes no top.bin: the one in the output folder is older.');
  });

  it('gives the same bytes from --clean in any folder, and again from the cache with no work', async () => {
    const [one, other] = [0, 1].map(() => Project.copyOf('examples/uart'));
    await one.built('--seed', '9');
    await one.built('--clean');
    await other.built('--clean');
    expect(outputsOf(one)).toEqual(outputsOf(other));
    const again = await one.built('--out', 'again');
    expect(again).toMatchObject({
      scope: 'none',
      work: { elaboratedModules: [], placedCells: 0, routedConnections: 0 },
    });
    expect(outputsOf(one, 'again').slice(0, -1)).toEqual(outputsOf(one).slice(0, -1));
  });

  it('builds its own netlist and pins again, and never overwrites the pin file that it reads', async () => {
    const project = Project.copyOf('examples/blinker');
    const first = await project.built();
    const pins = `# mine\n${project.read('build/top.pcf')}`;
    project.write('build/top.pcf', pins);
    const second = await project.built('build/top.netlist.json', '--pcf', 'build/top.pcf');
    expect(second).toMatchObject({ synth: 'none', utilization: first.utilization });
    expect(project.read('build/top.pcf')).toBe(pins);
  });

  it('needs no Yosys on PATH, for either kind of synthesis', async () => {
    const project = Project.copyOf('examples/blinker');
    for (const synth of ['quick', 'yosys']) {
      const { status, stdout } = await project.refit(['build', '--synth', synth], {
        env: { PATH: project.folder },
      });
      expect([status, stdout]).toEqual([0, expect.stringMatching(/✓ #1 .* first build .* MHz/)]);
    }
  });

  it('takes file names with spaces, quotes and semicolons as plain text', async () => {
    const name = `my "odd" dir; x/it's $(top).v`;
    const project = Project.of({ [name]: 'module top(input a, output y);\n  assign y = !a;\nendmodule\n' });
    expect((await project.built(name)).top).toBe('top');
    project.replace(name, '!a', '!');
    expect((await project.build(name)).diagnostics[0]).toMatchObject({ file: name, line: 2 });
  });

  it('goes on with a warning when the cache cannot be used', async () => {
    const project = Project.copyOf('examples/blinker');
    const { diagnostics } = await project.built('--cache', 'top.v/cache');
    expect(diagnostics).toMatchObject([{ severity: 'warning', code: 'cache' }]);
  });

  it('exits with 1 for a missed constraint, and writes no bitstream unless allowed to', async () => {
    const project = Project.copyOf('examples/blinker');
    const { status, diagnostics } = await project.build('--freq', '900');
    expect([status, readdirSync(project.path('build'))]).toEqual([
      1,
      [expect.stringMatching(/\.failed\.report\.json$/)],
    ]);
    expect(diagnostics[0]).toMatchObject({
      code: 'timing',
      file: expect.stringMatching(/\.v$/),
      line: expect.any(Number),
    });
    expect(
      (await project.built('--freq', '900', '--set', 'allowTimingFailure=true')).diagnostics,
    ).toMatchObject([{ code: 'timing' }]);
  });

  it.each([
    [['--device', 'xc7'], '--device must be one of'],
    [['--package', 'dip8'], 'has no package dip8'],
    [['--freq', 'fast'], '--freq must be a number'],
    [['--set', 'colour=red'], '--set colour is not a setting'],
    [['--frob'], 'unknown option'],
    [['absent.v'], 'Cannot read absent.v: there is no such file'],
    [['--out', 'top.v/out'], 'Cannot write to'],
  ])('exits with 2 for %j, with no stack trace', async (args, text) => {
    const { status, stderr } = await Project.copyOf('examples/blinker').refit(['build', ...args]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(text)]);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it('says what to do in a folder with no settings', async () => {
    const project = Project.copyOf('examples/blinker');
    rmSync(project.path('refit.json'));
    expect(await project.refit(['build'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('refit.json'),
    });
  });
});
