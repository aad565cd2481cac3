// Splits Verilog into tokens, and writes tokens out again with a map back to the user's lines.
import { fail, type SourceLocation } from '../../base/diagnostic.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { readable, replaceRawBytes } from '../../base/text.js';

export interface Token extends SourceLocation {
  readonly text: string;
  /** Where it starts in its line, from 0, or where the macro that gave it does. */
  readonly column: number;
  /**
   * The white space before it. Operators are split into single characters, so they must be written out as they were
   * spaced.
   */
  readonly gap: string;
  /** First on a line that does not continue another. */
  readonly startsLine: boolean;
  /** Starts a line of its own in a listing, which notes that line under this label. */
  readonly label?: string;
}

const TOKEN = /\s+|\\\n|\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|"|`?[\w$]+|`\\`"|`[`"]|\\\S+|[^]/y;
/**
 * Comments that Yosys reads: translate_on or translate_off must stand alone in its comment; full_case and parallel_case
 * need not.
 */
const TRANSLATE = /^\/[/*][ \t]*(?:synopsys|synthesis)[ \t]*(translate_(?:on|off))[ \t]*(?:\*\/)?$/;
const CASE_PRAGMA = /^\/[/*]\s*(?:synopsys|synthesis)\s/;
const CASE_WORDS = /\b(?:full|parallel)_case\b/g;
/** Comments that other tools obey, with their first words. */
export const FOREIGN_PRAGMA =
  /^\/[/*]\s*((?:synopsys|synthesis|pragma|cadence|exemplar|altera)\s+(?:(?:translate|synthesis)[_ ]off\b|syn_\w+|attribute\s+\w+|\w+(?=\s*=)|(?:keep|preserve|noprune|black_box)(?=\s*(?:\*\/)?$)))/;

/** The tokens that stand for such comments. The last is followed by the comment's words. */
export const TRANSLATE_OFF = '/* synthesis translate_off */';
export const TRANSLATE_ON = '/* synthesis translate_on */';
export const IGNORED_PRAGMA = '// ';

const MOST_WORDS = LIMITS['words of Verilog'];

/** A flag for each ASCII character that a pattern matches. A table is much quicker than the pattern. */
const tableOf = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 128 }, (_, code) => Number(pattern.test(String.fromCharCode(code))));
const STARTS_NAME = tableOf(/[a-zA-Z_\\]/);
const IN_WORD = tableOf(/[\w$]/);
const STANDS_ALONE = tableOf(/[-()[\]{},;:.=<>!~&|^+*?@#'%]/);
const SPACE = 32;

export const isName = (text: string): boolean => STARTS_NAME[text.charCodeAt(0)] === 1;
/** `\name` and `name` are one identifier. */
export const plainName = (text: string): string => (text[0] === '\\' ? text.slice(1) : text);
export const placeOf = ({ file, line }: SourceLocation): SourceLocation => ({ file, line });

function pragmaIn(comment: string): string | undefined {
  const words =
    TRANSLATE.exec(comment)?.[1] ?? (CASE_PRAGMA.test(comment) && comment.match(CASE_WORDS)?.join(' '));
  if (words) return `/* synthesis ${words} */`;
  if (!FOREIGN_PRAGMA.test(comment)) return undefined;
  return IGNORED_PRAGMA + comment.slice(2).replace(/\s+/g, ' ').trim();
}

/** The string that opens at `start`, or the quote alone if it does not close on its line. */
function stringAt(source: string, start: number): string {
  for (let at = start + 1; at < source.length && source[at] !== '\n'; at++) {
    if (source[at] === '"') return source.slice(start, at + 1);
    if (source[at] === '\\') at++;
  }
  return '"';
}

/** A token's text without raw bytes. A string keeps them as octal escapes, since listings are written in UTF-8. */
const escapeRawBytes = (text: string): string =>
  text[0] === '"' ? replaceRawBytes(text, (byte) => `\\${byte.toString(8)}`) : readable(text);

/** The file name in a string token. */
export const unquoted = (text: string): string =>
  text
    .slice(1, -1)
    .replace(/\\([23][0-7]{2})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

/** A part of a source. `first` is the token at `start`, but for its text. The last token is the first from `end` on. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly first: Omit<Token, 'text' | 'file'>;
}

const WHOLE: Stretch = { start: 0, end: Infinity, first: { line: 1, column: 0, gap: ' ', startsLine: true } };

export function tokenize(source: string, file: string, stretch = WHOLE): Token[] {
  const tokens: Token[] = [];
  const hasRawBytes = !source.isWellFormed();
  let { line, gap, startsLine } = stretch.first;
  let lineStart = stretch.start - stretch.first.column;
  let isPastEnd = false;
  function add(text: string, offset: number): void {
    tokens.push({ text, file, line, column: offset - lineStart, gap, startsLine });
    isPastEnd = offset >= stretch.end;
    if (tokens.length > MOST_WORDS) checkLimit('words of Verilog', tokens.length, { file, line });
    gap = '';
    startsLine = false;
  }
  for (let at = stretch.start; at < source.length && !isPastEnd;) {
    // Nearly all of a source is words, single characters and single spaces, which need none of the rest.
    if (
      source.charCodeAt(at) === SPACE &&
      IN_WORD[source.charCodeAt(at + 1)] + STANDS_ALONE[source.charCodeAt(at + 1)]
    )
      gap += source[at++];
    const offset = at;
    if (STANDS_ALONE[source.charCodeAt(at)]) at++;
    else while (IN_WORD[source.charCodeAt(at)]) at++;
    if (at > offset) {
      add(source.slice(offset, at), offset);
      continue;
    }
    TOKEN.lastIndex = at;
    let [text] = TOKEN.exec(source)!;
    if (text === '"') text = stringAt(source, at);
    at += text.length;
    const isComment = text.startsWith('//') || text.startsWith('/*');
    if (text.startsWith('/*') && (text.length < 4 || !text.endsWith('*/')))
      fail('syntax', 'This comment never ends.', { file, line });
    const isBlank = text.trim() === '' || text === '\\\n';
    const word = isComment ? pragmaIn(text) : isBlank ? undefined : text;
    if (word) add(hasRawBytes ? escapeRawBytes(word) : word, offset);
    if (isComment || isBlank) gap += isComment ? ' ' : text === '\\\n' ? '\n' : text;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) {
      line++;
      lineStart = offset + end + 1;
      startsLine ||= (isBlank || isComment) && text[end - 1] !== '\\';
    }
  }
  return tokens;
}

