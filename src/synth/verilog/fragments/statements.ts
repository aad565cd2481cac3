// Parses procedural statements only as far as their nesting. Expressions stay runs of tokens.
import { afterAttributes, afterBracket, afterSemicolon, opens, type Token } from '../tokens.js';

/** Thrown for text that is not understood well enough to divide. Yosys then gets the module whole. */
export class NotDivisible extends Error {}

/** The tokens from `start` to before `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Statement extends Span {
  /** The statements inside it. The tokens between them, such as conditions and labels, are its own. */
  readonly parts: readonly Statement[];
  /** Whether it is `begin … end`, from which a part can simply be left out. */
  readonly isSequence?: boolean;
  readonly isLoop?: boolean;
}

/** Words that a statement which ends at its first semicolon cannot have. The last few would affect its neighbours. */
const NOT_SIMPLE = new Set(
  `begin end if else case casex casez endcase for foreach while repeat forever do fork function task generate
  endgenerate endmodule disable break continue return wait`.split(/\s+/),
);
const PREFIXES = new Set([
  ...['always', 'always_comb', 'always_ff', 'always_latch', 'initial'],
  ...['unique', 'unique0', 'priority'],
]);
const CASES = new Set(['case', 'casex', 'casez']);
const LOOPS = new Set(['for', 'while', 'repeat']);
const NO_PARTS: readonly Statement[] = [];
/** So that the recursion over statements stays within the stack. */
const MOST_DEPTH = 1000;

export class StatementParser {
  private depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  /** The statement that starts at an index. It also reads an `always` block, and a generate construct. */
  parse(start: number): Statement {
    if (++this.depth > MOST_DEPTH) throw new NotDivisible();
    const statement = this.statement(start, afterAttributes(this.tokens, start));
    this.depth--;
    return statement;
  }

  private textAt(at: number): string {
    if (at >= this.tokens.length) throw new NotDivisible();
    return this.tokens[at].text;
  }

  private statement(start: number, at: number): Statement {
    const text = this.textAt(at);
    if (text === 'begin') return this.sequence(start, at);
    if (text === 'if') return this.condition(start, at);
    if (CASES.has(text)) return this.cases(start, at);
    if (LOOPS.has(text)) return { ...this.around(start, this.afterParentheses(at + 1)), isLoop: true };
    if (!PREFIXES.has(text)) return this.simple(start, at);
    if (this.textAt(at + 1) !== '@') return this.around(start, at + 1);
    return this.around(start, this.textAt(at + 2) === '*' ? at + 3 : this.afterParentheses(at + 2));
  }

  private afterParentheses(at: number): number {
    if (this.textAt(at) !== '(') throw new NotDivisible();
    return afterBracket(this.tokens, at);
  }

  private afterLabel(at: number): number {
    return this.textAt(at) === ':' ? at + 2 : at;
  }

  private around(start: number, bodyAt: number): Statement {
    const body = this.parse(bodyAt);
    return { start, end: body.end, parts: [body] };
  }

  private simple(start: number, first: number): Statement {
    const end = afterSemicolon(this.tokens, first);
    for (let at = first; at < end; at++) if (NOT_SIMPLE.has(this.textAt(at))) throw new NotDivisible();
    return { start, end, parts: NO_PARTS };
  }

  private sequence(start: number, begin: number): Statement {
    const parts: Statement[] = [];
    let at = this.afterLabel(begin + 1);
    for (; this.textAt(at) !== 'end'; at = parts.at(-1)!.end) parts.push(this.parse(at));
    return { start, end: this.afterLabel(at + 1), parts, isSequence: true };
  }

  private condition(start: number, at: number): Statement {
    const parts = [this.parse(this.afterParentheses(at + 1))];
    if (this.textAt(parts[0].end) === 'else') parts.push(this.parse(parts[0].end + 1));
    return { start, end: parts.at(-1)!.end, parts };
  }

  private cases(start: number, keyword: number): Statement {
    const parts: Statement[] = [];
    let at = this.afterParentheses(keyword + 1);
    while (this.textAt(at).startsWith('/*')) at++;
    for (; this.textAt(at) !== 'endcase'; at = parts.at(-1)!.end)
      parts.push(this.parse(this.afterValues(at)));
    return { start, end: at + 1, parts };
  }

  /** The index after the colon that ends the values of an item of a `case`. */
  private afterValues(start: number): number {
    if (this.textAt(start) === 'default') return start + (this.textAt(start + 1) === ':' ? 2 : 1);
    for (let at = start, questions = 0; ; at++) {
      const text = this.textAt(at);
      if (text === ';' || NOT_SIMPLE.has(text)) throw new NotDivisible();
      if (opens(text)) at = afterBracket(this.tokens, at) - 1;
      // One that touches a number is a digit of it.
      else if (text === '?' && this.tokens[at].gap !== '') questions++;
      else if (text === ':' && this.textAt(at + 1) === ':') at++;
      else if (text === ':' && questions-- === 0) return at + 1;
    }
  }
}
