// Counts the iterations of a `for` loop from its header, so that one which Yosys could never unroll is refused at once.
// It counts only what is certain, and leaves every other loop to Yosys's bounds.
import type { Edits } from './edits.js';
import { afterBracket, afterStatement, isName, opens, plainName, type Token } from './tokens.js';

/** The name of a function that does not exist, and so makes Yosys stop if it reaches the loop. The count follows it. */
export const LONG_LOOP = 'refit_long_loop_';

/** The value of a parameter that an instance may set: `default` if none does, and undefined if it is unknown. */
export type ParameterValue = (name: string) => number | 'default' | undefined;

const MOST_INTEGER = 2 ** 31 - 1;
const INTEGER_TYPE = /^(genvar|integer|int)$/;
const DECLARES_CONSTANT = /^(parameter|localparam)$/;
/** The binary operators by precedence: each group binds more tightly than the one before it. */
const OPERATORS: Record<string, (a: number, b: number) => number>[] = [
  { '<<': (a, b) => a * 2 ** b, '>>': (a, b) => Math.floor(a / 2 ** b) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => Math.floor(a / b) },
  { '**': (a, b) => a ** b },
];

/** Joins the characters of each operator. */
function wordsOf(tokens: readonly Token[]): string[] {
  const words: string[] = [];
  for (const { text, gap } of tokens) {
    const continues = gap === '' && /^[-+*<>=]+$/.test(`${words.at(-1)}${text}`);
    words.push(continues ? words.pop() + text : text);
  }
  return words;
}

/** A value from 0 to MOST_INTEGER, where arithmetic is the same at any width and sign. Anything else becomes NaN. */
const certain = (value: number): number => (value >= 0 && value <= MOST_INTEGER ? value : NaN);

function evaluate(words: string[], valueOf: (name: string) => number): number {
  let at = 0;
  function operand(): number {
    const word = words[at++] ?? '';
    if (word !== '(') return isName(word) ? valueOf(word) : integerOf(word);
    const value = expression(0);
    return words[at++] === ')' ? value : NaN;
  }
  function expression(level: number): number {
    if (level === OPERATORS.length) return operand();
    let value = expression(level + 1);
    while (Object.hasOwn(OPERATORS[level], words[at])) {
      const [apply, other] = [OPERATORS[level][words[at++]], expression(level + 1)];
      value = Number.isNaN(value + other) ? NaN : certain(apply(value, other));
    }
    return value;
  }
  const value = expression(0);
  return at === words.length ? value : NaN;
}

const integerOf = (word: string): number =>
  /^\d[\d_]*$/.test(word) ? certain(Number(word.replaceAll('_', ''))) : NaN;

class LoopCounter {
  private readonly constants = new Map<string, number>();

  constructor(
    private readonly tokens: readonly Token[],
    private readonly parameterValue: ParameterValue,
  ) {}

  /** The iterations of the loop that starts at `keyword`, if they are certain to be more than `most`. */
  iterationsOver(most: number, keyword: number): number | undefined {
    const bodyAt = afterBracket(this.tokens, keyword + 1);
    const header = wordsOf(this.tokens.slice(keyword + 2, bodyAt - 1)).join(' ');
    const [, name, start, comparison, limit, update] =
      /^(?:\w+ )?(\w+) = ([^;]+) ; \1 ([<>]=?) ([^;]+) ; (.*)$/.exec(header) ?? [];
    if (name === undefined) return undefined;
    const step = this.stepOf(update.replace(`${name} = ${name} `, `${name} `), name);
    const direction = comparison.startsWith('<') ? 1 : -1;
    const distance =
      direction * (this.valueOf(limit) - this.valueOf(start)) + Number(comparison.endsWith('='));
    // A counter that runs the wrong way ends when it overflows.
    const way = direction * step > 0 ? distance : MOST_INTEGER - this.valueOf(start);
    const iterations = Math.ceil(way / Math.max(1, Math.abs(step)));
    return distance > 0 && iterations > most && this.isCounter(name, bodyAt) ? iterations : undefined;
  }

