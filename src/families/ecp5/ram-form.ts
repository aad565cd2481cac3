// A block RAM cell in the terms of its site, which is a DP16KD.
import { range } from '../../base/arrays.js';
import { mix } from '../../base/hash.js';
import { memoized } from '../../base/maps.js';
import { binary, type Cell, type Properties } from '../../netlist/netlist.js';
import { refuseParameter, textOf } from '../parameters.js';

export const RAM_WORDS = 2048;
const [WORD_BITS, WORDS_IN_PARAMETER, PAIR_STRIDE] = [9, 32, 20];
export const INIT_NAMES = range(RAM_WORDS / WORDS_IN_PARAMETER).map(
  (index) => `INITVAL_${index.toString(16).toUpperCase().padStart(2, '0')}`,
);
export const INIT_WIDTH = (WORDS_IN_PARAMETER / 2) * PAIR_STRIDE;

/** Where a word starts within its parameter. */
export const offsetOfWord = (word: number): number =>
  ((word % WORDS_IN_PARAMETER) >> 1) * PAIR_STRIDE + (word & 1) * WORD_BITS;

const bus = (site: string, own: string, count: number, siteFirst = 0, ownFirst = 0): [string, string][] =>
  range(count).map((index) => [`${site}${siteFirst + index}`, `${own}${ownFirst + index}`]);

/** A PDPW16KD's name for each of the site's ports. It writes through port A and reads through port B. */
export const PDPW_PORTS: Readonly<Record<string, string>> = {
  ...Object.fromEntries([
    ...bus('ADA', 'BE', 4),
    ...bus('ADA', 'ADW', 9, 5),
    ...bus('ADB', 'ADR', 14),
    ...bus('CSA', 'CSW', 3),
    ...bus('CSB', 'CSR', 3),
    ...bus('DIA', 'DI', 18),
    ...bus('DIB', 'DI', 18, 0, 18),
    ...bus('DOB', 'DO', 18),
    ...bus('DOA', 'DO', 18, 0, 18),
  ]),
  CLKA: 'CLKW',
  CEA: 'CEW',
  RSTA: 'RST',
  CLKB: 'CLKR',
  CEB: 'CER',
  OCEB: 'OCER',
  RSTB: 'RST',
};

/** Its name for each of a DP16KD's parameters that it calls otherwise. */
export const PDPW_PARAMETERS: Readonly<Record<string, string>> = {
  DATA_WIDTH_B: 'DATA_WIDTH_R',
  CSDECODE_A: 'CSDECODE_W',
  CSDECODE_B: 'CSDECODE_R',
  REGMODE_A: 'REGMODE',
  REGMODE_B: 'REGMODE',
  CLKAMUX: 'CLKWMUX',
  CLKBMUX: 'CLKRMUX',
};

/** A parameter's bits, the highest first. It is bits, or text such as "0x0123". */
function digitsOf(cell: Cell, name: string): string {
  const given = cell.parameters[name] ?? '';
  const isText =
    given.length > INIT_WIDTH ||
    !/^[01xz]*$/.test(given) ||
    (given.startsWith('0x') && given.length !== INIT_WIDTH);
  if (!isText) return given;
  const hex = /^0x([\da-f]+)$/i.exec(textOf(cell, name)!)?.[1];
  if (hex !== undefined) return [...hex].map((digit) => binary(parseInt(digit, 16), 4)).join('');
  return /^[01xz]+$/.test(given) ? given : refuseParameter(cell, name, 'a number, or text such as "0x0123"');
}

/** A RAM's words of nine bits, with a hash of them. A cell that no edit touched keeps its parameters. */
export const contentsOf = memoized((_: Properties, cell: Cell): { words: Uint16Array; hash: number } => {
  const words = new Uint16Array(RAM_WORDS);
  let hash = 0;
  INIT_NAMES.forEach((name, index) => {
    const digits = digitsOf(cell, name);
    if (!digits.includes('1')) return;
    for (let word = index * WORDS_IN_PARAMETER; word < (index + 1) * WORDS_IN_PARAMETER; word++) {
      const last = digits.length - 1 - offsetOfWord(word);
      for (let bit = 0; bit < WORD_BITS && bit <= last; bit++)
        if (digits[last - bit] === '1') words[word] |= 1 << bit;
      if (words[word] !== 0) hash = mix(hash, word * 512 + words[word]);
    }
  });
  return { words, hash };
});
