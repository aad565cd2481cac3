// Kernels on RaPiD, the CGRA and generated arrays, from a graph's text to a configuration that is then run alone.
import { afterAll, describe, expect, it } from 'vitest';
import { range } from '../../../../dist/src/base/arrays.js';
import { unmonitored } from '../../../../dist/src/base/monitor.js';
import { Random } from '../../../../dist/src/base/random.js';
import { readFabricFile, writeFabricFile } from '../../../../dist/src/research/fabric-file.js';
import { bindKernels, wireArray } from '../../../../dist/src/research/fabrics/totem/generate.js';
import { checkConfiguration } from '../../../../dist/src/research/fabrics/word/check/check.js';
import { withExchanges } from '../../../../dist/src/research/fabrics/word/exchanges.js';
import { kernelOf } from '../../../../dist/src/research/fabrics/word/target.js';
import { scheduleByChains } from '../../../../dist/src/research/schedule/chains.js';
import { scheduleIteratively } from '../../../../dist/src/research/schedule/modulo.js';
import { layOutBlif as layOut } from '../../../support/fabrics.js';
import {
  dotOf,
  graphOf,
  inputsOf,
  interpret,
  randomLoop,
  randomStreams,
  runConfiguration,
} from '../../../support/kernels.js';
import { removeScratch } from '../../../support/project.js';
import * as pieces from '../../../support/set-pieces.js';

afterAll(removeScratch);

const ITERATIONS = 40;
const FORMAT = { wordBits: 16, memoryWords: 64 };
const on = (device, { set, ...flags } = {}) => ({
  device,
  ...flags,
  set: { wordBits: 16, effort: 0.2, ...set },
});

function expectToCompute(config, nodes) {
  const inputs = randomStreams(inputsOf(config), 7, ITERATIONS);
  const { outputs, memories } = runConfiguration(config, inputs, ITERATIONS);
  const wanted = interpret(nodes, inputs, ITERATIONS, 16);
  expect(outputs).toEqual(wanted.outputs);
  for (const words of memories.values()) expect(words).toEqual(wanted.memory);
}

async function laidOut(nodes, flags) {
  const result = layOut(await graphOf(dotOf(nodes)), flags);
  expectToCompute(result.artifacts.config, nodes);
  return result;
}

async function faultOf(text, flags) {
  try {
    layOut(await graphOf(text), flags);
  } catch (thrown) {
    return thrown.diagnostics?.[0] ?? thrown;
  }
}

describe('a random loop computes what its graph says', () => {
  it.each([
    ['rapid', { router: 'armada' }, 1],
    ['rapid', { router: 'quickroute', placer: 'cutsize', set: { spillover: 'half', freeShort: true } }, 0],
    ['rapid', { router: 'piperoute', set: { longLength: 8, connectorRegisters: 1 } }, 1],
    ['cgra', {}, 3],
    [
      'cgra',
      { set: { interconnect: 'static', channelWidth: 2, alus: 1, constants: 1, padding: 'operation' } },
      2,
    ],
    [
      'cgra',
      { set: { interconnect: 'unshared', scheduler: 'chains', multipliers: 1, alus: 1, clustering: false } },
      1,
    ],
    ['cgra', { router: 'piperoute', set: { columns: 2, rows: 1 } }, 0],
  ])('on %s with %j', async (device, flags, stores) => {
    for (const seed of range(3)) await laidOut(randomLoop(seed, { stores }), on(device, flags));
  });

  it('with a delay that has to wander for its registers', async () => {
    for (const device of ['rapid', 'cgra'])
      await laidOut(randomLoop(5, { operations: 6, mostDistance: 40 }), on(device, { router: 'quickroute' }));
  });

  it('when the graph that Refit wrote for it is read again', async () => {
    const nodes = randomLoop(2, { stores: 2 });
    const { artifacts } = await laidOut(nodes, on('cgra'));
    expectToCompute(layOut(await graphOf(artifacts['mapped.dot']), on('cgra')).artifacts.config, nodes);
  });

  it.each(['rapid', 'cgra'])('on %s after each of a run of edits, which keep most routes', async (device) => {
    const nodes = randomLoop(11, { operations: 50, stores: 1, carriedShare: 0.15 });
    const random = new Random(3);
    let earlier = await laidOut(nodes, on(device));
    const kept = [];
    for (const edit of range(12)) {
      const sums = nodes.filter(({ opcode }) => opcode === 'add' || opcode === 'sub');
      const node = sums[random.below(sums.length)];
      if (edit % 3 === 0) node.opcode = edit % 2 ? 'xor' : 'mul';
      else if (edit % 3 === 1) node.operands[0][1]++;
      else node.operands[1] = [nodes.indexOf(sums[0]) < nodes.indexOf(node) ? nodes.indexOf(sums[0]) : 0, 0];
      earlier = await laidOut(nodes, { ...on(device), earlier });
      kept.push(earlier.reuse.routes);
    }
    expect(kept.filter((share) => share >= 0.8).length).toBeGreaterThanOrEqual(9);
    expect(Math.min(...kept)).toBeLessThan(1);
  });
});

