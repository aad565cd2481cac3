import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DesignError } from '../../../dist/src/base/diagnostic.js';
import { readClockScript, readSdc } from '../../../dist/src/constraints/clocks.js';
import { faultOf } from '../../support/flow.js';

fc.configureGlobal({ seed: 5 });

function read(reader, text) {
  const warnings = [];
  const clocks = [...reader(text, 'a', warnings)].map(([name, { mhz, source }]) => [name, mhz, source.line]);
  return { clocks, warned: warnings.map(({ line }) => line) };
}

describe('an SDC file', () => {
  it('gives clocks on ports and nets, however Tcl spells them', () => {
    const text = String.raw`# clocks
create_clock -name sys -period 20 -waveform {0 10} [get_ports {clk}]
create_clock -period "10.0" \
  [get_nets pll.out[1]]; create_clock -period 8ns [get_ports {a\[0\] b}]
set_false_path -from [get_clocks sys]
`;
    expect(read(readSdc, text)).toEqual({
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
    'create_clock [get_ports a]',
    'create_clock -period $p a',
    'create_clock -period 5 [get_ports a',
    'create_clock -period 5 {a',
    'create_clock -period 5 [get_pins a]',
    'create_clock -period 5 -fast a',
    ']',
    '['.repeat(1e5),
  ])('refuses a malformed line with its number (%#)', (line) =>
    expect(faultOf(() => read(readSdc, `\n${line}\n`))).toMatchObject({ file: 'a', line: 2 }),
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

it.each([readSdc, readClockScript])(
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
