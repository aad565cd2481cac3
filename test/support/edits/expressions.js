// Reads an expression, and finds the small changes that it allows.
//
// An expression is `{first, last, changes, constant, value}`: its end tokens, the changes it allows, whether
// synthesis will find it constant, and its value where that is known. A change replaces `first` to `last`.
import { Cursor, NAME, namesIn, splitAtCommas, words } from './cursor.js';

// Loosest first.
const PRECEDENCE = [
  '||',
  '&&',
  '|',
  '^ ~^ ^~',
  '&',
  '== != === !==',
  '< <= > >=',
  '<< >> <<< >>>',
  '+ -',
  '* / %',
  '**',
].map(words);
const UNARY = words('! ~ - + & | ^ ~& ~| ~^ ^~');

const SWAPS = new Map(
  ['+ -', '& |', '&& ||', '== !=', '< <=', '> >=', '<< >>', '<<< >>>']
    .map((pair) => pair.split(' '))
    .flatMap(([one, other]) => [
      [one, other],
      [other, one],
    ])
    .concat([['^', '|']]),
);
const INVERTERS = { '&&': '!', '||': '!', '&': '~', '|': '~', '^': '~' };

// Widths are ignored, so only operators that mean the same at any sufficient width are folded.
const FOLDS = {
  '||': (left, right) => Boolean(left || right),
  '&&': (left, right) => Boolean(left && right),
  '|': (left, right) => left | right,
  '&': (left, right) => left & right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
};

const change = (kind, first, last, rewrite) => ({ kind, first, last, rewrite });
const constant = (value) => ({ constant: true, value, changes: [] });

function literal(token) {
  const [, base = 'd', digits] = /^(?:.*'s?([bodh])?)?\s*(.*)$/.exec(
    token.text.toLowerCase().replaceAll('_', ''),
  );
  if (!/^[\da-f]+$/.test(digits)) return constant();
  const value = BigInt({ b: '0b', o: '0o', d: '', h: '0x' }[base] + digits);
  // Flipping the lowest bit fits any width and keeps the way the number is written.
  const flip = (digit) => (parseInt(digit, 16) ^ 1).toString(16);
  const rewrite = (text) => text.replace(/[\da-f](?=_*$)/i, flip);
  return { ...constant(value), changes: [change('constant', token, token, rewrite)] };
}

/** Adding or shifting by zero is no edit anyone makes, so a step of one becomes two where that fits. */
function stepChanges(step) {
  if (step.value !== 1n || step.changes.length === 0) return step.changes;
  if (!/^(?!1\s*')(.*'s?[odh]\s*)?0*1$/i.test(step.first.text)) return [];
  return [change('constant', step.first, step.first, (text) => text.replace(/1$/, '2'))];
}

export function inversion({ first, last, constant, isSignal }, inverter = '!') {
  if (constant || ['!', '~'].includes(first.text)) return [];
  return [change('invert', first, last, (text) => (isSignal ? inverter + text : `${inverter}(${text})`))];
}

function combine(operator, left, right) {
  const { text } = operator;
  const values = [left.value, right.value];
  if ((text === '&&' || text === '&') && values.includes(0n)) return constant(0n);
  if (text === '||' && values.some(Boolean)) return constant(1n);
  if (left.constant && right.constant) {
    return constant(values.includes(undefined) || !FOLDS[text] ? undefined : BigInt(FOLDS[text](...values)));
  }
  // Another factor or divisor can turn plain wires into a whole multiplier.
  if (/^[*/%]/.test(text))
    return { changes: [left, right].flatMap((side) => (side.constant ? [] : side.changes)) };

  const changes = [...left.changes, ...(/^([+-]|<<|>>)/.test(text) ? stepChanges(right) : right.changes)];
  const isSwitch = /^(&&|\|\|)$/.test(text) && (left.constant || right.constant);
  if (SWAPS.has(text) && !isSwitch && !UNARY.has(right.first.text.replace(/[!~]/, ''))) {
    changes.push(change('operator', operator, operator, () => SWAPS.get(text)));
  }
  for (const side of [left, right]) {
    if (side.isSignal && INVERTERS[text]) changes.push(...inversion(side, INVERTERS[text]));
  }
  return { changes };
}

export class ExpressionReader extends Cursor {
  constructor(tokens, parameters) {
    super(tokens);
    this.parameters = parameters;
  }

  /** Syntax that is not understood allows no changes. */
  static read(tokens, parameters) {
    const reader = new ExpressionReader(tokens, parameters);
    const expression = reader.choice();
    if (reader.position === tokens.length) return expression;
    return { first: tokens[0] ?? { text: '' }, last: tokens.at(-1), changes: [] };
  }

  spanning(read) {
    const first = this.tokens[this.position] ?? { text: '' };
    return { ...read(), first, last: this.previous };
  }

  choice() {
    return this.spanning(() => {
      const condition = this.binary(0);
      if (!this.accept('?')) return condition;
      const whenTrue = this.choice();
      this.next();
      const whenFalse = this.choice();
      if (condition.value !== undefined)
        return { ...(condition.value ? whenTrue : whenFalse), isSignal: false };
      const parts = [condition, whenTrue, whenFalse];
      if (parts.every((part) => part.constant)) return constant();
      return { changes: [...inversion(condition), ...parts.flatMap(({ changes }) => changes)] };
    });
  }

  binary(level) {
    if (level === PRECEDENCE.length) return this.spanning(() => this.operand());
    let left = this.binary(level + 1);
    while (PRECEDENCE[level].has(this.peek())) {
      left = {
        ...combine(this.next(), left, this.binary(level + 1)),
        first: left.first,
        last: this.previous,
      };
    }
    return left;
  }

  operand() {
    if (this.peek() === '(')
      return { ...ExpressionReader.read(this.group(), this.parameters), isSignal: false };
    if (this.peek() === '{') return this.list(this.group());
    const token = this.next();
    if (UNARY.has(token.text)) return this.unary(token);
    if (/^(\d|'.)/.test(token.text)) return literal(token);
    if (this.peek() === '(') return this.list(this.group(), token);
    if (!NAME.test(token.text)) return constant();
    const isWhole = this.peek() !== '[';
    const indices = [];
    while (this.peek() === '[') indices.push(...namesIn(this.group()));
    if (![token.text, ...indices].every((name) => this.parameters.has(name)))
      return { isSignal: true, changes: [] };
    return constant(isWhole ? this.parameters.get(token.text) : undefined);
  }

  unary(operator) {
    const isChained = UNARY.has(this.peek());
    const operand = this.operand();
    if (operand.constant) {
      return constant(
        operator.text === '!' && operand.value !== undefined ? BigInt(!operand.value) : undefined,
      );
    }
    const changes = [...operand.changes];
    if (/^[!~]$/.test(operator.text) && !isChained)
      changes.push(change('invert', operator, operator, () => ''));
    if (/^[&|]$/.test(operator.text))
      changes.push(change('operator', operator, operator, (text) => SWAPS.get(text)));
    return { changes };
  }

  /** A concatenation, a replication (whose count is a width), or the arguments of a call. */
  list(tokens, callee) {
    const cursor = new Cursor(tokens);
    const count = cursor.until('{', ',');
    const isReplication =
      !callee && cursor.peek() === '{' && count.length > 0 && /[\w)\]]$/.test(count.at(-1).text);
    const items = splitAtCommas(isReplication ? cursor.group() : tokens);
    const parts = items.map((item) => ExpressionReader.read(item, this.parameters));
    if (parts.every((part) => part.constant)) return constant();
    return { changes: parts.flatMap(({ changes }) => changes) };
  }
}
