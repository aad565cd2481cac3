// `refit status`, `refit wait`, and the limits and reports that CI asks for.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { annotation } from '../../../dist/clients/cli/github.js';
import { counterProject } from '../../support/counter.js';
import { Project, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

describe('with a daemon', () => {
  const project = counterProject({ 'sub/empty': '' });
  let watch;
  let early;
  beforeAll(async () => {
    early = project.refit(['wait', '--json']);
    watch = await Watch.start(project);
  });
  afterAll(() => watch.stop());

  it('wait may be started before it', async () => {
    const { status, stdout } = await early;
    expect([status, JSON.parse(stdout)]).toMatchObject([0, { type: 'result', revision: 1 }]);
  });

  it('status finds it from a folder further in, and by its address', async () => {
    expect((await new Project(project.path('sub')).refit(['status'])).stdout).toContain('Revision 1: built');
    const { stdout } = await Project.of({}).refit(['status', '--json', '--url', watch.viewerUrl]);
    expect(JSON.parse(stdout)).toMatchObject({ pid: watch.child.pid, latest: { type: 'result' } });
  });

  it('wait passes a result at its limits, and fails one past them', async () => {
    const { fmaxMHz, utilization } = await watch.first();
    const share = utilization.logicCells.used / utilization.logicCells.available;
    const limits = (fmax, most) =>
      project.refit(['wait', '--min-fmax', `${fmax}`, '--max-utilization', most, '--summary', 'summary.md']);
    expect(await limits(fmaxMHz, `${Math.ceil(share * 100)}%`)).toMatchObject({ status: 0, stderr: '' });
    const { status, stderr } = await limits(fmaxMHz + 0.01, (share - 0.001).toFixed(4));
    expect([status, stderr]).toEqual([1, expect.stringMatching(/below --min-fmax[^]*logic cells are used/)]);
    expect(project.read('summary.md')).toMatch(
      /passed[^]*\| clk \| [\d.]+ MHz \| 12.00 MHz \|[^]*failed[^]*below --min-fmax/,
    );
    expect((await limits(1, 'luts=5')).status).toBe(2);
  });

  it('wait annotates an error on its line, from the root of the repository', async () => {
    project.replace('counter.v', 'next ^ a', 'next ^');
    const env = { ...process.env, GITHUB_WORKSPACE: project.path('..') };
    const { status, stdout } = await project.refit(['wait', '--github'], { env });
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/^::error file=refit-test-\w+\/counter.v,line=5,title=Refit syntax::Syntax/),
    ]);
  });
});

describe('without a daemon', () => {
  it.each([[['status']], [['wait', '--timeout', '0.1']]])('%j says so', async (args) => {
    expect(await Project.of({}).refit(args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('No daemon'),
    });
  });

  it('build applies the limits, and keeps names as text in its picture and its summary', async () => {
    const project = counterProject();
    project.replace('top.v', 'ticks', '\\<b>&|x ');
    project.replace('top.v', 'module top', 'module \\<top>|* ');
    const { status, stdout } = await project.refit([
      'build',
      '--top',
      '<top>|*',
      '--svg',
      'chip.svg',
      '--max-utilization',
      'pads=1',
      '--github',
      '--summary',
      's.md',
    ]);
    expect([status, stdout]).toEqual([1, expect.stringContaining('::error title=Refit gate::3 of 96 pads')]);
    expect(project.read('chip.svg')).toContain('>&#60;b&#62;&#38;|x</text>');
    expect(project.read('s.md')).toContain('&#60;top&#62;&#124;&#42; on hx1k');
  });

  it('an annotation is one line, whatever it quotes', () => {
    const diagnostic = { severity: 'error', code: 'yosys', file: 'a,b::c.v', message: '100%\n::stop\r' };
    expect(annotation(diagnostic, process.env.GITHUB_WORKSPACE ?? '.')).toBe(
      '::error file=a%2Cb%3A%3Ac.v,title=Refit yosys::100%25%0A::stop\\u000d\n',
    );
  });
});
