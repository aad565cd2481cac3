// Spells out the fill literals `'1`, `'x` and `'z` where Yosys would give them one bit. Older versions do that wherever
// they evaluate a constant: in an expression, a parameter's declaration, a function, or the argument of one.
import { type Diagnostic, warning } from '../../../base/diagnostic.js';
import { afterSemicolon, closes, fillAt, isName, opens, placeOf, type Token } from '../tokens.js';
import { caseExpressions, onesFor } from './case-items.js';
import type { Correction } from './correction.js';
import type { Routine } from './routines.js';
import { joined, NEEDS_EXACT_WIDTH } from './widths.js';

/** A signed one-bit literal, which an assignment extends with copies of itself. */
export const signedBit = (digit: string): string => `1'sb${digit}`;
/** All ones at the width of the surrounding expression, unless Yosys evaluates it before that width is known. */
const ONES = "(~1'b0)";
/** Before `=`, these make a comparison or a compound assignment, in which a signed bit would be extended with 0. */
const OPERATOR = /^[-+*/%&|^=!>]$/;
const COMPARES = /=|(?<![<>])[<>](?![<>])/;
const DECLARES_CONSTANT = /^(parameter|localparam|enum|module)$/;
/** Before the name of a parameter, these give it no width. */
const GIVES_NO_WIDTH = /^(parameter|localparam|\(|real|realtime|shortreal)$/;

/** The syntactic context of a fill. */
interface Context {
  /** The token before each bracket that is open, or the dot of a named connection. */
  brackets: string[];
  isConstant: boolean;
  isInFunction: boolean;
  /** The last parameter was declared with a type or a range. */
  isTyped: boolean;
  /** The index after the last semicolon. */
  start: number;
}

/** The number of brackets around the fill at an index that do nothing but group it. */
function groupsAround(tokens: readonly Token[], at: number): number {
  const isGroup = (count: number): boolean =>
    tokens[at - count]?.text === '(' &&
    tokens[at + 1 + count]?.text === ')' &&
    /^(return|[^\w$\\'#])$/.test(tokens[at - count - 1]?.text);
  let count = 0;
  while (isGroup(count + 1)) count++;
  return count;
}

/** The replacement for a fill that is the whole right-hand side of the `=` at an index. */
function assigned(
  tokens: readonly Token[],
  equals: number,
  digit: string,
  context: Context,
): string | undefined {
  if (context.isConstant) return context.isTyped ? signedBit(digit) : `1'b${digit}`;
  if (context.isInFunction) return signedBit(digit);
  // Older versions of Yosys give one bit to what is assigned to a slice whose position varies.
  const isToSlice = /[-+]:.*\]<?$/.test(joined(tokens.slice(context.start, equals)));
  return isToSlice && context.brackets.length === 0 && digit === '1' ? ONES : undefined;
}

/** Whether the `<=` that ends at an index is a comparison, and not a nonblocking assignment. */
function isComparison(tokens: readonly Token[], equals: number, context: Context): boolean {
  if (context.isConstant || context.isInFunction || context.brackets.length > 0) return true;
  // Where this mistakes an assignment for a comparison, the replacement is still right.
  return /(?<![=!>])=(?!=)/.test(joined(tokens.slice(context.start, equals)));
}

function spelling(
  tokens: readonly Token[],
  at: number,
  context: Context,
  routines: Map<string, Routine[]>,
): string | undefined {
  const digit = fillAt(tokens, at)!;
  const groups = groupsAround(tokens, at);
  const first = at - groups;
  const [earlier = '', before = '', after = ''] = [first - 2, first - 1, at + 2 + groups].map(
    (index) => tokens[index]?.text,
  );
  const brackets = context.brackets.slice(0, context.brackets.length - groups);
  const outside = { ...context, brackets };
  const isLast = /^[;,)}]$/.test(after);
  if (isLast && before === '=' && !OPERATOR.test(earlier))
    if (earlier !== '<' || !isComparison(tokens, first - 1, outside))
      return assigned(tokens, first - 1, digit, outside);
  if (isLast && /^[({,]$/.test(before)) {
    if (brackets.at(-1) === '$unsigned') return `1'b${digit}`;
    return routines.has(brackets.at(-1)!) ? signedBit(digit) : undefined;
  }
  if (digit === '1') return ONES;
  // Any value will do for an x. A z without a size has at least 32 bits, so it is not used where the width matters.
  if (!/z/i.test(digit) || !/^[?:]$/.test(before) || brackets.length > 0) return undefined;
  if (context.isConstant && !context.isTyped) return undefined;
  const statement = joined(tokens.slice(context.start, afterSemicolon(tokens, at + 2 + groups)));
  return NEEDS_EXACT_WIDTH.test(statement.replace(/\[[^\]]*\]/g, '')) ? undefined : `'b${digit}`;
}

/** Whether a name is given a value here, and does not take its type from the one before it in a list. */
const startsList = (tokens: readonly Token[], at: number): boolean =>
  isName(tokens[at].text) && tokens[at + 2]?.text !== '=' && tokens[at - 1].text !== ',';

const mayBeNarrow = (token: Token): Diagnostic =>
  warning('width-mismatch', "Yosys may give this '1 just one bit, where it works out a constant.", {
    ...placeOf(token),
    hint: "Give it a width, as in {WIDTH{1'b1}}.",
  });

/**
 * The fills for which Yosys would work out `ONES` too early, each with another spelling if there is one. The others are
 * left as they are, which is right unless they are part of a constant.
 */
function exceptionsIn(tokens: readonly Token[], unsized: Token[][]): Map<Token, string | undefined> {
  const exceptions = new Map<Token, string | undefined>(unsized.flat().map((token) => [token, undefined]));
  for (const expressions of caseExpressions(tokens)) {
    for (const item of expressions.slice(1)) {
      const text = joined(item);
      if (COMPARES.test(text) || /^\{.*\}$/.test(text)) continue;
      const ones = /^\(*'1\)*$/.test(text) ? onesFor(expressions) : undefined;
      for (const token of item) exceptions.set(token, ones);
    }
  }
  return exceptions;
}

/** The corrections for the fills in a text. `unsized` has the arguments that could not be given their width. */
export function fills(
  tokens: readonly Token[],
  routines: Map<string, Routine[]>,
  unsized: Token[][],
  warnings: Diagnostic[] = [],
): Correction[] {
  const isFill = (at: number): boolean => (fillAt(tokens, at) ?? '0') !== '0';
  if (!tokens.some((_, at) => isFill(at))) return [];
  const exceptions = exceptionsIn(tokens, unsized);
  const context: Context = { brackets: [], isConstant: false, isInFunction: false, isTyped: false, start: 0 };
  const corrections: Correction[] = [];
  tokens.forEach((token, at) => {
    const { text } = token;
    if (opens(text)) context.brackets.push(tokens[at - 2]?.text === '.' ? '.' : tokens[at - 1]?.text);
    else if (closes(text)) context.brackets.pop();
    else if (text === 'function' || text === 'endfunction') context.isInFunction = text === 'function';
    else if (text === ';') Object.assign(context, { isConstant: false, start: at + 1 });
    else if (DECLARES_CONSTANT.test(text)) context.isConstant = true;
    else if (text === '=' && context.isConstant && startsList(tokens, at - 1))
      context.isTyped = !GIVES_NO_WIDTH.test(tokens[at - 2].text);
    if (!isFill(at)) return;
    const before = exceptions.has(token) ? exceptions.get(token) : spelling(tokens, at, context, routines);
    if (before) corrections.push({ tokens: tokens.slice(at, at + 2), before, isReplacement: true });
    // No replacement is right for a loop's initial value, since Yosys gives the counter that value's sign.
    else if (fillAt(tokens, at) === '1' && (exceptions.has(token) || context.brackets.at(-1) === 'for'))
      warnings.push(mayBeNarrow(token));
  });
  return corrections;
}
