// Reading VTR architectures, and the islands that they give.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseXml } from '../../../../dist/daemon/project/research/xml.js';
import { DELAY_STRIDE } from '../../../../dist/src/fabric/fabric.js';
import { buildIsland } from '../../../../dist/src/research/fabrics/island/fabric.js';
import { altered, PRESETS } from '../../../../dist/src/research/fabrics/island/presets.js';
import { meets } from '../../../../dist/src/research/fabrics/island/switch-boxes.js';
import { readVtr } from '../../../../dist/src/research/fabrics/island/vtr/read.js';
import { prepare } from '../../../support/fabrics.js';
import { faultOf } from '../../../support/flow.js';
import { ROOT } from '../../../support/project.js';

fc.configureGlobal({ seed: 8 });

const text = readFileSync(`${ROOT}/examples/fabric/cluster.xml`, 'utf8');
const read = (xml) => readVtr(parseXml(xml, 'a.xml'));
const lineOf = (part) => text.slice(0, text.indexOf(part)).split('\n').length;
const picoseconds = (delays) =>
  JSON.parse(JSON.stringify(delays), (_, value) =>
    typeof value === 'number' ? Math.round(value * 1000) : value,
  );

describe('an architecture file', () => {
  it('gives the delays along its nested blocks', () => {
    const { delays, crossbar } = read(text);
    expect(picoseconds({ ...delays, ...crossbar })).toEqual({
      ...{
        lut: [150, 200, 250, 250],
        lutToOutput: 20,
        setup: 70,
        clockToOutput: 160,
        inputPad: 50,
        outputPad: 30,
      },
      ...{ input: 90, feedback: 60, output: 0 },
    });
  });

  it.each([
    ['<models/>', '<models><model name="adder"/></models>', 'unsupported', '<model name="adder">'],
    ['<models/>', '<noc/>', 'unsupported', '<noc>'],
    ['<corners', '<col type="pad"/><corners', 'unsupported', '<col>'],
    ['type="wilton"', 'type="custom"', 'unsupported', 'custom'],
    ['type="mux" R="500"', 'type="pass_gate" R="500"', 'unsupported', 'pass_gate'],
    ['<tile name="cluster"', '<tile height="2" name="cluster"', 'unsupported', 'height'],
    ['".latch"', '".subckt ram"', 'unsupported', '.subckt ram'],
    ['<models/>', '<!DOCTYPE a [<!ENTITY b "c">]>', 'unsupported', 'DOCTYPE'],
    ['input="cell.in"', 'input="cell.on"', 'bad-architecture', 'cell.on'],
    ['input="cell.in"', 'input="cell.in[2:0]"', 'bad-architecture', 'joins 3 pins to 4'],
    ['input_switch_name="tap"', 'input_switch_name="top"', 'bad-architecture', 'top'],
    ['Tdel="60e-12"', 'Tdel="fast"', 'bad-architecture', 'fast'],
    ['1 1 0 1', '1 1 1', 'bad-architecture', 'needs 4'],
    ['num_pb="5"', 'num_pb="5000000"', 'bad-architecture', 'num_pb'],
    ['</switchlist>', '</switches>', 'bad-architecture', 'switchlist'],
  ])('with %s as %s is refused on that line', (before, after, code, name) => {
    expect(faultOf(() => read(text.replace(before, after)))).toMatchObject({
      code,
      file: 'a.xml',
      line: lineOf(before),
      message: expect.stringContaining(name),
    });
  });

  it('is read or refused with a line, whatever word of it is changed', () => {
    const words = [...text.matchAll(/[\w.-]+/g)];
    const property = ({ index, 0: word }, other) => {
      try {
        buildIsland(
          read(text.slice(0, index) + other + text.slice(index + word.length)),
          { columns: 1, rows: 1, channelWidth: 4 },
          '',
        );
      } catch (thrown) {
        expect(thrown.diagnostics?.[0].line, thrown.stack).toBeGreaterThan(0);
      }
    };
    fc.assert(
      fc.property(
        fc.constantFrom(...words),
        fc.constantFrom('', '0', '7', '-1', '1e99', 'in', '__proto__', '<'),
        property,
      ),
      { numRuns: 200 },
    );
  });
});

