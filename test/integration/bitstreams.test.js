// Outside judges decode Refit's bitstreams, and simulate and time them.
import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { saves } from '../bench/saves.js';
import { implement } from '../support/flow.js';
import { icepack, icetime } from '../support/icestorm.js';
import { describeWith } from '../support/judges.js';
import { randomBench, randomNetlist } from '../support/netlists.js';
import { Project, removeScratch } from '../support/project.js';
import { simulateBitstream, simulateNetlist, simulateSources } from '../support/simulate.js';
import { Watch } from '../support/watch.js';

afterAll(removeScratch);

const JUDGES = ['yosys', 'iverilog', 'icebox_vlog', 'icepack', 'icetime'];
const lines = (trace) => trace.split('\n').length;
const traceOf = (project) =>
  simulateSources({ folder: project.folder, testbench: project.path('testbench.v') });

async function expectLikeSource(project, { files, top, device, package: packageName, fmaxMHz }) {
  const bench = {
    asc: files.asc,
    pcf: files.pcf,
    top,
    package: packageName,
    testbench: project.path('testbench.v'),
  };
  const [source, built, judged] = await Promise.all([
    traceOf(project),
    simulateBitstream(bench),
    icetime(files.asc, device),
  ]);
  expect(built).toBe(source);
  expect(Math.abs(fmaxMHz / judged - 1)).toBeLessThan(0.05);
  expect((await icepack(files.asc)).equals(readFileSync(files.bin))).toBe(true);
  return built;
}

describeWith(JUDGES, 'a decoded bitstream', () => {
  it.each(['blinker', 'uart'])('of the %s behaves as its source does', async (name) => {
    const project = Project.copyOf(`examples/${name}`);
    expect(lines(await expectLikeSource(project, await project.built()))).toBeGreaterThan(10);
  });

  it.each(['quick', 'yosys'])('of the SoC from %s synthesis runs its program after edits', async (synth) => {
    const project = Project.copyOf('examples/soc');
    const watch = await Watch.start(project, '--synth', synth);
    try {
      // The one edit to the other netlist keeps nearly all of its cold layout, which is so decoded too.
      const first = await watch.first();
      const trace = await (synth === 'quick' ? expectLikeSource(project, first) : traceOf(project));
      expect(trace).toContain('PASS');
      // An edit that stops the program early would leave little to compare.
      const accepts = async () => lines(await traceOf(project)) > lines(trace) / 2;
      const edits = synth === 'quick' ? { count: 6 } : { count: 1, modules: ['pwm_channel'] };
      const scopes = [];
      for await (const { result } of saves(project, watch, { ...edits, seed: 1, accepts }))
        scopes.push(result.scope);
      expect(scopes).toHaveLength(edits.count);
      if (synth === 'quick') expect(scopes).not.toContain('full');
      await expectLikeSource(project, watch.client.latest);
    } finally {
      await watch.stop();
    }
  });

  it.each([1, 2, 3])('of random logic %i behaves as its netlist does after an edit', async (seed) => {
    const ramTypes = [['SB_RAM40_4K', 'SB_RAM40_4KNR', 'SB_RAM40_4KNW'][seed - 1]];
    const [before, netlist] = [10, 20].map((edited) =>
      randomNetlist([seed, edited + seed, 30 + seed], { ramTypes }),
    );
    const files = implement(netlist, { base: implement(before).record }).write();
    const project = Project.of({ ...files, 'testbench.v': randomBench(netlist, 300) });
    const testbench = project.path('testbench.v');
    const wanted = await simulateNetlist({ netlist: project.path('netlist.json'), testbench });
    expect(new Set(wanted.split('\n')).size).toBeGreaterThan(20);
    expect(wanted).not.toContain('x');
    expect(
      await simulateBitstream({ asc: project.path('asc'), pcf: project.path('pcf'), top: 'top', testbench }),
    ).toBe(wanted);
  });
});
