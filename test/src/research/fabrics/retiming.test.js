// Pipelining, C-slowing and retiming on fabrics of LUTs, and flip-flops that have pins of their own.
import { afterAll, expect, it } from 'vitest';
import { areEquivalent } from '../../../support/abc.js';
import { editBlif, randomBlif } from '../../../support/blif.js';
import { layOutBlif } from '../../../support/fabrics.js';
import { describeWith } from '../../../support/judges.js';
import { removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

const layOut = (blif, set, flags) => layOutBlif(blif, { ...flags, set: { effort: 0.05, ...set } });

/** The source with every latch repeated, and its inputs delayed: what a report says that the layout is. */
function staged(blif, { cSlow, pipelineStages }) {
  const chain = (from, to, length, init) =>
    Array.from(
      { length },
      (_, at) =>
        `.latch ${at === 0 ? from : `${to}_${at}`} ${at === length - 1 ? to : `${to}_${at + 1}`} re clk ${init}`,
    ).join('\n');
  const slowed = blif.replace(/^\.latch (\S+) (\S+) re clk (\d)/gm, (_, from, to, init) =>
    chain(from, to, cSlow, init),
  );
  if (pipelineStages === 0) return slowed;
  const delays = blif
    .match(/^\.inputs.*/m)[0]
    .match(/in\d+/g)
    .map((input) => chain(input, `late_${input}`, pipelineStages, 0));
  return slowed
    .replace(/^\.names.*/gm, (line) => line.replace(/ in\d+/g, (input) => ` late_${input.trim()}`))
    .replace('.end', `${delays.join('\n')}\n.end`);
}

/** By simulation, since ABC takes long over circuits that are many stages deep. */
function traceOf(blif, cycles) {
  const statements = blif
    .replace(/\\\n/g, ' ')
    .split(/^(?=\.)/m)
    .map((text) =>
      text
        .trim()
        .split('\n')
        .map((line) => line.trim().split(/\s+/)),
    );
  const listed = (command) => statements.filter(([[first]]) => first === command);
  const covers = new Map(listed('.names').map(([[, ...nets], ...rows]) => [nets.pop(), { nets, rows }]));
  const [inputs, outputs] = ['.inputs', '.outputs'].map((command) =>
    listed(command)
      .flatMap(([[, ...nets]]) => nets)
      .sort(),
  );
  let state = new Map(listed('.latch').map(([words]) => [words[2], words.at(-1) === '1']));
  return Array.from({ length: cycles }, (_, cycle) => {
    const values = new Map([
      ...state,
      ...inputs.map((name, at) => [name, Math.sin(cycle * cycle * (at + 1)) > 0]),
    ]);
    const matches = ({ nets, rows }) =>
      rows.some(([pattern]) =>
        nets.every((net, at) => pattern[at] === '-' || valueOf(net) === (pattern[at] === '1')),
      );
    const valueOf = (net) =>
      values.get(net) ??
      values.set(net, matches(covers.get(net)) !== (covers.get(net).rows[0]?.at(-1) === '0')).get(net);
    state = new Map(listed('.latch').map(([[, data, output]]) => [output, valueOf(data)]));
    return outputs.map((name) => Number(valueOf(name))).join('');
  });
}

it.each([
  [{ lutsPerStage: 1 }, 1],
  [{ lutsPerStage: 3 }, 3],
  [{ lutsPerStage: 1, pipeline: 1, cSlow: 2, preset: 'registered' }, 1],
  [{ cSlow: 3, pipeline: 2, retime: true }, 8],
])('%j gives the source, slowed and delayed as its report says', (set, mostDepth) => {
  for (const seed of [1, 2, 3]) {
    const blif = randomBlif(seed, { luts: 24, registers: seed === 1 ? 0 : 4 });
    const { retiming, depth, artifacts } = layOut(blif, set);
    const rebuilt = artifacts['routed.blif'].replace(/^(\.inputs.*) clock\b/m, '$1');
    expect(depth).toBeLessThanOrEqual(mostDepth);
    expect(traceOf(rebuilt, 300)).toEqual(traceOf(staged(blif, retiming), 300));
    expect(traceOf(rebuilt, 300)).not.toEqual(
      traceOf(staged(blif, { ...retiming, pipelineStages: retiming.pipelineStages + 1 }), 300),
    );
  }
});

/** Six LUTs and then two registers, in a ring that an input joins. */
const LOPSIDED = [
  '.model ring\n.inputs clk in0\n.outputs y',
  ...[0, 1, 2, 3, 4, 5].map(
    (at) => `.names late early ${at === 0 ? 'second' : `n${at - 1}`} n${at}\n-01 1\n110 1\n000 1`,
  ),
  '.latch in0 early re clk 0\n.latch early late re clk 1\n.latch n5 first re clk 1\n.latch first second re clk 0',
  '.names second late y\n11 1\n.end\n',
].join('\n');

describeWith(['yosys-abc'], 'ABC finds the source again, from power-up,', () => {
  it('in a layout that is retimed to half its depth', async () => {
    const [plain, retimed] = [{}, { retime: true }].map((set) => layOut(LOPSIDED, set));
    expect([plain.depth, retimed.depth, retimed.retiming]).toMatchObject([
      6,
      3,
      { cSlow: 1, pipelineStages: 0 },
    ]);
    expect(await areEquivalent(LOPSIDED, retimed.artifacts['routed.blif'])).toBe(true);
  });

  it.each(['challenge', 'clustered', 'registered'])(
    'in one that is retimed while it is placed, on %s',
    async (preset) => {
      const flags = { preset, retimeWhilePlacing: true, utilization: 0.5, effort: 0.2 };
      const blifs = [LOPSIDED, randomBlif(5, { luts: 50, registers: 20 })];
      const layouts = blifs.map((blif) => layOut(blif, flags));
      expect(layouts[0].depth).toBeLessThan(6);
      for (const [at, { artifacts }] of layouts.entries())
        expect(await areEquivalent(blifs[at], artifacts['routed.blif'])).toBe(true);
    },
  );

  it.each(['auto', 'hybrid', 'slack'])(
    'on free flip-flops with the placer %s, cold and after an edit',
    async (placer) => {
      const blif = randomBlif(3, { registers: 10 }).replace(
        '.end',
        '.names one\n1\n.latch one started re clk 0\n.outputs started\n.end',
      );
      const earlier = layOut(blif, { preset: 'registered' }, { placer });
      const edited = editBlif(blif, 0.04, 1);
      const after = layOut(edited, { preset: 'registered' }, { placer, earlier });
      expect([earlier.utilization.registers.used, after.scope]).toEqual([11, 'macro']);
      expect(await areEquivalent(edited, after.artifacts['routed.blif'], { registersMatch: true })).toBe(
        true,
      );
    },
  );
});

it('refuses to move the registers of two clocks', () => {
  const blif = LOPSIDED.replace('first re clk', 'first re in0');
  expect(() => layOut(blif, { retime: true })).toThrow(/only under one clock/);
});

it('estimates the elements that other ways to provide registers would take', () => {
  const { registerEstimates } = layOut(LOPSIDED, { cSlow: 7, estimateRegisters: true });
  // 7 LUTs and 28 registers.
  expect(registerEstimates.elements).toEqual({
    oneRegister: 28,
    halfShiftLuts: 19,
    allShiftLuts: 16,
    twoMoreInFour: 19,
  });
});
