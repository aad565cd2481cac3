// Splits the text of a Tcl script into commands and words. It evaluates nothing.
import { fail, type SourceLocation } from '../base/diagnostic.js';

/** `isInName` marks a `$` in the middle of a word, where it may also be part of a Verilog name. */
export type Part = string | { variable: string; isInName?: boolean } | { script: Command[] };

export interface Word {
  /** Literal text, variables and commands in brackets, to be joined. */
  readonly parts: readonly Part[];
  readonly line: number;
}

export interface Command {
  readonly words: readonly Word[];
  readonly source: SourceLocation;
}

export const MOST_NESTING = 32;
const VARIABLE = /\$(?:\{([^{}\n]*)\}|((?:\w+|::)+(?:\([^()\n]*\))?))/y;
const SPACE = /(?:[^\S\n]|\\[^\S\n]*\n)+/y;
const PLAIN_IN_QUOTES = /[^"$[\\]+/y;
const PLAIN_IN_WORD = /[^\s;$[\]\\{}"]+/y;

class Parser {
  private at = 0;
  /** The command that is being read, which is the one to blame for a fault. */
  private source: SourceLocation;

  constructor(
    private readonly text: string,
    private readonly file: string,
    private line: number,
  ) {
    this.source = { file, line };
  }

  /** Reads commands up to the end of the text, or at a `depth` above 0 up to a closing bracket. */
  script(depth: number): Command[] {
    if (depth > MOST_NESTING) this.refuse(`Brackets may nest ${MOST_NESTING} deep at most.`);
    const commands: Command[] = [];
    let words: Word[] = [];
    for (;;) {
      this.take(SPACE);
      if (this.text[this.at] === '#') this.take(/[^\n]*/y);
      if (depth === 0 && words.length === 0) this.source = { file: this.file, line: this.line };
      const next = this.text[this.at];
      if (next !== undefined && !'\n;]'.includes(next)) {
        words.push(this.word(depth));
        continue;
      }
      if (words.length > 0) commands.push({ words, source: { file: this.file, line: words[0].line } });
      words = [];
      if (next === undefined && depth > 0) this.refuse('A [ is not closed.');
      if (next === ']' && depth === 0) this.refuse('A ] closes nothing.');
      this.take(/[^]/y);
      if (next === undefined || next === ']') return commands;
    }
  }

  /** Reads text with variables and commands in it, up to the first character that is neither those nor `plain`. */
  parts(plain: RegExp, depth: number): Part[] {
    const parts: Part[] = [];
    for (;;) {
      const text = this.take(plain)?.[0] ?? this.take(/\\(\S|[^\S\n](?![^\S\n]*\n))/y)?.[1];
      const isInName = /[\w\]]/.test(this.text[this.at - 1] ?? '');
      const variable = text === undefined ? this.take(VARIABLE) : undefined;
      if (text !== undefined) parts.push(text);
      else if (variable)
        parts.push({ variable: variable[1] ?? variable[2], isInName: isInName && !variable[1] });
      else if (this.take(/\$/y)) parts.push('$');
      else if (this.take(/\[/y)) parts.push({ script: this.script(depth + 1) });
      else if (plain !== PLAIN_IN_WORD && this.take(SPACE)) parts.push(' ');
      else return parts;
    }
  }

  private word(depth: number): Word {
    const { line } = this;
    if (this.text[this.at] === '{') return { parts: [this.braced()], line };
    const isQuoted = this.take(/"/y) !== undefined;
    const parts = this.parts(isQuoted ? PLAIN_IN_QUOTES : PLAIN_IN_WORD, depth);
    if (isQuoted && !this.take(/"/y)) this.refuse('A " has no partner.');
    if (!isQuoted && parts.length === 0) this.refuse(`A ${this.text[this.at]} has no partner.`);
    return { parts, line };
  }

  private braced(): string {
    const start = this.at + 1;
    for (let open = 0; ;) {
      const [token] = this.take(/[{}]|\\[^]?|[^{}\\]+/y) ?? this.refuse('A { has no partner.');
      open += token === '{' ? 1 : token === '}' ? -1 : 0;
      if (open === 0) return this.text.slice(start, this.at - 1);
    }
  }

  private take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text) ?? undefined;
    for (const end = this.at + (match?.[0].length ?? 0); this.at < end; this.at++)
      if (this.text[this.at] === '\n') this.line++;
    return match;
  }

  private refuse(message: string): never {
    return fail('bad-constraint', message, this.source);
  }
}

/** `start` is where the text begins. */
export const parseScript = (text: string, start: SourceLocation): Command[] =>
  new Parser(text, start.file, start.line).script(0);

/** The parts of a text in which variables and commands are to be replaced, such as the braces of `expr`. */
export const parseParts = (text: string, start: SourceLocation): Part[] =>
  new Parser(text, start.file, start.line).parts(/[^$[\\]+/y, 0);

/** The elements of a Tcl list. A brace with no partner is plain text. */
export function splitList(list: string): string[] {
  if (!/[{}"\\]/.test(list)) return list.match(/\S+/g) ?? [];
  const text = list.replaceAll('\\\n', ' ');
  const elements: string[] = [];
  let [open, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/[{}]|"[^"]*"|(?:\\.|[^\s{}\\]+)+/g)) {
    if (token === '{') start = open++ === 0 ? index + 1 : start;
    else if (open === 0) elements.push(token.replace(/^"|"$/g, '').replace(/\\(.)/g, '$1'));
    else if (token === '}' && --open === 0) elements.push(text.slice(start, index));
  }
  return open > 0 ? [...elements, text.slice(start - 1)] : elements;
}
