// The reader of Makefiles must list the commands that GNU make would run, and must run none.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { ScriptDisk } from '../../../../dist/daemon/project/init/scripts/disk.js';
import { shellWithMake } from '../../../../dist/daemon/project/init/scripts/make.js';
import { DesignError } from '../../../../dist/src/base/diagnostic.js';
import { describeWith } from '../../../support/judges.js';
import { Project, removeScratch } from '../../../support/project.js';

afterAll(removeScratch);

const FILES = {
  'a.v': '',
  'b.v': '',
  'rtl/c.v': '',
  'rtl/d.sv': '',
  'each.sh': 'for file in $*\ndo\n  echo "read ${file}"\ndone\nfor file in "$@"; do echo $file.x; done\n',
  'rules.mk': 'HERE := $(lastword $(MAKEFILE_LIST))\n',
};
/** The Makefiles below run `tool`. Under the real make it prints its arguments, each in brackets. */
const TOOL = '#!/bin/sh\nprintf "[%s]" "$@"; echo\n';

function followed(project, args = '') {
  const shell = shellWithMake(new ScriptDisk(project.folder), []);
  shell.runLine(`make ${args}`, project.folder, { file: 'test', line: 1 });
  return shell.commands.filter(({ program }) => program === 'tool');
}

function expectLikeMake(Makefile, args = '') {
  const project = Project.of({ ...FILES, Makefile, 'bin/tool': TOOL });
  const ours = followed(project, args).map(({ args }) => `[${args.join('][')}]`);
  const env = { PATH: `${project.path('bin')}:${process.env.PATH}` };
  const output = execFileSync('sh', ['-c', `chmod +x bin/tool; make -s -B ${args}`], {
    cwd: project.folder,
    env,
    encoding: 'utf8',
  });
  expect(ours, Makefile).toEqual(output.split('\n').filter((line) => line.startsWith('[')));
  return ours;
}

describeWith(['make'], 'against make', () => {
  it.each([
    [
      'the kinds of assignment',
      'A = $(B) x\nB := 1\nC := $(A)\nB += 2\nB ?= 3\nD ?= $(B)\nall:\n\ttool $(A) , $(C) , ${D}',
    ],
    [
      'the command line',
      'A = 1\nA += 2\noverride B = 3\nall:\n\ttool $A $B $(origin A) $(origin Z)',
      'A=7 B=8',
    ],
    [
      'conditions',
      'B = x\nifeq ($(B), y)\nA = 1\nelse ifneq "$(B)" "x"\nA = 2\nelse\n  ifdef B\nA = 3\n  endif\nendif\nall:\nifndef Q\n\ttool $A\nelse\n\ttool no\nendif',
    ],
    [
      'comments and joined lines',
      'A = a \\\n   b # c\nB = \\#d\nall: # x\n\t@tool $A \\\n\t "$B" # e\n\n# f\n\t-tool g',
    ],
    [
      'pattern rules',
      'all: a.bin\n%.json: %.v b.v\n\ttool $< $^ $@ $*\n%.json: %.nope\n\ttool no\n%.bin: %.json | a.v\n\ttool $^\na.bin: b.v',
    ],
    [
      'patterns in folders',
      'all: rtl/c.o out/b.x\n%.o: %.v\n\ttool $< $(@D) $(@F) $*\nout/%.x: %.v\n\ttool $<',
    ],
    ['static patterns', 'O = a.o b.o\nall: $(O)\n$(O): %.o: %.v ; tool $< $(O:.o=.v) $(O:%.o=x/%)'],
    ["a target's own variables", 'F = 1\nall: F += 2\nall: x\n\ttool $F\nx: G = $F 3\nx:\n\ttool $G'],
    [
      'define, call and eval',
      'define rule\n$1.o: $1.v\n\ttool $$< $2\nendef\nall: a.o b.o\n$(foreach n,a b,$(eval $(call rule,$n,k$n)))',
    ],
    [
      'includes and wildcards',
      'include rules.mk\n-include no.mk\nall: rtl/*.v\n\ttool $(HERE) $^ $(wildcard *.v */*.sv no.v) rtl/?.*',
    ],
    [
      'an include that it writes',
      'all:\n\ttool $(X)\ninclude made.mk\nmade.mk:\n\techo "X = \\$$(words a b)" > $@\n\techo X += 3 >> $@',
    ],
    ['VPATH', 'VPATH = no:rtl\nall: c.v a.v\n\ttool $^'],
    ['the default goal', 'a:\n\ttool a\nb:\n\ttool b\n.DEFAULT_GOAL := b'],
    ['make within make', 'all:\n\t$(MAKE) -f Makefile inner V=2\ninner:\n\ttool $V $(MAKECMDGOALS)'],
    [
      'simple programs',
      "B = ice-x\nall:\n\ttool $(shell echo $B | tr a-z\\- A-Z_) $(sort $(shell find rtl -name '*v')) `basename rtl/c.v .v`",
    ],
    [
      'quotes and lists',
      `all:\n\tX='a  b'; tool "$$X" $$X 'q "r";' \\$$ "" 2>&1 && (cd rtl; tool *.v); tool *.v`,
    ],
    [
      'files that make writes',
      'all: list\n\ttool $(strip $(file <list)) `cat list`\nlist:\n\t$(file >$@,old)$(file >$@)\n\t$(foreach V,a b,$(file >>$@,read $V,x))',
    ],
    [
      'loops',
      'all:\n\tfor a in 1 *.v; do for b in x y; do tool $$a $$b; done; done; tool end\n\tfor a in p q; do echo $$a; done > list; tool `cat list`',
    ],
    ["a script's arguments and output", 'all:\n\tsh each.sh a.v b.v > list\n\ttool `cat list`'],
  ])('%s', (_, text, args) => expect(expectLikeMake(`${text}\n`, args).length).toBeGreaterThan(0));

  it('random expressions', () => {
    const words = fc
      .array(fc.constantFrom('a.v', 'rtl/c.v', 'x/', 'b', '$(L)', '$(E)', '$(L:.v=.o)'), { maxLength: 4 })
      .map((each) => each.join(' '));
    const pattern = fc.constantFrom('%.v', 'rtl/%', 'b', '%');
    const call = (name, ...parts) => fc.tuple(...parts).map((each) => `$(${name} ${each.join(',')})`);
    const { text } = fc.letrec((tie) => ({
      text: fc.oneof(
        { maxDepth: 3 },
        words,
        ...'dir notdir suffix basename sort strip words firstword lastword'
          .split(' ')
          .map((name) => call(name, tie('text'))),
        ...['filter', 'filter-out'].map((name) => call(name, pattern, tie('text'))),
        ...['addprefix', 'addsuffix', 'findstring'].map((name) =>
          call(name, fc.constantFrom('p', '.v'), tie('text')),
        ),
        call('patsubst', pattern, fc.constantFrom('%.o', 'z'), tie('text')),
        call('subst', fc.constantFrom('.v', '/'), fc.constantFrom('', '_'), tie('text')),
        call('wordlist', fc.integer({ min: 1, max: 3 }), fc.nat(3), tie('text')),
        call('join', tie('text'), tie('text')),
        call('if', call('strip', tie('text')), tie('text'), tie('text')),
        call('foreach', fc.constant('L'), tie('text'), tie('text')),
      ),
    }));
    const lines = fc.sample(text, { seed: 3, numRuns: 300 }).map((each) => `\ttool is ${each}\n`);
    expect(expectLikeMake(`L = a.v rtl/d.sv\nall:\n${lines.join('')}`)).toHaveLength(300);
  });
});