/** Tokenizes generated text, giving each token the location of `token`. */
export const wordsAt = (token: Token, text: string): Token[] =>
  tokenize(text, token.file).map((word) => ({
    ...word,
    line: token.line,
    column: token.column,
    startsLine: false,
  }));

export interface Listing {
  /** The Verilog, without comments, blank lines or indentation, so that changing those changes nothing here. */
  readonly text: string;
  /** Where each line of the text came from. */
  readonly lines: readonly SourceLocation[];
  /** The number of the line that each labelled token starts. */
  readonly labelled: readonly { label: string; line: number }[];
}

export function list(tokens: readonly Token[]): Listing {
  const lines: SourceLocation[] = [];
  const labelled = [];
  let text = '';
  // An escaped name runs up to white space, which a macro's text may not have had.
  let needsSpace = false;
  for (const { text: word, file, line, gap, label } of tokens) {
    const last = lines.at(-1);
    if (!last || label !== undefined || (gap && (last.line !== line || last.file !== file))) {
      text += last ? '\n' : '';
      lines.push({ file, line });
      if (label) labelled.push({ label, line: lines.length });
    } else if (gap || needsSpace) {
      text += ' ';
    }
    text += word;
    needsSpace = word.startsWith('\\');
  }
  return { text: `${text}\n`, lines, labelled };
}

