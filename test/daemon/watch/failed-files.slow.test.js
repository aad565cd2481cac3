// The files of a layout that misses timing, under the less usual flags and commands.
import { existsSync, readdirSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { counterProject } from '../../support/counter.js';
import { Project, removeScratch } from '../../support/project.js';

afterAll(removeScratch);

const project = counterProject();

it('names the failing picture after a named one', async () => {
  const failure = await project.build('--freq', '400', '--svg', 'chip.svg');
  expect(failure.files).toEqual({ 'failed.report.json': project.path('build/top.failed.report.json') });
  const pictures = () => ['chip.svg', 'chip.failed.svg'].filter((name) => existsSync(project.path(name)));
  expect(pictures()).toEqual(['chip.failed.svg']);
  await project.built('--svg', 'chip.svg');
  expect(pictures()).toEqual(['chip.svg']);
});

it('still reports the miss if the report cannot be written', async () => {
  const { diagnostics, files } = await project.build('--freq', '400', '--svg', '--out', 'top.v/build');
  expect(files).toBeUndefined();
  expect(diagnostics[0]).toMatchObject({ severity: 'error', code: 'timing' });
  expect(diagnostics.at(-1)).toMatchObject({ severity: 'warning', code: 'unwritable-file' });
});

it('writes nothing as refit nextpnr', async () => {
  const own = Project.of({ 'top.json': project.read('build/top.netlist.json') });
  const flags = ['--hx1k', '--json', 'top.json', '--asc', 'top.asc', '--freq', '400'];
  expect((await own.refit(['nextpnr', ...flags])).stderr).toContain('[timing]');
  const written = readdirSync(own.folder, { recursive: true });
  expect(written.filter((name) => /failed|\.asc$/.test(name))).toEqual([]);
});

it('removes them after a sweep that meets timing', async () => {
  const { files } = await project.build('--freq', '400');
  expect(existsSync(files['failed.report.json'])).toBe(true);
  expect((await project.refit(['sweep', '--seeds', '1'])).status).toBe(0);
  expect(existsSync(files['failed.report.json'])).toBe(false);
});
