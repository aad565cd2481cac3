// Finds the word that a misspelt one was meant to be.
import { range } from './arrays.js';

/** Insertions, deletions, substitutions and swaps of neighbours (Damerau and Levenshtein). */
function editDistance(a: string, b: string): number {
  const rows = [range(b.length + 1)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const substituted = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      row.push(
        Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, substituted, isSwap ? rows[i - 2][j - 2] + 1 : Infinity),
      );
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The share of a word's letters that may be wrong. */
const MOST_WRONG_SHARE = 1 / 3;
const LEAST_PREFIX = 4;

/** The known word nearest to `word`, ignoring case, - and _. The first wins a tie. Undefined if none is near. */
export function nearestWord(word: string, known: readonly string[]): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  const typed = plain(word);
  const most = Math.max(1, typed.length * MOST_WRONG_SHARE);
  const distances = known.map(plain).map((each) => {
    const isShortened =
      Math.min(typed.length, each.length) >= LEAST_PREFIX &&
      (each.startsWith(typed) || typed.startsWith(each));
    const edits = Math.abs(each.length - typed.length) > most ? Infinity : editDistance(typed, each);
    return Math.min(edits, isShortened ? most : Infinity);
  });
  const least = Math.min(...distances);
  return least <= most ? known[distances.indexOf(least)] : undefined;
}
