// `refit init`: writes the refit.json that a folder's build scripts and files suggest.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { DesignError, type Diagnostic, fail, listSome } from '../../../src/base/diagnostic.js';
import { BOARD_PRESETS, type PinFileSetting } from '../../../src/families/infos.js';
import { readConstraints } from '../constraints.js';
import { deviceDataOf } from '../device-data.js';
import { Files } from '../files.js';
import { replaceFiles } from '../output-files.js';
import {
  type Flags,
  parseSettings,
  resolveSettings,
  SETTINGS_FILE,
  settingsJsonSchema,
  withCodeSpelledOut,
} from '../settings.js';
import { type Ask, chooseBuild } from './choose.js';
import { findDesign, type FoundDesign, hasPorts } from './design.js';
import { Draft } from './draft.js';
import { readScripts } from './family.js';
import { type MakeCall, makeCallOf } from './scripts/make.js';
import { type ProjectSurvey, survey } from './survey.js';

const SCHEMA_FILE = '.refit/schema.json';

export interface InitRequest {
  folder: string;
  flags: Flags;
  /** Goals and `NAME=VALUE` words, as make takes them. */
  words: string[];
  ask?: Ask;
}

export interface Initialized {
  text: string;
  /** Each setting, and where it came from. */
  origins: [key: string, origin: string][];
  warnings: Diagnostic[];
}

/** Finds the top and its pin file. Where there is a doubt it asks, or else warns. */
async function chooseDesign(
  found: ProjectSurvey,
  draft: Draft,
  { hasPin, board, ask }: { hasPin(pin: string): boolean; board?: string; ask?: Ask },
): Promise<FoundDesign> {
  const pinKey = found.family.info.pinFile;
  const [given]: (string | undefined)[] = [draft.get<string | string[]>(pinKey) ?? []].flat();
  draft.useListedTop((module) => hasPorts(found, module));
  const wanted = {
    board,
    top: draft.get<string>('top'),
    pinFile: given && found.files.find(given) !== undefined ? given : undefined,
  };
  let design = findDesign(found, wanted, hasPin);
  if (ask && design.otherTops.length > 0) {
    const tops = [design.top, ...design.otherTops];
    draft.set('top', (wanted.top = tops[await ask('Which is the top module?', tops)]), 'your answer');
    design = findDesign(found, wanted, hasPin);
  }
  if (ask && design.otherPinFiles.length > 0 && given === undefined) {
    const files = [design.pinFile!, ...design.otherPinFiles];
    draft.set(pinKey, (wanted.pinFile = files[await ask('Which pin file?', files)]), 'your answer');
    design = findDesign(found, { ...wanted, top: design.top }, hasPin);
  }
  const { top, pinFile, otherTops, otherPinFiles } = design;
  if (otherTops.length > 0) draft.warn(`${listSome(otherTops)} could be the top too; choose with --top.`);
  if (otherPinFiles.length > 0 && given === undefined)
    draft.warn(`${listSome(otherPinFiles)} could be the pin file too; choose with --${pinKey}.`);
  if ((given ?? pinFile) === undefined)
    draft.warn(`No pin file names the ports of ${top}; give one with --${pinKey}.`);
  draft.fill('top', top, 'no other module instantiates it');
  draft.fill(pinKey, pinFile, `it names the ports of ${top}`);
  return design;
}

/**
 * Takes the only SDC file, if it is in the project's own folder or beside a source or the pin file. One elsewhere may
 * be for another design or tool, so it is only mentioned.
 */
function chooseSdc({ all }: ProjectSurvey, { files, pinFile }: FoundDesign, draft: Draft): void {
  const found = all.filter((file) => /\.sdc$/i.test(file));
  if (draft.get('sdc') !== undefined || found.length === 0) return;
  const folders = ['.', ...[...files, pinFile ?? []].flat().map((file) => path.posix.dirname(file))];
  if (found.length === 1 && folders.includes(path.posix.dirname(found[0])))
    draft.set('sdc', found[0], 'it is the only SDC file');
  else
    draft.warn(
      `${listSome(found)} could be the SDC file, but ${found.length > 1 ? 'none is taken' : 'is not beside the sources'}.`,
      `To have timing checked against one, name it as "sdc" in ${SETTINGS_FILE}.`,
    );
}

