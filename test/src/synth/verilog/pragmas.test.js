// Comments that other tools obey get few warnings, and none that would set bits is lost in the count.
import { expect, it } from 'vitest';
import { ECP5 } from '../../../../dist/src/families/ecp5/family.js';
import { preprocess } from '../../../../dist/src/synth/verilog/preprocess.js';

function warningsOf(files) {
  const warnings = [];
  const sources = Object.entries(files).map(([file, text]) => ({ file, text }));
  preprocess(sources, () => undefined, undefined, warnings, ECP5.technology.attributes);
  return warnings;
}
const said = (files) => warningsOf(files).map(({ file, line, message }) => `${file}:${line}: ${message}`);

it('gives each file one warning, with a count', () => {
  const ram = 'ram r () /* synthesis MEM_LPC_FILE="r.lpc" */;\n// exemplar attribute r MEM_LPC_FILE r.lpc\n';
  expect(said({ 'a.v': `\n${ram.repeat(50)}`, 'b.v': 'wire w /* synthesis  syn_keep = 1 */;' })).toEqual([
    'a.v:2: The comment "synthesis MEM_LPC_FILE" is read as a plain comment. So are 99 more in this file.',
    'b.v:1: The comment "synthesis syn_keep" is read as a plain comment.',
  ]);
});

it('keeps apart a comment that would leave code out', () =>
  expect(said({ 'a.v': '/* synthesis syn_keep=1 */\n// pragma translate_off\n' })).toEqual([
    expect.stringMatching(/^a.v:2: .*"pragma translate_off"/),
    expect.stringMatching(/^a.v:1: .*"synthesis syn_keep"/),
  ]));

it("names each of a PLL's settings that a comment holds, and shows the attribute to write", () => {
  const [lost, others, ...rest] = warningsOf({
    'pll.v': `EHXPLLL pll ()
      /* synthesis FREQUENCY_PIN_CLKOP="100.0" */
      /* synthesis NOTE="KVCO=1" ICP_CURRENT="5"
         lpf_resistor = 16 */;
      // exemplar attribute pll ICP_CURRENT 5
      // exemplar attribute pll LPF_CAPACITOR 2`,
  });
  expect(lost).toMatchObject({
    line: 3,
    message: expect.stringContaining('ICP_CURRENT, LPF_RESISTOR, LPF_CAPACITOR from'),
    hint: expect.stringContaining('(* ICP_CURRENT="5", LPF_RESISTOR="16", LPF_CAPACITOR="2" *)'),
  });
  expect([others.line, rest]).toEqual([2, []]);
});

it('says nothing of comments in text that is left out', () =>
  expect(said({ 'a.v': '`ifdef NO\n/* synthesis ICP_CURRENT="5" */\n`endif' })).toEqual([]));
