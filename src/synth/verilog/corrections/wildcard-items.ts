// Spells out the wildcards of a `casez` or `casex` in a function. Yosys compares them as plain digits when it works
// out a call whose arguments are constant.
import { textOf, type Token } from '../tokens.js';
import { placesOf } from '../words.js';
import { caseExpressions } from './case-items.js';
import type { Correction } from './correction.js';
import { joined } from './widths.js';

const PATTERN = /^(\d*)'([boh])([\da-fxz?_]+)$/i;
const DIGIT_BITS: Readonly<Record<string, number>> = { b: 1, o: 3, h: 4 };
/** The width of a number that is written without one. */
const UNSIZED = 32;

/** An expression that equals `subject` exactly when that matches the item. Undefined if the item has no wildcard. */
function withoutWildcards(item: string, subject: string, wildcard: RegExp): string | undefined {
  const [, size, base, digits] = PATTERN.exec(item) ?? [];
  if (!digits || !wildcard.test(digits)) return undefined;
  const each = DIGIT_BITS[base.toLowerCase()];
  const bits = digits.replace(/./g, (digit) => {
    if (digit === '_') return '';
    if (wildcard.test(digit)) return '?'.repeat(each);
    return /x/i.test(digit) ? 'x'.repeat(each) : parseInt(digit, 16).toString(2).padStart(each, '0');
  });
  const width = Number(size) || Math.max(UNSIZED, bits.length);
  const pattern = bits.padStart(width, /[01]/.test(bits[0]) ? '0' : bits[0]).slice(-width);
  const mask = pattern.replace(/./g, (bit) => (bit === '?' ? '1' : '0'));
  return `((${subject}) & ${width}'b${mask} | ${width}'b${pattern.replaceAll('?', '0')})`;
}

export function wildcardItems(tokens: readonly Token[]): Correction[] {
  const corrections: Correction[] = [];
  for (const start of placesOf(tokens, 'function')) {
    let end = start;
    while (end < tokens.length && tokens[end].text !== 'endfunction') end++;
    const body = tokens.slice(start, end);
    for (const [subject = [], ...items] of caseExpressions(body)) {
      const keyword = body[body.indexOf(subject[0]) - 2]?.text;
      if (keyword !== 'casez' && keyword !== 'casex') continue;
      for (const item of items) {
        const before = withoutWildcards(
          joined(item),
          textOf(subject),
          keyword === 'casez' ? /[z?]/i : /[xz?]/i,
        );
        if (before) corrections.push({ tokens: item, before, isReplacement: true });
      }
    }
  }
  return corrections;
}