/** The tokens as text on one line. */
export const textOf = (tokens: readonly Token[]): string => list(tokens).text.replaceAll('\n', ' ');

export function mentions(texts: readonly { tokens: readonly Token[] }[], pattern: RegExp): boolean {
  return texts.some(({ tokens }) => tokens.some(({ text }) => pattern.test(text)));
}

/** Whether two lists are the same words on the same lines. */
export function areAlike(first: readonly Token[], second: readonly Token[]): boolean {
  if (first === second) return true;
  if (first.length !== second.length) return false;
  for (let at = 0; at < first.length; at++) {
    const a = first[at];
    const b = second[at];
    if (a !== b && (a.text !== b.text || a.line !== b.line || a.file !== b.file || !a.gap !== !b.gap))
      return false;
  }
  return true;
}

export const opens = (text: string): boolean => text === '(' || text === '[' || text === '{';
export const closes = (text: string): boolean => text === ')' || text === ']' || text === '}';

/** The index after the bracket that matches the one at `start`. */
export function afterBracket(tokens: readonly Token[], start: number): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    if (opens(tokens[at].text)) depth++;
    if (closes(tokens[at].text) && --depth === 0) return at + 1;
  }
  return tokens.length;
}

/** The index after any attributes that follow one another from `start`. */
export function afterAttributes(tokens: readonly Token[], start: number): number {
  let at = start;
  while (tokens[at]?.text === '(' && tokens[at + 1]?.text === '*') at = afterBracket(tokens, at);
  return at;
}

/** The index after any square brackets that follow one another from `start`. */
export function afterDimensions(tokens: readonly Token[], start: number): number {
  let at = start;
  while (tokens[at]?.text === '[') at = afterBracket(tokens, at);
  return at;
}

/** The index after the next semicolon that is outside all brackets. */
export function afterSemicolon(tokens: readonly Token[], start: number): number {
  let at = start;
  while (at < tokens.length && tokens[at].text !== ';')
    at = opens(tokens[at].text) ? afterBracket(tokens, at) : at + 1;
  return at + 1;
}

const BLOCK_OPENERS = /^(begin|case[xz]?)$/;
const BLOCK_CLOSERS = /^(end|endcase)$/;

/** The index after the procedural statement at `start`. */
export function afterStatement(tokens: readonly Token[], start: number): number {
  const text = tokens[start]?.text ?? '';
  if (BLOCK_OPENERS.test(text)) {
    for (let at = start, depth = 0; at < tokens.length; at++) {
      depth += Number(BLOCK_OPENERS.test(tokens[at].text)) - Number(BLOCK_CLOSERS.test(tokens[at].text));
      if (depth === 0) return at + (tokens[at + 1]?.text === ':' ? 3 : 1);
    }
  }
  if (!/^(if|for|while|repeat)$/.test(text)) return afterSemicolon(tokens, start);
  const end = afterStatement(tokens, afterBracket(tokens, start + 1));
  return text === 'if' && tokens[end]?.text === 'else' ? afterStatement(tokens, end + 1) : end;
}

/** Splits at the commas that are outside all brackets. */
export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(opens(token.text)) - Number(closes(token.text));
    if (depth === 0 && token.text === ',') parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

/** Whether the name at an index is being declared as an array. */
export const declaresArray = (tokens: readonly Token[], at: number): boolean =>
  tokens[at + 1]?.text === '[' &&
  /^[;,=[]$/.test(tokens[afterBracket(tokens, at + 1)]?.text) &&
  /^(\]|reg|logic|wire|signed|,)$/.test(tokens[at - 1].text);

/** The digit of the fill literal, such as `'1`, that starts at an index. */
export const fillAt = (tokens: readonly Token[], at: number): string | undefined =>
  tokens[at].text === "'" ? /^[01xz]$/i.exec(tokens[at + 1]?.text)?.[0] : undefined;
