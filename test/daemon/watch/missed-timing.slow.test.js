// What a build that misses timing leaves on disk, and what its subscribers are sent.
import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../../dist/protocol/index.js';
import { counterProject, SETTINGS } from '../../support/counter.js';
import { Project, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const listing = (project) => readdirSync(project.path('build')).sort();

describe('refit build', () => {
  const project = counterProject();

  it('writes the failing report and picture beside the last good files, until a build succeeds', async () => {
    await project.built('--svg');
    const good = listing(project);
    const contents = () => good.map((name) => project.read(`build/${name}`, 'base64'));
    const before = contents();
    const { status, stdout } = await project.refit(['build', '--freq', '400', '--svg']);
    expect(status).toBe(1);
    expect(stdout).toMatch(/misses timing.*needs 400[^]*top\.failed\.report\.json[^]*top\.failed\.svg/);
    expect(listing(project)).toEqual([...good, 'top.failed.report.json', 'top.failed.svg'].sort());
    expect(contents()).toEqual(before);
    const report = JSON.parse(project.read('build/top.failed.report.json'));
    expect(report).toMatchObject({ format: 1, isTimingMet: false, clocks: [{ constraintMHz: 400 }] });
    expect(report.criticalPaths[0].steps.length).toBeGreaterThan(30);
    expect(project.read('build/top.failed.svg')).toContain('misses timing');
    await project.built();
    expect(listing(project)).toEqual(good);
  });
});

describe('refit watch', () => {
  const project = counterProject({ 'refit.json': { ...SETTINGS, freq: 400 } });
  const setFrequency = (freq) => watch.after(() => project.write('refit.json', { ...SETTINGS, freq }));
  let watch;
  let client;

  async function join() {
    const received = [];
    const topics = ['layout', 'modules'];
    const joined = await connect(watch.url, { WebSocket, topics, onMessage: (each) => received.push(each) });
    return Object.assign(joined, { seen: () => received.slice(1).map((m) => `${m.type} ${m.revision}`) });
  }
  const until = (type, revision) => client.until((m) => m.type === type && m.revision === revision);

  beforeAll(async () => {
    watch = await Watch.start(project);
    await watch.first();
    client = await join();
  });
  afterAll(() => {
    client.close();
    return watch.stop();
  });

  it('sends a first layout that misses, but not as the last good one', async () => {
    const { modules } = await until('failedModules', 1);
    const { slackNs } = (await watch.first()).summary.clocks[0];
    expect(client.seen()).toEqual(['failedLayout 1', 'failedModules 1']);
    expect(client.layout).toBeUndefined();
    expect(client.failedLayout.worstPaths[0]).toMatchObject({
      check: 'setup',
      to: 'ticks.count[39]',
      slackNs,
    });
    expect(modules.find(({ name }) => name === 'counter').slackNs).toBeCloseTo(slackNs, 1);
  });

  it('lists one path for each endpoint, worst first, and counts every endpoint', () => {
    const { worstPaths, slackHistogram, cells } = client.failedLayout;
    const slacks = worstPaths.map(({ slackNs }) => slackNs);
    expect(new Set(worstPaths.map(({ to }) => to)).size).toBe(10);
    expect(slacks).toEqual(slacks.toSorted((a, b) => a - b));
    expect(worstPaths.flatMap(({ stops }) => stops).filter(({ site }) => !cells[site])).toEqual([]);
    const { binNs, firstBin, counts } = slackHistogram;
    expect(firstBin).toBe(Math.floor(slacks[0] / binNs));
    // The counter's 40 registers, and y.
    expect(counts.reduce((a, b) => a + b)).toBe(41);
  });

  it('shows the search, in status too, with no progress message after the outcome', async () => {
    const last = await watch.until(({ hasEnded }) => hasEnded);
    const after = watch.messages.slice(watch.messages.findIndex(({ type }) => type === 'failure') + 1);
    expect(last.tries).toBeGreaterThanOrEqual(10);
    expect(after.map(({ type, tries }) => [type, tries])).toEqual(
      Array.from({ length: last.tries + 1 }, (_, tries) => ['search', tries]),
    );
    expect(after[0].bestSlackNs).toBe((await watch.first()).summary.clocks[0].slackNs);
    expect(last.bestSlackNs).toBeGreaterThanOrEqual(after[0].bestSlackNs);
    expect((await project.refit(['status'])).stdout).toContain(`gave up: ${last.tries} layouts tried`);
  });

  it('forgets the failing layout once a build succeeds', async () => {
    await setFrequency(12);
    await until('modules', 2);
    expect(client.failedLayout).toBeUndefined();
    expect((await client.status()).search).toBeUndefined();
    expect(listing(project)).not.toContain('top.failed.report.json');
  });

  it('keeps the last good layout beside a later failing one, through a syntax error', async () => {
    const good = client.layout;
    await setFrequency(400);
    await until('failedModules', 3);
    const failure = await watch.after(() => project.replace('counter.v', 'next ^ a', 'next ^'));
    expect(failure.summary).toBeUndefined();
    const late = await join();
    await late.until(({ type }) => type === 'failedModules');
    late.close();
    expect(late.seen()).toEqual(['layout 2', 'failedLayout 3', 'modules 2', 'failedModules 3']);
    expect([client.layout, late.layout]).toEqual([good, good]);
  });
});

it('lists misses of hold and at pads among the worst paths', async () => {
  const project = Project.of({
    'refit.json': { files: ['top.v'], sdc: 'top.sdc' },
    'top.sdc': `create_clock -period 2000 [get_ports clk]
set_input_delay -clock clk -min -500 [get_ports d]
set_input_delay -clock clk -max 0 [get_ports d]
set_max_delay 1 -from [get_ports a] -to [get_ports y]
`,
    'top.v': `module top(input clk, input d, input a, output y, output q);
  reg held;
  always @(posedge clk) held <= d;
  assign {y, q} = {~a, held};
endmodule
`,
  });
  const watch = await Watch.start(project);
  await watch.client.setTopics(['layout']);
  const { layout } = await watch.client.until(({ type }) => type === 'failedLayout');
  await watch.stop();
  expect(layout.worstPaths).toMatchObject([
    { check: 'hold', from: 'd', to: 'held', toClock: 'clk' },
    { check: 'setup', from: 'a', to: 'y', fromClock: null, toClock: null },
  ]);
});