describe('an island', () => {
  const size = { columns: 5, rows: 5, channelWidth: 8 };
  const isTrack = ({ fabric, classes }, wire) => classes[fabric.wires.class[wire]].length !== undefined;
  const isInland = ({ fabric }, wire) =>
    [0, 8, 16, 24].every((shift) => [2, 3, 4].includes((fabric.wires.box[wire] >> shift) & 0xff));
  const targetsOf = ({ fabric: { wires, switches } }, wire) => [
    ...switches.target.subarray(wires.firstSwitch[wire], wires.firstSwitch[wire + 1]),
  ];

  it.each(['subset', 'wilton', 'universal'])(
    'with %s boxes joins each wire end to three others',
    (switchBox) => {
      const pair = fc.uniqueArray(fc.nat(3), { minLength: 2, maxLength: 2 });
      fc.assert(
        fc.property(
          pair,
          fc.nat(8),
          ([from, to], track) =>
            meets(switchBox, to, from, meets(switchBox, from, to, track, 9), 9) === track,
        ),
      );
      for (const [direction, count] of [
        ['two-way', 6],
        ['one-way', 3],
      ]) {
        const chart = buildIsland(altered(PRESETS.challenge, { switchBox, direction }), size, '');
        const inland = [...chart.numbers.keys()].filter(
          (wire) => isTrack(chart, wire) && isInland(chart, wire),
        );
        const tracksFrom = (wire) => targetsOf(chart, wire).filter((next) => isTrack(chart, next));
        expect(new Set(inland.map((wire) => new Set(tracksFrom(wire)).size))).toEqual(new Set([count]));
        const keepsTrack = inland.every((wire) =>
          tracksFrom(wire).every((next) => chart.numbers[next] >> 1 === chart.numbers[wire] >> 1),
        );
        expect(keepsTrack).toBe(switchBox === 'subset');
      }
    },
  );

  it('gives each pin its share of the tracks, and each wire Elmore’s delay', () => {
    const chart = buildIsland(altered(read(text), { segments: '1' }), { ...size, channelWidth: 20 }, '');
    const { wires, switches } = chart.fabric;
    const inland = (name) =>
      [...wires.class.keys()].filter(
        (wire) => chart.classes[wires.class[wire]].name === name && isInland(chart, wire),
      );
    expect(new Set(inland('OPIN').map((pin) => targetsOf(chart, pin).length))).toEqual(new Set([0.3 * 20]));
    expect(
      new Set(inland('IPIN').map((pin) => switches.target.filter((wire) => wire === pin).length)),
    ).toEqual(new Set([0.4 * 20]));
    // Metal, the driver's own output, three switches and the tap, in femtofarads, behind 500 ohms and half of 100.
    const tapped = inland('CHANX').find((wire) => targetsOf(chart, wire).length > 3);
    const delay = switches.delay[(switches.info[switches.target.indexOf(tapped)] >> 16) * DELAY_STRIDE];
    expect(delay).toBeCloseTo(0.06 + 550 * (20 + 5 + 3 + 2) * 1e-6, 2.8);
  });
});

describe('a design for a fabric', () => {
  const body = '.model m\n.inputs a b c k\n.outputs y\n';
  it.each([
    [
      `${body}.names a b x y\n111 1\n`,
      {},
      { code: 'bad-netlist', line: 4, message: 'Nothing drives x, which this line reads.' },
    ],
    [`${body}.names a b c y\n11 1\n`, {}, { code: 'bad-netlist', line: 5 }],
    [`${body}.names a b c d\n111 1\n.latch d y fe k 0\n`, {}, { code: 'unsupported', line: 6 }],
    [`${body}.names a b y y\n111 1\n`, {}, { code: 'combinational-loop', line: 4 }],
    [`${body}.names a b c y\n111 1\n.subckt ram a=a\n`, {}, { code: 'unsupported', line: 6 }],
    [body, { device: 'hsra', set: { fcIn: 1 } }, { code: 'usage', message: 'hsra has no setting fcIn.' }],
    [body, { device: 'hx8k', placer: 'triptych' }, { code: 'usage' }],
    [body, { set: { direction: 'one-way', channelWidth: 7 } }, { code: 'usage' }],
    [body, { set: { columns: 125, channelWidth: 500 } }, { code: 'limit' }],
  ])('is refused in case %#', (blif, options, fault) => {
    expect(faultOf(() => prepare(blif, options))).toMatchObject(fault);
  });
});
