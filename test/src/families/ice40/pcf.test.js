import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readPcf } from '../../../../dist/src/families/ice40/pcf.js';
import { acceptsOrExplains, faultOf } from '../../../support/flow.js';

fc.configureGlobal({ seed: 2 });

describe('pin files', () => {
  it('take options before and after the pin, and comments anywhere', () => {
    const { constraints, warnings } = readPcf(
      'set_io -pullup yes -nowarn a[3] b12 # left\n\tset_io b 7 -io_std SB_LVCMOS#x\nset_frequency clk 48.5\n',
      'a.pcf',
    );
    expect(constraints.pins.get('a[3]')).toMatchObject({ pin: 'b12', pullUp: true, isOptional: true });
    expect(constraints.pins.get('b')).toMatchObject({ pin: '7', source: { line: 2 } });
    expect(constraints.frequencies.get('clk').mhz).toBe(48.5);
    expect(warnings).toMatchObject([{ line: 2 }]);
  });

  it.each(['set_io a', 'set_io -pullup maybe a 1', 'set_io x 2', 'set_frequency clk fast', 'LOCATE a 1'])(
    'refuse "%s" with its line',
    (line) => {
      expect(faultOf(() => readPcf(`set_io x 1\n${line}\n`, 'a.pcf'))).toMatchObject({
        file: 'a.pcf',
        line: 2,
      });
    },
  );

  it('never crash on a jumble of their own words', () => {
    const word = fc.constantFrom(
      'set_io',
      'set_frequency',
      '-pullup',
      '-pullup_resistor',
      '-nowarn',
      '-io_std',
      'yes',
      'a',
      '1',
      '#',
      '\n',
    );
    fc.assert(
      fc.property(fc.array(word), (words) => acceptsOrExplains(() => readPcf(words.join(' '), 'a.pcf'))),
      { numRuns: 1000 },
    );
  });
});