describe('a graph', () => {
  const run = async (text, inputs, carriesBackEdges) => {
    const { config } = layOut(await graphOf(text, carriesBackEdges), on('cgra')).artifacts;
    return Object.fromEntries(runConfiguration(config, new Map(Object.entries(inputs)), 3).outputs);
  };

  it.each([
    [
      'labels, with open operands and results',
      'digraph { MUL_1 [label=MUL]; SUB_2; MUL_1 -> SUB_2 [name=0] }',
      { 'MUL_1.0': [2, 3, 4], 'MUL_1.1': [5, 5, 5], 'SUB_2.1': [1, 2, 3] },
      { SUB_2: [9, 13, 17] },
    ],
    [
      'immediates and registers',
      'digraph { 0 [op=in]; 1 [op=muli value=-2]; 2 [op=reg init=7]; 3 [op=out bits=8]; 0 -> 1 [port=0]; 1 -> 2 -> 3 }',
      { 0: [1, 2, 3] },
      { 3: [7, 254, 252] },
    ],
    [
      'an edge to itself',
      'digraph { node [opcode=add] k [opcode=const const_value=" 0x10"] k -> sum -> sum }',
      {},
      { sum: [16, 32, 48] },
    ],
    [
      'a phi',
      'digraph { subgraph { node [type=const] three [value=3] } p [opcode=PHI] q [opcode=MULT] three -> {p q}; q -> p -> q; p -> output }',
      {},
      { output: [3, 9, 27] },
    ],
  ])('may be written with %s', async (_, text, inputs, outputs) =>
    expect(await run(text, inputs)).toEqual(outputs),
  );

  const CYCLE =
    'digraph {\n x [opcode=input]\n a [opcode=add]\n b [opcode=neg]\n x -> a -> b -> a\n b -> output }';

  it('has its back edges carried if that is asked for', async () => {
    expect(await run(CYCLE, { x: [1, 2, 3] }, true)).toEqual({ output: [0xffff, 0xffff, 0xfffe] });
  });

  const pair = (edge, first = 'input') => `digraph {\n a [opcode=${first}]\n b [opcode=output]\n ${edge} }`;
  it.each([
    ['rapid', CYCLE, 'combinational-loop', 4, /no register runs through b, a/],
    ['cgra', 'digraph {\n\n q [opcode=div] }', 'unsupported', 3, /no operation div, which q/],
    ['rapid', pair('a -> b [distance=500]'), 'does-not-fit', 3, /From a to b there must be 500 registers/],
    ['cgra', pair('a -> b [distance=x]'), 'bad-netlist', 4, /distance must be a whole number/],
    ['cgra', pair('a -> b [operand=1]'), 'bad-netlist', 4, /b takes 1 operand/],
    ['cgra', pair('b -> a', 'neg'), 'bad-netlist', 4, /b gives no value/],
    ['cgra', pair('a -> b', 'const value=70000'), 'bad-netlist', 2, /value must be .* to 65535/],
    ['cgra', pair('a -> b', 'load words=4096'), 'does-not-fit', 2, /needs 4096 words/],
    ['rapid', 'digraph {\n store1\n load2 }', 'unsupported', 3, /read memory and then write it once/],
    ['cgra', pair('a -> ;'), 'syntax', 4, /not sound DOT/],
    ['cgra', '\ngraph { a -- b }', 'bad-netlist', 2, /must be a digraph/],
  ])('is refused on %s with its line: %j', async (device, text, code, line, message) => {
    expect(await faultOf(text, on(device))).toMatchObject({
      code,
      line,
      file: 'graph.dot',
      message: expect.stringMatching(message),
    });
  });

  it('is refused a latency that the row it was given has no route for', async () => {
    const fault = await faultOf(
      pair('a -> b [distance=7]'),
      on('rapid', { set: { columns: 1, channelWidth: 2, connectorRegisters: 0 } }),
    );
    expect(fault).toMatchObject({ line: 3, message: 'No route from a to b has exactly 7 registers.' });
  });
});

