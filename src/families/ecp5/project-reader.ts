// Works out which part an ECP5 project is for, and with which flags, from its build scripts and its pins.
import { getOrMake } from '../../base/maps.js';
import { valueAfter, withValuesApart } from '../command-words.js';
import type { DeviceData, PartChoice, ProjectFacts, ProjectReader } from '../family.js';
import { boardNameOf } from '../info.js';
import type { DieDatabase } from './database.js';
import { ECP5_INFO } from './info.js';
import { loadDatabase } from './load.js';
import { partOfCode, PARTS } from './parts.js';

const BOARDS = ECP5_INFO.boards;

/** The parts that have all the design's pins. */
function possibleParts(pins: readonly string[], data: DeviceData): PartChoice[] {
  const databases = new Map<string, DieDatabase>();
  return Object.entries(PARTS).flatMap(([device, { die }]) =>
    Object.entries(getOrMake(databases, die, () => loadDatabase(device, data)).packages)
      .filter(([, balls]) => pins.every((pin) => Object.hasOwn(balls, pin.toUpperCase())))
      .map(([name]) => ({ device, package: name })),
  );
}

/** Whether some text names a part: by nextpnr's flag, by Lattice's name, or by its size alone, as in `85F`. */
function mentions(text: string, device: string): boolean {
  const size = device.includes('-') ? '' : `|${device.slice(0, -1)}f`;
  const names = `${device}|${PARTS[device].model.toLowerCase()}${size}`;
  return new RegExp(`(?<![a-z\\d]|um-|um5g-)(${names})(?![a-z\\d])`).test(text);
}

function findPart(
  { pinFile = '', pins, scripts }: ProjectFacts,
  wanted: Partial<PartChoice>,
  data: DeviceData,
): ReturnType<ProjectReader['findPart']> {
  const texts = [pinFile, scripts].map((text) => text.toLowerCase().replaceAll('_', '-'));
  /** The pin file's name says more than the scripts, which may build for several boards. */
  const weight = (isIn: (text: string) => boolean): number =>
    2 * Number(isIn(texts[0])) + Number(isIn(texts[1]));
  const boardsOf = (part: PartChoice): string[] =>
    Object.keys(BOARDS).filter(
      (name) => BOARDS[name].device === part.device && BOARDS[name].package === part.package,
    );
  const byDevice = ({ device }: PartChoice): number => weight((text) => mentions(text, device));
  const byBoard = (part: PartChoice): number =>
    weight((text) => boardsOf(part).some((name) => text.includes(boardNameOf(name))));
  const evidence = (part: PartChoice): number =>
    4 * byBoard(part) + 3 * byDevice(part) + 2 * weight((text) => text.includes(part.package));
  // With nothing to go by, nextpnr's own defaults come first.
  const usualness = ({ device, package: name }: PartChoice): number =>
    2 * Number(name === PARTS[device].defaultPackage) + Number(device === ECP5_INFO.defaultPart);
  const ranked = possibleParts(pins, data)
    .filter(
      (part) =>
        part.device === (wanted.device ?? part.device) && part.package === (wanted.package ?? part.package),
    )
    .sort((a, b) => evidence(b) - evidence(a) || usualness(b) - usualness(a));
  const best = ranked.at(0);
  const device = wanted.device ?? best?.device ?? ECP5_INFO.defaultPart;
  // A bitstream loads only into the part that it is for, so a board that is sold with several leaves a guess.
  const hasRival =
    !best || ranked.some((part) => part.device !== device && evidence(part) === evidence(best));
  return {
    device,
    package: wanted.package ?? best?.package ?? PARTS[device].defaultPackage,
    isGuess: wanted.device === undefined && hasRival,
  };
}

/** ecppack's flags that take a value, and the `--set` key of each. */
const PACK_OPTIONS = {
  '--spimode': 'spiMode',
  '--freq': 'flashMHz',
  '--bootaddr': 'bootAddress',
  '--usercode': 'userCode',
  '--idcode': 'idCode',
} as const;

