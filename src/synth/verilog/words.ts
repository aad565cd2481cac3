// An index of the words in a list of tokens, so that a pass over a large module can go straight to those it wants.
import { memoized } from '../../base/maps.js';
import { NONE } from '../../base/ids.js';
import { plainName, type Token } from './tokens.js';

/** Each word's last index, and for each token the index of the same word before it. */
const indexOf = memoized((tokens: readonly Token[]) => {
  const last = new Map<string, number>();
  const previous = new Int32Array(tokens.length);
  for (let at = 0; at < tokens.length; at++) {
    const word = plainName(tokens[at].text);
    previous[at] = last.get(word) ?? NONE;
    last.set(word, at);
  }
  return { last, previous };
});

/** The different words, with escaped names as plain ones. */
export const wordsIn = (
  tokens: readonly Token[],
): Pick<ReadonlyMap<string, unknown>, 'has' | 'keys' | 'size'> => indexOf(tokens).last;

/** The indices of the tokens that have this text, in order. */
export function placesOf(tokens: readonly Token[], text: string): number[] {
  const { last, previous } = indexOf(tokens);
  const places: number[] = [];
  for (let at = last.get(plainName(text)) ?? NONE; at !== NONE; at = previous[at])
    if (tokens[at].text === text) places.push(at);
  return places.reverse();
}
