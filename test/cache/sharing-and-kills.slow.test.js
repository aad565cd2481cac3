// The cache and the output folder under sharing, trimming and sudden death.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as pause } from 'node:timers/promises';
import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../dist/src/base/random.js';
import { builtHere } from '../support/compile.js';
import { CLI, Project, removeScratch, scratch } from '../support/project.js';
import { Watch } from '../support/watch.js';

afterAll(removeScratch);

const counter = (step) =>
  `module top(input clk, output y);\n  reg [23:0] count;\n  always @(posedge clk) count <= count + ${step};\n  assign y = ^count;\nendmodule\n`;
const newProject = (step) => Project.of({ 'refit.json': { files: ['top.v'] }, 'top.v': counter(step) });
const cacheWarnings = ({ diagnostics }) => diagnostics.filter(({ code }) => code === 'cache');

describe('the cache', () => {
  it('can be shared by builds that run at once, and each then finds its own work', async () => {
    const cache = scratch();
    const projects = [1, 3, 5].map(newProject);
    expect(
      (await Promise.all(projects.map((project) => project.built('--cache', cache)))).flatMap(cacheWarnings),
    ).toEqual([]);
    for (const project of projects) {
      const before = project.read('build/top.bin', 'base64');
      expect((await builtHere(project, { cache })).work.elaboratedModules).toEqual([]);
      expect(project.read('build/top.bin', 'base64')).toBe(before);
    }
  });

  it('can be inspected, pruned and cleared under a running daemon', async () => {
    const project = newProject(1);
    const manage = async (...args) => JSON.parse((await project.refit(['cache', ...args, '--json'])).stdout);
    await builtHere(project);
    const watch = await Watch.start(project);
    try {
      await watch.first();
      const { bytes, kinds } = await manage('stats');
      expect([kinds.yosys.entries, kinds.layout.entries]).toEqual([1, 1]);
      expect((await manage('prune', '--megabytes', String(bytes / 2 ** 21))).bytes).toBeLessThanOrEqual(
        bytes / 2,
      );
      expect((await manage('clear')).bytes).toBe(0);
      const result = await watch.after(() => project.write('top.v', counter(3)));
      expect([result.type, cacheWarnings(result)]).toEqual(['result', []]);
    } finally {
      await watch.stop();
    }
    expect((await manage('stats')).kinds.layout.entries).toBe(1);
  });
});

/** A .bin is whole if the CRC-16 of all from its reset to its check comes to zero, and the wake-up follows. */
function isWhole(bin) {
  let crc = 0xffff;
  for (const byte of bin.subarray(12, -3)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc === 0 && bin.subarray(-3).toString('hex') === '010600';
}

describe('a kill at any moment', () => {
  it('leaves whole files, and a cache from which the next build is right', async () => {
    const project = newProject(1);
    const random = new Random(6);
    await builtHere(project);
    const ascLength = project.read('build/top.asc').length;
    for (let kill = 0; kill < Number(process.env.REFIT_TEST_KILLS ?? 10); kill++) {
      project.write('top.v', counter(3 + 2 * kill));
      const child = spawn(process.execPath, [CLI, 'build', '--json'], {
        cwd: project.folder,
        detached: true,
      });
      const exited = once(child, 'exit');
      // Most kills aim at the end, where the files and then the cache are written.
      const moment = ['elaborate', 'place', 'check', 'check', 'result'][kill % 5];
      for await (const line of createInterface({ input: child.stdout }))
        if (line.includes(`"${moment}"`)) break;
      await pause(random.below(moment === 'result' ? 30 : 120));
      if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
      await exited;
      expect([isWhole(project.read('build/top.bin', null)), project.read('build/top.asc').length]).toEqual([
        true,
        ascLength,
      ]);
      for (const suffix of ['report', 'netlist'])
        expect(JSON.parse(project.read(`build/top.${suffix}.json`))).toBeTypeOf('object');
    }
    await project.built();
    const clean = Project.of({ 'refit.json': project.settings, 'top.v': project.read('top.v') });
    await builtHere(clean);
    expect(project.read('build/top.netlist.json')).toBe(clean.read('build/top.netlist.json'));
    expect(readdirSync(project.path('build'))).toEqual(readdirSync(clean.path('build')));
  });
});