it('runs nothing and writes nothing', () => {
  const project = Project.of({
    Makefile: 'X := $(shell touch one)\nY != touch two\nall:\n\ttouch three; echo x > four\n\ttool $X',
  });
  expect(followed(project)).toMatchObject([{ args: ['\ufffd'], source: { file: 'Makefile', line: 5 } }]);
  expect(readdirSync(project.folder)).toEqual(['Makefile']);
});

it.each([
  ['a variable that refers to itself', 'A = $(A) x\nall:\n\ttool $A'],
  ['a file that includes itself', 'include Makefile'],
  ['a text that doubles', `A := xxxxxxxx\n${'A := $A$A\n'.repeat(60)}`],
  ['loops within loops', `all:\n\t${'for a in 1 2 3 4 5 6 7 8 9; do '.repeat(12)}a=1${'; done'.repeat(12)}`],
  ['make that calls itself with ever new words', 'all:\n\t$(MAKE) N=x$N'],
])('stops at %s, with its line', (_, Makefile) =>
  expect(() => followed(Project.of({ Makefile }))).toThrow(
    expect.objectContaining({ diagnostics: [expect.objectContaining({ code: 'limit', file: 'Makefile' })] }),
  ),
);

it('ends on any text with no fault but a limit', () => {
  const pieces = [
    '$(',
    ')',
    '${',
    '}',
    '$',
    ':',
    '=',
    ':=',
    '\n',
    '\n\t',
    '\\',
    ' ',
    ',',
    '%',
    'A',
    'all',
    '#',
    ';',
    '|',
    '"',
    "'",
    '`',
    '(',
    '>',
  ];
  const words =
    'ifeq else endif define endef include call eval foreach shell if word make cd tr find -C echo file for in do done'.split(
      ' ',
    );
  const project = Project.of({});
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...pieces, ...words.map((word) => `${word} `)), {
        maxLength: 40,
        size: 'max',
      }),
      (parts) => {
        project.write('Makefile', `all: A\n\t${parts.join('')}`);
        try {
          expect(followed(project)).toEqual([]);
        } catch (thrown) {
          if (!(thrown instanceof DesignError)) throw thrown;
        }
      },
    ),
    { seed: 4, numRuns: 1500 },
  );
});
