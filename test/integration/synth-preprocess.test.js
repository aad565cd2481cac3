// Refit's preprocessor gives the text that Yosys's own gives, and places its faults.
import { afterAll, describe, expect, it } from 'vitest';
import { preprocess } from '../../dist/src/synth/verilog/preprocess.js';
import { list, tokenize } from '../../dist/src/synth/verilog/tokens.js';
import { describeWith } from '../support/judges.js';
import { Project, removeScratch, run } from '../support/project.js';

afterAll(removeScratch);

const INCLUDES = {
  'guarded.vh': '`ifndef GUARD\n`define GUARD\nwire once;\n`include "inner.vh"\n`endif\n',
  'inner.vh': '`define INNER 7 // no newline follows',
};

const findInclude = (name) => INCLUDES[name] && { file: name, text: INCLUDES[name] };
const ours = (text) => list(preprocess([{ file: 'design.v', text }], findInclude)[0]).text;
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
  'includes within includes': `$define FILE "guarded.vh"
    $include $FILE
    $include "guarded.vh"
    localparam A = $INNER;`,
}).map(([name, body]) => [name, `module top;\n${body.replaceAll('$', '`')}\nendmodule\n`]);

describeWith(['yosys'], "beside Yosys's preprocessor", () => {
  it.each(BODIES)('ours gives the same words for %s', async (_, text) => {
    const { folder } = Project.of({ ...INCLUDES, 'design.v': text });
    const { stdout } = await run('yosys', ['-p', 'read_verilog -sv -defer -ppdump design.v'], {
      cwd: folder,
    });
    const [, dump] = /after preprocessor --\n([^]*)-- END OF DUMP/.exec(stdout);
    expect(wordsOf(ours(text))).toEqual(wordsOf(dump.replace(/`file_(push \S+|pop)/g, '')));
  });
});

describe('the preprocessor', () => {
  it('drops what is not for synthesis, and keeps only the comments that Yosys reads', () => {
    const text = `a // synopsys translate_off\nb /* synthesis translate_on */
      c // synthesis full_case parallel_case\nd /* synthesis syn_keep=1 */ // synthesis ignores translate_off\ne`;
    expect(wordsOf(ours(text))).toEqual(['a', 'c', '/* synthesis full_case parallel_case */', 'd', 'e']);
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
