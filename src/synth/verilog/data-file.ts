// Checks a file that $readmemh or $readmemb reads. Yosys skips any character that it does not expect.
import { type Diagnostic, fail, warning } from '../../base/diagnostic.js';
import { counted } from '../../base/plural.js';
import { readable } from '../../base/text.js';
import type { DataRead } from './initial-data.js';
import type { SourceText } from './preprocess.js';

const HEX_WORD = /^[\da-fxz?][\da-fxz?_]*$/i;
const BINARY_WORD = /^[01xz?][01xz?_]*$/i;
const ADDRESS = /^@[\da-f]+$/i;
const MOST_SHOWN = 24;

/** Blanks the comments and keeps the line numbers. Yosys reads a comment that touches a word as more digits. */
export const withoutComments = (text: string): string =>
  text.replace(/\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)/g, (comment) => ` ${comment.replace(/[^\n]/g, '')}`);

/** The bits that a word needs, leading zeros apart. */
function bitsOf(word: string, isHex: boolean): number {
  const digits = word.replace(/_/g, '').replace(/^[0xz?]+/i, '');
  if (!isHex || digits === '') return digits.length;
  return digits.length * 4 - (Math.clz32(parseInt(digits[0], 16)) - 28);
}

/** Whether a warning says that a data file is empty, as it may be while it is being written. */
export const isEmptyData = ({ code, message }: { code: string; message: string }): boolean =>
  code === 'bad-data' && / is empty, so /.test(message);

/**
 * Gives a data file's warnings, and throws at a word that is not a number. `isShared` says that other files go into the
 * same memory.
 */
export function checkDataFile(read: DataRead, { file, text }: SourceText, isShared: boolean): Diagnostic[] {
  const { isHex, memory, low, high, width, start = low, finish = high } = read;
  const step = start <= finish ? 1 : -1;
  const [first, last] = [Math.max(low, Math.min(start, finish)), Math.min(high, Math.max(start, finish))];
  const found = new Map<string, Diagnostic>();
  const note = (kind: string, line: number, message: () => string): unknown =>
    found.has(kind) || found.set(kind, warning('bad-data', message(), { file, line }));
  let [address, words, hasAddresses, hasEnded] = [start, 0, false, false];
  for (const [index, row] of withoutComments(text).split('\n').entries()) {
    for (const word of row.match(/\S+/g) ?? []) {
      const line = index + 1;
      const shown = (): string => readable(word.slice(0, MOST_SHOWN));
      if (ADDRESS.test(word)) {
        [address, hasAddresses] = [parseInt(word.slice(1), 16), true];
        continue;
      }
      if (!(isHex ? HEX_WORD : BINARY_WORD).test(word)) {
        const related = [{ ...read.place, message: `It is read into ${memory} here.` }];
        fail('bad-data', `${shown()} is not a ${isHex ? 'hexadecimal' : 'binary'} number.`, {
          file,
          line,
          related,
        });
      }
      words++;
      if (read.isNested) continue;
      if (hasEnded && address >= first && address <= last)
        fail(
          'unsupported',
          `Yosys would drop ${shown()}, since it comes after the last address of ${memory}.`,
          {
            ...{ file, line },
            hint: 'Give each address once, and in order.',
          },
        );
      if (/^0x[\da-f]/i.test(word))
        note('prefix', line, () => `The x in ${shown()} is read as an unknown digit, not as a prefix.`);
      if (word.length * (isHex ? 4 : 1) > width && bitsOf(word, isHex) > width)
        note('wide', line, () => `${shown()} is cut to the ${counted(width, 'bit')} of a word of ${memory}.`);
      if (address < first || address > last)
        note(
          'outside',
          line,
          () =>
            `${shown()} is for address ${address}, but ${memory} is read from ${first} to ${last}. It is dropped.`,
        );
      hasEnded ||= step * (address - finish) >= 0;
      address += step;
    }
  }
  const room = last - first + 1;
  const isMeantToFill = !hasAddresses && !read.isAssigned && (!isShared || read.finish !== undefined);
  if (words === 0)
    return [warning('bad-data', `${file} is empty, so it gives ${memory} no values.`, read.place)];
  if (words < room && isMeantToFill && !read.isNested) {
    const message = `${file} has ${counted(words, 'word')} for the ${counted(room, 'word')} of ${memory}. The rest are undefined.`;
    const hint = 'Pad the file, or give the memory values in a loop before it is read.';
    return [...found.values(), warning('bad-data', message, { ...read.place, hint })];
  }
  return [...found.values()];
}
