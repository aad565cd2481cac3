// Splits the text of a shell script into simple commands and their words.
import { hasWildcard } from '../../../../src/base/wildcards.js';
import { UNKNOWN } from './disk.js';

/** The state of the shell, which each command may change before the next is split. */
export interface WordContext {
  valueOf(name: string): string | undefined;
  /** What a command within `$(…)` prints. */
  outputOf(text: string): string;
  glob(pattern: string): string[];
}

export interface SimpleCommand {
  readonly words: string[];
  /** Where it starts in the text. */
  readonly offset: number;
  /** The file that takes its output. */
  readonly output?: { file: string; appends: boolean };
  /** What follows it: `|`, `(`, `)`, or another separator. */
  readonly end: string;
}

const SEPARATOR = /&&|\|\||[;&|()\n]/y;
const REDIRECTION = /(\d|&)?(>>|>&|>|<<|<)[ \t]*/y;
const BLANK = /(?:[ \t]|\\\n)+|#.*/y;
const VARIABLE = /\$(?:\{(\w+)(?::?[-=]([^}]*))?\}|(\w+|[@*?#$]))/y;

export class WordReader {
  /** Where the next command starts. A loop sets it back. */
  at = 0;

  constructor(
    private readonly text: string,
    private readonly context: WordContext,
  ) {}

  /** Undefined at the end of the text. */
  next(): SimpleCommand | undefined {
    if (this.at >= this.text.length) return undefined;
    const words: string[] = [];
    let output: SimpleCommand['output'];
    for (const offset = this.at; ;) {
      while (this.take(BLANK));
      const redirection = this.take(REDIRECTION);
      if (redirection) {
        const [file = ''] = this.word();
        if (/^[1&]?>>?$/.test(redirection[0].trim())) output = { file, appends: redirection[2] === '>>' };
        continue;
      }
      const end = this.at < this.text.length ? this.take(SEPARATOR)?.[0] : '';
      if (end !== undefined) return { words, offset, output, end };
      words.push(...this.word());
    }
  }

  private take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  /** One word as it is written, which gives none or several once its variables and wildcards are expanded. */
  private word(): string[] {
    const words: string[] = [];
    let [word, isQuoted, isPattern] = ['', false, false];
    const finish = (): void => {
      const matches = isPattern ? this.context.glob(word) : [];
      if (word !== '' || isQuoted) words.push(...(matches.length > 0 ? matches : [word]));
      [word, isQuoted, isPattern] = ['', false, false];
    };
    while (this.at < this.text.length && !/[ \t\n;&|()<>]/.test(this.text[this.at])) {
      // "$@" gives a word for each argument, despite its quotes.
      const allArguments = this.take(/"\$@"/y) && (this.context.valueOf('@') ?? UNKNOWN);
      const quoted = allArguments === undefined ? this.quoted() : undefined;
      if (quoted !== undefined) {
        [word, isQuoted] = [word + quoted, isQuoted || this.text[this.at - 1] !== '\n'];
        continue;
      }
      const plain = allArguments ?? this.expansion() ?? this.text[this.at++];
      // The value in an assignment is not split.
      const [first, ...rest] = /^\w+=/.test(word) ? [plain] : plain.split(/\s+/);
      [word, isPattern] = [word + first, isPattern || hasWildcard(first)];
      for (const part of rest) {
        finish();
        [word, isPattern] = [part, hasWildcard(part)];
      }
    }
    finish();
    return words;
  }

  /** The text of the quotation or the escaped character that starts here, if one does. */
  private quoted(): string | undefined {
    const single = this.take(/'([^']*)'?/y)?.[1];
    if (single !== undefined) return single.replaceAll('\\\n', ' ');
    const escaped = this.take(/\\([^]?)/y)?.[1];
    if (escaped !== undefined) return escaped === '\n' ? '' : escaped;
    if (!this.take(/"/y)) return undefined;
    let text = '';
    while (this.at < this.text.length && !this.take(/"/y))
      text += this.take(/\\([$`"\\\n])/y)?.[1].replace('\n', '') ?? this.expansion() ?? this.text[this.at++];
    return text;
  }

  /** The value of the variable or the command that starts here, if one does. */
  private expansion(): string | undefined {
    const variable = this.take(VARIABLE);
    if (variable) return this.context.valueOf(variable[1] ?? variable[3]) ?? variable[2] ?? UNKNOWN;
    if (this.take(/\$\{[^}]*\}?/y)) return UNKNOWN;
    const command = this.take(/`([^`]*)`?/y)?.[1] ?? (this.take(/\$\(/y) && this.upToBracket());
    return command === undefined ? undefined : this.context.outputOf(command).replace(/\n+$/, '');
  }

  private upToBracket(): string {
    const start = this.at;
    for (let depth = 1; this.at < this.text.length; this.at++) {
      depth += Number(this.text[this.at] === '(') - Number(this.text[this.at] === ')');
      if (depth === 0) break;
    }
    return this.text.slice(start, this.at++);
  }
}
