// Verification through the command and the daemon.
import { afterAll, expect, it } from 'vitest';
import { describeWith } from '../../support/judges.js';
import { miscompiledProject } from '../../support/miscompiling.js';
import { removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const messagesIn = (stdout) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ type }) => /^(result|verification)$/.test(type));
const DIFFERS = {
  type: 'verification',
  verdict: 'differs',
  diagnostics: [{ code: 'differs', file: 'top.v', line: 3 }],
};

describeWith(['yosys'], 'verification', () => {
  const refit = (project, ...args) => project.refit(args, { env: { ...process.env, ...project.env } });

  it('needs only Node', async () => {
    const project = Object.assign(miscompiledProject(), { env: { PATH: '' } });
    expect(await refit(project, 'verify')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^✓ #1 .* proved /),
    });
  });

  it('names the signal, its line and a waveform for a given netlist, and fails', async () => {
    const project = miscompiledProject(5);
    await project.built();
    expect((await refit(project, 'verify', '--netlist', 'build/top.netlist.json')).status).toBe(0);
    project.replace('top.v', '+ 5', '+ 6');
    const { status, stdout, stderr } = await refit(project, 'verify', '--netlist', 'build/top.netlist.json');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^top.v:3: error: .* register count\[\d\] /)]);
    expect(stdout).toMatch(/DIFFERS[^]*build.top.difference.vcd/);
    expect(project.read('build/top.difference.vcd')).toMatch(/\$var wire 10 \w+ count \[9:0\]/);
    expect((await refit(project, 'verify', '--netlist', 'gone.json')).status).toBe(2);
    project.replace('top.v', '+ 6', '+ 5');
    expect((await refit(project, 'verify', '--netlist', 'build/top.netlist.json')).status).toBe(0);
    expect(() => project.read('build/top.difference.vcd')).toThrow('ENOENT');
  });

  it('has a build go again through flat synthesis', async () => {
    const { status, stdout } = await refit(miscompiledProject(), 'build', '--verify', '--json');
    expect([status, ...messagesIn(stdout)]).toMatchObject([
      0,
      { revision: 1, synth: 'quick' },
      { ...DIFFERS, revision: 1, rebuild: 2 },
      { revision: 2, synth: 'yosys' },
      { revision: 2, verdict: 'proved' },
    ]);
  });

  it('runs by itself between saves, and stays with flat synthesis after a difference', async () => {
    const project = miscompiledProject(5);
    const watch = await Watch.start(project);
    const verdictOn = (wanted) =>
      watch.until(({ type, revision }) => type === 'verification' && revision === wanted);
    expect(await verdictOn(1)).toMatchObject({ verdict: 'proved' });
    project.replace('top.v', '+ 5', '+ 77');
    const { status, stdout } = await refit(project, 'wait', '--verify', '--json');
    expect([status, messagesIn(stdout).at(-1)]).toMatchObject([0, { revision: 3, verdict: 'proved' }]);
    expect(await verdictOn(2)).toMatchObject({ ...DIFFERS, rebuild: 3 });
    expect(await watch.after(() => project.replace('top.v', '9:6', '8:5'))).toMatchObject({
      synth: 'yosys',
      diagnostics: [
        { code: 'unconstrained-port' },
        { code: 'untimed' },
        { code: 'synthesis-fallback', message: expect.stringContaining('#2 differed') },
      ],
    });
    await watch.stop();
  });

  it('does not keep a daemon from stopping', async () => {
    const watch = await Watch.start(miscompiledProject(5), '--set', 'autoVerify=false');
    await watch.first();
    watch.client.verify().catch(() => undefined);
    await watch.client.status();
    expect(await watch.stop()).toBe(0);
  });

  it('gives way to a save, and says nothing more of the revision before', async () => {
    const project = miscompiledProject(5);
    const watch = await Watch.start(project, '--set', 'autoVerify=false');
    await watch.first();
    const [{ outcome, verifications }] = await Promise.all([watch.client.verify(), watch.client.build()]);
    expect([outcome.revision, verifications]).toMatchObject([2, [{ revision: 2, verdict: 'proved' }]]);
    await watch.stop();
    expect(watch.messages.filter(({ type }) => type === 'verification')).toMatchObject([{ revision: 2 }]);
  });
});
