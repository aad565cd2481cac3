// CPLDs, .pla files, and the generators of PLAs, PALs and sparse CPLDs.
import { afterAll, describe, expect, it } from 'vitest';
import { range } from '../../../../dist/src/base/arrays.js';
import { unmonitored } from '../../../../dist/src/base/monitor.js';
import { Random } from '../../../../dist/src/base/random.js';
import { readFabricFile, writeFabricFile } from '../../../../dist/src/research/fabric-file.js';
import { readFuses } from '../../../../dist/src/research/fabrics/cpld/check/read-fuses.js';
import { MAX_7000, programmableBits, USUAL_PLA } from '../../../../dist/src/research/fabrics/cpld/chip.js';
import { Pattern, smoothed } from '../../../../dist/src/research/fabrics/cpld/crossbar.js';
import { chipFor, sparsest, needsOf } from '../../../../dist/src/research/fabrics/cpld/generate.js';
import { mapToPlas } from '../../../../dist/src/research/fabrics/cpld/map.js';
import { searchSize } from '../../../../dist/src/research/fabrics/cpld/search.js';
import { compare } from '../../../../dist/src/research/fabrics/lut/check/check.js';
import { claimsOf, gatherLogic } from '../../../../dist/src/research/fabrics/lut/logic.js';
import { generateArray } from '../../../../dist/src/research/fabrics/pla/generate.js';
import { TwoLevel } from '../../../../dist/src/research/fabrics/pla/two-level.js';
import { areEquivalent } from '../../../support/abc.js';
import { editBlif, randomBlif } from '../../../support/blif.js';
import { layOutBlif } from '../../../support/fabrics.js';
import { faultOf } from '../../../support/flow.js';
import { describeWith } from '../../../support/judges.js';
import { leastCrosspoints, networkFrom, routableSets, shuffled } from '../../../support/mapping.js';
import { Project, removeScratch, run } from '../../../support/project.js';

afterAll(removeScratch);

const blif = randomBlif(1, { luts: 50, lutSize: 3 });
const tools = () => ({ random: new Random(1), monitor: unmonitored, effort: 0.5, seed: 1 });
const onCpld = (text, flags) => layOutBlif(text, { device: 'cpld', ...flags });
const fromPla = (text, flags = { device: 'cpld' }) => layOutBlif(text, { files: ['design.pla'], ...flags });

function randomPla(seed, rows = 14) {
  const random = new Random(seed);
  const word = (length, letters) =>
    range(length)
      .map(() => letters[random.below(letters.length)])
      .join('');
  return `.i 7\n.o 4\n.ilb a b c d e f g\n.ob w x y z\n${range(rows)
    .map(() => `${word(7, '01-')} ${word(4, '001')}\n`)
    .join('')}.e\n`;
}

async function readByAbc(pla) {
  const project = Project.of({ 'source.pla': pla });
  await run('yosys-abc', ['-c', 'read_pla source.pla; write_blif source.blif'], { cwd: project.folder });
  return project.read('source.blif');
}

