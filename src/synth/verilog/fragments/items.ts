// Splits a module's text into its items: declarations, blocks, assignments and instances.
import type { VerilogModule } from '../modules.js';
import { afterHeader } from '../outline.js';
import {
  afterAttributes,
  afterBracket,
  afterSemicolon,
  isName,
  opens,
  plainName,
  type Token,
} from '../tokens.js';
import { NotDivisible, type Span, type Statement, StatementParser } from './statements.js';

/** One name of a declaration, with its dimensions. */
export interface Declarator extends Span {
  readonly name: string;
  readonly nameAt: number;
  /** Its initial value or its assignment, from the `=`. */
  readonly value?: Statement;
}

/** Of ports, nets or variables. */
export interface Declaration extends Span {
  readonly kind: 'signals';
  readonly isPort: boolean;
  readonly declarators: readonly Declarator[];
}

/** A parameter, a type or an import, with the names that it may declare. */
export interface Constant extends Span {
  readonly kind: 'constant';
  readonly names: readonly string[];
}

/** A function or a task. */
export interface Routine extends Span {
  readonly kind: 'routine';
  readonly name: string;
}

/** Only a `block`, which is `always` or `initial`, has parts. `other` is mostly an instance. */
export interface Logic extends Statement {
  readonly kind: 'block' | 'assign' | 'generate' | 'other';
  /** The index after its attributes. */
  readonly firstAt: number;
}

export type Item = Declaration | Constant | Routine | Logic;

export interface ModuleItems {
  readonly header: Constant;
  /** The ports that the header lists. */
  readonly ports: readonly Declarator[];
  readonly items: readonly Item[];
  /** From `endmodule`. */
  readonly footer: Span;
}

const DIRECTIONS = new Set(['input', 'output', 'inout']);
const SIGNALS = new Set(['wire', 'tri', 'reg', 'logic', 'bit', 'integer', 'int', 'var']);
const CONSTANTS = new Set(['parameter', 'localparam', 'genvar', 'typedef', 'import']);
const BLOCKS = /^(always(_comb|_ff|_latch)?|initial)$/;
const GENERATES = new Set(['if', 'for', 'case', 'begin']);

/** The comma-separated entries from `start` to before `end`. Each declares the last name before its `=`. */
function declaratorsIn(tokens: readonly Token[], start: number, end: number): Declarator[] {
  const declarators: Declarator[] = [];
  for (let first = start, at = start; first < end; first = ++at) {
    let [nameAt, equals] = [-1, -1];
    for (
      ;
      at < end && tokens[at].text !== ',';
      at = opens(tokens[at].text) ? afterBracket(tokens, at) : at + 1
    ) {
      if (equals < 0 && tokens[at].text === '=') equals = at;
      if (equals < 0 && isName(tokens[at].text)) nameAt = at;
    }
    if (nameAt < 0 || tokens[nameAt - 1].text === '.') throw new NotDivisible();
    const value = equals < 0 ? undefined : { start: equals, end: at, parts: [] };
    const name = plainName(tokens[nameAt].text);
    declarators.push({ start: first, end: value?.start ?? at, name, nameAt, value });
  }
  return declarators;
}

function indexOfWord(tokens: readonly Token[], word: string, start: number): number {
  for (let at = start; at < tokens.length; at++) if (tokens[at].text === word) return at;
  throw new NotDivisible();
}

function constantIn(tokens: readonly Token[], start: number, end: number): Constant {
  const names = tokens.slice(start, end).flatMap(({ text }) => (isName(text) ? plainName(text) : []));
  return { kind: 'constant', start, end, names };
}

function routineAt(tokens: readonly Token[], start: number, keyword: number): Routine {
  let at = keyword;
  while (at < tokens.length && tokens[at].text !== ';' && tokens[at].text !== '(')
    at = tokens[at].text === '[' ? afterBracket(tokens, at) : at + 1;
  const last = indexOfWord(tokens, `end${tokens[keyword].text}`, at);
  const end = last + (tokens[last + 1].text === ':' ? 3 : 1);
  return { kind: 'routine', start, end, name: plainName(tokens[at - 1].text) };
}

function itemAt(tokens: readonly Token[], start: number, parser: StatementParser): Item {
  const firstAt = afterAttributes(tokens, start);
  const word = tokens[firstAt]?.text;
  const logic = (kind: Logic['kind'], end: number, parts: Logic['parts'] = []): Logic => {
    return { kind, start, end, firstAt, parts };
  };
  if (word === 'function' || word === 'task') return routineAt(tokens, start, firstAt);
  if (word === 'generate') return logic('generate', indexOfWord(tokens, 'endgenerate', firstAt) + 1);
  if (CONSTANTS.has(word)) return constantIn(tokens, start, afterSemicolon(tokens, firstAt));
  const { end, parts } = parser.parse(start);
  if (GENERATES.has(word)) return logic('generate', end);
  if (BLOCKS.test(word)) return logic('block', end, parts);
  if (parts.length > 0) throw new NotDivisible();
  const isPort = DIRECTIONS.has(word);
  if (!isPort && !SIGNALS.has(word)) return logic(word === 'assign' ? 'assign' : 'other', end);
  if (tokens[end - 2].text === ',') throw new NotDivisible();
  return { kind: 'signals', start, end, isPort, declarators: declaratorsIn(tokens, start, end - 1) };
}

/** The index of the bracket that opens the header's list of ports, or of the header's semicolon. */
function portListOf({ tokens, nameAt }: VerilogModule, headerEnd: number): number {
  let at = nameAt + 1;
  while (at < headerEnd - 1 && tokens[at].text !== '(')
    at = tokens[at].text === '#' ? afterBracket(tokens, at + 1) : at + 1;
  return at;
}

export function itemsOf(module: VerilogModule): ModuleItems {
  const { tokens } = module;
  const headerEnd = afterHeader(module);
  const listAt = portListOf(module, headerEnd);
  const footer = { start: tokens.findLastIndex(({ text }) => text === 'endmodule'), end: tokens.length };
  if (headerEnd > footer.start) throw new NotDivisible();
  const parser = new StatementParser(tokens);
  const items: Item[] = [];
  for (let at = headerEnd; at !== footer.start; at = items.at(-1)!.end) {
    if (at > footer.start) throw new NotDivisible();
    items.push(itemAt(tokens, at, parser));
  }
  return {
    header: { ...constantIn(tokens, 0, listAt), end: headerEnd },
    ports: declaratorsIn(tokens, listAt + 1, headerEnd - 2),
    items,
    footer,
  };
}
