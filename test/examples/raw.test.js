// The generated designs compute what their names say.
import { afterAll, expect, it } from 'vitest';
import { Random } from '../../dist/src/base/random.js';
import { sourcesOf } from '../../examples/raw/designs/paths.js';
import { generate } from '../../examples/raw/generate.js';
import { describeWith } from '../support/judges.js';
import { Project, removeScratch } from '../support/project.js';
import { simulateSources } from '../support/simulate.js';

afterAll(removeScratch);

const draw = (count, limit, random = new Random(count)) =>
  Array.from({ length: count }, () => random.below(limit));

/** Runs `steps` against a design whose ports are `inputs` and `outputs`, and returns the numbers that they display. */
async function run(kind, options, { inputs, outputs }, steps) {
  const names = [...inputs, ...outputs].map((port) => port.split(' ').at(-1));
  const project = Project.of({
    'testbench.v': `module testbench;
  reg clk = 0;
  ${inputs.map((port) => `reg ${port} = 0;`).join(' ')} ${outputs.map((port) => `wire ${port};`).join(' ')}
  top dut(.clk(clk), ${names.map((name) => `.${name}(${name})`)});
  task tick; begin #1 clk = 1; #1 clk = 0; #1; end endtask
  initial begin ${steps.flat().join('\n')} $finish; end
endmodule`,
  });
  generate(kind, project.folder, options);
  const trace = await simulateSources({ folder: project.folder, testbench: project.path('testbench.v') });
  return trace.match(/^\s*-?\w+$/gm).map(Number);
}

describeWith(['iverilog'], 'the generated', () => {
  const size = 11;
  const keys = draw(size, 250).map((key) => key + 1);
  const ports = { inputs: ['reset', 'push', 'pop', '[7:0] key_in'], outputs: ['[7:0] key_out', 'ready'] };
  const pushes = keys.map((key) => `key_in = ${key}; push = 1; tick; push = 0;`);
  const pops = `repeat (${size}) begin while (!ready) tick; $display("%d", key_out); pop = 1; tick; pop = 0; end`;
  const reset = `reset = 1; repeat (${size}) tick; reset = 0;`;

  it.each([
    ['bubble', [reset, pushes, `repeat (${size}) tick;`, pops]],
    ['merge', ['reset = 1; tick;', pushes, 'reset = 0;', pops]],
    ['heap', [reset, pushes.map((push) => `while (!ready) tick; ${push}`), pops]],
  ])('%s sorter sorts', async (kind, steps) => {
    expect(await run(kind, { size, width: 8 }, ports, steps)).toEqual(keys.toSorted((a, b) => a - b));
  });

  it('FFT gives the discrete Fourier transform', async () => {
    const samples = draw(8, 1000).map((sample) => sample - 500);
    const fftPorts = { inputs: ['push', '[23:0] sample_in', '[2:0] select'], outputs: ['[23:0] bin_out'] };
    const parts = await run('fft', { size: 8, width: 12 }, fftPorts, [
      samples.map((sample) => `sample_in = ${sample & 0xfff}; push = 1; tick;`),
      'push = 0; repeat (8) tick;',
      [0, 4, 2, 6, 1, 5, 3, 7].map(
        (select) =>
          `select = ${select}; tick; $display("%d\\n%d", $signed(bin_out[11:0]), $signed(bin_out[23:12]));`,
      ),
    ]);
    const partOf = (bin, wave) =>
      samples.reduce((sum, sample, at) => sum + sample * wave((-Math.PI * bin * at) / 4), 0) / 8;
    const exact = samples.flatMap((_, bin) => [partOf(bin, Math.cos), partOf(bin, Math.sin)]);
    exact.forEach((part, index) => expect(Math.abs(parts[index] - part)).toBeLessThan(5));
  });

  it.each([
    ['paths', 4, 0, (a, b) => a + b],
    ['product-paths', 2, 1, (a, b) => a * b],
  ])('%s are the shortest', async (kind, bits, start, extend) => {
    const weights = draw(size * 2, 2 ** bits - 1).map((weight) => weight + 1);
    const distances = keys.map((_, vertex) => (vertex === 0 ? start : 4095));
    const pathPorts = {
      inputs: ['load', 'scan', 'weight_in', '[11:0] distance_in'],
      outputs: ['[11:0] distance_out'],
    };
    const digits = weights.toReversed().flatMap((weight) => [...weight.toString(2).padStart(bits, '0')]);
    const found = await run(kind, { size, width: 12 }, pathPorts, [
      digits.map((digit) => `weight_in = ${digit}; load = 1; tick; load = 0;`),
      `scan = 1; distance_in = 4095; repeat (${size}) tick; distance_in = ${start}; tick; scan = 0; repeat (100) tick;`,
      `scan = 1; repeat (${size}) begin $display("%d", distance_out); tick; end`,
    ]);
    for (let edge = 0; edge < size * size * 2; edge++) {
      const vertex = (edge >> 1) % size;
      distances[vertex] = Math.min(
        distances[vertex],
        extend(distances[sourcesOf(vertex, size)[edge & 1]], weights[vertex * 2 + (edge & 1)]),
      );
    }
    expect(found.toReversed()).toEqual(distances);
  });
});
