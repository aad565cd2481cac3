import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DesignError } from '../../../dist/src/base/diagnostic.js';
import { faultOf } from '../../support/flow.js';
import { read } from '../../support/sdc.js';

const CLOCKS = 'create_clock -period 10 clk; create_clock -name b -period 8 aux\n';
/** The text starts on line 2. */
const clocked = (text) => read(CLOCKS + text);
const namesOf = (objects) =>
  objects
    .map(({ name }) => name)
    .sort()
    .join(' ');
const warnedAt = (line, text) => expect.stringMatching(new RegExp(`^${line}: .*${text}`));

describe('a query', () => {
  it.each([
    ['clk', 'clk'],
    ['{u.first d[0]}', 'd[0] u.first'],
    ['[get_ports d[*]]', 'd[0] d[1]'],
    ['[get_port -quiet {d\\[1\\]} ?ux]', 'aux d[1]'],
    ['[get_cells u.*]', 'u.first u.second'],
    ['[get_registers u/first_reg]', 'u.first'],
    ['[get_cells -hier first]', 'u.first v.first'],
    ['[get_nets *.first]', 'u.first v.first'],
    ['[get_pins {u.first/CLK slow/Q}]', 'slow/Q u.first/C'],
    ['[get_clocks]', 'b clk half'],
    ['[get_clocks aux]', 'b'],
    ['[get_clocks -include_generated_clocks clk]', 'clk half'],
    ['[get_clocks -of_objects [get_cells {slow other}]]', 'b half'],
    ['[all_clocks]', 'b clk half'],
    ['[all_inputs]', 'aux clk d[0] d[1] spare'],
    ['[all_inputs -no_clocks]', 'd[0] d[1] spare'],
    ['[all_registers -cells -edge_triggered]', 'half other slow u.first u.second v.first'],
    ['[all_registers -clock b -clock_pins]', 'other/C'],
    ['[all_registers -clock half -output_pins]', 'slow/Q'],
    ['[remove_from_collection [all_inputs] {clk aux spare}]', 'd[0] d[1]'],
    ['[add_to_collection [get_clocks b] [get_cells slow]]', 'b slow'],
    ['[concat [get_cells slow] [list d[0] [get_clocks b]]]', 'b d[0] slow'],
  ])('%s finds %s', (query, names) => {
    const { exceptions, warned } = clocked(`set_false_path -from ${query}`);
    expect([namesOf(exceptions[0].from.objects), warned]).toEqual([names, []]);
  });

  it('finds ends, and gives them to a loop one by one', () => {
    const { exceptions } = clocked(
      'foreach end [concat [all_outputs] [all_registers -clock b -data_pins]] { set_false_path -to $end }',
    );
    expect(exceptions.map(({ to }) => namesOf(to.objects))).toEqual(['q', 'r', 's', 'other/D']);
  });

  it('warns of each name that matches nothing, and keeps the others', () => {
    const { exceptions, warned, hints } = clocked('set_false_path -to \\\n [get_cells {slow u.frist zzz*}]');
    expect(namesOf(exceptions[0].to.objects)).toBe('slow');
    expect(warned).toEqual(['3: No cell matches u.frist.', '3: No cell matches zzz*.']);
    expect(hints).toEqual(['Did you mean u.first?', expect.stringContaining('(* keep *)')]);
  });
});

describe('a clock', () => {
  const HALF = 'create_generated_clock -name c -source clk half';
  it.each([
    ['create_clock -name c -period 20ns -waveform {2 5} -comment {a b} half', [20, 2, 5]],
    ['set p 2.5; create_clock -name c -per [expr {$p * 2}]', [5, 0, 2.5]],
    ['create_clock -name c -period 4 -add clk', [4, 0, 2]],
    [`${HALF} -divide_by 2 -master_clock clk`, [20, 0, 10]],
    [`${HALF} -divide_by 2 -invert`, [20, 10, 20]],
    [`${HALF} -multiply_by 2 -duty_cycle 20`, [5, 0, 1]],
    [`${HALF} -divide_by 4 -phase 90`, [40, 10, 30]],
    [`${HALF} -edges {2 3 8}`, [30, 5, 10]],
    [`${HALF} -edges {1 3 5} -edge_shift {1 2 1}`, [20, 1, 12]],
    [`${HALF} -combinational`, [10, 0, 5]],
  ])('is made by %s', (text, [period, rise, fall]) => {
    const { waveformOf } = clocked(text);
    expect(waveformOf('c')).toEqual({ period, rise, fall });
    expect(waveformOf('clk').period).toBe(10);
  });
});

