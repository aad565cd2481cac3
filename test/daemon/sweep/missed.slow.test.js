// A sweep in which no layout meets its constraints.
import { existsSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { Project, removeScratch } from '../../support/project.js';
import { HASTY_MIXER, sweep } from '../../support/sweep.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const HOPELESS = ['--seeds', '3', '--freq', '900'];
const reportOf = async (project) => JSON.parse((await project.refit(['report', 'clocks', '--json'])).stdout);

it('writes the report and picture of its best layout, until a sweep succeeds', async () => {
  const project = Project.of(HASTY_MIXER);
  const written = () =>
    ['failed.report.json', 'failed.svg', 'report.json', 'svg', 'bin'].filter((suffix) =>
      existsSync(project.path(`build/top.${suffix}`)),
    );
  const { status, trials, outcome } = await sweep(project, ...HOPELESS, '--svg');
  expect([status, written()]).toEqual([1, ['failed.report.json', 'failed.svg']]);
  expect(Math.max(...trials.map(({ slackNs }) => slackNs))).toBe(outcome.summary.clocks[0].slackNs);
  expect(outcome).toMatchObject({
    type: 'failure',
    summary: { fmaxMHz: Math.max(...trials.map(({ fmaxMHz }) => fmaxMHz)) },
    files: { 'failed.report.json': project.path('build/top.failed.report.json') },
  });
  const missed = { isTimingMet: false, clocks: outcome.summary.clocks };
  expect(JSON.parse(project.read('build/top.failed.report.json'))).toMatchObject(missed);
  expect(await reportOf(project)).toMatchObject(missed);

  expect((await sweep(project, '--seeds', '1', '--freq', '10')).status).toBe(0);
  expect(written()).toEqual(['report.json', 'bin']);
});

it('is what refit report shows beside a running daemon, until the next save', async () => {
  const project = Project.of(HASTY_MIXER);
  const watch = await Watch.start(project, '--freq', '10', '--set', 'autoVerify=false');
  try {
    await watch.first();
    expect((await reportOf(project)).isTimingMet).toBe(true);
    const { outcome } = await sweep(project, ...HOPELESS);
    expect(await reportOf(project)).toMatchObject({ isTimingMet: false, clocks: outcome.summary.clocks });
    await watch.after(() => project.replace('top.v', '& a;', '| a;'));
    expect((await reportOf(project)).isTimingMet).toBe(true);
  } finally {
    await watch.stop();
  }
});
