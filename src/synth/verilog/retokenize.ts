// Tokenizes an edited source again, but only around the edit. The other tokens stay the same objects, so that comparing
// a large module with its earlier text is quick, and the garbage collector has little to copy.
import { checkLimit } from '../../base/limits.js';
import { lineStartsOf } from '../../base/text.js';
import { type Token, tokenize } from './tokens.js';

export interface Tokenized {
  readonly text: string;
  readonly tokens: Token[];
}

/** The index of the first token on a line or after it. */
function firstFrom(tokens: readonly Token[], line: number): number {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokens[middle].line < line) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Gives what `tokenize` would. `earlier` is of the same file. */
export function retokenize(text: string, file: string, earlier: Tokenized): Token[] {
  const [starts, oldStarts] = [lineStartsOf(text), lineStartsOf(earlier.text)];
  const isSame = (index: number): boolean =>
    text.slice(starts[index], starts[index + 1]) ===
    earlier.text.slice(oldStarts[index], oldStarts[index + 1]);
  const old = earlier.tokens;
  // The lines from `same` to `changed` are read again. Tokens hold their lines, so a new line changes all later ones.
  let [same, changed] = [0, starts.length];
  while (same + 1 < Math.min(starts.length, oldStarts.length) && isSame(same)) same++;
  while (starts.length === oldStarts.length && changed > same && isSame(changed - 1)) changed--;

  const kept = firstFrom(old, same + 1) - 1;
  const first = old[kept];
  // An open string may run on over a line that ends in a backslash.
  if (!first || text[starts[same] - 2] === '\\') return tokenize(text, file);
  const start = starts[first.line - 1] + first.column;
  const fresh = tokenize(text, file, { start, end: starts[changed] ?? Infinity, first });
  const last = fresh.at(-1);
  let rest = old.length;
  if (last && last.line > changed) {
    rest = firstFrom(old, last.line) + 1;
    // The edit may have opened or closed a comment.
    if (old[rest - 1]?.line !== last.line || old[rest - 1].column !== last.column)
      return tokenize(text, file);
  }
  const tokens = old.slice(0, kept).concat(fresh, old.slice(rest));
  checkLimit('words of Verilog', tokens.length, { file, line: same + 1 });
  return tokens;
}