describeWith(['yosys-abc'], 'the logic that is read back from a fuse map', () => {
  it.each([
    {},
    { mapper: 'km-flow' },
    { mapper: 'km-enumerate', set: { plaInputs: 5, plaTerms: 4, plaOutputs: 2 } },
    { set: { plaInputs: 2, plaTerms: 2, plaOutputs: 1 } },
    { set: { preset: 'max7000' } },
    { set: { crossbarDensity: 0.15 } },
  ])('is the source, also after an edit, in case %#', async (flags) => {
    const first = onCpld(blif, flags);
    expect(await areEquivalent(blif, first.artifacts['routed.blif'])).toBe(true);
    expect(onCpld(blif, { ...flags, earlier: first })).toMatchObject({
      reroutedConnections: 0,
      artifacts: { config: first.artifacts.config },
    });
    const edited = editBlif(blif, 0.02, 1);
    expect(
      await areEquivalent(edited, onCpld(edited, { ...flags, earlier: first }).artifacts['routed.blif']),
    ).toBe(true);
  });

  it('keeps constants, buffers, lone registers and a clock that logic makes', async () => {
    const odd = `.model odd\n.inputs clk a b idle\n.outputs zero one a2 q r y y2\n.names zero\n.names one\n1\n.names a a2\n1 1
.latch a q re clk 1\n.latch one r re clk 0\n.names a b y\n10 1\n.names y y2\n1 1\n.end\n`;
    expect(await areEquivalent(odd, onCpld(odd).artifacts['routed.blif'])).toBe(true);
    const { artifacts, utilization } = onCpld(odd.replace('one r re clk', 'b r re y'));
    expect(artifacts['routed.blif']).toMatch(/^.latch r\$data r re y 0$/m);
    expect(utilization.plas.used).toBe(2);
  });

  it.each([{}, { isPal: true }, { hasFixedPins: true }])(
    'is the source on a generated array, in case %#',
    async (options) => {
      const plas = [1, 2, 3].map((seed) => randomPla(seed));
      const covers = plas.map((pla) =>
        new TwoLevel(networkFrom(pla, { file: 'a.pla' })).minimize(options.isPal, unmonitored),
      );
      const architecture = writeFabricFile({ kind: 'totem-pla', ...generateArray(covers, options, tools()) });
      // The last is none of the array's own, but has some of the terms of one.
      const { inputs, outputs, terms } = covers[0];
      const rows = terms
        .slice(2)
        .map(
          ({ literals, outputs: sums }) =>
            `${literals} ${outputs.map((_, at) => Number(sums.includes(at))).join('')}`,
        );
      const part = `.i ${inputs.length}\n.o ${outputs.length}\n.ilb ${inputs.join(' ')}\n.ob ${outputs.join(' ')}\n${rows.join('\n')}\n.e\n`;
      for (const pla of [...plas, part])
        expect(
          await areEquivalent(await readByAbc(pla), fromPla(pla, { architecture }).artifacts['routed.blif']),
        ).toBe(true);
      expect(faultOf(() => fromPla(randomPla(9, 30), { architecture }))).toMatchObject({
        code: 'does-not-fit',
        file: 'design.pla',
        line: expect.any(Number),
      });
      expect(faultOf(() => layOutBlif(blif, { architecture })).code).toBeOneOf([
        'unsupported',
        'does-not-fit',
      ]);
    },
  );

  it('is the source on a generated CPLD, whose crossbar is sparse', async () => {
    const texts = [blif, randomBlif(2, { luts: 30, lutSize: 3 })];
    const circuits = texts
      .map((text) => networkFrom(text))
      .map((network) => ({ network, plas: mapToPlas(network, USUAL_PLA, { mapper: 'auto' }, unmonitored) }));
    const full = chipFor(USUAL_PLA, circuits.map(needsOf));
    const chip = sparsest(full, circuits, tools());
    expect(programmableBits(chip)).toBeLessThan(0.7 * programmableBits(full));
    const architecture = writeFabricFile({ kind: 'totem-cpld', ...chip });
    for (const text of texts)
      expect(await areEquivalent(text, layOutBlif(text, { architecture }).artifacts['routed.blif'])).toBe(
        true,
      );
    expect(
      faultOf(() => layOutBlif(randomBlif(1, { luts: 90, lutSize: 3 }), { architecture })),
    ).toMatchObject({ code: 'does-not-fit', line: expect.any(Number) });
  });
});

