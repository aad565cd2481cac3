import { renameSync, rmSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../../dist/protocol/index.js';
import { Project, removeScratch } from '../../support/project.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

const words = (step) =>
  Array.from({ length: 256 }, (_, index) => ((index * step) & 0xffff).toString(16)).join('\n');

const FILES = {
  'refit.json': { files: ['top.v', 'rtl/mixer.v', 'rtl/rom.v'], top: 'top', pcf: 'top.pcf', freq: 12 },
  'top.pcf': 'set_io clk 21\nset_io a 1\nset_io y 2\n',
  'top.v': `module top(input clk, input a, output reg y);
  wire [15:0] mixed, word;
  mixer mixer(.clk(clk), .a(a), .state(mixed));
  rom rom(.clk(clk), .address(mixed[7:0]), .word(word));
  always @(posedge clk) y <= ^word;
endmodule
`,
  'rtl/step.vh': "`define STEP 16'd3\n",
  'rtl/mixer.v': `\`include "step.vh"
module mixer(input clk, input a, output reg [15:0] state);
  localparam PAST = 40;
  reg [PAST-1:0] history;
  always @(posedge clk) begin
    history <= {history, a};
    state <= (state + \`STEP) ^ history[PAST-9-:16];
  end
endmodule
`,
  'rtl/rom.v': `module rom(input clk, input [7:0] address, output reg [15:0] word);
  reg [15:0] words[0:255];
  initial $readmemh("rom.hex", words);
  always @(posedge clk) word <= words[address];
endmodule
`,
  'rom.hex': words(257),
};

describe('refit watch', () => {
  const project = Project.of(FILES);
  const bin = () => project.read('build/top.bin', 'base64');
  const replace = (...args) => watch.after(() => project.replace(...args));
  let watch;
  beforeAll(async () => {
    watch = await Watch.start(project);
    expect(await watch.first()).toMatchObject({ type: 'result', revision: 1, scope: 'full' });
  });
  afterAll(() => watch.stop());

  it('redoes nothing for a comment', async () => {
    const before = bin();
    const result = await replace('rtl/mixer.v', '  reg [PAST', '  // Past inputs.\n\n  reg [PAST');
    expect(result).toMatchObject({
      scope: 'none',
      work: { elaboratedModules: [], placedCells: 0, routedConnections: 0 },
    });
    expect(bin()).toBe(before);
  });

  it('changes only RAM contents for a $readmemh file', async () => {
    const before = bin();
    const result = await watch.after(() => project.write('rom.hex', words(4099)));
    expect(result).toMatchObject({
      scope: 'contents',
      reuse: { cells: 1, routes: 1 },
      work: { elaboratedModules: ['rom'] },
    });
    expect(bin()).not.toBe(before);
  });

  it('elaborates only the module that an included file changed, and restores the bytes on a revert', async () => {
    const before = bin();
    expect(await replace('rtl/step.vh', 'd3', 'd12')).toMatchObject({
      type: 'result',
      work: { elaboratedModules: ['mixer'] },
    });
    expect(bin()).not.toBe(before);
    expect(await replace('rtl/step.vh', 'd12', 'd3')).toMatchObject({
      reason: 'restored from the cache',
      work: { elaboratedModules: [] },
    });
    expect(bin()).toBe(before);
  });

  it('sees a save by rename, again and again', async () => {
    for (const [before, after] of [
      ['PAST-9', 'PAST-8'],
      ['PAST-8', 'PAST-7'],
    ]) {
      project.write('rtl/.mixer.swap', project.read('rtl/mixer.v').replace(before, after));
      const result = await watch.after(() =>
        renameSync(project.path('rtl/.mixer.swap'), project.path('rtl/mixer.v')),
      );
      expect(result.scope).toBe('macro');
      expect(result.reuse.cells).toBeGreaterThan(0.5);
    }
  });

  it('ends a burst of saves with the netlist that a clean build of the last one has', async () => {
    const result = await watch.after(() => {
      for (let step = 20; step < 40; step++) project.write('rtl/step.vh', `\`define STEP 16'd${step}\n`);
    });
    await project.built('--clean', '--out', 'clean', '--cache', 'clean');
    expect(result.type).toBe('result');
    expect(project.read('build/top.netlist.json')).toBe(project.read('clean/top.netlist.json'));
  });

  it.each([
    ['a syntax error', 'rtl/mixer.v', 'a};', 'a}+;', { code: 'syntax', file: 'rtl/mixer.v', line: 8 }],
    ['a missing module', 'top.v', 'rom rom', 'rome rom', { code: 'missing-module', file: 'top.v', line: 4 }],
    [
      'a missing include',
      'rtl/mixer.v',
      'step.vh',
      'stop.vh',
      { code: 'missing-file', file: 'rtl/mixer.v', line: 1 },
    ],
    ['a wrong pin', 'top.pcf', 'y 2', 'y 999', { code: 'bad-pin', file: 'top.pcf', line: 3 }],
    [
      'a design too large',
      'rtl/mixer.v',
      'PAST = 40',
      'PAST = 1400',
      { code: 'does-not-fit', file: 'rtl/mixer.v', line: expect.any(Number) },
    ],
    ['a broken refit.json', 'refit.json', '12', '"soon"', { code: 'usage', file: 'refit.json', line: 9 }],
  ])('reports %s, keeps the last bitstream, and recovers', async (_, file, good, bad, diagnostic) => {
    const before = bin();
    const failure = await replace(file, good, bad);
    expect(failure.type).toBe('failure');
    expect(failure.diagnostics[0]).toMatchObject(diagnostic);
    expect(bin()).toBe(before);
    expect(await replace(file, bad, good)).toMatchObject({ type: 'result', scope: 'none' });
  });

  it('recovers when a deleted folder comes back', async () => {
    const saved = ['rtl/step.vh', 'rtl/mixer.v', 'rtl/rom.v'].map((file) => [file, project.read(file)]);
    const failure = await watch.after(() => rmSync(project.path('rtl'), { recursive: true }));
    expect(failure.diagnostics[0].code).toBe('unreadable-file');
    expect(await watch.after(() => saved.forEach((entry) => project.write(...entry)))).toMatchObject({
      scope: 'none',
    });
  });

  it('follows a change of pin', async () => {
    expect((await replace('top.pcf', 'y 2', 'y 44')).scope).toBe('macro');
    expect(project.read('build/top.pcf')).toContain('set_io y 44');
  });

  it('sends a new subscriber the latest outcome first', async () => {
    const client = await connect(watch.url, { WebSocket });
    expect(await client.outcomeAfter(0)).toEqual(watch.client.latest);
    client.close();
  });
});

describe('a newer save', () => {
  it('cancels the running compile, which then publishes nothing', async () => {
    // This much effort would take the placer minutes.
    const project = Project.of({ ...FILES, 'refit.json': { ...FILES['refit.json'], set: { effort: 100 } } });
    const watch = await Watch.start(project);
    await watch.until(({ stage, fraction }) => stage === 'place' && fraction > 0);
    project.write('refit.json', FILES['refit.json']);
    expect(await watch.first()).toMatchObject({ type: 'result', revision: 2 });
    expect(watch.messages.filter(({ revision, stage }) => revision === 1 && stage === 'route')).toEqual([]);
    expect(await watch.stop('SIGINT')).toBe(0);
  });
});
