// `refit init`: writes the refit.json that a folder's files suggest.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { type Diagnostic, fail, listSome, warning } from '../../../src/base/diagnostic.js';
import { familyOf } from '../../../src/families/families.js';
import { BOARD_PRESETS, FAMILY_INFOS, type PinFileSetting } from '../../../src/families/infos.js';
import { deviceDataOf } from '../device-data.js';
import { replaceFiles } from '../output-files.js';
import { type Flags, parseSettings, SETTINGS_FILE, settingsJsonSchema } from '../settings.js';
import { findDesign } from './design.js';
import { survey } from './survey.js';

const SCHEMA_FILE = '.refit/schema.json';

export async function init(
  folder: string,
  { board, force, ...flags }: Flags,
): Promise<{ text: string; warnings: Diagnostic[] }> {
  const file = path.join(folder, SETTINGS_FILE);
  if (existsSync(file) && !force)
    fail('usage', `There is a ${SETTINGS_FILE} already.`, { hint: '--force replaces it.' });
  const preset = board === undefined ? undefined : BOARD_PRESETS[String(board)];
  const given = { ...preset, ...flags };
  const parsed = parseSettings(given, undefined);
  const titles = FAMILY_INFOS.map(({ title }) => title).join(' and ');
  const family =
    familyOf(parsed.device) ??
    fail('usage', `refit init is for ${titles} parts.`, {
      hint: `For ${parsed.device}, a ${SETTINGS_FILE} needs only "files" and "device".`,
    });
  const reader = await family.loadProjectReader();
  const data = deviceDataOf(family.info);
  const pinKey = family.info.pinFile as PinFileSetting;
  const found = survey(folder, family);
  const hasPin = given.device ? reader.hasPin(parsed.device, parsed.package, data) : () => true;
  const design = findDesign(found, { top: parsed.top, pinFile: parsed[pinKey] }, hasPin);
  const wanted = { device: given.device && parsed.device, package: parsed.package };
  const { isGuess, ...part } = reader.findPart({ ...design, scripts: found.scripts }, wanted, data);

  const { top, pinFile, include, otherTops } = design;
  // Where the scripts build several designs, only the commands that name this one count.
  const commands = found.scripts.split('\n').filter((line) => reader.commands.test(line));
  const named = commands.filter((line) => line.includes(top) || line.includes(pinFile ?? top));
  const scripts = commands.length > 2 ? named.join('\n') : found.scripts;
  const set = Object.entries({
    ...reader.flagsIn(scripts, found.scripts),
    ignoreLoops: scripts.includes('--ignore-loops'),
    allowUnconstrained: scripts.includes(`--${pinKey}-allow-unconstrained`),
    allowTimingFailure: scripts.includes('--timing-allow-fail'),
  }).filter(([key, value]) => value !== (family.info.flags[key] ?? false));
  const settings = {
    $schema: SCHEMA_FILE,
    files: design.files,
    include: include.length > 0 ? include : undefined,
    top,
    ...part,
    [pinKey]: pinFile,
    freq: parsed.freq ?? (Number(/--freq[ =]([\d.]+)/.exec(scripts)?.[1]) || undefined),
    boardFreq: preset?.freq,
    set: set.length > 0 ? Object.fromEntries(set) : undefined,
  };
  const text = `${JSON.stringify(settings, null, 2)}\n`;
  replaceFiles(
    [
      { suffix: 'schema', file: path.join(folder, SCHEMA_FILE), contents: settingsJsonSchema() },
      { suffix: 'settings', file, contents: text },
    ],
    {},
  );
  const notices = [
    otherTops.length > 0 && `${listSome(otherTops)} could be the top too; choose with --top.`,
    pinFile === undefined && `No pin file names the ports of ${top}; give one with --${pinKey}.`,
    isGuess &&
      `Nothing here names the part, so the ${part.device} is a guess; choose with --board or --device.`,
  ];
  return { text, warnings: notices.flatMap((notice) => (notice ? warning('usage', notice) : [])) };
}