describe('the initiation interval', () => {
  const intervalOf = async (text, set) => {
    const { initiationInterval, initiationIntervalBound } = layOut(await graphOf(text), on('cgra', { set }));
    return [initiationInterval, initiationIntervalBound];
  };

  it('follows the units', async () => {
    const one = { columns: 1, rows: 1 };
    expect(await intervalOf(pieces.TWO_AND_TWO, { ...one, alus: 1, constants: 1 })).toEqual([2, 2]);
    expect(await intervalOf(pieces.TWO_AND_TWO, { ...one, alus: 2, constants: 2 })).toEqual([1, 1]);
    expect(await intervalOf(pieces.TWO_AND_TWO, { ...one, alus: 1, multipliers: 1 })).toEqual([1, 1]);
  });

  it('follows a recurrence, and names one that the contexts cannot hold', async () => {
    const ring = (distance) =>
      `digraph { node [opcode=add]\n a -> b -> c -> d -> e; e -> a [distance=${distance}]; y [opcode=output]; e -> y }`;
    expect([await intervalOf(ring(1)), await intervalOf(ring(2))]).toEqual([
      [5, 5],
      [3, 3],
    ]);
    expect(await faultOf(ring(1), on('cgra', { set: { contexts: 4 } }))).toMatchObject({
      line: 2,
      message: expect.stringMatching(/needs 5 cycles, since a recurrence/),
    });
  });
});

describe('the checker', () => {
  it.each([
    ['rapid', {}],
    ['cgra', { interconnect: 'static', alus: 1, channelWidth: 3 }],
  ])('on %s passes no change that the outputs would show', async (device, set) => {
    const nodes = randomLoop(4, { operations: 14, stores: 1 });
    const { artifacts, job, netlist } = await laidOut(nodes, on(device, { set }));
    const source = kernelOf(netlist, FORMAT, []);
    const kernel = device === 'rapid' ? withExchanges(source) : source;
    const lines = artifacts.config.trimEnd().split('\n');
    const changes = lines.flatMap((line, at) => [
      lines.toSpliced(at, 1),
      lines.with(
        at,
        line.replace(/^wire|^register/, (kind) => (kind === 'wire' ? 'register' : 'wire')),
      ),
      ...[...line.matchAll(/ \d+(?= |$)/g)].map(({ 0: number, index }) =>
        lines.with(at, `${line.slice(0, index)} ${Number(number) + 1}${line.slice(index + number.length)}`),
      ),
    ]);
    const passed = changes
      .map((each) => each.join('\n'))
      .filter((text) => {
        try {
          checkConfiguration(text, job.fabric.unrolling.chip, kernel, FORMAT);
          return text !== lines.join('\n');
        } catch (thrown) {
          expect(thrown.code).toBe('check-failed');
          return false;
        }
      });
    for (const text of passed) expectToCompute(text, nodes);
    expect(passed.length).toBeLessThan(0.01 * changes.length);
  });
});

