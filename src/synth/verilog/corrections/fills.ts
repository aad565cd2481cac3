// Spells out `'1`, `'x` and `'z` where Yosys would give them one bit. Older versions do that wherever they work out a
// constant: in an expression, a parameter's declaration, a function, or the argument of one.
import { closes, fillAt, isName, opens, type Token } from '../tokens.js';
import type { Correction } from './correction.js';

/** It is extended with copies of itself, in an assignment. */
export const signedBit = (digit: string): string => `1'sb${digit}`;
/** It is all ones at the width of any expression that it is in. */
const ONES = "(~1'b0)";
/** Before `=`, these make a comparison or a compound assignment, in which a signed bit would be extended with 0. */
const OPERATOR = /^[-+*/%&|^=!>]$/;
const DECLARES_CONSTANT = /^(parameter|localparam|enum|module)$/;

/** The names of the functions and tasks that a text declares. */
function routinesIn(tokens: readonly Token[]): string[] {
  const names: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at].text !== 'function' && tokens[at].text !== 'task') continue;
    for (let depth = 0; at + 1 < tokens.length && (depth > 0 || !/^[(;]$/.test(tokens[at + 1].text)); at++)
      depth += Number(opens(tokens[at + 1].text)) - Number(closes(tokens[at + 1].text));
    names.push(tokens[at].text);
  }
  return names;
}

/** What a fill stands in. */
interface Context {
  /** The token before each bracket that is open. */
  brackets: string[];
  isConstant: boolean;
  isInFunction: boolean;
  /** The last parameter was declared with a type or a range. */
  isTyped: boolean;
}

function spelling(
  tokens: readonly Token[],
  at: number,
  context: Context,
  routines: string[],
): string | undefined {
  const digit = fillAt(tokens, at)!;
  const [earlier = '', before = '', after = ''] = [at - 2, at - 1, at + 2].map(
    (index) => tokens[index]?.text,
  );
  const isLast = /^[;,)}]$/.test(after);
  // Only where it can be a statement is `<=` an assignment.
  const isOperator =
    OPERATOR.test(earlier) || (earlier === '<' && (context.isConstant || context.isInFunction));
  if (isLast && before === '=' && !isOperator) {
    if (context.isConstant) return context.isTyped ? signedBit(digit) : `1'b${digit}`;
    return context.isInFunction ? signedBit(digit) : undefined;
  }
  if (isLast && /^[({,]$/.test(before))
    return routines.includes(context.brackets.at(-1)!) ? signedBit(digit) : undefined;
  const isArm = before === '?' || before === ':';
  // A z without a size has at least 32 bits, which would widen a concatenation or a connection.
  if (digit !== '1') return isArm && context.brackets.length === 0 ? `'b${digit}` : undefined;
  const isCaseItem = /^[:,]$/.test(after) && /^([;,)]|end)$/.test(before);
  return isCaseItem ? undefined : ONES;
}

/** Whether a name is given a value here, and does not take its type from the one before it in a list. */
const startsList = (tokens: readonly Token[], at: number): boolean =>
  isName(tokens[at].text) && tokens[at + 2]?.text !== '=' && tokens[at - 1].text !== ',';

/** `shared` is the text outside the modules, which may declare functions. */
export function fills(tokens: readonly Token[], shared: readonly Token[]): Correction[] {
  const isFill = (at: number): boolean => (fillAt(tokens, at) ?? '0') !== '0';
  if (!tokens.some((_, at) => isFill(at))) return [];
  const routines = [...routinesIn(shared), ...routinesIn(tokens)];
  const context: Context = { brackets: [], isConstant: false, isInFunction: false, isTyped: false };
  const corrections: Correction[] = [];
  tokens.forEach(({ text }, at) => {
    if (opens(text)) context.brackets.push(tokens[at - 1]?.text);
    else if (closes(text)) context.brackets.pop();
    else if (text === 'function' || text === 'endfunction') context.isInFunction = text === 'function';
    else if (text === ';' || DECLARES_CONSTANT.test(text)) context.isConstant = text !== ';';
    else if (text === '=' && context.isConstant && startsList(tokens, at - 1))
      context.isTyped = !/^(parameter|localparam|\()$/.test(tokens[at - 2].text);
    const before = isFill(at) && spelling(tokens, at, context, routines);
    if (before) corrections.push({ tokens: tokens.slice(at, at + 2), before, isReplacement: true });
  });
  return corrections;
}
