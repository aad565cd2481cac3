// Placement constraints from refit.json to the bitstream, through each command that lays a design out.
import { afterAll, describe, expect, it } from 'vitest';
import { decodeLogicCell, HAS_FLIP_FLOP } from '../../../dist/src/families/ice40/check/decode.js';
import { chipOf } from '../../support/flow.js';
import { readAsc } from '../../support/peer-bits.js';
import { Project, removeScratch } from '../../support/project.js';
import { sweep } from '../../support/sweep.js';
import { Watch } from '../../support/watch.js';

afterAll(removeScratch);

// Only `count` has falling-edge registers, so the bitstream shows where it is.
const SOURCE = `module counter(input clk, input up, output top);
  reg [11:0] value = 0;
  always @(negedge clk) value <= value + (up ? 12'd1 : 12'd5);
  assign top = value[11];
endmodule
module top(input clk, input a, output reg y);
  reg [3:0] history = 0;
  wire carry;
  counter count(.clk(clk), .up(^history), .top(carry));
  always @(posedge clk) {y, history} <= {carry ^ a, history[2:0], a};
endmodule
`;
const [HERE, THERE] = [
  [1, 1, 2, 3],
  [11, 13, 12, 16],
];

const settingsWith = (region, cells = 'count') => ({
  files: ['top.v'],
  device: 'hx1k',
  set: { effort: 0.1, autoVerify: false },
  placement: [
    { cells, region },
    { cells: 'history', oneTile: true },
  ],
});
const projectOf = (region) => Project.of({ 'top.v': SOURCE, 'refit.json': settingsWith(region) });

function expectCounterIn(project, [left, bottom, right, top]) {
  const { die } = chipOf('hx1k');
  const configuration = readAsc(die, project.read('build/top.asc'));
  const registers = die.tiles
    .filter((tile) => tile.type === 'logic' && configuration.isSet(tile, 'NegClk'))
    .flatMap((tile) =>
      [0, 1, 2, 3, 4, 5, 6, 7]
        .filter((slot) => decodeLogicCell(configuration, tile, slot) & HAS_FLIP_FLOP)
        .map(() => tile),
    );
  expect(registers.filter(({ x, y }) => x >= left && x <= right && y >= bottom && y <= top)).toHaveLength(12);
}

describe('placement constraints', () => {
  it('follow refit.json under watch, through edits, faults and the cache', async () => {
    const project = projectOf(HERE);
    const watch = await Watch.start(project);
    const save = (...given) => watch.after(() => project.write('refit.json', settingsWith(...given)));
    try {
      await watch.first();
      expectCounterIn(project, HERE);
      expect(await save(THERE)).toMatchObject({ type: 'result' });
      expectCounterIn(project, THERE);
      expect(await save(HERE)).toMatchObject({ reason: 'restored from the cache' });
      expectCounterIn(project, HERE);
      expect(await save(THERE, 'cuont')).toMatchObject({
        type: 'failure',
        diagnostics: expect.arrayContaining([
          expect.objectContaining({ file: 'refit.json', line: 11, hint: 'Did you mean count?' }),
        ]),
      });
      await save(HERE);
      expect(await watch.after(() => project.replace('top.v', "12'd5", "12'd7 + value[4]"))).toMatchObject({
        type: 'result',
      });
      expectCounterIn(project, HERE);
    } finally {
      await watch.stop();
    }
  });

  it('hold in a sweep, and reach refit report', async () => {
    const project = projectOf(THERE);
    expect(await sweep(project, '--seeds', '2', '--jobs', '1')).toMatchObject({ status: 0 });
    expectCounterIn(project, THERE);
    expect(await project.refit(['report', 'area'])).toMatchObject({ status: 0 });
  });

  it('take a module of a flat netlist to be its registers and their logic, and say so', async () => {
    const project = projectOf(THERE);
    const { diagnostics } = await project.built('--synth', 'yosys');
    expectCounterIn(project, THERE);
    expect(diagnostics.map(({ message }) => message)).toContainEqual(
      expect.stringMatching(/^Synthesis flattened count,/),
    );
  });

  it.each([
    ['quick', 'store.words'],
    ['quick', 'store.*'],
    ['quick', 'store.words[?]'],
    ['yosys', 'store.words'],
  ])('name a memory that is held in registers: %s, %s', async (synth, cells) => {
    const project = Project.of({
      'top.v': `module file(input clk, input [1:0] at, input [2:0] data, output [2:0] word);
          reg [2:0] words [0:3];
          initial words[1] = 5;
          always @(negedge clk) words[at] <= data;
          assign word = words[~at];
        endmodule
        module top(input clk, input a, output y);
          reg [4:0] history = 0;
          wire [2:0] word;
          file store(clk, history[1:0], history[4:2], word);
          always @(posedge clk) history <= {history, a};
          assign y = ^word;
        endmodule`,
      'refit.json': { ...settingsWith(THERE, cells), synth },
    });
    await project.built();
    expectCounterIn(project, THERE);
  });

  it('that find no room are an error, and no reason to synthesise again', async () => {
    const { status, diagnostics } = await projectOf([1, 1, 12, 1]).build();
    expect(status).toBe(1);
    expect(diagnostics[0]).toMatchObject({ code: 'unplaceable', file: 'refit.json' });
    expect(diagnostics.map(({ code }) => code)).not.toContain('synthesis-fallback');
  });

  it('are what refit nextpnr --pre-place points to', async () => {
    const { status, stderr } = await Project.of({}).refit([
      'nextpnr',
      '--json',
      'a.json',
      '--pre-place',
      'a.py',
    ]);
    expect(status).toBe(2);
    expect(stderr).toContain('"placement" in refit.json');
  });
});
