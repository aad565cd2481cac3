// `--sdf` on each command. opensta.slow.test.js checks what the files say.
import { existsSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { Project, removeScratch } from '../../support/project.js';

afterAll(removeScratch);

const FILES = ['top.sdf', 'top.fast.sdf', 'top.sdf.v', 'top.sdf.lib'];

const counter = (more) =>
  Project.of({
    'top.v': 'module top(input clk, output reg [2:0] n); always @(posedge clk) n <= n + 1; endmodule',
    'refit.json': {
      files: ['top.v'],
      device: 'hx1k',
      set: { allowUnconstrained: true, effort: 0.1 },
      ...more,
    },
  });
const written = (project) => FILES.filter((name) => existsSync(project.path(`build/${name}`)));

describe('--sdf', () => {
  it('adds its files to a build only when asked, and names one in refit nextpnr', async () => {
    const project = counter();
    await project.built();
    expect(written(project)).toEqual([]);
    await project.built('--sdf');
    expect(written(project)).toEqual(FILES);

    const flags = ['--hx1k', '--json', 'build/top.netlist.json', '--pcf-allow-unconstrained'];
    expect(await project.refit(['nextpnr', ...flags, '--sdf', 'peer.sdf'])).toMatchObject({ status: 0 });
    expect(project.read('peer.sdf')).toContain('(IOPATH (posedge C) Q');
    expect(project.read('peer.sdf.v')).toContain('output [2:0] \\n ;');
    expect(project.read('peer.sdf.lib')).toContain('setup_rising');
  });

  it("is a key of refit.json, and is written for a sweep's winner", async () => {
    const project = counter({ sdf: true });
    expect(await project.refit(['sweep', '--seeds', '1', '--jobs', '1'])).toMatchObject({ status: 0 });
    expect(written(project)).toEqual(FILES);
  });

  it('is refused for a device that is no real chip', async () => {
    const { diagnostics } = await counter({ device: 'cpld', set: {} }).build('--sdf');
    expect(diagnostics[0].message).toMatch(/^sdf is a setting of real chips/);
  });
});
