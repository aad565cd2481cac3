// Works out which part an iCE40 project is for, and with which flags, from its build scripts, its pins and its cells.
import { getOrMake } from '../../base/maps.js';
import type { DeviceData, ProjectFacts, PartChoice, ProjectReader } from '../family.js';
import { valueAfter } from '../command-words.js';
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

const ARACHNE_DIES: Readonly<Record<string, string | undefined>> = {
  384: 'lp384',
  '1k': 'hx1k',
  '5k': 'up5k',
  '8k': 'hx8k',
};

/** arachne-pnr names only the die, so the faster part on it is taken. It times nothing, and so allows loops. */
function asNextpnr(program: string, args: readonly string[]): string[] | undefined {
  if (program !== 'arachne-pnr') return undefined;
  const [packageName, smaller] = valueAfter(args, '-P', '--package')?.split(':') ?? [];
  const device = smaller ? 'hx4k' : ARACHNE_DIES[valueAfter(args, '-d', '--device') ?? '1k'];
  const values = {
    '--package': packageName,
    '--pcf': valueAfter(args, '-p', '--pcf-file'),
    '--asc': valueAfter(args, '-o', '--output-file'),
    '--json': args.find((each) => each.endsWith('.blif')),
  };
  return [
    // Some packages come only on the slower part, which `findPart` works out.
    ...(device && !/^(cm|qn|swg)/.test(packageName ?? '') ? [`--${device}`] : []),
    '--ignore-loops',
    ...(args.includes('-l') || args.includes('--no-promote-globals') ? ['--no-promote-globals'] : []),
    ...Object.entries(values).flatMap(([flag, value]) => (value === undefined ? [] : [flag, value])),
  ];
}

function readLaterStep(program: string, args: readonly string[]): ReturnType<ProjectReader['readLaterStep']> {
  const freq = Number(valueAfter(args, '-c'));
  if (program === 'icetime' && freq > 0) return { settings: { freq } };
  if (program === 'icepack' && args.some((each) => /^-[a-z]*s[a-z]*$/.test(each)))
    return { settings: { 'set.flashSleep': false } };
  if (program === 'icebram' && !args.includes('-g'))
    return {
      notice:
        "icebram replaces a memory's contents. Refit takes them from the file that the Verilog names, so name the real one there.",
    };
  if (program === 'icemulti') return { notice: 'Refit writes one image. Run icemulti on it as before.' };
  return undefined;
}

/** Apio's names for common boards, beside those that `--board` takes. */
const APIO_BOARDS: [RegExp, PartChoice][] = [
  [/^(alhambra-ii|blackice.*|kefir|edu-ciaa-fpga)$/, { device: 'hx4k', package: 'tq144' }],
  [/^icezum$/, { device: 'hx1k', package: 'tq144' }],
  [/^(go-board|iceblink40-hx1k)$/, { device: 'hx1k', package: 'vq100' }],
  [/^(ice40-hx8k|icoboard)$/, { device: 'hx8k', package: 'ct256' }],
  [/^alchitry-cu$/, { device: 'hx8k', package: 'cb132' }],
  [/^(upduino.*|icebreaker.*|ice40-up5k|pico-ice|icesugar-1[-_]5)$/, { device: 'up5k', package: 'sg48' }],
  [/^fomu$/, { device: 'up5k', package: 'uwg30' }],
];

function partOfBoard(given: string): PartChoice | undefined {
  const name = given.toLowerCase();
  const [, device = '', packageName] = /^ice40-?([a-z]+\d+k?)-([a-z]+\d+)$/.exec(name) ?? [];
  if (Object.hasOwn(PARTS, device)) return { device, package: packageName };
  const board = Object.hasOwn(BOARDS, name)
    ? BOARDS[name]
    : APIO_BOARDS.find(([names]) => names.test(name))?.[1];
  return board && { device: board.device, package: board.package };
}

export const PROJECT_READER: ProjectReader = {
  isSynthesis: (command) => command === 'synth_ice40',
  synthesisFlags: { '-dsp': ['dsp', true], '-spram': ['spram', true] },
  asNextpnr,
  readLaterStep,
  partOfBoard,
  hasPin(part, packageName, data) {
    const { pinSites } = loadChip(data, part, packageName);
    return (pin) => pinSites.has(pin.toUpperCase());
  },
  findPart,
};