describe('a command', () => {
  it.each([
    ['set_false_path', { kind: 'false', setup: true, hold: true }],
    ['set_false_path -hold', { kind: 'false', setup: false, hold: true }],
    ['set_false_path -setup', { kind: 'false', setup: true, hold: false }],
    [
      'set_multicycle_path 3',
      { kind: 'multicycle', value: 3, setup: true, hold: true, countsLaunchCycles: false },
    ],
    ['set_multicycle_path -setup -start 2', { value: 2, setup: true, countsLaunchCycles: true }],
    ['set_multicycle_path 1 -hold', { value: 1, setup: false, hold: true, countsLaunchCycles: true }],
    ['set_multicycle_path 0 -hold -end', { value: 0, hold: true, countsLaunchCycles: false }],
    ['set_max_delay 4', { kind: 'delay', value: 4, setup: true, hold: false, ignoresLatency: false }],
    ['set_max_delay -datapath_only 4', { ignoresLatency: true, waivesHold: true }],
    ['set_max_delay -ignore_clock_latency 4', { ignoresLatency: true, waivesHold: false }],
    ['set_min_delay -.5', { kind: 'delay', value: -0.5, setup: false, hold: true }],
    ['set_false_path -rise_from clk', { from: { isFalling: false } }],
    [
      'set_false_path -through u.first -through mixed$1',
      { through: [[{ name: 'u.first' }], [{ name: 'mixed$1' }]] },
    ],
  ])('%s makes an exception', (text, exception) =>
    expect(clocked(`${text} -to slow`)).toMatchObject({
      exceptions: [{ ...exception, source: { line: 2 } }],
      warned: [],
    }),
  );

  it.each([
    [
      'set_clock_groups -name g -asynchronous -group {clk half} -group b',
      { clockGroups: [{ groups: [['clk', 'half'], ['b']], isExclusive: false }] },
    ],
    ...['logically_', 'physically_', ''].map((kind) => [
      `set_clock_groups -${kind}exclusive -group b`,
      { clockGroups: [{ groups: [['b']], isExclusive: true }] },
    ]),
    [
      'set_clock_uncertainty 0.2 clk',
      {
        uncertainties: [
          { value: 0.2, setup: true, hold: true, from: undefined, to: { objects: [{ name: 'clk' }] } },
        ],
      },
    ],
    [
      'set_clock_uncertainty -hold -rise_from clk -rise_to half 1',
      { uncertainties: [{ setup: false, from: { isFalling: false }, to: { isFalling: false } }] },
    ],
    [
      'set_units -time 1.0ns -capacitance pF; derive_pll_clocks; set_propagated_clock clk; current_design top; puts a',
      {},
    ],
  ])('reads %s', (text, constraints) => expect(clocked(text)).toMatchObject({ ...constraints, warned: [] }));

  it.each([
    [['-clock clk 2'], [['clk', false, 2, 2]]],
    [['-clock clk -max 2'], [['clk', false, undefined, 2]]],
    [['-clock clk -max 2', '-clock clk -min -1'], [['clk', false, -1, 2]]],
    [['-clock clk 2', '-clock clk 1'], [['clk', false, 1, 1]]],
    [['-clock clk -rise 2', '-clock clk -fall 1'], [['clk', false, 1, 2]]],
    [['-clock clk 2', '-clock b 1'], [['b', false, 1, 1]]],
    [
      ['-clock clk 2', '-clock clk -clock_fall -add_delay 1'],
      [
        ['clk', false, 2, 2],
        ['clk', true, 1, 1],
      ],
    ],
  ])('sets the port delays %j', (options, expected) => {
    const { inputDelays, outputDelays } = clocked(
      options.map((each) => `set_input_delay ${each} d[0]; set_output_delay ${each} q`).join('\n'),
    );
    for (const delays of [inputDelays.get('d[0]'), outputDelays.get('q')])
      expect(delays.map(({ clock, isFalling, min, max }) => [clock, isFalling, min, max])).toEqual(expected);
  });

  it.each([
    ['create_clock clk', 'needs a -period'],
    ['create_clock -period', '-period needs a value'],
    ['create_clock -period fast clk', 'must be a number, not fast'],
    ['create_clock -period 0 clk', 'period must be at least'],
    ['create_clock -period 5 -fast clk', 'has no option -fast'],
    ['create_clock -period 5 [get_keepers clk]', 'no command get_keepers'],
    ['create_clock -period 5 [get_clocks b]', 'cannot take the clock b'],
    ['create_generated_clock -divide_by 2 half', 'needs a -source'],
    ['create_generated_clock -source clk half', 'needs -divide_by'],
    ['create_generated_clock -source clk -divide_by 2', 'needs an argument'],
    ['create_generated_clock -source clk -divide_by 1.5 half', 'whole number from 1'],
    ['create_generated_clock -source {clk aux} -divide_by 2 half', '-source must be one'],
    ['create_generated_clock -source clk -divide_by 2 -edges {1 3 5} half', 'do not go together'],
    ['create_generated_clock -source clk -edges {1 3} half', '-edges takes three'],
    ['create_generated_clock -source clk -edges {3 1 5} half', 'must rise, and then fall'],
    ['create_generated_clock -source clk -divide_by 2 -edge_shift {1 1 1} half', '-edge_shift takes'],
    ['create_generated_clock -source clk -divide_by 2 -duty_cycle {} half', '-duty_cycle must be a number'],
    ['create_generated_clock -source aux -divide_by 2 half', 'is not made from aux'],
    ['create_generated_clock -source clk -master_clock b -divide_by 2 half', 'No master clock'],
    [
      'create_generated_clock -source clk -master_clock {clk b} -divide_by 2 half',
      '-master_clock takes one clock',
    ],
    [
      'create_clock -name c -add -period 4 clk; create_generated_clock -source clk -divide_by 2 half',
      'Several clocks',
    ],
    ['set_units -time ps', 'must be in nanoseconds'],
    ['set_clock_groups -group clk', 'needs -asynchronous'],
    ['set_clock_groups -asynchronous', 'needs a -group'],
    ['set_clock_uncertainty 1 -from clk', 'either clocks, or -from and -to'],
    ['set_input_delay -clock {clk b} 1 d[0]', '-clock takes one clock'],
    ['set_input_delay -clock clk 1', 'needs 2 arguments'],
    ['set_input_delay -clock clk 1 d[0] d[1]', 'a word too many: d[1]'],
    ['set_input_delay -clock clk -m 1 d[0]', 'has no option -m'],
    ['set_false_path', 'needs -from, -through or -to'],
    ['set_false_path -form clk', 'has no option -form'],
    ['set_false_path -from [get_prots clk]', 'no command get_prots'],
    ['set_false_path -from clk -from {}', '-from is given twice'],
    ['set_false_path -from clk -rise_from b', 'do not go together'],
    ['set_multicycle_path -1 -to slow', 'whole number from 0'],
    ['set_max_delay 1e99 -to slow', 'must be a number'],
  ])('refuses %s', (text, message) =>
    expect(faultOf(() => clocked(text))).toMatchObject({
      file: 'a.sdc',
      line: 2,
      message: expect.stringContaining(message),
    }),
  );

  it.each([
    ['set_load 1 [all_outputs]', 'set_load is ignored'],
    ['create_clock -period 5', 'no name, port or net is ignored'],
    ['create_clock -name c -period 5 [get_ports zzz]', 'No port matches zzz', 'it is on nothing'],
    ['create_clock -name b -period 5 aux', 'replaces the clock b of line 1'],
    ['create_clock -name c -period 5', 'The clock c times nothing'],
    ['create_generated_clock -source zzz -divide_by 2 half', 'matches zzz', 'it has no master'],
    [
      'set_input_delay -clock clk -source_latency_included 1 d[0]',
      'option -source_latency_included of set_input_delay is ignored',
      'not checked for the registers of b',
    ],
    ['set_input_delay -clock zzz 1 d[0]', 'No clock matches zzz', 'set_input_delay is ignored'],
    ['set_input_delay -clock clk 1 q', 'q is not an input'],
    [
      'set_output_delay -clock clk 1 q; set_output_delay -clock b 1 q',
      'replaces the delay of q from line 2',
      'not checked for the registers of clk',
    ],
    ['set_clock_uncertainty 1 {}', 'set_clock_uncertainty is ignored'],
    ['set_false_path -from [get_cells -nocase slow]', 'option -nocase of get_cells is ignored'],
    ['set_false_path -from other -to slow', 'covers no path'],
    ['set_false_path -from q', 'No path starts at q', 'covers no path'],
    ['get_clocks -of_objects d[0]', 'No clock reaches d'],
    ['all_registers -clock {}', 'all_registers finds nothing'],
  ])('warns of %s', (text, ...messages) =>
    expect(clocked(text).warned).toEqual(messages.map((message) => warnedAt(2, message))),
  );

  it('warns of a clock that a later one replaces, and of the delays that go with it', () =>
    expect(clocked('set_input_delay -clock b 1 d[0]\ncreate_clock -name c -period 5 aux').warned).toEqual([
      warnedAt(1, 'later clock on the same net replaces b'),
      warnedAt(2, 'the clock b is gone'),
    ]));

  it.each(['', '# nothing\n\n'])('warns of the empty file %j', (text) =>
    expect(read(text).warned).toEqual(['1: a.sdc has no constraints.']),
  );
});

