// The daemon at the edges of its life: a restart, a cancelled build, a signal, and too many clients.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../dist/protocol/index.js';
import { Project, removeScratch } from '../support/project.js';
import { Watch } from '../support/watch.js';

afterAll(removeScratch);

const SETTINGS = { files: ['top.v', 'leaves.v'], top: 'top', set: { allowUnconstrained: true } };
const LEAVES = ['one', 'two', 'three', 'four'];

const projectOf = (more = {}) =>
  Project.of({
    'refit.json': SETTINGS,
    'top.v': `module top (input clk, input [3:0] a, output [3:0] y, output reg [7:0] word);
  ${LEAVES.map((name, index) => `${name} ${name} (clk, a[${index}], y[${index}]);`).join('\n')}
  reg [7:0] rom[0:1];
  initial $readmemh("rom.hex", rom);
  always @(posedge clk) word <= rom[a[0]];
endmodule`,
    'leaves.v': LEAVES.map(
      (name, index) => `module ${name} (input clk, a, output reg y);
  reg [7:0] count = 0;
  always @(posedge clk) {y, count} <= count + ${index + 1} + a;
endmodule\n`,
    ).join(''),
    'rom.hex': '12 34',
    ...more,
  });

it('says nothing after a failure, when it restarts on a syntax error with a warm cache', async () => {
  const project = projectOf();
  await project.built();
  project.replace('leaves.v', 'count + 1 + a', 'count + ');
  const watch = await Watch.start(project);
  expect(await watch.first()).toMatchObject({ type: 'failure', diagnostics: [{ code: 'syntax' }] });
  expect((await project.refit(['wait'])).status).toBe(1);
  const late = await connect(watch.url, { WebSocket });
  expect(await late.status()).toMatchObject({ state: 'failed' });
  late.close();
  await watch.stop();
  expect(watch.messages.at(-1).type).toBe('failure');
});

it('watches the prePack file of a build that was cancelled', async () => {
  const project = projectOf({ 'clocks.py': 'ctx.addClock("clk", 10)\n' });
  const watch = await Watch.start(project);
  await watch.first();
  project.write('refit.json', { ...SETTINGS, prePack: 'clocks.py' });
  const [revision, cancelled] = await Promise.all([
    watch.client.build({ clean: true }),
    watch.client.cancel(),
  ]);
  expect(cancelled).toBe(revision);
  project.write('clocks.py', 'ctx.addClock("clk", 11)\n');
  expect(await watch.client.outcomeAfter(revision)).toMatchObject({ clocks: [{ constraintMHz: 11 }] });
  await watch.stop();
});

describe('--exec', () => {
  const SLOW = 'echo begun >&2; until [ -e go ]; do sleep 0.05; done; touch finished';

  async function interrupted(signal) {
    const project = Object.assign(projectOf(), { hasOwnGroup: true });
    const watch = await Watch.start(project, '--exec', SLOW);
    await watch.untilStderr('begun');
    const exit = once(watch.child, 'exit');
    process.kill(-watch.child.pid, signal);
    await watch.untilStderr('Waiting for the --exec command');
    return { project, watch, exit };
  }

  it.each(['SIGINT', 'SIGTERM'])('is left to finish after %s to the whole process group', async (signal) => {
    const { project, exit } = await interrupted(signal);
    project.write('go', '');
    expect(await exit).toEqual([0, null]);
    expect(existsSync(project.path('finished'))).toBe(true);
  });

  it('is stopped by a second Ctrl-C', async () => {
    const { project, watch, exit } = await interrupted('SIGINT');
    process.kill(-watch.child.pid, 'SIGINT');
    await exit;
    await watch.untilStderr('ended with SIGTERM');
    expect(existsSync(project.path('finished'))).toBe(false);
  });

  it('waits for a data file that is empty', async () => {
    const project = projectOf({ 'rom.hex': '' });
    const watch = await Watch.start(project, '--exec', 'cat rom.hex >> programmed; echo ran >&2');
    await watch.untilStderr('waits until no data file is empty');
    expect(existsSync(project.path('programmed'))).toBe(false);
    project.write('rom.hex', '56 78');
    await watch.untilStderr('ran');
    await watch.stop();
    expect(project.read('programmed')).toBe('56 78');
  });
});

it('answers status with all its subscribers connected, and says so once it takes nobody', async () => {
  const project = projectOf();
  const watch = await Watch.start(project);
  await watch.first();
  const sockets = [];
  async function fill(query) {
    for (;;) {
      const socket = new WebSocket(`${watch.url}/?${query}`);
      if ((await once(socket, 'open').catch((thrown) => thrown)) instanceof Error) return;
      sockets.push(socket);
    }
  }
  await fill('topics=outcomes');
  expect(JSON.parse((await project.refit(['status', '--json'])).stdout).subscribers).toBe(1001);
  await fill('topics=');
  expect((await project.refit(['status'])).stderr).toContain('takes no more connections');
  for (const socket of sockets) socket.terminate();
  await watch.stop();
});
