// Gives a cast to a type that type's sign. Yosys takes only its width, and keeps the operand's sign.
import { afterBracket, afterSemicolon, type Token } from '../tokens.js';
import { placesOf } from '../words.js';
import type { Correction } from './correction.js';

const SIGNED_TYPE = /^(byte|shortint|int|longint|integer)$/;
const VECTOR_TYPE = /^(logic|bit|reg)$/;

/** Whether each name that a typedef gives to a plain vector or an integer is signed. */
function signsOfTypedefs(tokens: readonly Token[]): [string, boolean][] {
  return placesOf(tokens, 'typedef').flatMap((at): [string, boolean][] => {
    const words = tokens.slice(at + 1, afterSemicolon(tokens, at) - 1).map((token) => token.text);
    if (!SIGNED_TYPE.test(words[0]) && !VECTOR_TYPE.test(words[0])) return [];
    return [
      [words.at(-1)!, words[1] === 'signed' || (SIGNED_TYPE.test(words[0]) && words[1] !== 'unsigned')],
    ];
  });
}

/** `shared` is the text outside the modules, which may declare types. */
export function typeCasts(tokens: readonly Token[], shared: readonly Token[]): Correction[] {
  const casts = placesOf(tokens, "'").flatMap((at) => (at > 0 && tokens[at + 1]?.text === '(' ? at - 1 : []));
  if (casts.length === 0) return [];
  const typedefs = [...signsOfTypedefs(shared), ...signsOfTypedefs(tokens)];
  return casts.flatMap((at) => {
    const { text } = tokens[at];
    const signs = new Set(
      SIGNED_TYPE.test(text)
        ? [true]
        : typedefs.flatMap(([name, isSigned]) => (name === text ? isSigned : [])),
    );
    if (signs.size !== 1) return [];
    const isInPackage = tokens[at - 1]?.text === ':' && tokens[at - 2]?.text === ':';
    const cast = tokens.slice(isInPackage ? at - 3 : at, afterBracket(tokens, at + 2));
    return { tokens: cast, before: signs.has(true) ? '$signed(' : '$unsigned(', after: ')' };
  });
}
