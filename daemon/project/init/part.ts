// Works out which part a design is for, from its build scripts, its pins and its cells.
import { getOrMake } from '../../../src/base/columns.js';
import { BLOCK_CELLS } from '../../../src/families/ice40/blocks/library.js';
import { packagesOf } from '../../../src/families/ice40/chip.js';
import type { DieDatabase } from '../../../src/families/ice40/database.js';
import { PARTS } from '../../../src/families/ice40/parts.js';
import { loadDatabase } from '../parts.js';
import { BOARDS } from './boards.js';
import type { Found } from './design.js';

export interface PartChoice {
  device: string;
  package: string;
}

/** The parts that have all the design's pins and hard blocks, those of the common boards first. */
function possibleParts({ pins, words }: Found): PartChoice[] {
  const blocks = [...BLOCK_CELLS].flatMap(([type, { block }]) => (words.has(type) ? block : []));
  const databases = new Map<string, DieDatabase>();
  const possible = ['hx8k', 'hx4k', ...Object.keys(PARTS)].flatMap((device) => {
    const { die } = PARTS[device];
    const database = getOrMake(databases, die, () => loadDatabase(die));
    if (!blocks.every((block) => database.hardBlocks.some(({ type }) => type === block))) return [];
    return [...packagesOf(device, database)]
      .filter(([, stored]) => pins.every((pin) => pin.toUpperCase() in database.packages[stored]))
      .map(([name]) => ({ device, package: name }));
  });
  const boardRank = (part: PartChoice): number =>
    Object.values(BOARDS).findLastIndex(
      (board) => board.device === part.device && board.package === part.package,
    );
  // The SG48's pin numbers are mostly the TQ144's too, so a design that fits the smaller is taken to be for it.
  const rank = (part: PartChoice): number =>
    part.package === 'sg48' && boardRank(part) >= 0 && pins.length > 0 ? 2 : Number(boardRank(part) >= 0);
  return possible.sort((a, b) => rank(b) - rank(a));
}

/** `isGuess` if no script named the part. */
export function findPart(
  found: Found,
  scripts: string,
  wanted: Partial<PartChoice>,
): PartChoice & { isGuess: boolean } {
  const lines = scripts.toLowerCase().split('\n');
  const own = lines.filter((line) => found.pcf !== undefined && line.includes(found.pcf.toLowerCase()));
  const wordsOf = (text: string[]): Set<string> => new Set(text.join(' ').match(/[a-z]*\d+[a-z]*(:4k)?/g));
  const [ownWords, allWords] = [wordsOf(own), wordsOf(lines)];
  const weight = (word: string): number => 2 * Number(ownWords.has(word)) + Number(allWords.has(word));
  const boards = Object.entries(BOARDS).filter(([name]) =>
    `${found.pcf} ${lines}`.toLowerCase().replace(/[_ ]/g, '-').includes(name),
  );
  // arachne-pnr names only the die, as in -d 8k.
  const evidence = (part: PartChoice): number =>
    4 * weight(part.device) +
    2 * weight(part.package) +
    weight(PARTS[part.device].die) +
    Number(boards.some(([, board]) => board.device === part.device && board.package === part.package));
  const [best] = possibleParts(found)
    .filter(
      (part) =>
        part.device === (wanted.device ?? part.device) && part.package === (wanted.package ?? part.package),
    )
    .sort((a, b) => evidence(b) - evidence(a));
  const device = wanted.device ?? best?.device ?? 'hx1k';
  return {
    device,
    package: wanted.package ?? best?.package ?? PARTS[device].defaultPackage,
    isGuess: wanted.device === undefined && (!best || evidence(best) === 0),
  };
}
