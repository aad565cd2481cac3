// Steps through tokens, taking what is in brackets as one.

export const words = (text) => new Set(text.split(' '));

export const NAME = /^[a-zA-Z_\\]/;
const CLOSERS = { '(': ')', '[': ']', '{': '}' };

export const namesIn = (tokens) => tokens.map(({ text }) => text).filter((text) => NAME.test(text));

export class Cursor {
  constructor(tokens) {
    this.tokens = tokens;
    this.position = 0;
  }

  get done() {
    return this.position >= this.tokens.length;
  }

  get previous() {
    return this.tokens[this.position - 1];
  }

  peek(ahead = 0) {
    return this.tokens[this.position + ahead]?.text ?? '';
  }

  next() {
    return this.tokens[this.position++] ?? { text: '' };
  }

  accept(text) {
    return this.peek() === text && Boolean(this.next());
  }

  /** The tokens before the first of `ends` that is outside brackets. */
  until(...ends) {
    const start = this.position;
    while (!this.done && !ends.includes(this.peek())) {
      if (Object.hasOwn(CLOSERS, this.peek())) this.group();
      else this.next();
    }
    return this.tokens.slice(start, this.position);
  }

  /** The same, stepping over the end too. */
  through(end) {
    const tokens = this.until(end);
    this.next();
    return tokens;
  }

  /** The tokens inside the bracket that opens here. */
  group() {
    return this.through(CLOSERS[this.next().text]);
  }
}

export function splitAtCommas(tokens) {
  const cursor = new Cursor(tokens);
  const parts = [];
  while (!cursor.done) parts.push(cursor.through(','));
  return parts;
}