/** What a build would say of the constraints' files, so that none is lost in silence. */
function checkConstraints(folder: string, text: string): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  try {
    readConstraints(resolveSettings({}, text), new Files(folder, {}), warnings);
  } catch (thrown) {
    if (!(thrown instanceof DesignError)) throw thrown;
    warnings.push(...thrown.diagnostics.map((each): Diagnostic => ({ ...each, severity: 'warning' })));
  }
  return warnings;
}

/** A word may name a makefile that make would not find by itself, such as Makefile.ulx3s or board.mk. */
function callOf(words: string[], folder: string): MakeCall {
  const isMakefile = (word: string): boolean =>
    /(^|\/)[Mm]akefile[^/]*$|\.mk$/.test(word) && existsSync(path.resolve(folder, word));
  return makeCallOf(
    words.flatMap((word) => (isMakefile(word) ? ['-f', word] : word)),
    folder,
  );
}

export async function init({ folder, flags: all, words, ask }: InitRequest): Promise<Initialized> {
  const { board, force, ...flags } = all;
  const file = path.join(folder, SETTINGS_FILE);
  if (existsSync(file) && !force)
    fail('usage', `There is a ${SETTINGS_FILE} already.`, { hint: '--force replaces it.' });
  const preset = board === undefined ? undefined : BOARD_PRESETS[String(board)];
  const parsed = parseSettings({ ...preset, ...flags }, undefined);
  // An ordering code as the device gives a package and a speed grade too.
  const flagged = withCodeSpelledOut(flags);
  const given = Object.fromEntries(
    Object.keys({ ...preset, ...flagged }).map((key) => [key, parsed[key as PinFileSetting]]),
  );

  const call = callOf(words, folder);
  const readings = await readScripts(folder, given, call);
  const wish = {
    names: call.goals,
    settings: { ...given, freq: undefined },
    board: board as string | undefined,
  };
  const { build, rivals, otherTops } = await chooseBuild(
    readings.flatMap(({ builds }) => builds),
    wish,
    ask,
  );
  const { family, reader, warnings } = readings.find(({ builds }) => builds.includes(build!)) ?? readings[0];
  const { info } = family;
  const data = deviceDataOf(info);
  const draft = new Draft(build?.findings);
  if (rivals.length > 0)
    draft.warn(
      `These settings are for ${build!.name}. For ${listSome(rivals, 12)}, name it after refit init.`,
    );
  if (otherTops.length > 0)
    draft.warn(`${build!.name} also builds ${listSome(otherTops)}; choose with --top.`);
  if (given.device !== undefined && given.device !== draft.get('device'))
    for (const key of ['package', 'speed']) draft.take(key);
  for (const [key, value] of Object.entries(given)) {
    // A board's clock is only a default, so a script's own frequency stays.
    if (key in flagged) draft.set(key, value, key in flags ? `--${key}` : '--device');
    else if (key !== 'freq') draft.set(key, value, '--board');
    else draft.fill(key, value, '--board');
  }
  draft.fill('boardFreq', preset?.freq, '--board');

  const found = survey(folder, family, draft.listedIn(folder));
  const [device, packageName] = [draft.get<string>('device'), draft.get<string>('package')];
  const hasPin = given.device ? reader.hasPin(device!, packageName, data) : () => true;
  const design = await chooseDesign(found, draft, { hasPin, board: wish.board, ask }).catch((thrown) => {
    // What the scripts lack, such as a submodule, may be why there is no design.
    if (thrown instanceof DesignError) thrown.diagnostics.push(...warnings, ...draft.warnings);
    throw thrown;
  });
  draft.addSources(design);
  chooseSdc(found, design, draft);
  const { isGuess, ...part } = reader.findPart(
    { ...design, scripts: found.scripts },
    { device, package: packageName },
    data,
  );
  if (isGuess)
    draft.warn(
      `Nothing here names the part, so the ${part.device} is a guess; choose with --board or --device.`,
    );
  draft.fill(
    'device',
    part.device,
    isGuess ? 'a guess from the pins' : 'the pins, and a word in the scripts',
  );
  draft.fill('package', part.package, "it has the design's pins");

  const { settings, origins } = draft.finish(info.pinFile);
  const text = `${JSON.stringify({ $schema: SCHEMA_FILE, ...settings }, null, 2)}\n`;
  replaceFiles(
    [
      { suffix: 'schema', file: path.join(folder, SCHEMA_FILE), contents: settingsJsonSchema() },
      { suffix: 'settings', file, contents: text },
    ],
    {},
  );
  return {
    text,
    origins,
    warnings: [...warnings, ...draft.warnings, ...design.missing, ...checkConstraints(folder, text)],
  };
}
