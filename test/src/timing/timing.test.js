import { describe, expect, it } from 'vitest';
import { pack } from '../../../dist/src/families/ice40/pack/pack.js';
import { clockElementsOf } from '../../../dist/src/timing/delays.js';
import { Timing } from '../../../dist/src/timing/timing.js';
import { chipOf, NO_CONSTRAINTS } from '../../support/flow.js';
import { NetlistBuilder } from '../../support/netlists.js';

// From IceStorm's table for the HX1K, through the quickest pin.
const [LAUNCH, LUT, SETUP] = [0.64, 0.3156, 0.2174];
const WIRE = 1;

/** Each path is `[launching clock, LUTs, capturing clock, type of the capturing register]`. */
function analyse(paths, constraints = NO_CONSTRAINTS) {
  const builder = new NetlistBuilder();
  const ports = Object.fromEntries(['a', 'b', 'd'].map((name) => [name, builder.port('input', name)]));
  paths.forEach(([from, luts, to, type], index) => {
    let signal = builder.register(ports[from], ports.d);
    for (let lut = 0; lut < luts; lut++) signal = builder.lut([signal], 1, builder.net(`p${index}.${lut}`));
    builder.port('output', `q${index}`, builder.register(ports[to], signal, undefined, type));
  });
  const { design, timing: setup } = pack(chipOf('hx1k'), builder, constraints);
  const timing = new Timing(design, { setup });
  const delay = new Float32Array(design.connections.count).fill(WIRE);
  // With no delay on their wires, the clocks reach all registers together.
  clockElementsOf(setup.network).pins.forEach((isClock, pin) => isClock && (delay[pin] = 0));
  timing.update(delay);
  const clock = (name) => timing.clocks.findIndex((candidate) => candidate.name === name);
  const criticality = (name) =>
    timing.criticality[design.nets.firstConnection[design.nets.name.indexOf(name)]];
  return { timing, design, clock, criticality, period: (name) => timing.period[clock(name)] };
}

/** The last LUT shares its register's cell. */
const lengthOf = (luts) => LAUNCH + luts * WIRE + (luts - 1) * LUT + SETUP;

describe('static timing', () => {
  it('gives each clock the longest path from it back to it', () => {
    const { period } = analyse([
      ['a', 3, 'a'],
      ['a', 2, 'a'],
      ['b', 5, 'b'],
      ['a', 9, 'b'],
    ]);
    expect(period('a')).toBeCloseTo(lengthOf(3), 2);
    expect(period('b')).toBeCloseTo(lengthOf(5), 2);
  });

  it('gives a path between opposite edges half the period', () => {
    expect(
      analyse([
        ['a', 3, 'a'],
        ['a', 2, 'a', 'SB_DFFN'],
      ]).period('a'),
    ).toBeCloseTo(2 * lengthOf(2), 2);
  });

  it('rates connections by their slack, and lists the worst path', () => {
    const { criticality, timing, design, clock } = analyse([
      ['a', 6, 'a'],
      ['a', 3, 'a'],
    ]);
    expect(criticality('p0.1')).toBeCloseTo(1, 4);
    expect(criticality('p1.1')).toBeCloseTo(lengthOf(3) / lengthOf(6), 2);
    const { edges } = timing.analysisOf('setup').trace(timing.criticalEndOf(clock('a')));
    const { edgeTo, stateNode } = timing.setup.paths;
    expect(edges.map((edge) => design.nets.name[stateNode[edgeTo[edge]]])).toEqual([
      'p0.0',
      'p0.1',
      'p0.2',
      'p0.3',
      'p0.4',
    ]);
  });

  it('holds each clock to its own constraint', () => {
    const frequencies = new Map([['a', { mhz: 400 }]]);
    const { timing, criticality } = analyse(
      [
        ['a', 3, 'a'],
        ['b', 9, 'b'],
      ],
      { ...NO_CONSTRAINTS, frequencies, defaultMHz: 10 },
    );
    expect(timing.missed()).toEqual(['a']);
    expect(
      timing.slackOf(
        timing.groups.find(({ name, launch, capture }) => name === 'a' && !launch.isPort && !capture.isPort),
        'setup',
      ),
    ).toBeCloseTo(2.5 - lengthOf(3), 2);
    expect(criticality('p0.1')).toBeGreaterThan(criticality('p1.1'));
  });
});