describe('the checker of a fuse map', () => {
  function checkerOf(size, set) {
    const { artifacts, netlist, job } = onCpld(blif, { set });
    const chip = { size, ...job.fabric.size.counts };
    const claims = claimsOf(gatherLogic(netlist, 2, []));
    return {
      chip,
      text: artifacts.config,
      check: (text, on = chip) => compare(readFuses(on, text), netlist, claims),
    };
  }
  const { chip, text, check } = checkerOf(USUAL_PLA);
  const flip = (digit) => String(1 - digit);

  it.each([
    ['a line left out', /^(input|output|term|macrocell)/, () => ''],
    ['a literal', /^term \d+ -*[01]/, (line) => line.replace(/(?<=^term \d+ -*)[01]/, flip)],
    [
      'a polarity',
      /^macrocell/,
      (line) => line.replace(/plain|inverted/, (word) => (word === 'plain' ? 'inverted' : 'plain')),
    ],
    ['a power-up value', /^macrocell.* [01]$/, (line) => line.replace(/.$/, flip)],
    [
      'another track',
      /^(select|output|pla \d+) \d/,
      (line) => line.replace(/(?<=^(select|output|pla \d+) )\d+/, (track) => +track + 1),
    ],
    ['a row that there is not', /^term/, (line) => line.replace(/\d+/, '20')],
  ])('notices %s, wherever it is', (_, kind, damage) => {
    check(text);
    const lines = text.split('\n');
    const faults = lines.flatMap((line, at) =>
      kind.test(line) && at % 3 === 0
        ? faultOf(() => check(lines.with(at, damage(line)).join('\n'))).code
        : [],
    );
    expect([...new Set(faults)]).toEqual(['check-failed']);
  });

  it('notices a switch or a crosspoint that the chip lacks, and a term that cannot be borrowed', () => {
    const crossbar = range(chip.inputs + 5 * chip.plas).map(() => '0111111111');
    expect(faultOf(() => check(text, { ...chip, crossbar })).message).toMatch(/no switch leads/);
    const lone = {
      size: { inputs: 1, terms: 1, outputs: 1 },
      plas: 1,
      inputs: 1,
      outputs: 1,
      crosspoints: ['011'],
    };
    const fuses = (literal) => `input 0 a\npla 0\nselect 0\nterm 0 ${literal} 1\nmacrocell 0 y plain`;
    expect(readFuses(lone, fuses(1))).toHaveLength(2);
    expect(faultOf(() => readFuses(lone, fuses(0))).message).toMatch(/crosspoint/);
    const max = checkerOf(MAX_7000, { preset: 'max7000' });
    expect(
      faultOf(() => max.check(max.text, { ...max.chip, size: { ...MAX_7000, borrows: 0 } })).message,
    ).toMatch(/cannot have it/);
  });
});

describe('a .pla file', () => {
  const fusesOf = (text) => fromPla(text).artifacts.config;

  it.each([
    '# note\r\n.i 2\r\n.o 1\r\n.p 2\r\n01|1 # more\r\n1 0 4\r\n11 -\r\n.end\r\nanything',
    '.type fr\n.o 1\n.i 2\n01\n1\n101\n00 0\n2- ~',
    '.i 2\n.o 1\n.type r\n00 0\n11 0\n',
  ])('means the same however it is written, in case %#', (text) => {
    expect(fusesOf(text)).toBe(fusesOf('.i 2\n.o 1\n01 1\n10 1\n'));
  });

  it.each([
    ['', 1, /no .i line/],
    ['01 1', 1, /before the first row/],
    ['.i two', 1, /one whole number/],
    ['.i 2\n.i 2', 2, /twice/],
    ['.i 2\n.o 1\n0 1\n10 1', 3, /has 2 columns/],
    ['.i 2\n.o 1\n01 1\n100 1', 4, /has 4 columns/],
    ['.i 2\n.o 1\n01 1\n0x 1', 4, /not x/],
    ['.i 2\n.o 1\n.ilb a\n01 1', 3, /1 names/],
    ['.i 1\n.o 1\n.ilb a\n.ob a', 4, /Two columns/],
    ['.i 2\n.o 1\n.p 3\n01 1', 4, /ends after 1/],
    ['.mv 3 1 4 2', 1, /not supported/],
    ['.i 99999999', 1, /More than/],
  ])('is refused with its line, in case %#', (text, line, message) => {
    expect(faultOf(() => fromPla(text))).toMatchObject({
      file: 'design.pla',
      line,
      message: expect.stringMatching(message),
    });
  });
});