describe('an exception with a list that is empty or is not read', () => {
  const LISTS = [
    '{}',
    'zzz',
    '[get_cells zzz*]',
    '[list]',
    '[remove_from_collection [get_cells slow] slow]',
    '[get_keepers slow]',
    '[get_cells -filter {a == b}]',
  ];
  const SIDES = { from: 'u.first', through: 'mixed$1', to: 'slow' };
  it.each(['set_false_path', 'set_max_delay 1', 'set_min_delay 1', 'set_multicycle_path 2'])(
    'is dropped by %s, never widened',
    (command) => {
      for (const list of LISTS)
        for (const side of Object.keys(SIDES)) {
          const options = Object.entries({ ...SIDES, [side]: list }).map(
            ([name, value]) => `-${name} ${value}`,
          );
          const { exceptions, warned } = clocked(`${command} ${options.join(' ')}`);
          expect(exceptions).toEqual([]);
          expect(warned.at(-1)).toEqual(warnedAt(2, `${command.split(' ')[0]} is ignored`));
        }
    },
  );
});

describe('a file that the first release read', () => {
  it.each([
    ['create_clock -period 20 [get_nets clk]', 'clk'],
    ['create_clock -period 20 [get_port {clk}] # the board', 'clk'],
    ['\ufeff# a\r\ncreate_clock \\\r\n -period 20 [get_ports {clk \\\r\n}] ;# b\r\n', 'clk'],
    ['create_clock -period 20 [get_ports half]', 'half'],
    ['create_clock -period 20 [get_nets mixed$1]', 'mixed$1'],
    ['create_clock -period 20 [get_ports clk aux]', 'clk'],
    ['create_clock -period 20 [get_ports {clk spare}]', 'clk'],
    ['create_clock -period 20 spare; create_clock -period 20 clk', 'clk'],
  ])('still has its clock: %j', (text, name) => {
    const { waveformOf, warned } = read(text);
    expect(waveformOf(name).period).toBe(20);
    expect(warned.filter((each) => !/times nothing/.test(each))).toEqual([]);
  });

  it.each(['-period 5', '-waveform {0 20}', '-waveform {0 2 4 6}'])(
    'still has its clock, with a warning, after %s',
    (option) => {
      const { waveformOf, warned } = read(`create_clock ${option} -period 20 clk`);
      expect(waveformOf('clk')).toEqual({ period: 20, rise: 0, fall: 10 });
      expect(warned).toEqual([warnedAt(1, option.split(' ')[0])]);
    },
  );

  it.each([
    'derive_clock_uncertainty',
    'set_time_format -unit ns -decimal_places 3',
    'set_property -dict {PACKAGE_PIN E3} [get_ports clk]',
    'proc a {} { puts $b }',
    'set_input_delay 2 [get_ports d[0]]',
    'set_input_delay -reference_pin aux -clock clk 2 d[0]',
    'set_false_path -from [get_keepers {u|first}]',
    'set_false_path -rise_from [get_ports d[0]]',
    'set_false_path -fall -to slow',
    'set_false_path -rise_through mixed$1',
    'set_false_path -to [get_pins -of_objects [get_cells slow]]',
    'set_false_path -to [get_cells -regexp {s.*}]',
    'set_false_path -to [get_clocks -of_objects slow h*]',
    'set_max_delay $::env(DELAY) -to slow',
    'set_clock_groups -asynchronous -allow_paths -group clk',
    'foreach a {1} b {2} { set_max_delay $a -to slow }',
  ])("still builds with another tool's %s", (text) => {
    const { warned, exceptions, clockGroups, inputDelays } = clocked(text);
    expect(warned).toEqual([warnedAt(2, ' is ignored')]);
    expect([...exceptions, ...clockGroups, ...inputDelays]).toEqual([]);
  });
});

