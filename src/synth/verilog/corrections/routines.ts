// Finds the functions and tasks that a text declares, and the widths of their arguments.
import { getOrMake, memoized } from '../../../base/maps.js';
import { afterBracket, afterSemicolon, isName, splitAtCommas, type Token } from '../tokens.js';
import { joined, type Width, widthOfType } from './widths.js';

export interface Routine {
  /** The token that declares its name. */
  readonly token: Token;
  /** The width of each argument. It is undefined for an output, and for an input that is not a vector. */
  readonly widths: readonly (Width | undefined)[];
}

const DIRECTION = /^(input|output|inout|ref)$/;

/** The arguments that are declared after the name at an index, in brackets or else in the body. */
function argumentsAfter(tokens: readonly Token[], name: number): Token[][] {
  if (tokens[name + 1]?.text === '(')
    return splitAtCommas(tokens.slice(name + 2, afterBracket(tokens, name + 1) - 1));
  const parts: Token[][] = [];
  for (let at = name; at < tokens.length && !/^end(function|task)$/.test(tokens[at].text); at++)
    if (DIRECTION.test(tokens[at].text))
      parts.push(...splitAtCommas(tokens.slice(at, afterSemicolon(tokens, at) - 1)));
  return parts;
}

/**
 * The arguments' widths. An argument with no direction inherits the previous one's, and also its type if it has none.
 */
function widthsOf(parts: Token[][]): (Width | undefined)[] {
  let [direction, type] = ['input', ''];
  return parts.map((part) => {
    const equals = part.findIndex(({ text }) => text === '=');
    const words = part.slice(0, equals < 0 ? undefined : equals);
    const hasDirection = DIRECTION.test(words[0]?.text);
    if (hasDirection) direction = words[0].text;
    const name = words.findLastIndex(({ text }) => isName(text));
    if (name > 0) type = joined(words.slice(Number(hasDirection), name));
    // Without a type here, it has one bit, or the type of a later declaration.
    return direction === 'input' ? widthOfType(type || 'logic') : undefined;
  });
}

function find(tokens: readonly Token[]): Routine[] {
  const routines: Routine[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at].text !== 'function' && tokens[at].text !== 'task') continue;
    while (at + 1 < tokens.length && !/^[(;]$/.test(tokens[at + 1].text))
      at = tokens[at + 1].text === '[' ? afterBracket(tokens, at + 1) - 1 : at + 1;
    routines.push({ token: tokens[at], widths: widthsOf(argumentsAfter(tokens, at)) });
  }
  return routines;
}

const findOnce = memoized(find);

/** The functions and tasks by name. Several scopes may declare the same name. */
export function routinesIn(...texts: (readonly Token[])[]): Map<string, Routine[]> {
  const routines = new Map<string, Routine[]>();
  for (const routine of [...new Set(texts)].flatMap((tokens) => findOnce(tokens)))
    getOrMake(routines, routine.token.text, () => []).push(routine);
  return routines;
}
