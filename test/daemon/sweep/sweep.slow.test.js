// `refit sweep` on this machine.
import { existsSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { builtHere } from '../../support/compile.js';
import { CLI, Project, removeScratch } from '../../support/project.js';
import { start } from '../../support/redis.js';
import { HASTY_MIXER, sweep } from '../../support/sweep.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

describe('a sweep', () => {
  const project = Project.of(HASTY_MIXER);
  const bin = (folder = 'build') => project.read(`${folder}/top.bin`, 'base64');
  let watch;
  let first;
  let speeds;
  let before;
  beforeAll(async () => {
    watch = await Watch.start(project);
    await watch.first();
    before = bin();
    first = await sweep(project, '--seeds', '6', '--clean', '--svg');
    speeds = first.trials.map(({ fmaxMHz }) => fmaxMHz);
  });
  afterAll(() => watch.stop());

  it('synthesises once, and writes the best seed just as a clean build of it would', async () => {
    const { seed } = first.report.winner;
    expect(first.outcome).toMatchObject({
      fmaxMHz: Math.max(...speeds),
      work: { elaboratedModules: ['top'] },
    });
    expect(first.report.spreads).toMatchObject([{ trials: 6, fmaxMHz: { least: Math.min(...speeds) } }]);
    await project.built('--clean', '--seed', `${seed}`, '--out', 'alone', '--cache', 'alone');
    expect(bin()).toBe(bin('alone'));
    expect(existsSync(project.path('build/top.svg'))).toBe(true);
  });

  it('is what a running daemon, and a later build, go on from', async () => {
    expect(await watch.client.wait()).toMatchObject({ revision: 2, fmaxMHz: first.outcome.fmaxMHz });
    expect([bin() === bin('alone'), bin() === before]).toEqual([true, false]);
    const other = await project.refit(['sweep', '--vary', 'parameters.ROUNDS=2']);
    expect([other.stderr.includes('daemon has other settings'), bin() === bin('alone')]).toEqual([
      true,
      false,
    ]);
    await watch.stop();
    project.replace('top.v', '& a;', '| a;');
    expect(await builtHere(project)).toMatchObject({ scope: 'contents', fmaxMHz: first.outcome.fmaxMHz });
    project.replace('top.v', '| a;', '& a;');
  });

  it('resumes after an interruption, and makes no layout twice', async () => {
    const interrupted = start(
      process.execPath,
      [CLI, 'sweep', '--seeds', '900', '--jobs', '1'],
      project.folder,
    );
    await interrupted.until(/seed 7 /);
    expect(await interrupted.stop('SIGINT')).toBe(130);
    const { trials } = await sweep(project, '--seeds', '7');
    expect(trials.map(({ isResumed }) => isResumed)).toEqual(Array(7).fill(true));
    expect(trials.slice(0, 6).map(({ fmaxMHz }) => fmaxMHz)).toEqual(speeds);
  });

  it('stops at the first layout that meets its constraints, and keeps the old files if none does', async () => {
    const freqs = `freq=900,${speeds[0] / 2}`;
    const { status, trials, report } = await sweep(project, '--seeds', '50', '--until-met', '--vary', freqs);
    expect([status, report.ending, report.winner.seed]).toEqual([0, 'met', 1]);
    expect(trials.map((trial) => trial.status)).toEqual(['missed', 'met']);
    before = bin();
    expect(await sweep(project, '--seeds', '2', '--freq', '900')).toMatchObject({
      status: 1,
      outcome: { diagnostics: { 0: { code: 'timing' } } },
    });
    expect(bin()).toBe(before);
  });

  it('varies settings, and tabulates a variant that fails beside the others', async () => {
    const { status, report } = await sweep(
      project,
      '--vary',
      'device=hx1k,lp384',
      '--vary',
      'parameters.ROUNDS=1,4',
      '--table',
      't.csv',
    );
    expect([status, report.winner]).toEqual([
      0,
      { varied: { device: 'hx1k', 'parameters.ROUNDS': '1' }, seed: 1 },
    ]);
    const rows = project.read('t.csv').trimEnd().split('\n');
    expect(rows[0]).toBe(
      'device,parameters.ROUNDS,seed,status,fmaxMHz,criticalPathNs,logicCells,wires,seconds,reason',
    );
    expect(rows.slice(1).map((row) => row.split(',')[3])).toEqual(['met', 'met', 'met', 'failed']);
  });

  it.each([
    [['--vary', 'placer=heap,nope'], 'With placer=nope'],
    [['--vary', 'out=a,b'], 'cannot vary out'],
    [['--seeds', '999999'], 'at most'],
    [['--seeds', '900', '--max-utilization', 'luts=50'], 'knows no luts'],
    [['alone/top.netlist.json', '--table', 'alone/top.netlist.json'], 'is an input'],
    [['--redis', 'redis://:50%off@127.0.0.1:1'], '%25'],
  ])('refuses %j', async (args, text) => {
    expect(await project.refit(['sweep', ...args])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(text),
    });
  });
});
