import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DesignError } from '../../../dist/src/base/diagnostic.js';
import { frequenciesIn, readClockScript } from '../../../dist/src/constraints/clocks.js';
import { faultOf } from '../../support/flow.js';

fc.configureGlobal({ seed: 5 });

const readFrequencies = (text, file, warnings) => frequenciesIn({ file, text }, warnings);

function read(reader, text) {
  const warnings = [];
  const clocks = [...reader(text, 'a', warnings)].map(([name, { mhz, source }]) => [name, mhz, source.line]);
  return { clocks, warned: warnings.map(({ line }) => line) };
}

describe('an SDC file for a fabric with ideal clocks', () => {
  it('gives clocks on ports and nets, however Tcl spells them', () => {
    const text = String.raw`# clocks
create_clock -name sys -period 20 -waveform {0 10} [get_ports {clk}]
create_clock -period "10.0" \
  [get_nets pll.out[1]]; create_clock -period 8ns [get_ports {a\[0\] b}]
set_false_path -from [get_clocks sys]
`;
    expect(read(readFrequencies, text)).toEqual({
      clocks: [
        ['clk', 50, 2],
        ['pll.out[1]', 100, 3],
        ['a[0]', 125, 4],
        ['b', 125, 4],
      ],
      warned: [5],
    });
  });

  it.each([
    'create_clock -name virtual -period 5',
    'create_generated_clock -source a -divide_by 2 b',
    'set_input_delay -clock a 1 b',
    'set_output_delay -clock a 1 [all_outputs]',
    'set_clock_groups -asynchronous -group a',
    'set_clock_uncertainty 1 a',
    'set_max_delay 1 -to [get_pins -hierarchical b/D]',
  ])('warns of %s', (line) => {
    const { clocks, warned } = read(
      readFrequencies,
      `set p 4; create_clock -period [expr $p * 2] a\n${line}`,
    );
    expect(clocks).toEqual([['a', 125, 1]]);
    expect(new Set(warned)).toEqual(new Set([2]));
  });

  it('keeps the later of two clocks on a net', () => {
    const text =
      'create_clock -name c -period 10 a\ncreate_clock -period 5 b\ncreate_clock -name d -period 4 b';
    expect(read(readFrequencies, text).clocks).toEqual([
      ['a', 100, 1],
      ['b', 250, 3],
    ]);
  });

  it.each([
    'create_clock [get_ports a]',
    'create_clock -period $p a',
    'create_clock -period 5 [get_ports a',
    'create_clock -period 5 {a',
    'create_clock -period 5 -fast a',
    ']',
    '['.repeat(1e5),
  ])('refuses a malformed line with its number (%#)', (line) =>
    expect(faultOf(() => read(readFrequencies, `\n${line}\n`))).toMatchObject({ file: 'a', line: 2 }),
  );
});

describe('a --pre-pack script', () => {
  it('gives its addClock lines, and warns of each other statement', () => {
    const text = `import os\n# ctx.addClock("old", 1)\nctx.addClock("clk", 48)\nctx.addClock( 'usb' , 12.5 ) # full speed\n`;
    expect(read(readClockScript, text)).toEqual({
      clocks: [
        ['clk', 48, 3],
        ['usb', 12.5, 4],
      ],
      warned: [1],
    });
  });

  it.each(['ctx.addClock("clk", 2 * 24)', '    ctx.addClock("clk", 24)'])(
    'refuses %s, which only running would settle',
    (line) => {
      expect(faultOf(() => read(readClockScript, `\n${line}`))).toMatchObject({ line: 2 });
    },
  );
});

it.each([readFrequencies, readClockScript])(
  '%o gives positive frequencies or a fault with a line, whatever the text',
  (reader) => {
    const word = fc.constantFrom(
      ...'create_clock -period -name get_ports ctx.addClock( "a" , ) 5 -1 0 [ ] { } " \\ ; # a'.split(' '),
      '\n',
      ' ',
    );
    fc.assert(
      fc.property(
        fc.array(fc.oneof({ weight: 9, arbitrary: word }, { weight: 1, arbitrary: fc.string() }), {
          maxLength: 30,
        }),
        fc.constantFrom('', ' '),
        (words, gap) => {
          try {
            for (const [, mhz] of read(reader, words.join(gap)).clocks) expect(mhz).toBeGreaterThan(0);
          } catch (thrown) {
            expect(thrown).toBeInstanceOf(DesignError);
            expect(thrown.diagnostics[0].line).toBeGreaterThan(0);
          }
        },
      ),
      { numRuns: 2000 },
    );
  },
);