describe('any text', () => {
  function expectReadOrRefused(text) {
    const lines = text.split(/\r\n?|\n/).length;
    try {
      for (const each of read(text).warned) expect(parseInt(each)).toBeLessThanOrEqual(lines);
    } catch (thrown) {
      if (!(thrown instanceof DesignError)) throw thrown;
      expect(thrown.diagnostics[0].file).toBe('a.sdc');
      expect(thrown.diagnostics[0].line).toBeLessThanOrEqual(lines);
    }
  }

  const oneOf = (text) => fc.constantFrom(...text.split(/\s+/));
  const name = oneOf('clk aux half b c d[0] q slow u.first mixed$1 spare slow/C half/Q slow/D * {} zzz');
  const list = fc.oneof(
    name,
    fc
      .tuple(oneOf('get_ports get_nets get_cells get_pins get_clocks list'), name)
      .map((words) => `[${words.join(' ')}]`),
    oneOf('[all_inputs] [all_outputs] [all_clocks] [all_registers]'),
  );
  const number = oneOf('1 2 2 3 7.5 0 -1 0.01 1e9');
  const join = (...parts) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? oneOf(part) : part)))
      .map((words) => words.join(' '));
  const maybe = (...parts) => fc.option(join(...parts), { nil: '', freq: 2 });
  const command = fc.oneof(
    join('create_clock', '-period', number, maybe('-name', name), maybe('-add'), maybe(list)),
    join(
      'create_generated_clock',
      '-source',
      list,
      '-divide_by -multiply_by',
      number,
      maybe('-name', name),
      maybe('-add -invert'),
      list,
    ),
    join(
      'set_input_delay set_output_delay',
      '-clock',
      list,
      maybe('-min -max -add_delay -clock_fall'),
      number,
      list,
    ),
    join(
      'set_max_delay set_min_delay set_multicycle_path',
      number,
      '-from -to -fall_to',
      list,
      maybe('-through', list),
    ),
    join('set_clock_groups', '-asynchronous', '-group', list, maybe('-group', list)),
    join('set_clock_uncertainty', number, list),
    join('get_clocks', '-of_objects', list),
  );

  it('of commands in any order gives constraints or a fault with a line', () =>
    fc.assert(
      fc.property(fc.array(command, { maxLength: 4 }), (commands) =>
        expectReadOrRefused(CLOCKS + commands.join('\n')),
      ),
      { seed: 5, numRuns: 300 },
    ));

  it('of scraps of Tcl gives constraints or a fault with a line', () => {
    const scrap = fc.oneof(
      oneOf(
        'set foreach expr lappend lindex concat a $a ${a} constructor __proto__ [ ] { } " \\ ; # ( ) , ** -',
      ),
      fc.constantFrom('\n', '\r', '\\\n', '\u2028'),
      command,
      list,
      number,
      fc.string({ maxLength: 3 }),
    );
    fc.assert(
      fc.property(fc.array(scrap, { maxLength: 8 }), fc.constantFrom(' ', ' ', ''), (scraps, gap) =>
        expectReadOrRefused(scraps.join(gap)),
      ),
      { seed: 5, numRuns: 300 },
    );
  });

  const loops = (body) =>
    `set l {${'1 '.repeat(1000)}}; foreach a $l {foreach b $l {foreach c $l {${body}}}}`;
  it.each(
    Object.entries({
      'nested brackets': '['.repeat(1e5),
      'nested parentheses': `expr ${'('.repeat(1e5)}`,
      'a row of signs': `expr ${'-'.repeat(1e5)}1`,
      'nested loops': `${'foreach a 1 {'.repeat(1000)}${'}'.repeat(1000)}`,
      'nested lists': 'set a 1;' + 'set a [list $a];'.repeat(100),
      'an expression that holds itself': 'set a {[expr $a]}; expr $a',
      'a text that doubles': 'set a 1;' + 'set a $a$a;'.repeat(100),
      'a list that doubles': 'set a [all_registers];' + 'set a [concat $a $a];'.repeat(100),
      'a list that grows': loops('lappend m 1'),
      'an empty loop': loops(''),
      'a loop of unknown commands': loops('set n [expr $c + [llength $l]]; x$n'),
      'a loop of clocks': loops('create_clock -period 1 clk; all_clocks'),
      'a loop of exceptions': loops('set_clock_uncertainty 1 clk'),
      'a query of many patterns': `get_cells {${'* '.repeat(5e5)}}`,
      'a query of many wrong names': `get_cells {${Array.from({ length: 1e5 }, (_, at) => `n${at}`).join(' ')}}`,
      'a long number': `create_clock -period ${'1'.repeat(1e6)}x clk`,
      'open variables': `set a "${'${'.repeat(2e5)}`,
      'a long file': ' '.repeat(3e6),
    }),
  )('is refused if it has %s', (_, text) =>
    expect(faultOf(() => read(text))).toMatchObject({ file: 'a.sdc', line: 1 }),
  );

  it('may have very long words', () => {
    const long = (text) => text.repeat(1.9e6 / text.length);
    for (const text of [
      `get_cells ${long('*')}`,
      `get_pins {${long('a/')}}`,
      `get_nets {${long('\\a')}}`,
      `puts a$${long('::')}`,
      `puts${long(' ')}`,
    ])
      expectReadOrRefused(text);
  });
});

