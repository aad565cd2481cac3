// Refit's preprocessor gives the text that Yosys's own gives, and places its faults.
import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { preprocess } from '../../../../dist/src/synth/verilog/preprocess.js';
import { list, tokenize } from '../../../../dist/src/synth/verilog/tokens.js';
import { macroText } from '../../../support/hierarchies/macros.js';
import { describeWith } from '../../../support/judges.js';
import { Project, removeScratch, run } from '../../../support/project.js';
import { seeds } from '../../../support/synth/seeds.js';

afterAll(removeScratch);

const INCLUDES = {
  'guarded.vh': '`ifndef GUARD\n`define GUARD\nwire once;\n`include "inner.vh"\n`endif\n',
  'inner.vh': '`define INNER 7 // no newline follows',
};

function ours(text, includes = INCLUDES) {
  const findInclude = (name) => includes[name] && { file: name, text: includes[name] };
  return list(preprocess([{ file: 'design.v', text }], findInclude)[0]).text;
}

/** Yosys dumps the text before it parses it. */
async function theirs(text, includes = INCLUDES) {
  const { folder } = Project.of({ ...includes, 'design.v': text });
  const script = 'tee -o dump.txt read_verilog -sv -defer -ppdump design.v';
  await run('yosys', ['-q', '-p', script], { cwd: folder }).catch(() => undefined);
  const [, dump] = /after preprocessor --\n([^]*)-- END OF DUMP/.exec(
    readFileSync(`${folder}/dump.txt`, 'utf8'),
  );
  return dump.replace(/`file_(push \S+|pop)/g, '');
}

const wordsOf = (text) => tokenize(text, '').map((token) => token.text);

/** `$` stands for a backtick. */
const BODIES = Object.entries({
  'nested conditions': `$define A
    $ifdef B wire b; $ifdef A wire ba; $else wire bn; $endif
    $elsif A wire a; $ifndef A wire n; $elsif SYNTHESIS wire s; $else wire e; $endif
    $else wire neither; $endif
    $undef A
    $ifdef A wire still; $endif`,
  'arguments with brackets, strings and macros': `$define PAIR(a, b) {a, b}
    $define WIDTH 8
    wire [$WIDTH-1:0] w = $PAIR($PAIR(f(1, 2), x[1]), "a, b") + $WIDTH'd3;`,
  'continued lines and comments': `$define TWO(a) \\
      wire a; /* $NOT_A_MACRO */ \\
      wire other; // $NOR_THIS
    $TWO(one) localparam TEXT = "$TWO // /*";`,
  'pasting and defaults': `$define NAME(stem, end_ = low) stem$$_$$end_
    wire $NAME(a, high), $NAME(b);`,
  'a macro that is redefined, empty or used by another': `$define OUTER ($INNER + 1)
    $define INNER 1
    $define NOTHING
    localparam A = $OUTER;
    $undef INNER
    $define INNER 2
    localparam $NOTHING B = $OUTER;`,
  'an argument that is a macro, in quotes and in a file name': `$define QUOTE(x) $"x$"
    $define STEM inner
    $define FILE(stem) $"stem.vh$"
    $include $FILE($STEM)
    localparam A = $QUOTE($STEM);`,
  'pasting that makes a keyword, or has an empty side': `$define JOIN(a, b) a$$b
    $JOIN(wi, re) $JOIN(, left), $JOIN(right, );`,
  'a macro that names another with arguments': `$define ADD(a, b) a + b
    $define PLUS $ADD
    localparam A = $PLUS(1, 2);`,
  'includes within includes': `$define FILE "guarded.vh"
    $include $FILE
    $include "guarded.vh"
    localparam A = $INNER;`,
}).map(([name, body]) => [name, `module top;\n${body.replaceAll('$', '`')}\nendmodule\n`]);

describeWith(['yosys'], "beside Yosys's preprocessor", () => {
  it.each(BODIES)('ours gives the same words for %s', async (_, text) => {
    expect(wordsOf(ours(text))).toEqual(wordsOf(await theirs(text)));
  });

  it.each(seeds(40))('ours gives the same words for random text %i', async (seed) => {
    const { text, includes } = macroText(seed);
    expect(wordsOf(ours(text, includes))).toEqual(wordsOf(await theirs(text, includes)));
  });
});

describe('the preprocessor', () => {
  it('drops what is not for synthesis, and keeps only the comments that Yosys reads', () => {
    const text = `a // synopsys translate_off\nb /* synthesis translate_on */
      c // synthesis full_case parallel_case\nd /* synthesis syn_keep=1 */ // synthesis ignores translate_off\ne`;
    expect(wordsOf(ours(text))).toEqual(['a', 'c', '/* synthesis full_case parallel_case */', 'd', 'e']);
  });

  it('takes a comment that only begins like translate_off for a plain one', () => {
    expect(wordsOf(ours('a // synthesis translate_off is not used here\nb'))).toEqual(['a', 'b']);
  });

  it('passes over an undefined macro that is not for synthesis', () => {
    expect(wordsOf(ours('// synthesis translate_off\n`GONE\n// synthesis translate_on\na'))).toEqual(['a']);
  });

  it("ends an escaped name that is a macro's argument", () => {
    expect(wordsOf(ours('`define NEXT(x) x+1\n`NEXT(\\a[0] )'))).toEqual(['\\a[0]', '+', '1']);
  });

  it.each([
    ['\n`GONE', 'The macro `GONE is not defined.'],
    ['\n`ifdef A', '`ifdef has no `endif.'],
    ['\n`else', '`else has no `ifdef.'],
    ['\n/* open', 'This comment never ends.'],
    ['`define F(a, b) a\n`F(1)', 'The macro `F needs a value for b.'],
    ['`define F `F\n`F', 'More than 64 nested includes or macros.'],
  ])('places the fault in %j', (text, message) => {
    const diagnostics = [expect.objectContaining({ message, file: 'design.v', line: 2 })];
    expect(() => ours(text)).toThrow(expect.objectContaining({ diagnostics }));
  });
});