describe('the search for a route with registers', () => {
  it('finds the long way when only that has one', () => {
    expect([0, 1, 2].map((latency) => pieces.searchOn(pieces.DETOUR, { latency })?.path.join(' '))).toEqual([
      'd e f K',
      'a *register c f K',
      undefined,
    ]);
  });

  it('needs two visits in its second phase to get round a ring', () => {
    expect(
      [1, 2].map((visits) => Boolean(pieces.searchOn(pieces.RING, { ...pieces.ONE_DELAY, visits }))),
    ).toEqual([false, true]);
  });

  it('under Armada shares the registers out more evenly', async () => {
    const nodes = randomLoop(1, { operations: 30, carriedShare: 1 });
    const [quick, timed] = await Promise.all(
      ['quickroute', 'armada'].map((router) => laidOut(nodes, on('rapid', { router }))),
    );
    expect(timed.layout.sites).toEqual(quick.layout.sites);
    expect(timed.ns).toBeLessThan(0.9 * quick.ns);
  });
});

describe.each([scheduleIteratively, scheduleByChains])('%o', (schedule) => {
  it('makes legal schedules, whether they wrap or not', () => {
    for (const seed of range(30)) {
      const loop = pieces.randomDag(seed, 25);
      loop.dependences.push({ from: 20, to: 3, delay: 1, distance: 2 });
      for (const interval of [16, 1000])
        expect(pieces.isLegalSchedule(loop, interval, schedule(loop, interval, {}))).toBe(true);
    }
  });

  it('gives up on an interval that is too short', () => {
    const cycle = [0, 1].map((from) => ({ from, to: 1 - from, delay: 2, distance: from }));
    const loop = { options: [[0], [0], [0]], capacity: [1], dependences: cycle };
    expect([3, 4].map((interval) => Boolean(schedule(loop, interval, {})))).toEqual([false, true]);
    expect(schedule({ ...loop, dependences: [] }, 2, {})).toBeUndefined();
  });
});

describe.each(['greedy', 'clique', 'maximum'])('an array generated with %s sharing', async (sharing) => {
  const loops = range(3).map((seed) => randomLoop(seed, { operations: 12, stores: seed % 2 }));
  const kernels = await Promise.all(
    loops.map(async (nodes) => withExchanges(kernelOf(await graphOf(dotOf(nodes)), FORMAT, []))),
  );
  const tools = { random: new Random(1), monitor: unmonitored, effort: 0.2 };
  const binding = bindKernels(kernels, tools);
  const array = wireArray(kernels, FORMAT, binding, sharing, tools);
  const flags = { architecture: writeFabricFile({ kind: 'totem', ...array }) };

  it('runs each of its kernels, on fewer buses than they have signals', async () => {
    for (const nodes of loops) await laidOut(nodes, flags);
    expect(array.buses.length).toBeLessThan(binding.signals.length);
  });

  it('runs one whose names and operators have changed, and names a connection that it has no way for', async () => {
    await laidOut(
      loops[0].map((node) => ({
        ...node,
        name: `my_${node.name}`,
        opcode: node.opcode === 'add' ? 'xor' : node.opcode,
      })),
      flags,
    );
    expect(await faultOf('digraph {\n input -> output [distance=60] }', flags)).toMatchObject({
      line: 2,
      message: expect.stringMatching(/from input to output .* 60 registers/),
    });
  });

  it('is refused with a line if its file is damaged', () => {
    const damaged = (change) => () =>
      readFabricFile(writeFabricFile({ kind: 'totem', ...array, ...change }), 'array.json');
    expect(damaged({ units: array.units.slice(0, 5) })).toThrow(/buses.\d+: it names a unit/);
    expect(damaged({ units: ['lut'] })).toThrow(/units.0/);
    expect(damaged({ format: 2 })).toThrow(/not a fabric file of format 1/);
  });
});
