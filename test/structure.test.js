// What keeps the code in its folders, beside the order of imports that `npm run lint` checks.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { Project, removeScratch, ROOT } from './support/project.js';

afterAll(removeScratch);

async function loadedByBuildOf(example) {
  const project = Project.copyOf(`examples/${example}`);
  const env = {
    ...process.env,
    NODE_OPTIONS: `--import ${new URL('./support/log-modules.js', import.meta.url).href}`,
    REFIT_TEST_MODULE_LOG: project.path('modules.txt'),
  };
  expect((await project.refit(['build'], { env })).status).toBe(0);
  return project.read('modules.txt').match(/(?<=\/dist\/)(src|daemon|clients)\/.*/g);
}

it('an iCE40 build loads no research code, on any thread', async () => {
  const loaded = await loadedByBuildOf('blinker');
  expect(loaded).toEqual(expect.arrayContaining(['clients/cli/main.js', 'src/route/pathfinder.js']));
  expect(loaded.filter((file) => file.includes('/research/'))).toEqual([]);
});

it('a build for a research fabric does load it', async () => {
  expect(await loadedByBuildOf('cpld')).toContain('src/research/fabrics/cpld/target.js');
});

it('a Node that cannot require an ES module builds for a research fabric too', async () => {
  const env = { ...process.env, NODE_OPTIONS: '--no-experimental-require-module' };
  expect(await Project.copyOf('examples/cpld').refit(['build'], { env })).toMatchObject({ status: 0 });
});

it("the iCE40's cells and Yosys commands are named only in its family's folder", () => {
  const isNamedIn = (file) => /SB_|ice40_|_ice40/.test(readFileSync(path.join(ROOT, file), 'utf8'));
  const files = ['src', 'daemon', 'cache', 'protocol', 'clients'].flatMap((folder) =>
    readdirSync(path.join(ROOT, folder), { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => path.join(folder, name)),
  );
  const folders = files.filter(isNamedIn).map((file) => file.split(path.sep).slice(0, 3).join('/'));
  expect([...new Set(folders)]).toEqual(['src/families/ice40']);
});

it('daemon/ has at most eight files outside its folders', () => {
  const entries = readdirSync(path.join(ROOT, 'daemon'), { withFileTypes: true });
  expect(entries.filter((entry) => entry.isFile()).length).toBeLessThanOrEqual(8);
});
