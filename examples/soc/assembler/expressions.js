// Evaluates the integer expressions in operands, with the operators and precedence of C.

/** A mistake in the program. The assembler adds the file and line. */
export class SourceError extends Error {}

export class UndefinedSymbol extends SourceError {}

const ESCAPES = { n: '\n', r: '\r', t: '\t', 0: '\0', '\\': '\\', "'": "'", '"': '"' };

// Loosest first.
const LEVELS = [
  { '|': (left, right) => left | right },
  { '^': (left, right) => left ^ right },
  { '&': (left, right) => left & right },
  { '<<': (left, right) => left << right, '>>': (left, right) => left >> right },
  { '+': (left, right) => left + right, '-': (left, right) => left - right },
  { '*': (left, right) => left * right },
];

/** The bytes of a quoted string or character. */
export function unquote(quoted) {
  const text = quoted.slice(1, -1).replace(/\\(.)/g, (escape, letter) => {
    if (!(letter in ESCAPES)) throw new SourceError(`unknown escape ${escape}`);
    return ESCAPES[letter];
  });
  return [...Buffer.from(text)];
}

/** `lookUp` gives a symbol's value, or undefined. */
export function evaluate(text, lookUp) {
  const tokens = text.match(/'(?:\\.|[^'\\])'|[\w.]+|<<|>>|\S/g) ?? [];
  const malformed = () => new SourceError(`malformed expression "${text}"`);

  function operand() {
    const token = tokens.shift() ?? '';
    if (token === '-') return -operand();
    if (token === '~') return ~operand();
    if (token === '(') {
      const value = binary(0);
      if (tokens.shift() !== ')') throw malformed();
      return value;
    }
    if (/^'.+'$/.test(token)) return BigInt(unquote(token)[0]);
    if (/^(0x[\da-f]+|0b[01]+|\d+)$/i.test(token)) return BigInt(token);
    if (!/^([a-z_.][\w.]*|\d+[bf])$/i.test(token)) throw malformed();
    const value = lookUp(token);
    if (value === undefined) throw new UndefinedSymbol(`undefined symbol "${token}"`);
    return BigInt(value);
  }

  function binary(level) {
    if (level === LEVELS.length) return operand();
    let value = binary(level + 1);
    while (Object.hasOwn(LEVELS[level], tokens[0])) {
      value = LEVELS[level][tokens.shift()](value, binary(level + 1));
    }
    return value;
  }

  const value = binary(0);
  if (tokens.length > 0) throw malformed();
  return Number(value);
}

export function inRange(value, lowest, highest, what) {
  if (value >= lowest && value <= highest) return value;
  throw new SourceError(`${what} ${value} is outside ${lowest} to ${highest}`);
}
