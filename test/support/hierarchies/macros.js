// Makes random text for the preprocessor: macros within macros, conditions, includes, strings and comments.
import { Choices } from './choices.js';

const NAMES = ['ONE', 'TWO', 'THREE', 'FOUR', 'FIVE'];

/** These are given only plain words: on anything else, Yosys makes text that is no Verilog. */
const PRELUDE = '`define WORD stem\n`define PASTE(r) r``_tail\n`define QUOTE(s) `"s is`"\n';

class Writer extends Choices {
  /** The number of arguments of each macro that is sure to be defined. One uses only those before it. */
  defined = new Map();
  includes = {};

  word(before = NAMES.length, parameters = [], depth = 0) {
    const { pick, list, below } = this;
    const usable = NAMES.slice(0, before).filter((name) => this.defined.has(name));
    const inner = () => this.word(before, parameters, depth + 1);
    const use = () => {
      const name = pick(...usable);
      const count = this.defined.get(name);
      return count === 0
        ? `\`${name}`
        : `\`${name}${pick('', ' ')}(${list(count, inner).join(pick(',', ' , '))})`;
    };
    const plain = () =>
      pick('a', 'b_1', below(100), "4'hf", '"x, (y"', '"`ONE // p"', ...parameters, ...parameters);
    if (depth > 2) return plain();
    return pick(
      plain,
      () => `\`${pick('PASTE', 'QUOTE')}(${pick('a', '`WORD')})`,
      () => `(${inner()} + ${inner()})`,
      () => `{${inner()}, ${inner()}}`,
      () => `${inner()} /* \`GONE, ( */`,
      ...list(usable.length > 0 ? 3 : 0, () => use),
    )();
  }

  /** A macro keeps its number of arguments, so that every use of it fits. */
  definition(isCertain) {
    const { pick, below } = this;
    const index = below(NAMES.length);
    const parameters = ['p', 'q'].slice(0, index % 3);
    const body = this.word(index, parameters);
    if (isCertain) this.defined.set(NAMES[index], parameters.length);
    const head = `${NAMES[index]}${parameters.length > 0 ? `(${parameters.join(', ')})` : ''}`;
    return `\`define ${head} ${pick('', '', '\\\n ')}${body}${pick('', '', ' // so')}`;
  }

  lines(count, depth, isCertain) {
    const { pick, below } = this;
    const inner = () => this.lines(below(3), depth + 1, false);
    const name = () => pick(...NAMES, 'FLAG', 'SYNTHESIS', 'NEVER');
    const include = () => {
      const file = `part${Object.keys(this.includes).length}.vh`;
      this.includes[file] = '';
      this.includes[file] = `${this.lines(1 + below(3), depth + 1, isCertain)}\n`;
      return `\`include "${file}"`;
    };
    const condition = () =>
      [
        `\`${pick('ifdef', 'ifndef')} ${name()}`,
        inner(),
        ...this.list(below(2), () => `\`elsif ${name()}\n${inner()}`),
        ...this.list(below(2), () => `\`else\n${inner()}`),
        '`endif',
      ].join('\n');
    const plain = [
      () => this.definition(isCertain),
      () => this.definition(isCertain),
      () => `x = ${this.word()};`,
      () => `x = ${this.word()};`,
      () => pick('`define FLAG', '`undef FLAG', '// `GONE', '`timescale 1ns / 1ps'),
    ];
    return this.list(count, () => pick(...plain, ...(depth < 3 ? [condition, include] : []))()).join('\n');
  }
}

/** The text of design.v, and the files that it includes. It need not be Verilog once it is expanded. */
export function macroText(seed) {
  const writer = new Writer(seed);
  return { text: `${PRELUDE}${writer.lines(14, 0, true)}\n`, includes: writer.includes };
}
