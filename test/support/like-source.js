// Has outside judges decode a project's bitstream, and compare it with the sources under the project's testbench.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { icepack, icetime } from './icestorm.js';
import { simulateBitstream, simulateSources } from './simulate.js';

export const JUDGES = ['yosys', 'iverilog', 'icebox_vlog', 'icepack', 'icetime'];
export const lines = (trace) => trace.split('\n').length;
export const traceOf = (project) =>
  simulateSources({ folder: project.folder, testbench: project.path('testbench.v') });

export async function expectLikeSource(project, { files, top, device, package: packageName, fmaxMHz }) {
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
