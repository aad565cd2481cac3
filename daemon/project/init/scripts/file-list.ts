// Reads a list of sources as simulators take it, from a `.f` file or a command line.
import path from 'node:path';
import { checkLimit } from '../../../../src/base/limits.js';
import { hasWildcard } from '../../../../src/base/wildcards.js';
import { isRtlilFile } from '../../../../src/netlist/file-kinds.js';
import { UNKNOWN } from './disk.js';
import type { Findings, Place } from './findings.js';

/** Adds a macro that is written as `NAME` or `NAME=VALUE`. */
export function addDefine(findings: Findings, text: string, place: Place): void {
  const [, name, value] = /^([^=]*)(?:=([^]*))?$/.exec(text)!;
  findings.addValue('define', name, value ?? true, place);
}

/** Adds a source, or all that a pattern matches. */
export function addSources(findings: Findings, pattern: string, place: Place): void {
  const matches = hasWildcard(pattern) ? findings.disk.glob(pattern, place.cwd) : [];
  for (const file of matches.length > 0 ? matches : [pattern]) findings.addPath('files', file, place);
}

/** Flags that Refit has a setting for. A value follows at once, or after `=`, or is the next word. */
const FLAG = /^(\+incdir\+|\+define\+|\+libext\+|-[yIDG]|-[fFvs]$|--?top(?:-module)?(?==|$))=?(.*)$/s;
const SOURCE_FILE = /\.(s?vh?|ys)$/i;

export const isSourceName = (name: string): boolean => SOURCE_FILE.test(name) || isRtlilFile(name);

/** A word, and where a path in it starts from. */
export interface Argument {
  word: string;
  placeOf(name: string): Place;
}

/** Reads the sources and flags of a simulator or of slang. `cwd` is the folder that it runs in. */
export function readArguments(findings: Findings, words: Argument[], cwd: string, depth = 0): void {
  const { disk } = findings;
  for (let at = 0; at < words.length; at++) {
    const { word, placeOf } = words[at];
    const [, flag, attached] = FLAG.exec(word) ?? [];
    const operand = flag && (attached || (words[++at]?.word ?? ''));
    const values = flag?.startsWith('+') ? operand.split('+').filter(Boolean) : [operand];
    if (flag === '+incdir+' || flag === '-I')
      for (const each of values) findings.addPath('include', each, placeOf(each));
    else if (flag === '+define+' || flag === '-D')
      for (const each of values) addDefine(findings, each, placeOf(''));
    else if (flag === '-G') {
      const [name, ...value] = operand.split('=');
      findings.addValue('parameters', name, value.join('='), placeOf(''));
    } else if (flag === '-y') findings.addPath('libraries', operand, placeOf(operand));
    else if (flag === '-v') addSources(findings, operand, placeOf(operand));
    else if (flag === '-f' || flag === '-F') {
      checkLimit('nested build scripts', depth, placeOf('').source);
      const inner = path.resolve(placeOf(operand).cwd, operand);
      if (disk.exists(inner)) readFileList(findings, inner, cwd, depth + 1);
      else findings.warn(`There is no ${operand}, so its sources are left out.`, placeOf(''));
    } else if (/^-(s|-?top.*)$/.test(flag))
      for (const key of ['listedTop', 'parametersOf']) findings.set(key, operand, placeOf(''));
    else if (!/^[-+]/.test(word)) addSources(findings, word, placeOf(word));
    else if (!flag) {
      // An unknown flag's value is told from a source by its name.
      const next = words[at + 1]?.word ?? '-';
      const hasValue = word[0] === '-' && !/^[-+]/.test(next) && !isSourceName(next) && !hasWildcard(next);
      const whole = hasValue ? `${word} ${words[++at].word}` : word;
      findings.warn(`${whole} is left out, since Refit has no such setting.`, placeOf(''));
    }
  }
}

/** A path in a list starts from the list's own folder, unless the file is only found from `cwd`. */
export function readFileList(findings: Findings, file: string, cwd: string, depth = 0): void {
  const { disk } = findings;
  const lines = (disk.read(file) ?? '')
    .replace(/(?<=^|\s)\/\*[^]*?(\*\/|$)/g, (comment) => comment.replace(/.+/g, ' '))
    .split('\n');
  const words = lines.flatMap((text, at) =>
    (text.replace(/(^|\s)(\/\/|#).*/, '').match(/"[^"]*"|\S+/g) ?? []).map((word): Argument => ({
      word: word.replace(/^"(.*)"$/, '$1').replace(/\$(\w+|[({]\w+[)}])/g, UNKNOWN),
      placeOf(name) {
        const isOnlyInCwd =
          !disk.exists(path.resolve(file, '..', name)) && disk.exists(path.resolve(cwd, name));
        return {
          cwd: isOnlyInCwd ? cwd : path.dirname(file),
          source: { file: disk.nameOf(file), line: at + 1 },
        };
      },
    })),
  );
  readArguments(findings, words, cwd, depth);
}
