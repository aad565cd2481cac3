// `refit report`, after a build that meets timing, after one that misses, and under `watch`.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Project, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const reportOf = async (project, ...args) =>
  JSON.parse((await project.refit(['report', '--json', ...args])).stdout);

describe('refit report', () => {
  const project = Project.copyOf('examples/two-clocks');
  let result;
  beforeAll(async () => (result = await project.built()));

  it('has the figures of the build, and a row for each port and module', async () => {
    const { clocks, crossings, io, area, isTimingMet } = await reportOf(project);
    expect(result.diagnostics).toEqual([]);
    expect({ clocks, crossings, isTimingMet }).toEqual({
      clocks: result.clocks,
      crossings: result.crossings,
      isTimingMet: true,
    });
    expect(io).toHaveLength(19);
    expect(Math.min(...io.flatMap(({ slackNs }) => slackNs ?? []))).toBe(
      Math.min(...clocks.map(({ slackNs }) => slackNs)),
    );
    expect(area).toMatchObject([{ name: 'top', cells: result.utilization.logicCells.used }]);
  });

  it('lists the worst paths in order, with steps that add up to the slack', async () => {
    const { paths } = await reportOf(project, 'timing', '-n', '20');
    expect(new Set(paths.map(({ to }) => to)).size).toBe(20);
    expect(paths.map(({ slackNs }) => slackNs)).toEqual(
      paths.map(({ slackNs }) => slackNs).sort((a, b) => a - b),
    );
    for (const path of paths.filter(({ corner }) => corner === 'slow')) {
      const delay = path.steps.reduce((sum, { delayNs }) => sum + delayNs, 0);
      expect(delay).toBeCloseTo(path.logicNs + path.routingNs, 1);
      expect(path.requirementNs + path.skewNs - path.outsideNs - path.marginNs - delay).toBeCloseTo(
        path.slackNs,
        1,
      );
    }
  });

  it('finds the paths between named points, or of a clock, for setup or hold', async () => {
    expect((await reportOf(project, '--from', 'mean[3]')).paths).toMatchObject([
      { from: 'mean[3]', to: 'dac_data[3]', requirementNs: 20 },
    ]);
    expect((await reportOf(project, '--from', 'adc_clk', '--to', 'seen*')).paths).toMatchObject([
      { from: 'ready', untimed: 'unrelated' },
    ]);
    const { paths } = await reportOf(project, '--hold', '--clock', 'adc_clk', '-n', '1');
    expect(paths).toMatchObject([
      { check: 'hold', slackNs: result.clocks.find(({ name }) => name === 'adc_clk').holdSlackNs },
    ]);
  });

  it('names the nearest for a wrong name', async () => {
    expect(await project.refit(['report', '--to', 'dac_dat'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Did you mean dac_data?'),
    });
  });

  it('is of a layout that misses, even after the sources have changed', async () => {
    const missing = Project.copyOf('examples/two-clocks');
    expect((await missing.refit(['report'])).status).toBe(2);
    missing.replace('top.sdc', '-max 4 ', '-max 9 ');
    expect((await missing.build()).status).toBe(1);
    missing.write('top.v', 'no Verilog');
    expect((await missing.refit(['report', '-n', '1'])).stdout).toMatch(
      /TIMING IS MISSED[^]*setup slack -[^]*top.v:\d+/,
    );
  });

  it('lists a path that misses only hold first, and calls clocks by their SDC names', async () => {
    const missing = Project.copyOf('examples/two-clocks');
    missing.replace('top.sdc', '-min -1 ', '-min -90 ');
    missing.replace('top.sdc', 'create_clock -period 20', 'create_clock -name sampling -period 20');
    missing.write('top.sdc', missing.read('top.sdc').replaceAll('-clock adc_clk', '-clock sampling'));
    expect((await missing.build()).status).toBe(1);
    const { stdout } = await missing.refit(['report', '-n', '1']);
    expect(stdout).toMatch(/Crossings[^]*\n {2}sampling +clk [^]*\n1\. .* -> dac_data.*: hold slack -/);
  });

  it("follows a daemon's saves, from any folder of its project", async () => {
    const watched = Project.copyOf('examples/two-clocks');
    const watch = await Watch.start(watched, '--set', 'autoVerify=false');
    await watch.after(() => watched.replace('top.sdc', '-period 20', '-period 25'));
    watched.write('notes/empty.txt', '');
    const [{ clocks }, below] = await Promise.all([
      reportOf(watched, 'clocks'),
      watched.refit(['report', '--json', 'clocks'], { cwd: watched.path('notes') }),
    ]).finally(() => watch.stop());
    expect(JSON.parse(below.stdout).clocks).toEqual(clocks);
    expect(clocks.find(({ name }) => name === 'adc_clk').constraintMHz).toBe(40);
  });

  it("is of a build that came after the daemon's", async () => {
    const watched = Project.copyOf('examples/two-clocks');
    const watch = await Watch.start(watched, '--set', 'autoVerify=false');
    try {
      await reportOf(watched, 'clocks');
      watched.write('slow.sdc', watched.read('top.sdc').replace('-period 20', '-period 50'));
      await watched.refit(['build', '--sdc', 'slow.sdc', '--out', 'other']);
      const { clocks } = await reportOf(watched, 'clocks');
      expect(clocks.find(({ name }) => name === 'adc_clk').constraintMHz).toBe(20);
    } finally {
      await watch.stop();
    }
  });
});
