// Works out which part an iCE40 project is for, and with which flags, from its build scripts, its pins and its cells.
import { getOrMake } from '../../base/maps.js';
import type { DeviceData, ProjectFacts, PartChoice, ProjectReader } from '../family.js';
import { BLOCK_CELLS } from './blocks/library.js';
import { packagesOf } from './chip.js';
import type { DieDatabase } from './database.js';
import { BOARDS, ICE40_INFO } from './info.js';
import { loadChip, loadDatabase } from './load.js';
import { PARTS } from './parts.js';

/** The parts that have all the design's pins and hard blocks, those of the common boards first. */
function possibleParts({ pins, words }: ProjectFacts, data: DeviceData): PartChoice[] {
  const blocks = [...BLOCK_CELLS].flatMap(([type, { block }]) => (words.has(type) ? block : []));
  const databases = new Map<string, DieDatabase>();
  const possible = ['hx8k', 'hx4k', ...Object.keys(PARTS)].flatMap((device) => {
    const { die } = PARTS[device];
    const database = getOrMake(databases, die, () => loadDatabase(die, data));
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

function findPart(
  found: ProjectFacts,
  wanted: Partial<PartChoice>,
  data: DeviceData,
): PartChoice & { isGuess: boolean } {
  const lines = found.scripts.toLowerCase().split('\n');
  const own = lines.filter(
    (line) => found.pinFile !== undefined && line.includes(found.pinFile.toLowerCase()),
  );
  const wordsOf = (text: string[]): Set<string> => new Set(text.join(' ').match(/[a-z]*\d+[a-z]*(:4k)?/g));
  const [ownWords, allWords] = [wordsOf(own), wordsOf(lines)];
  const weight = (word: string): number => 2 * Number(ownWords.has(word)) + Number(allWords.has(word));
  const boards = Object.entries(BOARDS).filter(([name]) =>
    `${found.pinFile} ${lines}`.toLowerCase().replace(/[_ ]/g, '-').includes(name),
  );
  // arachne-pnr names only the die, as in -d 8k.
  const evidence = (part: PartChoice): number =>
    4 * weight(part.device) +
    2 * weight(part.package) +
    weight(PARTS[part.device].die) +
    Number(boards.some(([, board]) => board.device === part.device && board.package === part.package));
  const [best] = possibleParts(found, data)
    .filter(
      (part) =>
        part.device === (wanted.device ?? part.device) && part.package === (wanted.package ?? part.package),
    )
    .sort((a, b) => evidence(b) - evidence(a));
  const device = wanted.device ?? best?.device ?? ICE40_INFO.defaultPart;
  return {
    device,
    package: wanted.package ?? best?.package ?? PARTS[device].defaultPackage,
    isGuess: wanted.device === undefined && (!best || evidence(best) === 0),
  };
}

export const PROJECT_READER: ProjectReader = {
  commands: /synth_ice40|nextpnr/,
  flagsIn: (commands, scripts) => ({
    dsp: / -dsp\b/.test(commands),
    spram: / -spram\b/.test(commands),
    flashSleep: !/(?:icepack|ICEPACK[)}]?)(?: +[^\s;&|]+)* +-[a-z]*s[a-z]*(?!\S)/.test(scripts),
  }),
  hasPin(part, packageName, data) {
    const { pinSites } = loadChip(data, part, packageName);
    return (pin) => pinSites.has(pin.toUpperCase());
  },
  findPart,
};