describe('an exception that others override', () => {
  const overridden = (...lines) => clocked(lines.join('\n')).warned.filter((each) => /overridden/.test(each));

  it.each([
    ['set_max_delay 1 -datapath_only -from u.first -to v.first', 'set_false_path -from clk -to clk'],
    ['set_min_delay 1 -to v.first', 'set_false_path -hold -to v.first'],
    ['set_multicycle_path 2 -to v.first', 'set_false_path -to v.first'],
    ['set_multicycle_path 2 -to v.first', 'set_max_delay 5 -datapath_only -to v.first'],
    ['set_max_delay 1 -to v.first', 'set_max_delay 5 -to v.first'],
  ])('gets a warning: %s, under %s', (...lines) =>
    expect(overridden(...lines)).toEqual(['2: This exception is overridden on all its paths, by line 3.']),
  );

  it.each([
    ['set_max_delay 1 -to v.first', 'set_false_path -from u.first'],
    ['set_max_delay 1 -to v.first', 'set_false_path -hold -to v.first'],
    ['set_max_delay 1 -to v.first', 'set_max_delay 1 -to v.first'],
    ['set_false_path -to v.first', 'set_false_path -from clk'],
    ['set_multicycle_path 2 -setup -to v.first', 'set_multicycle_path 1 -hold -to v.first'],
    ['set_multicycle_path 2 -setup -to v.first', 'set_false_path -setup -to v.first'],
  ])('gets none while it has its way somewhere: %s, beside %s', (...lines) =>
    expect(overridden(...lines)).toEqual([]),
  );
});

it.each([
  ['set_output_delay -clock clk -max 1 -min 5 q', '5', 'a line for each number'],
  ['set_multicycle_path -setup 2 -hold 1 -to slow', '1', 'a line for each number'],
  ['set_input_delay -clock clk 1 d[0] d[1]', 'd[1]', 'names in braces'],
])('the advice for a word too many suits %s', (text, word, hint) =>
  expect(faultOf(() => clocked(text))).toMatchObject({
    message: expect.stringContaining(`too many: ${word}.`),
    hint: expect.stringContaining(hint),
  }),
);
