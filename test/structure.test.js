// What keeps the code in its folders, beside the order of imports that `npm run lint` checks.
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { CLI, Project, removeScratch, ROOT, scratch } from './support/project.js';

afterAll(removeScratch);

/** The compiled modules that a file holds. The bundler heads each with its path. */
function modulesIn(file) {
  if (!file.startsWith('bundle/')) return [file];
  return readFileSync(path.join(ROOT, 'dist', file), 'utf8').match(/(?<=^\/\/ dist\/).*/gm) ?? [];
}

function filesLoadedBy(project, cli = CLI) {
  const env = {
    ...process.env,
    NODE_OPTIONS: `--import ${new URL('./support/log-modules.js', import.meta.url).href}`,
    REFIT_TEST_MODULE_LOG: project.path('modules.txt'),
  };
  project.write('modules.txt', '');
  expect(spawnSync(process.execPath, [cli, 'build'], { cwd: project.folder, env }).status).toBe(0);
  return project.read('modules.txt').match(/(?<=\/dist\/)(bundle|cache|clients|daemon|protocol|src)\/.*/g);
}

const loadedByBuildOf = (example) => filesLoadedBy(Project.copyOf(`examples/${example}`)).flatMap(modulesIn);

it.each(['blinker', 'cpld'])('a build of %s loads no module from beside the bundle', (example) => {
  const files = filesLoadedBy(Project.copyOf(`examples/${example}`));
  expect(files.filter((file) => !file.startsWith('bundle/'))).toEqual(['clients/cli/main.js']);
});

it('a bundle that is older than the compiled code is not used', () => {
  const copy = scratch();
  for (const name of ['dist', 'package.json'])
    cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
  for (const name of ['data', 'node_modules'])
    symlinkSync(path.join(ROOT, name), path.join(copy, name), 'junction');
  utimesSync(path.join(copy, 'dist/bundle/start.js'), 0, 0);
  const files = filesLoadedBy(Project.copyOf('examples/blinker'), path.join(copy, path.relative(ROOT, CLI)));
  expect(files).toContain('src/route/pathfinder.js');
  expect(files.filter((file) => file.startsWith('bundle/'))).toEqual([]);
});

it('an iCE40 build loads no research code, on any thread', () => {
  const loaded = loadedByBuildOf('blinker');
  expect(loaded).toEqual(expect.arrayContaining(['clients/cli/main.js', 'src/route/pathfinder.js']));
  expect(loaded.filter((file) => file.includes('/research/'))).toEqual([]);
});

it('a build for a research fabric does load it', () => {
  expect(loadedByBuildOf('cpld')).toContain('src/research/fabrics/cpld/target.js');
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