  private stepOf(update: string, name: string): number {
    const [first, operator, amount, ...rest] = update.split(' ');
    const sign = /^(\+|\+=|-|-=)$/.test(operator) && first === name && rest.length === 0 ? operator[0] : '';
    if (sign && amount) return Number(`${sign}1`) * this.valueOf(amount);
    const other = first === name ? operator : operator === name ? first : '';
    return amount === undefined && /^(\+\+|--)$/.test(other) ? Number(`${other[0]}1`) : NaN;
  }

  /** Whether a name is only ever declared as an integer, and the loop's body cannot change it or leave early. */
  private isCounter(name: string, bodyAt: number): boolean {
    const { tokens } = this;
    const types = this.typesOf(name);
    const body = wordsOf(tokens.slice(bodyAt, afterStatement(tokens, bodyAt)));
    const mayEnd = (word: string, at: number): boolean =>
      /^(break|return|disable)$/.test(word) ||
      (word === name && /^([-+*<>]*=|\+\+|--|[[/%&|^,)}])$/.test(body[at + 1] ?? ''));
    return (
      types.length > 0 &&
      types.every((type) => INTEGER_TYPE.test(type)) &&
      (types.every((type) => type === 'genvar') || !body.some(mayEnd))
    );
  }

  /** The word before each list of names that has this one, where that word may be a type. */
  private typesOf(name: string): string[] {
    const { tokens } = this;
    return tokens.flatMap(({ text }, at) => {
      if (text !== name) return [];
      let first = at;
      while (tokens[first - 1].text === ',' && isName(tokens[first - 2].text)) first -= 2;
      const before = tokens[first - 1].text;
      return before === ']' || isName(before) ? before : [];
    });
  }

  private valueOf(text: string): number {
    return evaluate(text.split(' '), (name) => this.constantOf(name));
  }

  /** The value of a parameter that is declared once, as an integer or with no type. Otherwise NaN. */
  private constantOf(name: string): number {
    const { tokens, constants } = this;
    if (constants.has(name)) return constants.get(name)!;
    // A parameter that depends on itself reads this NaN, which ends the recursion.
    constants.set(name, NaN);
    const isAssigned = ({ text }: Token, at: number): boolean =>
      text === name && tokens[at + 1].text === '=' && tokens[at + 2].text !== '=';
    const at = tokens.findIndex(isAssigned);
    if (at < 0 || at !== tokens.findLastIndex(isAssigned) || this.typesOf(name).length !== 1) return NaN;
    const keyword = tokens[at - (INTEGER_TYPE.test(tokens[at - 1].text) ? 2 : 1)].text;
    if (!DECLARES_CONSTANT.test(keyword)) return NaN;
    let end = at + 2;
    while (end < tokens.length && !/^[,;)]$/.test(tokens[end].text))
      end = opens(tokens[end].text) ? afterBracket(tokens, end) : end + 1;
    const given = keyword === 'parameter' ? this.parameterValue(plainName(name)) : 'default';
    const value =
      given === 'default'
        ? this.valueOf(wordsOf(tokens.slice(at + 2, end)).join(' '))
        : certain(given ?? NaN);
    constants.set(name, value);
    return value;
  }
}

/** Makes Yosys stop at a loop of more than `mostIterations`. A loop in a branch that is not built stays harmless. */
export function stopLongLoops(edits: Edits, mostIterations: number, parameterValue: ParameterValue): void {
  const { tokens } = edits;
  const counter = new LoopCounter(tokens, parameterValue);
  tokens.forEach(({ text }, at) => {
    if (text !== 'for' || tokens[at + 1]?.text !== '(') return;
    const iterations = counter.iterationsOver(mostIterations, at);
    if (iterations === undefined) return;
    const condition = tokens.findIndex((token, index) => index > at && token.text === ';') + 1;
    edits.before(condition, `${LONG_LOOP}${iterations}(0) &&`);
  });
}
