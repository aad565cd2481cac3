// What the daemon does between saves.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { describeWith } from '../../support/judges.js';
import { descendantsOf } from '../../support/processes.js';
import { Project, removeScratch } from '../../support/project.js';
import { MIXER } from '../../support/sweep.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const isImprovement = (message) => message.isImprovement === true;

const mixer = () => Project.of({ 'refit.json': { files: ['top.v'] }, 'top.v': MIXER });

const edit = (project) => project.replace('top.v', '& a;', '| a;');

describe('a missed constraint under watch', () => {
  // So little effort leaves the first layout slower than later ones.
  const HASTY = ['--placer', 'anneal', '--set', 'effort=0.05'];
  const LENIENT = [...HASTY, '--set', 'allowTimingFailure=true'];
  const project = mixer();
  let first;
  let improved;
  let afterSave;

  beforeAll(async () => {
    const watch = await Watch.start(project, ...LENIENT, '--freq', '900');
    first = await watch.first();
    improved = await watch.until(isImprovement);
    afterSave = await watch.after(() => edit(project));
    project.replace('top.v', '| a;', '& a;');
    await watch.stop();
  });

  it('is improved in the background, for the same revision', () => {
    expect(first).toMatchObject({
      revision: 1,
      isImprovement: false,
      diagnostics: expect.arrayContaining([expect.objectContaining({ code: 'timing' })]),
    });
    expect(improved.revision).toBe(1);
    expect(improved.fmaxMHz).toBeGreaterThan(first.fmaxMHz);
  });

  it('yields to a save, which goes on from the layout that there is', () => {
    expect(afterSave).toMatchObject({ type: 'result', revision: 2, isImprovement: false });
    expect(afterSave.scope).not.toBe('full');
  });

  it('turns from a failure into a result once it is met, and nothing slower is published', async () => {
    const freq = (first.fmaxMHz + improved.fmaxMHz) / 2;
    const watch = await Watch.start(project, ...HASTY, '--freq', String(freq), '--clean');
    const result = await watch.until(({ type }) => type === 'result');
    await watch.stop();
    expect(watch.messages.find(({ type }) => type === 'failure').diagnostics[0].code).toBe('timing');
    expect(result.isImprovement).toBe(true);
    expect(result.fmaxMHz).toBeGreaterThanOrEqual(freq);
    expect(JSON.parse(project.read('build/top.report.json')).fmaxMHz).toBe(result.fmaxMHz);
  });
});

describeWith(['yosys'], 'each Yosys that waits for a save', () => {
  const yosysesOf = ({ child }) => descendantsOf(child.pid, 'yosys');

  it.runIf(process.platform === 'linux')('is replaced if it dies, and ends with the daemon', async () => {
    const project = mixer();
    const watch = await Watch.start(project);
    await watch.first();
    const waiting = async () => {
      await expect.poll(() => yosysesOf(watch).length, { timeout: 20_000 }).toBe(8);
      return yosysesOf(watch);
    };
    for (const pid of await waiting()) process.kill(pid, 'SIGKILL');
    await expect.poll(() => yosysesOf(watch).length, { timeout: 20_000 }).toBe(0);
    const result = await watch.after(() => edit(project));
    expect(result).toMatchObject({ type: 'result', work: { elaboratedModules: ['top'] } });
    const last = await waiting();
    await watch.stop();
    for (const pid of last) expect(() => process.kill(pid, 0)).toThrow();
  });
});
