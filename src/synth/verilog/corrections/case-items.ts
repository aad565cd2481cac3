// Finds the expressions that each case statement compares.
import { afterBracket, opens, splitAtCommas, textOf, type Token } from '../tokens.js';
import { joined } from './widths.js';

/** The index after the digits of a number such as `4'b1??0`, whose question marks are tokens of their own. */
function afterDigits(tokens: readonly Token[], start: number): number {
  let at = start + 1;
  while (tokens[at]?.gap === '' && /^[\w?]/.test(tokens[at].text)) at++;
  return at;
}

/** For each statement, the expression in its brackets and then those of its items. */
export function caseExpressions(tokens: readonly Token[]): Token[][][] {
  const [all, open]: Token[][][][] = [[], []];
  // `conditions` counts the question marks that still wait for their colon.
  for (let at = 0, start = 0, conditions = 0; at < tokens.length;) {
    const [text, next = ''] = [tokens[at].text, tokens[at + 1]?.text];
    if (text === 'endcase') all.push(open.pop() ?? []);
    if (/^case[xz]?$/.test(text)) {
      start = afterBracket(tokens, at + 1);
      open.push([tokens.slice(at + 2, start - 1)]);
      at = start;
    } else if (/^(;|begin|end|endcase)$/.test(text)) start = at += next === ':' ? 3 : 1;
    else if (text.startsWith('/*') && start === at) start = ++at;
    else if (opens(text)) at = afterBracket(tokens, at);
    else if (text === "'" && /^s?[boh]/i.test(next)) at = afterDigits(tokens, at + 1);
    else if (text === ':' && next === ':') at += 2;
    else if (text === ':' && conditions === 0) {
      if (tokens[start].text !== 'default') open.at(-1)?.push(...splitAtCommas(tokens.slice(start, at)));
      start = ++at;
    } else {
      conditions += Number(text === '?') - Number(text === ':');
      at++;
    }
    if (start === at) conditions = 0;
  }
  return all;
}

/**
 * An all-ones literal of the width at which a case statement compares, which is that of the widest of its expressions.
 * Undefined if Yosys may be unable to tell that: for a call, or a signal of an interface.
 */
export function onesFor(expressions: Token[][]): string | undefined {
  if (expressions.some((each) => /\.|(?<![\w$])\w+\(/.test(joined(each)))) return undefined;
  // Numbers of one width are named once, since a table may have thousands.
  const texts = expressions.map((each) =>
    textOf(each)
      .trim()
      .replace(/^(\d+'s?[bodh])[\w?]+$|^\d+$/i, (_, base = '') => `${base}0`),
  );
  return `{$bits(1'b0 | (${[...new Set(texts)].join(' ) | (')} )){1'b1}}`;
}