it('logic that cannot fit a size or a number of PLAs is named with its line', () => {
  const parity = '.model m\n.inputs a b\n.outputs odd\n\n.names a b odd\n01 1\n10 1\n.end\n';
  const line = expect.toBeOneOf([5, 6, 7]);
  expect(faultOf(() => onCpld(parity, { set: { plaTerms: 1 } }))).toMatchObject({
    code: 'does-not-fit',
    line,
    message: expect.stringMatching(/of odd/),
  });
  expect(faultOf(() => onCpld(blif, { set: { plas: 2 } }))).toMatchObject({
    code: 'does-not-fit',
    file: 'design.blif',
    message: expect.stringMatching(/can have 2/),
  });
});

describe('Totem-PLA', () => {
  const covers = [4, 5].map((seed) =>
    new TwoLevel(networkFrom(randomPla(seed, 20), { file: 'a.pla' })).minimize(false, unmonitored),
  );
  const bitsOf = (some, options) => programmableBits(generateArray(some, options, tools()));

  it('comes near the best for two circuits, and free pins do better', () => {
    const [fixed, least] = [bitsOf(covers, { hasFixedPins: true }), leastCrosspoints(covers)];
    expect([fixed >= least, fixed <= 1.02 * least, bitsOf(covers, {}) < fixed]).toEqual([true, true, true]);
  });

  it('needs no more for a circuit and its shuffled copy than for the circuit', () => {
    const copy = { ...covers[0], terms: shuffled(covers[0].terms, new Random(1)) };
    expect(bitsOf([covers[0], copy], { hasFixedPins: true })).toBe(bitsOf([covers[0]], {}));
  });

  it.each([
    [{ crosspoints: ['1'] }, /crosspoints: it must have/],
    [{ inputs: 1 }, /a pad for each/],
    [{ circuits: [{ inputs: [], outputs: [], terms: [] }] }, /circuits.0/],
    [{ kind: 'totem-cpld', crossbar: ['1'] }, /crossbar: it must have 11 rows/],
    [{ kind: 'other' }, /kind/],
  ])('refuses a damaged file with its line, in case %#', (change, message) => {
    const text = writeFabricFile({
      kind: 'totem-pla',
      ...generateArray(covers.slice(1), {}, tools()),
      ...change,
    });
    expect(faultOf(() => readFabricFile(text, 'a.json'))).toMatchObject({
      file: 'a.json',
      line: expect.any(Number),
      message: expect.stringMatching(message),
    });
  });
});

describe('Totem-CPLD', () => {
  it.each(['hill', 'refinement', 'regions', 'points'])(
    'finds the bottom of a bowl by %s, and asks for no size twice',
    async (name) => {
      const asked = [];
      const costOf = async ({ inputs, terms, outputs }) =>
        asked.push(`${inputs} ${terms} ${outputs}`) &&
        100 * (inputs - 13) ** 2 + (terms - 37) ** 2 / 10 + (outputs - 3) ** 2;
      expect(await searchSize(name, 1, costOf)).toMatchObject({
        size: { inputs: 13, terms: 37, outputs: 3 },
        evaluations: new Set(asked).size,
      });
      expect(asked).toEqual([...new Set(asked)]);
    },
  );

  it('spreads switches evenly, so that more sets of tracks route than by chance', () => {
    const [tuned, blind] = [false, true].map((isBlind) =>
      new Pattern(80, 12, 170).shuffle(new Random(1), unmonitored, isBlind).toRows(),
    );
    const spreadOf = (counts) => Math.max(...counts) - Math.min(...counts);
    expect(spreadOf(tuned.map((row) => row.replaceAll('0', '').length))).toBe(1);
    expect(spreadOf(range(12).map((pin) => tuned.filter((row) => row[pin] === '1').length))).toBe(1);
    expect(routableSets(tuned, 10, 2000)).toBeGreaterThan(routableSets(blind, 10, 2000));
    expect(smoothed(tuned).sort()).toEqual(tuned.toSorted());
  });
});
