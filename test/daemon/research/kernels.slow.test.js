// Word-level Verilog against Icarus, and the commands around kernels.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { builtHere } from '../../support/compile.js';
import { layOutBlif as layOut } from '../../support/fabrics.js';
import { describeWith } from '../../support/judges.js';
import { exampleProject, EXAMPLES, netlistOf, simulatesLikeSource } from '../../support/kernels.js';
import { Project, removeScratch, ROOT } from '../../support/project.js';
import { sweep } from '../../support/sweep.js';
import { Watch } from '../../support/watch.js';
import { randomModule } from '../../support/word-verilog.js';

afterAll(removeScratch);

const HASTY = { wordBits: 16, effort: 0.05 };
const moduleOf = (text) => Project.of({ 'top.v': text, 'refit.json': { files: ['top.v'] } });

/** Each adds an operation. The graph's is one that changes no result. */
const EDITS = {
  fir: ['>>> 2;', '>>> 2 ^ x;'],
  fft: ['{re0, re4,', '{re0 + re1, re4,'],
  matmul: ['late1[31:16], a0}', 'late1[31:16], a0 - a1}'],
  sort: ['least = words[CELLS]', 'least = words[CELLS] + word'],
  sobel: ['right - left;', 'right - left + centre;'],
  cordic: ['half_y + half_y', 'half_y + half_y - half_x'],
  recurrence: ['highest -> peak', 'copy [opcode=pass]; highest -> copy -> peak'],
};

describeWith(['iverilog', 'vvp'], 'a configuration simulates like its source', () => {
  it.each(EXAMPLES)('for %s on both fabrics, cold and after an edit', async (name) => {
    const [first, edited] = [0, 1].map(() => exampleProject(name));
    edited.replace(edited.settings.files[0], ...EDITS[name]);
    const netlists = [await netlistOf(first), await netlistOf(edited)];
    for (const flags of [
      { device: 'rapid', router: 'quickroute', set: HASTY },
      { device: 'cgra', set: HASTY },
    ]) {
      const cold = layOut(netlists[0], flags);
      const after = layOut(netlists[1], { ...flags, earlier: cold });
      expect(await simulatesLikeSource(first, netlists[0], cold.artifacts.config)).toBe(true);
      expect(await simulatesLikeSource(edited, netlists[1], after.artifacts.config)).toBe(true);
      if (name !== 'recurrence')
        expect(await simulatesLikeSource(edited, netlists[1], cold.artifacts.config)).toBe(false);
    }
  });

  it.each([
    [0, 16, 16, 'quick'],
    [1, 8, 16, 'quick'],
    [2, 32, 32, 'quick'],
    [3, 12, 32, 'yosys'],
  ])(
    'for random module %i, of %i bits on words of %i, by %s synthesis',
    async (seed, most, wordBits, synth) => {
      const project = moduleOf(randomModule(seed, { most }));
      const netlist = await netlistOf(project, { synth });
      const { config } = layOut(netlist, {
        device: 'cgra',
        set: { wordBits, effort: 0.05, delayRegisters: 24 },
      }).artifacts;
      expect(await simulatesLikeSource(project, netlist, config)).toBe(true);
    },
  );

  it('under watch, through a fault and a restart', async () => {
    const project = exampleProject('sobel');
    const watch = await Watch.start(project);
    try {
      expect(await watch.first()).toMatchObject({
        scope: 'full',
        initiationInterval: 2,
        initiationIntervalBound: 2,
        fmaxMHz: null,
      });
      const edit = (...change) => watch.after(() => project.replace('sobel.v', ...change));
      expect(await edit('bottom - top', 'bottom / top')).toMatchObject({
        diagnostics: [{ code: 'unsupported', file: 'sobel.v', line: 30 }],
      });
      expect(await edit('bottom / top', 'bottom + top')).toMatchObject({
        scope: 'contents',
        work: { routedConnections: 0 },
      });
      const { scope, reuse } = await edit(...EDITS.sobel);
      expect([scope, reuse.routes >= 0.8]).toEqual(['macro', true]);
    } finally {
      await watch.stop();
    }
    expect(await project.built('--svg')).toMatchObject({ scope: 'none' });
    expect(project.read('build/sobel.svg')).toContain('interval 2');
    expect(
      await simulatesLikeSource(project, await netlistOf(project), project.read('build/sobel.config')),
    ).toBe(true);
  });
});

it.each([
  ['wire [7:0] z;\nassign z = y + a; assign y = z ^ a;', 'combinational-loop', /no register/],
  [
    'reg [7:0] r; assign y = r;\nalways @(posedge clk, posedge a[0]) if (a[0]) r <= 0; else r <= a;',
    'unsupported',
    /asynchronous resets, which [ry] needs/,
  ],
  ['reg [7:0] r; assign y = r;\nalways @(negedge clk) r <= a;', 'unsupported', /rising edge/],
  [
    'wire [23:0] wide;\nassign wide = {a, a, a} + 1; assign y = wide[23:16];',
    'does-not-fit',
    /16 bits, and wide needs 24/,
  ],
])('Verilog is refused with its line: %j', async (body, code, message) => {
  const netlist = await netlistOf(
    moduleOf(`module top (input clk, input [7:0] a, output [7:0] y); ${body}\nendmodule`),
  );
  const thrown = await Promise.resolve()
    .then(() => layOut(netlist, { device: 'rapid' }))
    .catch((fault) => fault);
  expect(thrown.diagnostics).toMatchObject([{ code, line: 2, message: expect.stringMatching(message) }]);
});

it('a graph is swept, generated for, built and simulated from the command line', async () => {
  const project = exampleProject('recurrence');
  const { trials, report } = await sweep(
    project,
    '--vary',
    'alus=1,4',
    '--set',
    'columns=1',
    '--set',
    'rows=1',
  );
  expect([trials.map(({ initiationInterval }) => initiationInterval).sort(), report.winner.varied]).toEqual([
    [4, 7],
    { alus: 4 },
  ]);

  cpSync(path.join(ROOT, 'examples/kernels/sobel'), project.path('other'), { recursive: true });
  expect(await project.refit(['totem', '.', 'other', '--out', 'refit.json'])).toMatchObject({ status: 2 });
  expect((await project.refit(['totem', '.', 'other', '--set', 'effort=0.1'])).stdout).toContain(
    'totem.json runs resonator, sobel.',
  );
  await builtHere(project, { device: 'totem.json' });
  const simulated = await project.refit([
    'simulate',
    'build/resonator.config',
    '--input',
    'impulse.csv',
    '--signed',
  ]);
  expect(simulated.stdout.split('\n').slice(0, 3)).toEqual(['y,peak', '1000,1000', '1687,1687']);
  for (const table of ['x\n1\n1.5\n', 'x\n1.0e+03\n#REF!\n']) {
    project.write('wrong.csv', table);
    expect(
      (await project.refit(['simulate', 'build/resonator.config', '--input', 'wrong.csv'])).stderr,
    ).toMatch(/^wrong.csv:3: error: x must be/);
  }
  expect(await project.build('--device', 'hx1k')).toMatchObject({ status: 2 });
});
