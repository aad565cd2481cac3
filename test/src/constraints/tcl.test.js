import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { wildcardMatcher } from '../../../dist/src/base/wildcards.js';
import { parseScript } from '../../../dist/src/constraints/tcl-syntax.js';
import { Interpreter, textOf } from '../../../dist/src/constraints/tcl.js';
import { faultOf } from '../../support/flow.js';

const { raw } = String;

/** The words of each `say`, and the warnings. `must` is a command that is never left out. */
function run(text) {
  const [said, warnings] = [[], []];
  const say = ({ values }) => void said.push(values.map(textOf).join('|'));
  new Interpreter({ say, must: say }, ['must'], warnings).run(parseScript(text, { file: 'a', line: 1 }));
  return { said, warned: warnings.map(({ line, message }) => `${line}: ${message}`) };
}

describe('Tcl', () => {
  it.each([
    ['say a {b c} "d e"; say {}', ['a|b c|d e', '']],
    ['# say a\nsay b ;# say c\nsay d # say e', ['b', 'd']],
    ['say a \\\n  b\\\nc \\ \n d', ['a|b|c|d']],
    [raw`say {a {b} $c [d]} \$e \[f\] g\ h`, ['a {b} $c [d]|$e|[f]|g h']],
    ['set a 1; set b $a$a; say $b ${b}x "$b $a" [set a] $', ['11|11x|11 1|1|$']],
    ['set ::a 1; set b 2; set c(k) 3; say $a $::b $c(k)', ['1|2|3']],
    ['set i 3; say d[0] d[*] d[$i] d[1].e[2]', ['d[0]|d[*]|d[3]|d[1].e[2]']],
    ['set b 1; say a$b a$c d[0]$1', ['a1|a$c|d[0]$1']],
    [
      'say [llength {a {b c} "d e"}] [llength [list a {b c}]] [llength [concat a {b c}]] [llength {}]',
      ['3|2|3|0'],
    ],
    ['set l {a {b c} d}; say [lindex $l 1] [lindex $l end] [lindex $l end-2] [lindex $l 3]', ['b c|d|a|']],
    ['lappend l a; lappend l {b c} d; say [llength $l] [lindex $l 1]', ['3|b c']],
    ['say [lindex {{a \\\nb} c} 0] [lindex "a {b" end]', ['a  b|{b']],
    ['foreach a {1 2} {foreach b [list x y] {say $a$b}}', ['1x', '1y', '2x', '2y']],
    ['set a 0; foreach {a b} {1 2 3} {say $a $b}', ['1|2', '3|']],
    ['foreach_in_collection a {} {say $a}; say end', ['end']],
  ])('reads %j', (text, said) => expect(run(text)).toEqual({ said, warned: [] }));

  it.each([
    ['1 + 2 * 3', '7'],
    ['{($a + 1) * -2}', '-10'],
    ['$a/2.0', '2.0'],
    ['{[llength {a b}] - 8 - 1}', '-7'],
    ['2 ** 3 ** 2', '512'],
    ['-7 % 3', '2'],
    ['1e3 / 8', '125.0'],
    ['double(1) / $a', '0.25'],
    ['min(3, 1.5, 2) + max(1, 2)', '3.5'],
    ['int(-1.5) + round(-2.5) + abs(-1)', '-3'],
    ['floor(1.5) + ceil(1.5) + sqrt(4) + pow(2, 3)', '13.0'],
  ])('works out %s', (text, value) =>
    expect(run(`set a 4; say [expr ${text}]`)).toEqual({ said: [value], warned: [] }),
  );

  it('warns where whole numbers lose a fraction', () =>
    expect(run('\nsay [expr 1000 / 48] [expr 8 / 2]')).toEqual({
      said: ['20|4'],
      warned: ['2: In Tcl, 1000 / 48 is 20. Write 1000.0 / 48 to keep the fraction.'],
    }));

  it.each([
    ['say [say a', 'A [ is not closed'],
    ['say a]', 'A ] closes nothing'],
    ['say {a\n\n', 'A { has no partner'],
    ['say a}', 'A } has no partner'],
    ['say "a', 'A " has no partner'],
    ['say $a', 'variable a is not set'],
    ['say [lenght a]; say [llenght a]', 'no command l'],
    ['must [exec a]', 'no command exec'],
    ['must $::env(A)', 'is not set'],
    ['set', 'set takes a name and a value'],
    ['lindex {a} first', 'first is no index'],
    ['foreach a {1}', 'foreach takes'],
    ['foreach {} {1} {}', 'needs a variable'],
    ['expr 1 +', 'ends too soon'],
    ['expr 1 2', 'cannot have 2'],
    ['expr 10ns', 'cannot have ns'],
    ['expr 1 / (1 / 0)', 'no finite value'],
    ['expr max(1, sqrt(-1))', 'no finite value'],
    ['expr abs(1, 2)', 'abs takes one value'],
    ['expr pow(2)', 'pow takes two values'],
  ])('refuses %j at its line', (text, message) =>
    expect(faultOf(() => run(`say \\\n a\n${text}`))).toMatchObject({
      file: 'a',
      line: 3,
      message: expect.stringContaining(message),
    }),
  );

  it('counts lines inside a loop, and warns once of each', () => {
    expect(run('foreach a \\\n {1 2} {\n say $a\n source b\n}')).toEqual({
      said: ['1', '2'],
      warned: ['4: source is ignored.'],
    });
    expect(faultOf(() => run('foreach_in_collection a \\\n {1} {\n\n say $b\n}')).line).toBe(4);
  });

  it('does not look inside a command that it leaves out', () =>
    expect(run('if {$a} {\n say [b]\n}\nexec say $c\nsay d')).toEqual({
      said: ['d'],
      warned: ['1: if is ignored.', '4: exec is ignored.'],
    }));

  it.each([
    'set a 1; set a [exec b]',
    'set a 1; set a [expr {$a > 0 ? 2 : 3}]',
    'set a 1; set a [expr {log(2)}]',
    'set a 1; lappend a [exec b]; lappend a 2',
    'set a $::env(A)',
    'source other.tcl',
  ])('leaves out what needs the variable of %j', (text) => {
    const { said, warned } = run(`${text}\nsay $a\nsay b`);
    expect(said).toEqual(['b']);
    expect(warned[0]).toMatch(/^1: .* is ignored/);
    expect(warned.at(-1)).toBe('2: The variable a is not set. So say is ignored.');
    expect(faultOf(() => run(`${text}\nmust $a`)).line).toBe(2);
  });
});

describe('a wildcard', () => {
  it('matches what the same regular expression does', () => {
    const textOver = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
    fc.assert(
      fc.property(textOver('ab[**?'), textOver('aab[*'), (pattern, name) => {
        const expression = pattern
          .replaceAll('[', raw`\[`)
          .replaceAll('*', '.*')
          .replaceAll('?', '.');
        expect(wildcardMatcher(pattern)(name)).toBe(new RegExp(`^${expression}$`).test(name));
      }),
      { seed: 5, numRuns: 3000 },
    );
  });

  it('ends however many stars it has', () =>
    expect(wildcardMatcher(`${'*a'.repeat(200)}b`)('a'.repeat(400))).toBe(false));
});
