// Makes Yosys evaluate an argument, or the operand of a cast, at the width of its destination. Yosys would evaluate its
// constant parts at their own width, so that `8'(1'b1 << 2)` is 0.
import { afterBracket, closes, opens, splitAtCommas, textOf, type Token } from '../tokens.js';
import type { Correction } from './correction.js';
import type { Routine } from './routines.js';
import { GROWS, joined, NEEDS_EXACT_WIDTH, widened, type Width, zeroOf } from './widths.js';

export interface CorrectedOperands {
  corrections: Correction[];
  /** Arguments with a fill that could not be widened. */
  unsized: Token[][];
}

const GIVES_NO_WIDTH = /^((un)?signed|void|const|string|real|realtime|shortreal)$/;
/** Matches a lone fill or a negative number. Neither needs widening. */
const IS_PLAIN = /^\(*('1|-\d+)\)*$/;

/** An expression's text without indices and concatenations, whose width is their own. */
function outerText(value: Token[]): string {
  let text = '';
  for (let at = 0; at < value.length; at = /^[[{]$/.test(value[at].text) ? afterBracket(value, at) : at + 1)
    text += value[at].text;
  return text;
}

function needsWidening(text: string, width: Width): boolean {
  // A sum or product with a number that has no size, such as `i + 1`, has 32 bits already.
  const has32Bits = /^[\w[{+*-]+$/.test(text) && !text.includes('**') && /(^|[-+*])\d+($|[-+*])/.test(text);
  if (has32Bits && width !== 'depends' && width <= 32) return false;
  return GROWS.test(text) && !IS_PLAIN.test(text) && !/^\.|"/.test(text);
}

/** The size or type before the apostrophe at an index, such as `8`, `types::word`, `(W + 1)` or `$bits(a)`. */
function sizeBefore(tokens: readonly Token[], at: number, routines: Map<string, Routine[]>): Token[] {
  let start = at;
  for (let depth = 0; start > 0 && (start === at || depth > 0); start--)
    depth += Number(closes(tokens[start - 1].text)) - Number(opens(tokens[start - 1].text));
  const name = tokens[start - 1]?.text ?? '';
  if (tokens[start].text === '(' && (name[0] === '$' || routines.has(name))) start--;
  return tokens.slice(joined(tokens.slice(start - 2, start)) === '::' ? start - 3 : start, at);
}

export function operands(tokens: readonly Token[], routines: Map<string, Routine[]>): CorrectedOperands {
  const { corrections, unsized }: CorrectedOperands = { corrections: [], unsized: [] };
  const inside = (at: number): Token[] => tokens.slice(at + 2, afterBracket(tokens, at + 1) - 1);
  function widenArgument(value: Token[], index: number, called: Routine[]): void {
    const text = outerText(value);
    const widths = new Set(called.map(({ widths }) => widths[index]));
    const width = widths.size > 1 ? 'depends' : [...widths][0];
    if (width === undefined || !needsWidening(text, width)) return;
    const hasFill = /'1|~\(*'0/.test(text);
    // Logic at the widest width is slow to make, so that is kept for fills and for arguments that name nothing.
    const isLiteral = !/(?<![\w'])[a-z_\\]/i.test(text);
    if (width !== 'depends' || ((hasFill || isLiteral) && !NEEDS_EXACT_WIDTH.test(text)))
      corrections.push(widened(value, zeroOf(width)));
    else if (hasFill) unsized.push(value);
  }
  for (let at = 1; at + 1 < tokens.length; at++) {
    if (tokens[at + 1].text !== '(') continue;
    const called = routines.get(tokens[at].text);
    if (called && tokens[at - 1].text !== '.' && called.every(({ token }) => token !== tokens[at]))
      splitAtCommas(inside(at)).forEach((value, index) => widenArgument(value, index, called));
    if (tokens[at].text !== "'" || GIVES_NO_WIDTH.test(tokens[at - 1].text)) continue;
    const size = sizeBefore(tokens, at, routines);
    // The zero has one bit, since Yosys lets a cast's operand widen the expression around it.
    if (needsWidening(outerText(inside(at)), Number(joined(size)) || 'depends'))
      corrections.push(widened(inside(at), `$signed(${textOf(size)}'(1'sb0))`));
  }
  return { corrections, unsized };
}
