import { describe, expect, it } from 'vitest';
import { missedConstraints } from '../../../dist/daemon/compile/reports/misses.js';
import { implement, NO_CONSTRAINTS } from '../../support/flow.js';
import { NetlistBuilder } from '../../support/netlists.js';
import { read } from '../../support/sdc.js';

/** The lines start at line 2. `d[0]` also feeds a register of another clock, whose warning is left out. */
const warned = (...lines) =>
  read(['create_clock -period 10 clk', ...lines].join('\n')).warned.filter(
    (each) => !/registers of/.test(each),
  );

describe('a line of port delays warns once', () => {
  it.each([
    'set_output_delay -clock clk 1 [get_ports d[*]]',
    'foreach port [get_ports d[*]] { set_output_delay -clock clk 1 $port }',
  ])('of the wrong direction in %s', (line) =>
    expect(warned(line)).toEqual(['2: d[0], d[1] are not outputs, and get no output delay.']),
  );

  it('of the delays that it replaces', () =>
    expect(
      warned('set_input_delay -clock clk 1 d[*]', 'set_input_delay -clock clk -clock_fall 1 d[*]'),
    ).toEqual(['3: This replaces the delay of d[0], d[1] from line 2.']));

  it.each([
    ['set_input_delay -clock clk -min 1 d[*]', '-max input delay for d[0], d[1], so setup'],
    [
      'foreach n {0 1} { set_input_delay -clock clk -max 1 d\\[$n\\] }',
      '-min input delay for d[0], d[1], so hold',
    ],
    ['set_output_delay -clock clk -min 1 q', '-max output delay for q, so setup'],
    ['set_output_delay -clock clk -max 1 q; set_false_path -setup -to q', '-min output delay for q, so hold'],
    [
      'set_input_delay -clock clk -max 2 d[*]; set_input_delay -clock clk -min 1 d[0]',
      '-min input delay for d[1], so hold',
    ],
  ])('of the check that %s leaves out', (line, missing) =>
    expect(warned(line)).toEqual([`2: There is no ${missing} is not checked there.`]),
  );
});

it.each([
  'set_output_delay -clock clk -min 1 q',
  'set_output_delay -clock clk -clock_fall -add_delay -min 1 q',
  'set_false_path -hold -to q',
  'set_min_delay 1 -to q',
])('a -max delay needs no warning beside %s', (line) =>
  expect(warned('set_output_delay -clock clk -max 2 q', line)).toEqual([]),
);

describe('a miss at a port names the line of the delay that counts', () => {
  /** `a` has the short path to a register, and `b` the long one. The lines start at line 2. */
  function blamed(lines) {
    const builder = new NetlistBuilder();
    const [clk, a, b] = ['clk', 'a', 'b'].map((name) => builder.port('input', name));
    const late = [1, 2, 3, 4, 5, 6].reduce((net) => builder.lut([net], 1), b);
    builder.port('output', 'p', builder.register(clk, a));
    builder.port('output', 'q', builder.register(clk, late));
    const text = ['create_clock -period 20 clk', ...lines].join('\n');
    const { timing } = implement(builder, {
      constraints: { ...NO_CONSTRAINTS, sdc: { file: 'a.sdc', text } },
    });
    return missedConstraints(timing, false).map(({ hint }) =>
      Number(/constraint at a.sdc:(\d+)/.exec(hint)[1]),
    );
  }

  it.each([
    [3, 'set_input_delay -clock clk -max 1 {a b}', 'set_input_delay -clock clk -max 30 a'],
    [3, 'set_output_delay -clock clk 1 {p q}', 'set_output_delay -clock clk -max 30 q'],
    [3, 'set_input_delay -clock clk -min 9 a', 'set_input_delay -clock clk -max 30 a'],
    [2, 'set_input_delay -clock clk -max 30 a', 'set_input_delay -clock clk -max -add_delay 1 a'],
    [3, 'set_input_delay -clock clk -max 30 a', 'set_input_delay -clock clk -max 30 b'],
    [2, 'set_input_delay -clock clk -max 30 b', 'set_input_delay -clock clk -max 30 a'],
  ])('line %i of %s; %s', (line, ...lines) => expect(blamed(lines)).toEqual([line]));
});

it.each([
  ['input', 'd[*]', 'd[0], d[1]'],
  ['output', 'q', 'q'],
])(
  'a -min %s delay above the -max gets a warning, unless a later line mends it',
  (direction, ports, names) => {
    const lines = ['-max 1', '-min 9', '-max 9'].map(
      (bound) => `set_${direction}_delay -clock clk ${bound} ${ports}`,
    );
    expect(warned(...lines.slice(0, 2))).toEqual([
      `3: The -min ${direction} delay of ${names}, from line 3, is above the -max, from line 2.`,
    ]);
    expect(warned(...lines)).toEqual([]);
  },
);
