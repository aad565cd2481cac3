// Reads clock frequencies from an SDC file, and from a script written for nextpnr's --pre-pack. Neither is run.
import { type Diagnostic, fail, type SourceLocation, warning } from '../base/diagnostic.js';

export type Frequencies = Map<string, { mhz: number; source: SourceLocation }>;

/** A word of Tcl: text, or the words of a command in brackets. */
type Word = string | Word[];

const MOST_NESTING = 16;
/** A comment, a continued line, braces, quotes, a bracket, the end of a command, or a bare word with its indices. */
const TCL_TOKEN = /#.*|\\\n|\{[^{}]*\}|"[^"\n]*"|[[\]\n;]|(?:\\.|\[[\d*]+\]|[^\s[\];{}"\\])+|\S/g;

function* commandsOf(text: string, file: string): Generator<{ words: Word[]; source: SourceLocation }> {
  let line = 1;
  let source = { file, line };
  const open: Word[][] = [[]];
  for (const [token] of `${text}\n`.matchAll(TCL_TOKEN)) {
    const refuse = (what: string): never => fail('bad-constraint', what, source);
    if (open[0].length === 0) source = { file, line };
    line += token.split('\n').length - 1;
    if (token === '[') {
      const inner: Word[] = [];
      open.at(-1)!.push(inner);
      if (open.push(inner) > MOST_NESTING) refuse(`Brackets may nest ${MOST_NESTING} deep at most.`);
    } else if (token === ']') {
      if (open.length === 1) refuse('A ] closes nothing.');
      open.pop();
    } else if (token === '\n' || token === ';') {
      if (open.length > 1) refuse('A [ is not closed.');
      if (open[0].length > 0) yield { words: open[0].splice(0), source };
    } else if (/^[{}"\\]$/.test(token)) {
      refuse(`A ${token} has no partner.`);
    } else if (!/^(#|\\\n)/.test(token)) {
      open.at(-1)!.push(token.replace(/^[{"]|[}"]$/g, '').replace(/\\(.)/g, '$1'));
    }
  }
}

function namesOf(word: Word, source: SourceLocation): string[] {
  const [getter, ...names] = typeof word === 'string' ? ['get_ports', word] : word;
  if (!/^get_(port|net)s?$/.test(String(getter)) || names.some((name) => typeof name !== 'string'))
    fail('bad-constraint', 'A clock must be named with get_ports or get_nets.', source);
  return names.join(' ').match(/\S+/g) ?? [];
}

export function readSdc(text: string, file: string, warnings: Diagnostic[]): Frequencies {
  const frequencies: Frequencies = new Map();
  for (const { words, source } of commandsOf(text, file)) {
    const [command] = words.splice(0, 1);
    if (command !== 'create_clock') {
      warnings.push(
        warning(
          'bad-constraint',
          `${String(command).slice(0, 40)} is ignored: only create_clock is read.`,
          source,
        ),
      );
      continue;
    }
    const names: string[] = [];
    let period = NaN;
    for (let at = 0; at < words.length; at++) {
      const word = words[at];
      if (word === '-period') period = Number(String(words[++at]).replace(/ns$/, ''));
      else if (word === '-name' || word === '-waveform' || word === '-comment') at++;
      else if (typeof word !== 'string' || !word.startsWith('-')) names.push(...namesOf(word, source));
      else if (word !== '-add')
        fail('bad-constraint', `create_clock has no option ${word.slice(0, 40)}.`, source);
    }
    const mhz = 1000 / period;
    if (!(mhz > 0 && mhz < Infinity))
      fail('bad-constraint', 'create_clock needs a -period in nanoseconds.', source);
    if (names.length === 0)
      warnings.push(warning('bad-constraint', 'A clock on no port or net is ignored.', source));
    for (const name of names) frequencies.set(name, { mhz, source });
  }
  return frequencies;
}

const ADD_CLOCK = /^ctx\.addClock\(\s*(["'])([^"']+)\1\s*,\s*([\d.e+]+)\s*\)\s*(#.*)?$/;

export function readClockScript(text: string, file: string, warnings: Diagnostic[]): Frequencies {
  const frequencies: Frequencies = new Map();
  text.split('\n').forEach((line, index) => {
    const source = { file, line: index + 1 };
    const [, , name, figure] = ADD_CLOCK.exec(line.trimEnd()) ?? [];
    const mhz = Number(figure);
    if (mhz > 0 && mhz < Infinity) frequencies.set(name, { mhz, source });
    else if (line.includes('addClock') && !/^\s*#/.test(line))
      fail('bad-constraint', 'This script is read, not run. Write: ctx.addClock("NET", MHZ)', source);
    else if (!/^\s*(#|$)/.test(line))
      warnings.push(warning('bad-constraint', 'This line is not run: only ctx.addClock is read.', source));
  });
  return frequencies;
}