/** The value as the setting takes it. Undefined for one that it does not take. */
function optionValue(key: keyof typeof ECP5_INFO.options, text: string): string | number | undefined {
  const takes: readonly (string | number)[] | number = ECP5_INFO.options[key];
  if (typeof takes !== 'number') return takes.find((each) => each === text || each === Number(text));
  return /^(0x[\da-f]+|0|[1-9]\d*)$/i.test(text) && Number(text) <= takes ? Number(text) : undefined;
}

function readPack(words: readonly string[]): ReturnType<ProjectReader['readLaterStep']> {
  const args = withValuesApart(words);
  const settings: Record<string, boolean | number | string> = {};
  const lost: string[] = args.filter((flag) => flag === '--background' || flag === '--delta');
  for (const key of ['compress', 'svf']) if (args.includes(`--${key}`)) settings[`set.${key}`] = true;
  for (const [flag, key] of Object.entries(PACK_OPTIONS)) {
    if (!args.includes(flag)) continue;
    const value = optionValue(key, valueAfter(args, flag) ?? '');
    if (value === undefined) lost.push(flag);
    else settings[`set.${key}`] = value;
  }
  const notice = `ecppack's ${lost.join(' and ')} cannot be taken over. Run ecppack on Refit's .config file as before.`;
  return { settings, notice: lost.length > 0 ? notice : undefined };
}

function readLaterStep(program: string, args: readonly string[]): ReturnType<ProjectReader['readLaterStep']> {
  if (program === 'ecppack') return readPack(args);
  if (program === 'ecpbram' && !args.some((each) => /^(-g|--generate)/.test(each)))
    return {
      notice:
        "ecpbram replaces a memory's contents. Refit takes them from the file that the Verilog names, so name the real one there.",
    };
  if (program === 'ecpmulti') return { notice: 'Refit writes one image. Run ecpmulti on it as before.' };
  return undefined;
}

/** Apio's names for common boards, each with the preset of `--board` that has the same part. */
const APIO_BOARDS: [RegExp, string][] = [
  [/^orangecrab-r\d+-(\d+f)$/, 'orangecrab-$1'],
  [/^colorlight-(i5|i9)-.*$/, 'colorlight-$1'],
  [/^colorlight-5a-75b-v61$/, 'colorlight-i5'],
  [/^colorlight-5a-75[be]-.*$/, 'colorlight-5a-75b'],
  [/^icesugar-pro-.*$/, 'icesugar-pro'],
  [/^butterstick-.*-(\d+)k.*$/, 'butterstick-$1f'],
  [/^ecp5-evaluation-board$/, 'ecp5-evn'],
];

function partOfBoard(given: string): PartChoice | undefined {
  const name = given.toLowerCase();
  // An FPGA goes by its ordering code, or in older files by its model and its package.
  const [, code = '', packageName] = /^(?:ecp5-)?(lfe5.*?)(?:-((?:cabga|csfbga)\d+))?$/.exec(name) ?? [];
  const part = partOfCode(code);
  if (part) return { package: packageName ?? PARTS[part.device].defaultPackage, ...part };
  const alias = APIO_BOARDS.find(([names]) => names.test(name));
  const preset = alias ? name.replace(...alias) : name;
  return Object.hasOwn(BOARDS, preset)
    ? { device: BOARDS[preset].device, package: BOARDS[preset].package }
    : undefined;
}

export const PROJECT_READER: ProjectReader = {
  isSynthesis: (command, args) =>
    command === 'synth_ecp5' || (command === 'synth_lattice' && valueAfter(args, '-family') === 'ecp5'),
  synthesisFlags: {
    '-nodsp': ['hardMultipliers', false],
    '-nolutram': ['lutRam', false],
    '-nodram': ['lutRam', false],
    '-nobram': ['blockRam', false],
    '-nowidelut': ['wideLuts', false],
    '-nomux': ['wideLuts', false],
  },
  asNextpnr: () => undefined,
  readLaterStep,
  partOfBoard,
  hasPin(part, packageName, data) {
    const { packages } = loadDatabase(part, data);
    const own = Object.entries(packages).filter(([name]) => name === (packageName ?? name));
    return (pin) => own.some(([, balls]) => Object.hasOwn(balls, pin.toUpperCase()));
  },
  findPart,
};
