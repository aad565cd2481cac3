// Works out the arithmetic of Tcl's `expr`, in which whole numbers divide to a whole number.
import { MOST_NESTING } from './tcl-syntax.js';

interface Numeric {
  value: number;
  isWhole: boolean;
}

export interface ExpressionFaults {
  refuse(message: string): never;
  skip(message: string): never;
  warn(message: string): void;
}

const whole = (value: number): Numeric => ({ value, isWhole: true });
const real = (value: number): Numeric => ({ value, isWhole: false });

const FUNCTIONS: Readonly<Record<string, (first: Numeric, ...rest: Numeric[]) => Numeric>> = {
  abs: ({ value, isWhole }) => ({ value: Math.abs(value), isWhole }),
  ceil: ({ value }) => real(Math.ceil(value)),
  double: ({ value }) => real(value),
  floor: ({ value }) => real(Math.floor(value)),
  int: ({ value }) => whole(Math.trunc(value)),
  max: (...all) => all.reduce((a, b) => (b.value > a.value ? b : a)),
  min: (...all) => all.reduce((a, b) => (b.value < a.value ? b : a)),
  pow: (base, exponent) => real(base.value ** exponent.value),
  round: ({ value }) => whole(Math.sign(value) * Math.round(Math.abs(value))),
  sqrt: ({ value }) => real(Math.sqrt(value)),
};

const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  Object.entries({ '+': 1, '-': 1, '*': 2, '/': 2, '%': 2, '**': 3 }),
);
const UNARY_PRECEDENCE = 4;
/** Tcl's comparisons and logic. */
const OTHER_OPERATOR = /^([<>=!?&|^~]|eq|ne)$/;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[a-z]\w*|\*\*|\S/gi;

const finite = (result: Numeric, { refuse }: ExpressionFaults): Numeric =>
  Number.isFinite(result.value) ? result : refuse('An expression has no finite value.');

function apply(operator: string, a: Numeric, b: Numeric, faults: ExpressionFaults): Numeric {
  const isWhole = a.isWhole && b.isWhole;
  const [x, y] = [a.value, b.value];
  if (operator === '/' && isWhole && y !== 0 && x % y !== 0)
    faults.warn(`In Tcl, ${x} / ${y} is ${Math.floor(x / y)}. Write ${x}.0 / ${y} to keep the fraction.`);
  const value = {
    '+': x + y,
    '-': x - y,
    '*': x * y,
    '/': x / y,
    '%': x - y * Math.floor(x / y),
    '**': x ** y,
  }[operator]!;
  return finite({ value: isWhole ? Math.floor(value) : value, isWhole }, faults);
}

/** The value of an expression whose variables have been replaced, as Tcl writes it. */
export function evaluateExpression(text: string, faults: ExpressionFaults): string {
  const tokens = (text.match(TOKEN) ?? []).reverse();
  function unexpected(token?: string): never {
    if (token === undefined) return faults.refuse('An expression ends too soon.');
    const isTcl = OTHER_OPERATOR.test(token) || (/^[a-z]/.test(token) && tokens.at(-1) === '(');
    return isTcl
      ? faults.skip(`Refit does not read ${token.slice(0, 40)} in an expression.`)
      : faults.refuse(`An expression cannot have ${token.slice(0, 40)} here.`);
  }
  const expect = (wanted: string): void =>
    void (tokens.at(-1) === wanted ? tokens.pop() : unexpected(tokens.at(-1)));

  function operand(depth: number): Numeric {
    const token = tokens.pop() ?? unexpected();
    if (/^\.?\d/.test(token)) return finite({ value: Number(token), isWhole: /^\d+$/.test(token) }, faults);
    if (token === '-' || token === '+')
      return apply(token, whole(0), expression(UNARY_PRECEDENCE, depth + 1), faults);
    if (token !== '(' && !Object.hasOwn(FUNCTIONS, token)) unexpected(token);
    if (token !== '(') expect('(');
    const [first, rest] = [expression(1, depth + 1), [] as Numeric[]];
    while (token !== '(' && tokens.at(-1) === ',' && rest.length < MOST_NESTING && tokens.pop())
      rest.push(expression(1, depth + 1));
    expect(')');
    if (token === '(') return first;
    // `min` and `max` take any number of values, and so have a length of 0.
    const count = FUNCTIONS[token].length;
    if (count > 0 && count !== rest.length + 1)
      faults.refuse(`${token} takes ${count === 1 ? 'one value' : 'two values'}.`);
    return finite(FUNCTIONS[token](first, ...rest), faults);
  }

  function expression(least: number, depth: number): Numeric {
    if (depth > MOST_NESTING) faults.refuse(`An expression may nest ${MOST_NESTING} deep at most.`);
    let left = operand(depth);
    for (let level; (level = PRECEDENCE.get(tokens.at(-1) ?? '') ?? 0) >= least;) {
      const operator = tokens.pop()!;
      left = apply(operator, left, expression(operator === '**' ? level : level + 1, depth + 1), faults);
    }
    return left;
  }

  const { value, isWhole } = expression(1, 0);
  if (tokens.length > 0) unexpected(tokens.at(-1));
  return isWhole || !Number.isInteger(value) ? String(value) : value.toFixed(1);
}
